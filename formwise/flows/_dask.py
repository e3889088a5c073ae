"""Send forms to a Dask cluster. Only paths and settings travel; the data lie in a shared folder."""

import pickle
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from formwise._pipeline.bench import Bench, Stage
from formwise._pipeline.progress import Step, announce
from formwise._pipeline.records import FormJob
from formwise._pipeline.runner import patiently
from formwise.errors import InputError, Problem
from formwise.schemas._manifest import FormEntry
from formwise.tasks._remote import NAME, draft_form

_WAIT_FOR_A_WORKER = 300  # seconds


class _DaskBench(Bench):
    def __init__(self, cluster: Any, task_runs: list[UUID]) -> None:
        self._cluster, self._task_runs = cluster, task_runs

    def draft(self, job: FormJob, stage: Stage) -> FormEntry:
        announce(Step(f"{NAME} on Dask", job.ref.form, job.number, job.forms))
        return patiently(job.run, self._submit, job)

    def _submit(self, job: FormJob) -> FormEntry:
        from distributed import KilledWorker

        future = self._cluster.submit(draft_form, {"job": pickle.dumps(job)})
        while not self.closed:
            try:
                state = future.wrapped_future.result(timeout=1)
            except TimeoutError:
                continue
            except KilledWorker:
                raise ChildProcessError(
                    "Every Dask worker that took this form died. Give the workers more memory."
                ) from None
            self._task_runs.append(future.task_run_id)
            entry: FormEntry = state.result()
            return entry
        future.wrapped_future.cancel()
        raise ChildProcessError("The run was stopped.")


@contextmanager
def dask_benches(jobs: Sequence[FormJob], task_runs: list[UUID]) -> Iterator[list[Bench]]:
    run = jobs[0].run
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise InputError(
            Problem(
                setting="run.dask_scheduler",
                message="Formwise was installed without Dask.",
                remedy='In the clone, run pip install ".[dask]", or remove the setting.',
            )
        ) from None
    announce(Step("connecting to the Dask scheduler"))
    with DaskTaskRunner(address=run.dask_scheduler) as cluster:
        try:
            cluster.client.wait_for_workers(1, timeout=_WAIT_FOR_A_WORKER)
        except (OSError, ValueError):
            raise ConnectionError(
                f"The Dask scheduler at {run.dask_scheduler} does not answer, or has no workers. "
                "Start it, or remove dask_scheduler under [run]."
            ) from None
        count = min(len(jobs), run.workers or sum(cluster.client.nthreads().values()))
        yield [_DaskBench(cluster, task_runs) for _ in range(max(count, 1))]
