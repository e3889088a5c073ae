"""Time Formwise beside its peers, on simulated data, and print the table as Markdown.

Exits with 1 if a command fails or two sides disagree. A missed target or a missing peer is shown
in the table and does not change the exit code. benchmarks/requirements.txt lists the peers.
"""

import argparse
import getpass
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import psutil

from benchmarks import _commands, _library, _prefect
from benchmarks._findings import Finding, Line, Side
from benchmarks._plan import Plan
from benchmarks._processes import Failed
from benchmarks._table import markdown, table_rows

_OPT_IN = "ten-million"
_ROWS: dict[str, tuple[Callable[[Plan], Finding], str]] = {
    "items": (_library.items, "item analysis and alpha, beside psych"),
    "alpha": (_library.alpha, "alpha alone, beside pingouin"),
    "bootstrap": (_library.bootstrap, "generalized alpha and beta, beside psych's bootstrap"),
    "2pl": (_library.two_pl, "2PL calibration, beside mirt"),
    "sem": (_library.sem, "scale-score conditional SEM, beside a recursion per examinee"),
    "report": (_commands.report, "1,000,000 examinees, beside pandas.read_csv and a tenth of them"),
    "forms": (_commands.forms, "40 forms beside 4"),
    "example": (_commands.example, "the example and --help, beside common imports"),
    "server": (_prefect.server, "the example through a running Prefect server"),
    "embedded": (_prefect.embedded, "the embedded server's first and later start"),
    _OPT_IN: (_commands.ten_million, "10,000,000 examinees; only if named (a 1.5 GB file)"),
}


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="rows:\n" + "\n".join(f"  {name:13}{what}" for name, (_, what) in _ROWS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help=f"what to measure (default: all but {_OPT_IN})")
    add("--ten-million", action="store_true", help=f"add {_OPT_IN} to the rows")
    add("--peers", default=sys.executable, metavar="PYTHON", help="has mirt and pingouin")
    add("--repeats", type=int, default=3, metavar="N", help="timed runs a side (default: 3)")
    add(
        "--budget",
        type=float,
        default=40,
        metavar="SECONDS",
        help="stop repeating a side once its runs add up to this (default: 40)",
    )
    add(
        "--cap",
        type=float,
        default=900,
        metavar="SECONDS",
        help="stop any process after this long (default: 900)",
    )
    add(
        "--quick",
        type=float,
        nargs="?",
        const=0.02,
        default=1,
        metavar="FACTOR",
        help="multiply the examinees by this (0.02 if not given), and judge no target",
    )
    add("--markdown", type=Path, metavar="FILE", help="also write the table here")
    add(
        "--cache",
        type=Path,
        default=Path(tempfile.gettempdir(), f"formwise-benchmarks-{getpass.getuser()}"),
        metavar="DIR",
        help="keeps data and bytecode between runs (default: %(default)s)",
    )
    arguments = parser.parse_args()
    if unknown := [row for row in arguments.rows if row not in _ROWS]:
        parser.error(f"there is no row {unknown[0]!r}; choose from {', '.join(_ROWS)}")
    if min(arguments.repeats, arguments.budget, arguments.cap) <= 0:
        parser.error("--repeats, --budget and --cap must be above 0")
    if not 0 < arguments.quick <= 1:
        parser.error("--quick must be above 0 and at most 1")
    if arguments.markdown and (
        arguments.markdown.is_dir() or not arguments.markdown.parent.is_dir()
    ):
        parser.error(f"--markdown: {arguments.markdown} must be a file in a folder that exists")
    if not (peers := shutil.which(arguments.peers)):
        parser.error(f"--peers: {arguments.peers} is not a program; name a Python interpreter")
    # Not resolved: a virtual environment's interpreter is a link out of that environment.
    arguments.peers = str(Path(peers).absolute())
    return arguments


def _measure(plan: Plan, name: str) -> Finding:
    row, what = _ROWS[name]
    print(f"{name}: {what}", file=sys.stderr)
    try:
        finding = row(plan)
    except Failed as error:
        broken = Side("set-up", missing=str(error), failed=True)
        finding = Finding([Line(what, broken, broken, "time")], "")
    print(*table_rows(plan, finding), sep="\n", file=sys.stderr)
    return finding


def main() -> int:
    arguments = _arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that our servers are stopped
    names = arguments.rows or [name for name in _ROWS if name != _OPT_IN]
    names += [_OPT_IN] * arguments.ten_million
    cache = arguments.cache.absolute()
    cache.mkdir(mode=0o700, parents=True, exist_ok=True)
    busy = psutil.cpu_percent(interval=1) / 100
    start = time.perf_counter()
    with tempfile.TemporaryDirectory(prefix="run-", dir=cache) as scratch:
        plan = Plan(
            repeats=arguments.repeats,
            budget=arguments.budget,
            cap=arguments.cap,
            scale=arguments.quick,
            peers=arguments.peers,
            cache=cache,
            scratch=Path(scratch),
        )
        findings = {name: _measure(plan, name) for name in dict.fromkeys(names)}
    table = markdown(plan, findings, busy, time.perf_counter() - start)
    print(table, end="")
    if arguments.markdown:
        arguments.markdown.write_text(table, encoding="utf-8")
    failed = any(side.failed for finding in findings.values() for side in finding.sides)
    return int(failed or not all(finding.agreed for finding in findings.values()))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
