"""Seeded, simulated data, kept between runs until the code that makes them changes."""

import hashlib
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks._plan import ROOT, SEED, Plan
from benchmarks._processes import measure
from formwise._simulate.bank import BankItem, conversion_table

FORMWISE = (sys.executable, "-m", "formwise")


def programme(plan: Plan, examinees: int, items: int, forms: int) -> Path:
    """A folder from ``formwise simulate``. The first form's responses are all letters."""

    def write(folder: Path) -> None:
        sizes = {"examinees": examinees, "items": items, "forms": forms, "seed": SEED}
        measure(plan, [*FORMWISE, "simulate", folder, *(f"--{k}={v}" for k, v in sizes.items())])

    return _cached(plan, f"programme-{examinees}x{items}x{forms}", write)


def item_scores(plan: Plan, examinees: int, maxima: list[int]) -> Path:
    """A folder of scores under the generalized partial credit model, and a curved scale.

    ``scores.bin`` has one byte per score, an examinee at a time, so that R can read it too.
    """

    def write(folder: Path) -> None:
        random = np.random.default_rng(SEED)
        items = [_item(maximum, random) for maximum in maxima]
        ability = random.normal(size=examinees)
        scores = np.empty((examinees, len(items)), dtype=np.int8)
        for column, item in enumerate(items):
            below = item.probabilities(ability).cumsum(axis=0)[:-1]
            scores[:, column] = (below < random.random(examinees)).sum(axis=0)
        scores.tofile(folder / "scores.bin")
        np.savetxt(folder / "maxima.txt", maxima, fmt="%d")
        np.savetxt(folder / "scale.txt", conversion_table(items), fmt="%d")

    return _cached(plan, f"scores-{examinees}x{len(maxima)}-to-{sum(maxima)}", write)


def _item(maximum: int, random: np.random.Generator) -> BankItem:
    slope = random.uniform(0.75, 1.7) if maximum == 1 else random.uniform(0.7, 1.1)
    steps = random.normal(-0.3, 0.75) + 0.7 * (np.arange(maximum) - (maximum - 1) / 2)
    points = np.arange(maximum + 1)
    intercepts = -slope * np.append(0, steps.cumsum())
    return BankItem("", "", tuple(map(str, points)), slope * points, intercepts)


def _cached(plan: Plan, name: str, write: Callable[[Path], None]) -> Path:
    sources = [Path(__file__), *sorted((ROOT / "formwise" / "_simulate").glob("*.py"))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]
    folder = plan.cache / f"{name}-seed{SEED}-{digest}"
    if not folder.exists():
        # Renamed only when whole, so that an interrupted run leaves no short file to be timed.
        partial = plan.scratch / name
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir()
        write(partial)
        if not folder.exists():
            partial.rename(folder)
    return folder
