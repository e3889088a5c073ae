"""Forms side by side: how many at once, and handing them out."""

import contextvars
import os
import queue
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from itertools import accumulate
from pathlib import Path

from formwise._pipeline.bench import Bench, Worker
from formwise._pipeline.records import FormJob

# docs/operating.md says how these were measured.
_WORKER_BYTES = 450e6
_BYTES_PER_STORED_BYTE = 8
# Up to here, starting workers takes longer than it saves.
_FEW_FORMS = 3
_LITTLE_DATA = 10e6

_CGROUP = Path("/sys/fs/cgroup")


def local_benches(jobs: Sequence[FormJob]) -> list[Bench]:
    sizes = [job.ref.path.stat().st_size for job in jobs if job.ref.path]
    if not sizes:
        return [Bench()]
    run = jobs[0].run
    budget = run.memory_gb * 1e9 if run.memory_gb else 0.6 * _memory()
    count = at_once(sizes, run.workers or _cores(), budget)
    if len(sizes) <= _FEW_FORMS and (count == 1 or (not run.workers and sum(sizes) < _LITTLE_DATA)):
        return [Bench()]
    return [Worker() for _ in range(count)]


def at_once(sizes: Sequence[int], workers: int, budget: float) -> int:
    """As many as fit even when the largest forms meet. One form is always tried."""
    largest = sorted(sizes, reverse=True)[:workers]
    needs = accumulate(_WORKER_BYTES + _BYTES_PER_STORED_BYTE * size for size in largest)
    return max(1, sum(need <= budget for need in needs))


def share_out(
    jobs: Sequence[FormJob], benches: Sequence[Bench], work: Callable[[FormJob, Bench], None]
) -> None:
    """Do every job on one of the benches. When this returns or raises, no work is going on."""
    if len(benches) == 1:
        try:
            for job in jobs:
                work(job, benches[0])
        finally:
            benches[0].close()
        return
    idle: queue.SimpleQueue[Bench] = queue.SimpleQueue()
    for bench in benches:
        idle.put(bench)

    def on_a_bench(job: FormJob) -> None:
        bench = idle.get()
        try:
            work(job, bench)
        finally:
            idle.put(bench)

    # These threads only wait: the work itself is in other processes.
    threads = ThreadPoolExecutor(len(benches), "formwise-form")
    try:
        largest_first = sorted(jobs, key=lambda job: -job.ref.rows)
        runs = [
            threads.submit(contextvars.copy_context().run, on_a_bench, j) for j in largest_first
        ]
        for run in as_completed(runs):
            run.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for bench in benches:
            bench.close()
        threads.shutdown()


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    shares = [-(-int(q) // int(period)) for q, period in _limits("cpu.max") if q != "max"]
    return min([cores or 1, *shares])


def _memory() -> float:
    total = 8e9  # where the system will not say
    with suppress(AttributeError, ValueError, OSError):
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min([total, *(int(limit) for (limit,) in _limits("memory.max") if limit != "max")])


def _limits(name: str) -> list[list[str]]:
    """What a container or a service manager allows us, from our control group upwards."""
    group = _CGROUP
    with suppress(OSError):
        group /= Path("/proc/self/cgroup").read_text().rpartition("::/")[2].strip()
    found = []
    for folder in group, *group.parents:
        with suppress(OSError):
            found.append((folder / name).read_text().split())
    return found
