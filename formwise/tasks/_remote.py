"""The task that a Dask worker runs: one form, from its stored responses to its draft."""

import pickle
from collections.abc import Callable
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from formwise._pipeline.bench import Bench
from formwise._pipeline.faults import containing_bugs
from formwise._pipeline.records import FormJob
from formwise.schemas._manifest import FormEntry

NAME = "analyse and render"


def _draft(job: FormJob) -> FormEntry:
    def stage(name: str, work: Callable[..., Any], *inputs: Any) -> Any:
        return work(*inputs)

    if not job.scratch.is_dir():
        raise OSError(
            f"A Dask worker cannot open {job.output.root}. Every worker needs the output folder "
            "at that path, and must run as the same user as Formwise."
        )
    with containing_bugs(job.output.private):
        return Bench().draft(job, stage)


@task(name=NAME, task_run_name=NAME, cache_policy=NO_CACHE, persist_result=False, retries=0)
def draft_form(job: bytes) -> FormEntry:
    """The job comes pickled, or Prefect and Dask would each search it and rebuild it."""
    return _draft(pickle.loads(job))
