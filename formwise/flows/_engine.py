"""The pipeline on Prefect: a subflow per administration and form, and a task per stage."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast
from uuid import UUID

from prefect import Flow, flow
from prefect.context import FlowRunContext
from prefect.settings import get_current_settings
from prefect.states import Failed

from formwise import __version__
from formwise._pipeline.bench import Bench
from formwise._pipeline.records import FormJob, ProgrammeSummary, RunSummary
from formwise._pipeline.runner import Runner
from formwise.flows._history import await_records
from formwise.flows._notices import first_lines
from formwise.flows._server import connected
from formwise.schemas._manifest import FormEntry
from formwise.tasks._stages import run_task
from formwise.tasks._stops import heeding_stops

P = ParamSpec("P")
T = TypeVar("T")
Outcome = TypeVar("Outcome", FormEntry, RunSummary, ProgrammeSummary)

OPTIONS: dict[str, Any] = {"version": __version__, "persist_result": False, "retries": 0}
_MESSAGE_LINES = 5

# A subflow's work goes round its parameters, which must be data that a server can store.
_work: ContextVar[Callable[[], Any]] = ContextVar("formwise_work")


class TroubledRunError(Exception):
    """Carries the outcome of a flow run that failed, to a caller who wants it all the same."""

    def __init__(self, message: str, outcome: Any = None) -> None:
        super().__init__(message)
        self.outcome = outcome


def judged(outcome: Outcome) -> Outcome:
    """What a flow returns: the outcome, in a failed state if a form failed or missed a gate."""
    if not outcome.troubles:
        return outcome
    message = first_lines(outcome.troubles, _MESSAGE_LINES)
    return cast(Outcome, Failed(message=message, data=TroubledRunError(message, outcome)))


class ReportFlow(Flow[P, T]):
    """A flow that sees to its own server, and returns its summary even when its run fails."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        with ExitStack() as stack:
            if not get_current_settings().api.url and not FlowRunContext.get():
                stack.enter_context(connected())
            try:
                return super().__call__(*args, **kwargs)
            except TroubledRunError as error:
                return error.outcome

    def with_options(self, **options: Any) -> "ReportFlow[P, T]":
        copy = super().with_options(**options)
        copy.__class__ = ReportFlow  # Prefect builds a plain Flow
        return cast("ReportFlow[P, T]", copy)


def report_flow(**options: Any) -> Callable[[Callable[P, T]], Flow[P, T]]:
    return lambda work: ReportFlow(work, **OPTIONS, **options)


@flow(name="formwise-form", flow_run_name="form {form}", **OPTIONS)
def _form(form: str) -> Any:
    """Analyse one form and publish its report."""
    return _do_the_work()


@flow(name="formwise-administration", flow_run_name="{administration}", **OPTIONS)
def _administration(administration: str) -> Any:
    """Make a technical report for each form of an administration."""
    return _do_the_work()


def _do_the_work() -> Any:
    return judged(_work.get()())


class PrefectRunner(Runner):
    def __init__(self) -> None:
        self._task_runs: list[UUID] = []

    def __enter__(self) -> "PrefectRunner":
        return self

    def __exit__(self, *error: object) -> None:
        await_records(self._task_runs)

    def stage(self, name: str, work: Callable[..., T], inputs: tuple[Any, ...], log: Path) -> T:
        return run_task(name, work, inputs, log, self._task_runs)

    def form(self, job: FormJob, work: Callable[[], FormEntry]) -> FormEntry:
        return _subflow(_form, job.ref.form, work)

    def administration(self, name: str, work: Callable[[], RunSummary]) -> RunSummary:
        return _subflow(_administration, name, work)

    @contextmanager
    def benches(self, jobs: Sequence[FormJob]) -> Iterator[Sequence[Bench]]:
        if jobs[0].run.dask_scheduler:
            from formwise.flows._dask import dask_benches

            with dask_benches(jobs, self._task_runs) as benches:
                yield benches
        else:
            with super().benches(jobs) as local:
                yield local


def _subflow(subflow: Callable[[str], Any], name: str, work: Callable[[], T]) -> T:
    parent = FlowRunContext.get()
    assert parent is not None
    token = _work.set(work)
    try:
        # Unless it is detached, Prefect numbers subflows and takes two of one number for the
        # same. That would confuse forms that start together, and those of a retried run.
        with heeding_stops(), parent.model_copy(update={"detached": True}):
            return cast(T, subflow(name))
    except TroubledRunError as error:
        return cast(T, error.outcome)
    finally:
        _work.reset(token)
