"""``formwise init``."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from formwise.cli._check import examine
from formwise.cli._console import reporting_errors, say
from formwise.errors import InputError


def init(
    responses: Annotated[
        str,
        typer.Argument(
            metavar="RESPONSES", help='The response file, or a pattern in quotes such as "*.csv".'
        ),
    ],
    items: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="The item file or key. Default: one is written."),
    ] = None,
    out: Annotated[
        Path,
        typer.Option(
            metavar="DIR", show_default=False, help="Where to write. Default: the current folder."
        ),
    ] = Path(),
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Encoding of text that is not Unicode, such as cp1251."),
    ] = None,
) -> None:
    """Write a commented programme file from what the data show. Nothing is overwritten.

    Exits with 0 when the programme is ready to run, and with 2 when it needs something from you.
    """
    with reporting_errors():
        from formwise._intake.draft import write_draft

        draft = write_draft(responses, items, out, encoding)
        say(f"Wrote {' and '.join(draft.written)}. Please check these guesses:")
        for guess in draft.guesses:
            say(f"  - {guess}")
        folder = shlex.quote(str(out))
        if draft.needs:
            say("Before it can run:", "bold red", stderr=True)
            for need in draft.needs:
                say(f"  - {need}", stderr=True)
            say(f"Then: formwise check {folder}", stderr=True)
            raise typer.Exit(2)
        try:
            findings = examine(out)
            if findings.problems:
                raise InputError(findings.problems)
        except InputError as error:
            error.add_note(f"Put that right, and then: formwise check {folder}")
            raise
        for line in findings.forms:
            say(line)
        say(f"Make the reports with: formwise run {folder}", "bold")
