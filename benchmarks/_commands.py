"""The comparisons of whole commands, each timed from the start of its process to its exit."""

import json
import shutil
import sys
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from benchmarks._data import FORMWISE, programme
from benchmarks._findings import Check, Finding, Line, Side
from benchmarks._plan import ROOT, Plan
from benchmarks._processes import Failed, Usage, measure

EXAMPLE = ROOT / "data" / "example"

_IMPORTS = "import pandas, scipy.stats, matplotlib.pyplot"
_FLAT_MEMORY = 1.25
_READ_CSV = """\
import pathlib, sys, time, pandas
start = time.perf_counter()
table = pandas.read_csv(sys.argv[1])
pathlib.Path(sys.argv[2]).write_text(str(time.perf_counter() - start))
"""


@dataclass
class Report:
    """``formwise run``, into a new folder every time so that nothing is reused."""

    plan: Plan
    folder: Path
    direct: bool = True
    settings: Mapping[str, str] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)
    """Each form's results.json, from the latest run."""

    def __call__(self) -> Usage:
        with tempfile.TemporaryDirectory(dir=self.plan.scratch) as parent:
            out = Path(parent, "reports")
            command = [*FORMWISE, "run", str(self.folder), "--out", str(out)]
            usage = measure(self.plan, command + ["--direct"] * self.direct, self.settings)
            self.results = {
                path.parent.name: json.loads(path.read_bytes())
                for path in out.glob("*/results.json")
            }
        return usage

    def covers(self, examinees: int) -> list[Check]:
        if not self.results:
            return []
        gap = abs(examinees - sum(form["examinees"] for form in self.results.values()))
        return [Check(f"examinees not reported, of {examinees:,}", gap, 0)]


def in_turn(plan: Plan, runs: Mapping[str, Callable[[], Usage]], warm: bool = False) -> list[Side]:
    """Time the runs alternately, so that a change in the machine's load falls on all of them."""
    sides = [Side(name) for name in runs]
    for turn in range(-warm, plan.repeats):
        for side, run in zip(sides, runs.values(), strict=True):
            if side.missing or (side.seconds and sum(side.seconds) >= plan.budget):
                continue
            try:
                usage = run()
            except Failed as error:
                side.missing, side.failed = str(error), True
                continue
            if turn >= 0:
                side.seconds.append(usage.seconds)
                side.peak_bytes = max(side.peak_bytes, usage.peak_bytes)
    return sides


def report(plan: Plan) -> Finding:
    examinees = plan.examinees(1_000_000)
    whole, tenth = _one_form(plan, examinees), _one_form(plan, examinees // 10)
    responses, timing = whole.folder / "responses.csv", plan.scratch / "seconds.txt"

    def read_csv() -> Usage:
        usage = measure(plan, [sys.executable, "-c", _READ_CSV, responses, timing])
        return replace(usage, seconds=float(timing.read_text()))

    _warm_up(plan, responses)
    ours, pandas, smaller = in_turn(
        plan, {"Formwise": whole, "pandas.read_csv": read_csv, f"{examinees // 10:,}": tenth}
    )
    return Finding(
        [
            Line(f"Whole report with `--direct`, {examinees:,} x 60", ours, pandas, "time", 20),
            Line("Its peak memory", ours, pandas, "peak", 1.5),
            Line("Ten times the examinees", ours, smaller, "time", 11),
        ],
        f"The file from `formwise simulate` is {responses.stat().st_size / 1e6:,.0f} MB of "
        "letters: 60 scored and 2 pretest items, an ID, a form and two groups. Formwise's time is "
        "the whole command with default settings, imports and every output included. pandas' time "
        "is the call alone, without its import.",
        whole.covers(examinees) + tenth.covers(examinees // 10),
    )


def forms(plan: Plan) -> Finding:
    few, examinees = (4 if plan.scale == 1 else 1), plan.examinees(2000)
    small, large = (Report(plan, programme(plan, examinees, 40, n)) for n in (few, 10 * few))
    _warm_up(plan, large.folder / "responses.csv")
    ours, fewer = in_turn(plan, {"Formwise": large, f"{few} of the forms": small})
    return Finding(
        [
            Line(f"Ten times the forms: {10 * few} of {examinees:,} x 40", ours, fewer, "time", 11),
            Line("Their peak memory", ours, fewer, "memory", _FLAT_MEMORY),
        ],
        "Both are whole commands with `--direct`. Memory counts as flat if it grows by no more "
        f"than {_FLAT_MEMORY - 1:.0%}. It is meant to step up once, when a run starts workers, so "
        "at the stated size the smaller run has 4 forms, which is enough to start them.",
        large.covers(10 * few * examinees) + small.covers(few * examinees),
    )


def example(plan: Plan) -> Finding:
    runs: dict[str, Callable[[], Usage]] = {
        "Formwise": Report(plan, EXAMPLE),
        "formwise --help": lambda: measure(plan, [*FORMWISE, "--help"]),
    }
    if find_spec("matplotlib"):
        runs["the imports"] = lambda: measure(plan, [sys.executable, "-c", _IMPORTS])
    ours, usage, *measured = in_turn(plan, runs, warm=True)
    absent = Side("the imports", missing="matplotlib is not installed beside Formwise")
    imports = measured[0] if measured else absent
    return Finding(
        [
            Line("The example with `--direct`", ours, imports, "time", 3),
            Line("`formwise --help`", usage, imports, "time", 0.25),
        ],
        f'The yardstick is `python -c "{_IMPORTS}"`, in the same environment as Formwise.',
    )


def ten_million(plan: Plan) -> Finding:
    examinees = plan.examinees(10_000_000)
    whole, tenth = _one_form(plan, examinees), _one_form(plan, examinees // 10)
    _warm_up(plan, whole.folder / "responses.csv")
    once = replace(plan, repeats=1)
    ours, smaller = in_turn(once, {"Formwise": whole, f"{examinees // 10:,}": tenth})
    return Finding(
        [Line(f"Whole report with `--direct`, {examinees:,} x 60", ours, smaller, "time", 11)],
        "One run of the whole command, beside one with a tenth of the examinees.",
        whole.covers(examinees) + tenth.covers(examinees // 10),
    )


def _one_form(plan: Plan, examinees: int) -> Report:
    return Report(plan, programme(plan, examinees, 60, 1))


def _warm_up(plan: Plan, responses: Path) -> None:
    """Compile the bytecode on the small example, and bring the file into the system's cache."""
    Report(plan, EXAMPLE)()
    with responses.open("rb") as source, Path("/dev/null").open("wb") as nowhere:
        shutil.copyfileobj(source, nowhere)
