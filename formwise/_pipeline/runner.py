"""How stages, forms and administrations are carried out."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from formwise._pipeline.bench import Bench
from formwise._pipeline.crew import local_benches
from formwise._pipeline.faults import containing_bugs, is_transient
from formwise._pipeline.progress import Step, announce
from formwise._pipeline.records import FormJob, RunSummary
from formwise.schemas._manifest import FormEntry
from formwise.schemas._settings.operations import Run

T = TypeVar("T")


class Runner:
    """This one simply calls them. Prefect's makes tasks and subflows of them."""

    def stage(self, name: str, work: Callable[..., T], inputs: tuple[Any, ...], log: Path) -> T:
        """Do one stage. The traceback of a bug is saved in the folder ``log``."""
        with containing_bugs(log):
            return work(*inputs)

    def form(self, job: FormJob, work: Callable[[], FormEntry]) -> FormEntry:
        return work()

    def administration(self, name: str, work: Callable[[], RunSummary]) -> RunSummary:
        return work()

    @contextmanager
    def benches(self, jobs: Sequence[FormJob]) -> Iterator[Sequence[Bench]]:
        yield local_benches(jobs)


def patiently(run: Run, work: Callable[..., T], *inputs: Any) -> T:
    """Try again after a passing fault of a disk or network, and after nothing else."""
    for attempt in range(run.retries):
        try:
            return work(*inputs)
        except Exception as error:
            if not is_transient(error):
                raise
        wait = run.retry_seconds * 2**attempt
        announce(Step(f"a file could not be read or written; trying again in {wait:g} s"))
        time.sleep(wait)
    return work(*inputs)
