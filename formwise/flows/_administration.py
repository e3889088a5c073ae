"""The two flows that users run: for one administration, and for a whole programme."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from prefect import get_run_logger
from prefect.runtime import flow_run

from formwise._intake import Programme
from formwise._pipeline import inbox, order
from formwise._pipeline.faults import containing_bugs, explain
from formwise._pipeline.output import Output
from formwise._pipeline.progress import Step, also_watched_by
from formwise._pipeline.records import ProgrammeSummary, Request, RunSummary
from formwise.errors import InputError, Problem
from formwise.flows import _notices
from formwise.flows._engine import PrefectRunner, judged, report_flow


def _run_name() -> str:
    path = Path(flow_run.parameters["programme"]).absolute()
    return (path.parent if path.name == "formwise.toml" else path).name or "administration"


@report_flow(name="formwise-administration", flow_run_name=_run_name)
def report_administration(
    programme: Path, out: Path | None = None, forms: list[str] | None = None, force: bool = False
) -> RunSummary:
    """Make a technical report for each form of an administration.

    A form that fails or misses a gate does not stop the others. The flow run then ends as
    ``Failed``, and the summary that is returned says why.

    Parameters
    ----------
    programme
        A programme file, or a folder that holds ``formwise.toml``.
    out
        Where to write. By default, ``reports`` beside the programme file.
    forms
        Report only these forms, and keep the others' entries in the index and manifest.
    force
        Make every report again, even if nothing that it depends on has changed.

    Raises
    ------
    formwise.errors.InputError
        If a fault in the input is not confined to particular forms. No report is written.
    """
    loaded, output = order.prepare(programme, out)
    if loaded.settings.run.inbox:
        raise InputError(
            Problem(
                file=loaded.file.name,
                setting="run.inbox",
                message="This programme has an inbox of administrations.",
                remedy="Call report_programme.",
            )
        )
    request = Request(forms=tuple(dict.fromkeys(forms or ())), force=force)
    with _attended(loaded, output) as (runner, tell):
        summary = order.run_prepared(loaded, output, request, runner)
        tell(ProgrammeSummary(out=output.root, administrations=(summary,)))
    return judged(order.raising_for_input(summary))


@report_flow(name="formwise-programme")
def report_programme(
    programme: Path,
    out: Path | None = None,
    administration: str | int | None = None,
    forms: list[str | int] | str | int | None = None,
    force: bool = False,
) -> ProgrammeSummary:
    """Report whatever is new or changed in a programme, with or without an inbox.

    This is the flow for unattended runs: it leaves alone files that are still being copied.
    An administration or form that fails does not stop the others. The flow run then ends as
    ``Failed``, and the summary that is returned says why.

    Parameters
    ----------
    programme
        A programme file, or a folder that holds ``formwise.toml``.
    out
        Where to write. By default, ``reports`` beside the programme file.
    administration
        Look only at the inbox's folder of this name.
    forms
        Report only this form, or these.
    force
        Make every report again, even if nothing that it depends on has changed.
    """
    loaded, output = order.prepare(programme, out)
    # Prefect's command line reads a name such as 2026 as a number.
    chosen = forms if isinstance(forms, list) else [] if forms in (None, "") else [forms]
    request = Request(
        forms=tuple(dict.fromkeys(map(str, chosen))),
        administration=None if administration in (None, "") else str(administration),
        force=force,
    )
    with _attended(loaded, output) as (runner, tell):
        summary = inbox.run_programme(loaded, output, request, runner)
        tell(summary)
    return judged(summary)


@contextmanager
def _attended(
    programme: Programme, output: Output
) -> Iterator[tuple[PrefectRunner, Callable[[ProgrammeSummary], None]]]:
    """Give a runner, and a way to tell the outcome. A run that breaks off is told of too."""
    logger = get_run_logger()

    def log(step: Step) -> None:
        if step.form is None:  # a form's stages have their task runs
            logger.log(logging.WARNING if step.warning else logging.INFO, "%s", step)

    with also_watched_by(log):
        try:
            with PrefectRunner() as runner, containing_bugs(output.private):
                yield runner, lambda summary: _notices.tell(programme.settings, summary)
        except Exception as error:
            _notices.tell_of_breakdown(programme.settings, explain(error))
            raise
