"""``formwise simulate``."""

from pathlib import Path
from typing import Annotated

import typer

from formwise.cli._console import reporting_errors


def simulate(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the programme.")],
    examinees: Annotated[int, typer.Option(min=1, help="Examinees on each form.")] = 800,
    items: Annotated[int, typer.Option(min=10, max=2000, help="Scored items on each form.")] = 40,
    forms: Annotated[
        int, typer.Option(min=1, max=2000, help="Forms: multiple-choice and mixed in turn.")
    ] = 2,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same files.")] = 1,
) -> None:
    """Write a simulated example programme of any size."""
    from formwise._simulate import write_programme

    with reporting_errors():
        write_programme(folder, examinees=examinees, items=items, forms=forms, seed=seed)
    typer.echo(f"Wrote a simulated programme. Make its reports with: formwise run {folder}")
