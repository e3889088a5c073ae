"""Simulated examinees and their responses, written a chunk at a time."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from formwise._simulate.bank import BankItem

_CHUNK = 100_000
_REGIONS = ("North", "South", "East", "West")
_REGION_SHARES = (0.35, 0.3, 0.2, 0.15)
_REGION_MEANS = np.array([0.15, -0.1, 0.05, -0.2])
_OMIT_RATE = 0.006
_OUT_OF_TIME_RATE = 0.02


def write_responses(
    path: Path, forms: Mapping[str, Sequence[BankItem]], examinees: int, random: np.random.Generator
) -> None:
    names = list(dict.fromkeys(item.name for booklet in forms.values() for item in booklet))
    header = ["person", "form", "sex", "region", *names]
    digits = len(str(examinees * len(forms))) + 1
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    written = 0
    with path.open("wb") as file:
        file.write(f"{','.join(header)}\n".encode())
        for form, booklet in forms.items():
            for start in range(0, examinees, _CHUNK):
                size = min(_CHUNK, examinees - start)
                numbers = pa.array(np.arange(written, written + size) + 1).cast(pa.string())
                columns = {
                    "person": pc.utf8_lpad(numbers, digits, "0"),
                    "form": pa.repeat(form, size),
                    **_sit(booklet, size, random),
                }
                blank = pa.nulls(size, pa.string())
                table = pa.table({name: columns.get(name, blank) for name in header})
                pyarrow.csv.write_csv(table, file, options)
                written += size


def _sit(
    booklet: Sequence[BankItem], size: int, random: np.random.Generator
) -> dict[str, pa.Array]:
    focal = random.random(size) < 0.5
    region = random.choice(len(_REGIONS), size, p=_REGION_SHARES)
    ability = random.normal(_REGION_MEANS[region])
    unreached = np.where(random.random(size) < _OUT_OF_TIME_RATE, random.integers(1, 5, size), 0)
    columns = {"sex": _text(("m", "f"), focal.astype(int)), "region": _text(_REGIONS, region)}
    for position, item in enumerate(booklet):
        below = item.probabilities(ability - item.focal_shift * focal).cumsum(axis=0)[:-1]
        response = (below < random.random(size)).sum(axis=0)
        blank = (random.random(size) < _OMIT_RATE) | (position >= len(booklet) - unreached)
        columns[item.name] = _text((*item.labels, ""), np.where(blank, len(item.labels), response))
    return columns


def _text(labels: Sequence[str], codes: NDArray[np.integer]) -> pa.Array:
    return pa.array(labels).take(codes)
