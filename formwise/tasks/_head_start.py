"""Let the embedded server load Prefect while the command loads everything else."""

import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

_SCRIPT = Path(__file__).parents[1] / "flows" / "_server_process.py"
_early: list["subprocess.Popen[bytes]"] = []


def server_process(port: int | None, settings: Mapping[str, str]) -> "subprocess.Popen[bytes]":
    """A server that touches no database until it is sent the path of its log."""
    if _early and port is None:
        return _early.pop()
    return subprocess.Popen(
        [sys.executable, "-P", _SCRIPT, *([] if port is None else [str(port)])],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | dict(settings),
        start_new_session=True,
    )


@contextmanager
def head_start() -> Iterator[None]:
    """Start the process now, in case the run turns out to need it."""
    # Once Prefect is loaded, its settings may be other than a new process would find.
    if "prefect" not in sys.modules and not os.environ.get("PREFECT_API_URL"):
        _early.append(server_process(None, {}))
    try:
        yield
    finally:
        call_off()


def call_off() -> None:
    while _early:
        with suppress(OSError), _early.pop() as process:
            process.kill()
