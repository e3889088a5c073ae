"""``formwise run``."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from formwise.cli._console import console, plain, print_problems, reporting_errors, say
from formwise.errors import InputError

if TYPE_CHECKING:
    from formwise._pipeline.records import RunSummary

_FIGURES = ("Examinees", "Mean", "Reliability", "SEM", "Pass rate", "Consistency")


def run(
    programme: Annotated[
        Path,
        typer.Argument(
            metavar="PROGRAMME", help="A programme file, or a folder that holds formwise.toml."
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Where to write. Default: reports, beside the programme file."
        ),
    ] = None,
    form: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Report only this form. Repeat it for several."),
    ] = None,
    direct: Annotated[
        bool,
        typer.Option("--direct", help="Run without Prefect: the same results, sooner."),
    ] = False,
) -> None:
    """Make a technical report for each form.

    Exits with 0 when every form was reported, 1 when a form failed, and 2 for bad input.
    """
    with reporting_errors():
        summary = _report(programme, out, form or [], direct)
        print_summary(summary)
    raise typer.Exit(summary.exit_code)


def _report(programme: Path, out: Path | None, forms: list[str], direct: bool) -> "RunSummary":
    from formwise.cli._progress import showing_progress

    with showing_progress():
        from formwise._pipeline import order

        loaded, output = order.prepare(programme, out)
        try:
            if direct:
                return order.run_administration(programme, out, forms, order.Runner())
            from formwise.flows._launch import launch

            return launch(loaded.file.absolute(), output.root, forms)
        except InputError as error:
            if output.manifest.exists():
                error.add_note(f"The reports in {output.root} are from an earlier run.")
            raise


def print_summary(summary: "RunSummary") -> None:
    reported = [entry for entry in summary.forms if entry.headline]
    say()
    if reported:
        _print_table(summary)
        say()
    for note in summary.notes:
        say(f"Note: {note}")
    for entry in summary.forms:
        if entry.headline and (flagged := entry.headline.flagged_items):
            items = "1 item" if flagged == 1 else f"{flagged} items"
            say(f"Form {entry.form}: check the scoring of {items}; see the report.", "yellow")
        for warning in entry.warnings:
            say(f"Form {entry.form}: {warning}", "yellow", stderr=True)
        if failure := entry.failure:
            say(f"Form {entry.form} was not reported:", "bold red", stderr=True)
            print_problems(failure.problems)
            if not failure.problems:
                say(f"    {failure.message}", stderr=True)
            if failure.earlier_report:
                folder = summary.out / entry.folder
                say(f"  The earlier report in {folder} is out of date.", stderr=True)
    count = len(summary.forms)
    say(f"Reported {len(reported)} of {count} form{'' if count == 1 else 's'} in {summary.out}")
    if reported:
        say(f"Open {summary.out / 'index.html'}", "bold")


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
