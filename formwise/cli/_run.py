"""``formwise run``."""

import os
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from formwise.cli._console import console, plain, print_problems, reporting_errors, say
from formwise.errors import InputError

if TYPE_CHECKING:
    from formwise._pipeline.records import ProgrammeSummary, Request, RunSummary
    from formwise.schemas._manifest import Failure

_FIGURES = ("Examinees", "Mean", "Reliability", "SEM", "Pass rate", "Consistency")

ProgrammeArgument = Annotated[
    Path,
    typer.Argument(
        metavar="PROGRAMME", help="A programme file, or a folder that holds formwise.toml."
    ),
]
OutOption = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="Where to write. Default: reports, beside the programme file."
    ),
]


def run(
    programme: ProgrammeArgument,
    out: OutOption = None,
    form: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Report only this form. Repeat it for several."),
    ] = None,
    administration: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="With an inbox: look only at the folder of this name."),
    ] = None,
    force: Annotated[
        bool,
        typer.Option("--force", help="Make the reports again even if nothing has changed."),
    ] = False,
    direct: Annotated[
        bool,
        typer.Option("--direct", help="Run without Prefect: the same results, sooner."),
    ] = False,
) -> None:
    """Make a technical report for each form that is new or changed.

    Exits with 0 when every form was reported, 1 when a form failed, 2 for bad input, and 3 when
    a form missed a quality gate.
    """
    with reporting_errors():
        from formwise.cli._progress import showing_progress
        from formwise.tasks._head_start import head_start

        with nullcontext() if direct else head_start(), showing_progress():
            from formwise._pipeline.records import Request, RunSummary

            forms = tuple(dict.fromkeys(form or ()))
            request = Request(forms=forms, administration=administration, force=force)
            summary = _report(programme, out, request, direct)
        if isinstance(summary, RunSummary):
            _print_summary(summary)
            ready = len(summary.failed) < len(summary.forms)
        else:
            _print_inbox(summary)
            ready = True
        if ready:
            say(f"Open {summary.out / 'index.html'}", "bold")
    raise typer.Exit(summary.exit_code)


def _report(
    path: Path, out: Path | None, request: "Request", direct: bool
) -> "RunSummary | ProgrammeSummary":
    from formwise._pipeline import inbox, order
    from formwise._pipeline.progress import Step, announce
    from formwise._pipeline.runner import Runner

    programme, output = order.prepare(path, out)
    inbox.check_request(programme, output, request)
    settings = programme.settings.run
    try:
        if not direct:
            from formwise.flows._launch import launch

            return launch(programme, output, request)
        if settings.notify or settings.dask_scheduler:
            announce(Step("with --direct, nobody is notified and Dask is not used", warning=True))
        if settings.inbox:
            return inbox.run_programme(programme, output, request, Runner())
        return order.run_administration(path, out, request.forms, Runner(), force=request.force)
    except InputError as error:
        if output.manifest.exists():
            error.add_note(f"The reports in {output.root} are from an earlier run.")
        raise


def _print_inbox(summary: "ProgrammeSummary") -> None:
    from formwise.report._format import listing

    for each in summary.administrations:
        again = " (as in the run before)" if each.repeated else ""
        say(f"\nAdministration {each.administration}{again}", "bold")
        _print_summary(each)
    say()
    for name, reason in summary.waiting.items():
        say(f"Left for a later run: {name}. {reason}", "yellow")
    if summary.unchanged:
        say(f"Up to date: {listing(summary.unchanged)}.")
    if not (summary.administrations or summary.waiting or summary.unchanged):
        say("The inbox is empty. Give each administration a folder in it.")


def _print_summary(summary: "RunSummary") -> None:
    from formwise._pipeline.records import tally
    from formwise.report._index_changes import describe_changes

    say()
    if summary.failure:
        _print_failure(
            f"{summary.administration or 'The input'} was not reported:", summary.failure
        )
    if any(entry.headline for entry in summary.forms):
        _print_table(summary)
        say()
    for note in summary.notes:
        say(f"Note: {note}")
    for entry in summary.forms:
        if entry.changes and not entry.reused:
            say("\n  ".join([f"Form {entry.form} was redone.", *describe_changes(entry.changes)]))
        if entry.headline and (flagged := entry.headline.flagged_items):
            items = "1 item" if flagged == 1 else f"{flagged} items"
            say(f"Form {entry.form}: check the scoring of {items}; see the report.", "yellow")
        for warning in entry.warnings:
            say(f"Form {entry.form}: {warning}", "yellow", stderr=True)
        if entry.failure:
            _print_failure(f"Form {entry.form} was not reported:", entry.failure)
            if entry.failure.earlier_report:
                folder = summary.out / entry.folder
                say(f"  The earlier report in {folder} is out of date.", stderr=True)
        else:
            for missed in entry.troubles:
                say(missed, "bold red", stderr=True)
    say(f"{tally(summary)} in {summary.out}")


def _print_failure(heading: str, failure: "Failure") -> None:
    say(heading, "bold red", stderr=True)
    print_problems(failure.problems)
    if not failure.problems:
        say(f"    {failure.message}", stderr=True)


def _print_table(summary: "RunSummary") -> None:
    from rich import box
    from rich.table import Table

    from formwise.report._index import key_figures

    figures = key_figures(summary.forms, _FIGURES)
    table = Table(
        "Form", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for name in figures:
        table.add_column(name, justify="right")
    table.add_column("Folder")
    for entry, *cells in zip(summary.forms, *figures.values(), strict=True):
        report = plain("failed", "red") if entry.failure else plain(f"{entry.folder}{os.sep}")
        table.add_row(plain(entry.form), *map(plain, cells), report)
    # At its natural width, since Rich would fit a narrow window by cutting digits off.
    screen = console()
    screen.width = screen.measure(table, options=screen.options.update_width(10_000)).maximum
    screen.print(table)
