"""The findings as Markdown, with the machine and versions that they were measured on."""

import os
import platform
import subprocess
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks._findings import Finding, Line, Side
from benchmarks._plan import ROOT, Plan
from formwise import __version__

_HEADINGS = ("Work", "Formwise", "Compared with", "Result", "Target", "Met")
_WORDING = {
    "faster": ("{} times as fast", "at least {:g}"),
    "time": ("{} times the time", "at most {:g}"),
    "memory": ("{} times the memory", "at most {:g}"),
    "peak": ("{} GB", "under {:g} GB"),
    "added": ("{} s more", "at most {:g} s"),
}


def markdown(plan: Plan, findings: Mapping[str, Finding], busy: float, seconds: float) -> str:
    parts = []
    if plan.scale != 1:
        parts.append(
            f"**Not the stated size.** This quick run has {plan.scale:g} times the examinees, so "
            "it judges no target."
        )
    if busy > 0.2:
        parts.append(f"**The machine was {busy:.0%} busy before the run**, which distorts timings.")
    rows = [row for finding in findings.values() for row in table_rows(plan, finding)]
    parts += [
        "\n".join([_row(*_HEADINGS), _row(*["---"] * len(_HEADINGS)), *rows]),
        "All data are simulated. Each cell gives the median wall time, in brackets the range and "
        "number of runs, and peak memory. Memory is the resident size summed over the processes, "
        "so shared pages count more than once, and it includes the interpreter and the data. "
        "Library rows time only the call, after a warm-up on a few examinees. No side has a limit "
        "on its threads.",
        "\n".join(_note(name, finding) for name, finding in findings.items()),
        f"Measured on {datetime.now(UTC):%Y-%m-%d} in {seconds:.0f} s: {_hardware()}. "
        f"{_versions(plan)}.",
    ]
    return "\n\n".join(parts) + "\n"


def table_rows(plan: Plan, finding: Finding) -> list[str]:
    rows = []
    for line in finding.lines:
        result, target = _WORDING[line.kind]
        timed = line.kind not in ("memory", "peak")
        rows.append(
            _row(
                line.work,
                _cell(line.ours, timed),
                f"{line.other.name}: {_cell(line.other, timed)}",
                "not measured" if line.value is None else result.format(_figure(line.value)),
                "none" if line.target is None else target.format(line.target),
                _verdict(plan, line, finding),
            )
        )
    return rows


def _verdict(plan: Plan, line: Line, finding: Finding) -> str:
    if not finding.agreed:
        return "**results disagree**"
    if line.target is None:
        return ""
    if line.met is None:
        return "not measured"
    if plan.scale != 1:
        return "not judged"
    return "yes" if line.met else "**no**"


def _cell(side: Side, timed: bool) -> str:
    if side.missing:
        return "failed" if side.failed else "not measured"
    memory = f"{side.peak_bytes / 1e6:,.0f} MB"
    if not timed:
        return memory
    factor, unit = (1000, "ms") if side.median < 1 else (1, "s")
    middle, low, high = (
        _figure(factor * seconds) for seconds in (side.median, min(side.seconds), max(side.seconds))
    )
    runs = f"{low}–{high}, {len(side.seconds)} runs" if len(side.seconds) > 1 else "1 run"
    return f"{middle} {unit} ({runs}), {memory}"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"


def _note(name: str, finding: Finding) -> str:
    sentences = [finding.method]
    reasons = {side.name: side.missing for side in finding.sides if side.missing}
    sentences += [f"**Not measured, {side}:** {reason}." for side, reason in reasons.items()]
    if finding.checks:
        checks = (
            f"{check.what}, {check.value:.2g} (limit {check.limit:g})"
            + ("" if check.passed else " **FAILED**")
            for check in finding.checks
        )
        sentences.append(f"Checked: {'; '.join(checks)}.")
    return f"- `{name}`: {' '.join(filter(None, sentences))}"


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def _hardware() -> str:
    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (
        f"{next(names, platform.processor() or 'unnamed processor')}, {cores} logical cores, "
        f"{psutil.virtual_memory().total / 1e9:.0f} GB, {platform.system()} {platform.machine()}"
    )


def _versions(plan: Plan) -> str:
    versions = {
        "Formwise": __version__ + _commit(),
        "Python": platform.python_version(),
        **{name: version(name) for name in ("NumPy", "SciPy", "pandas", "pyarrow", "Prefect")},
        **plan.versions,
    }
    return ", ".join(f"{name} {number}" for name, number in versions.items())


def _commit() -> str:
    command = ["git", "describe", "--always", "--dirty"]
    try:
        answer = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return ""
    return f" ({answer.stdout.strip()})"
