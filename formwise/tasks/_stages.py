"""A Prefect task for each stage of the pipeline."""

import operator
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Generic, TypeVar
from uuid import UUID

from prefect import Task, task
from prefect.cache_policies import NO_CACHE

from formwise._pipeline.faults import containing_bugs
from formwise.tasks._stops import heeding_stops

T = TypeVar("T")


class _Parcel(Generic[T]):
    """Carries data past Prefect, which would search it and hold it until the flow ends."""

    def __init__(self, contents: T) -> None:
        self._contents = [contents]

    def look(self) -> T:
        return self._contents[0]

    def take(self) -> T:
        return self._contents.pop()


def run_task(
    name: str, work: Callable[..., T], inputs: tuple[Any, ...], log: Path, runs: list[UUID]
) -> T:
    """Do one stage as a task run of the current flow, and add the run's ID to ``runs``."""
    parcel = _Parcel((work, *inputs))
    try:
        with heeding_stops():
            state: Any = _task_for(name)(parcel, log, return_state=True)
        runs.append(state.state_details.task_run_id)
        result: T = state.result().take()
    finally:
        parcel.take()
    return result


@cache
def _task_for(name: str) -> Task[..., _Parcel[Any]]:
    # Results name examinees, so none is stored, whatever the server's defaults. Nor is any
    # cached: Prefect's keys do not see a file's contents change.
    @task(
        name=name,
        task_run_name=name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=0,
    )
    def stage(call: _Parcel[tuple[Any, ...]], log: Path) -> _Parcel[Any]:
        with containing_bugs(log):
            return _Parcel(operator.call(*call.look()))

    stage.task_key = f"formwise.{name}"
    return stage
