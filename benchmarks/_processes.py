"""Run a command, timing it and following the memory of all its processes."""

import os
import resource
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks._plan import Plan

Command = Sequence[str | Path]

_SAMPLE_SECONDS = 0.025
_SAMPLES_PER_LISTING = 10  # finding the children costs far more than reading their memory
_MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Failed(Exception):
    """A command broke, or reached the cap."""


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_bytes: int


@contextmanager
def started(
    plan: Plan, command: Command, log: Path, settings: Mapping[str, str] | None = None
) -> Iterator["subprocess.Popen[bytes]"]:
    """Start a command in a process group of its own, and leave none of that group running."""
    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            cwd=plan.scratch,
            env={**plan.environment(), **(settings or {})},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        if process.returncode is None:
            _kill(process.pid)
            process.wait()


def measure(plan: Plan, command: Command, settings: Mapping[str, str] | None = None) -> Usage:
    """Wall time from start to exit, and the peak of resident memory summed over the processes."""
    log = plan.scratch / "command.log"
    done, capped = threading.Event(), threading.Event()
    samples = [0]

    def watch(pid: int) -> None:
        for total in _tree_memory(pid):
            samples.append(total)
            if done.wait(_SAMPLE_SECONDS):
                return
            if time.perf_counter() - start > plan.cap:
                capped.set()
                _kill(pid)

    start = time.perf_counter()
    with started(plan, command, log, settings) as process:
        watcher = threading.Thread(target=watch, args=(process.pid,), daemon=True)
        watcher.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
        finally:
            done.set()
            watcher.join()
    if capped.is_set():
        raise Failed(f"stopped at the cap of {plan.cap:g} s")
    if process.returncode:
        raise Failed(f"exit code {process.returncode}: {ending(log)}")
    # The kernel's figure catches a spike between samples, but a child inherits ours as its floor.
    if usage.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss:
        samples.append(usage.ru_maxrss * _MAXRSS_UNIT)
    return Usage(seconds, max(samples))


def ending(log: Path) -> str:
    return " ".join(log.read_text(errors="replace").split())[-400:]


def _tree_memory(pid: int) -> Iterator[int]:
    with suppress(psutil.NoSuchProcess):
        root = psutil.Process(pid)
        while True:
            tree = [root, *root.children(recursive=True)]
            for _ in range(_SAMPLES_PER_LISTING):
                yield sum(map(_resident, tree))


def _resident(process: psutil.Process) -> int:
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0


def _kill(group: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(group, signal.SIGKILL)
