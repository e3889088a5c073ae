"""The pipeline as a flow, with a subflow per form and a task per stage."""

from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar, cast
from uuid import UUID

from prefect import flow
from prefect.runtime import flow_run
from prefect.states import Completed

from formwise import __version__
from formwise._pipeline import order
from formwise._pipeline.records import FormJob, RunSummary
from formwise.flows._history import await_records
from formwise.schemas._manifest import FormEntry
from formwise.tasks._stages import run_task

T = TypeVar("T")

_task_runs: ContextVar[list[UUID]] = ContextVar("formwise_task_runs")


class _PrefectRunner(order.Runner):
    def stage(self, work: Callable[..., T], *inputs: Any, log: Path | None = None) -> T:
        return run_task(work, inputs, log, _task_runs.get([]))

    def form(self, job: FormJob) -> FormEntry:
        return report_form(job)


@flow(
    name="formwise-form",
    flow_run_name="form {job.ref.form}",
    version=__version__,
    validate_parameters=False,
    persist_result=False,
    retries=0,
)
def report_form(job: FormJob) -> FormEntry:
    """Analyse one form and publish its report."""
    return order.run_form(job, _PrefectRunner())


def _run_name() -> str:
    path = Path(flow_run.parameters["programme"]).absolute()
    return (path.parent if path.name == "formwise.toml" else path).name or "administration"


@flow(
    name="formwise-administration",
    flow_run_name=_run_name,
    version=__version__,
    persist_result=False,
)
def report_administration(
    programme: Path, out: Path | None = None, forms: list[str] | None = None
) -> RunSummary:
    """Make a technical report for each form of an administration.

    A form that fails does not stop the others. Its subflow run fails, the summary names it,
    and this flow run ends in a state named ``Incomplete``.

    Parameters
    ----------
    programme
        A programme file, or a folder that holds ``formwise.toml``.
    out
        Where to write. By default, ``reports`` beside the programme file.
    forms
        Report only these forms, and keep the others' entries in the index and manifest.

    Raises
    ------
    formwise.errors.InputError
        If a fault in the input is not confined to particular forms. Nothing is written.
    """
    token = _task_runs.set([])
    try:
        summary = order.run_administration(programme, out, forms or (), _PrefectRunner())
    finally:
        await_records(_task_runs.get())
        _task_runs.reset(token)
    if not summary.failed:
        return summary
    message = f"Forms not reported: {', '.join(summary.failed)}."
    # Prefect records a returned state, and hands the caller its data.
    return cast(RunSummary, Completed(name="Incomplete", message=message, data=summary))
