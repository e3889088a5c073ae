"""How a calculating command answers: in sentences and tables, or as JSON."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from formwise.cli._console import console, plain, reporting_errors, say

if TYPE_CHECKING:
    from formwise.report._blocks import Table

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON at full precision.")]


@contextmanager
def calculating() -> Iterator[None]:
    """As ``reporting_errors``, and a value that a statistic refuses is bad usage: exit 2."""
    with reporting_errors():
        try:
            yield
        except ValueError as error:
            text = str(error)
            say(f"{text[:1].upper()}{text[1:].rstrip('.')}.", "red", stderr=True)
            raise typer.Exit(2) from None


def answer(result: Mapping[str, Any], parts: "Iterable[str | Table]", *, as_json: bool) -> None:
    """Print the result as strict JSON, or else its sentences and tables."""
    if as_json:
        typer.echo(json.dumps(result, indent=1, allow_nan=False, default=_plain_value))
        return
    for part in parts:
        if isinstance(part, str):
            console().print(plain(part), soft_wrap=False)
        else:
            _print_table(part)


def _plain_value(value: Any) -> Any:
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json", exclude_none=True)
    return value.tolist()


def _print_table(table: "Table") -> None:
    from rich import box
    from rich.table import Table as Grid

    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, heading in enumerate(table.columns):
        numeric = any(row[place].kind != "text" for row in table.rows)
        grid.add_column(plain(heading), justify="right" if numeric else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*(plain(cell, "" if cell.tone == "plain" else "bold") for cell in row))
    say()
    say(table.caption, "bold")
    console().print(grid, soft_wrap=False)
    for note in table.footnotes:
        console().print(plain(note), soft_wrap=False)
