"""Comma-separated text in UTF-8, with the headings in its first row."""

import csv
import os
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.csv

from formwise.errors import InputError, Problem
from formwise.readers._table import ROWS_LISTED, TextTable

_BLOCK_BYTES = 4 << 20
_SAVE_AS = 'Save it as "CSV UTF-8", with commas between the cells and headings in the first row.'


def read_csv(path: Path, name: str) -> TextTable:
    header = _header(path, name)
    ragged: list[int] = []

    def note_ragged(row: Any) -> str:
        ragged.append(row.number)
        return "skip" if len(ragged) < 100_000 else "error"

    places = [str(place) for place in range(len(header))]
    try:
        with (
            path.open("rb") as file,
            pyarrow.csv.open_csv(
                file,
                pyarrow.csv.ReadOptions(
                    column_names=places,
                    skip_rows_after_names=1,
                    block_size=_BLOCK_BYTES,
                    use_threads=False,  # with threads, faulty rows come without their numbers
                ),
                pyarrow.csv.ParseOptions(
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                    invalid_row_handler=note_ragged,
                ),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(places, pa.string())),
            ) as reader,
        ):
            table = TextTable.from_batches(name, header, (batch.columns for batch in reader))
    except pa.ArrowInvalid:
        # Arrow's own message quotes the row, and with it a person's ID.
        if not ragged:
            raise InputError(_unreadable(path, name)) from None
    if ragged:
        raise InputError(
            Problem(
                file=name,
                rows=tuple(ragged[:ROWS_LISTED]),
                count=len(ragged),
                message=f"The number of cells differs from the {len(header)} headings.",
                remedy="Give each row one cell per heading, blank ones included, and put "
                "quotation marks round any cell that contains a comma.",
            )
        )
    if not len(table):
        raise InputError(_no_rows(name))
    _check_last_quote(path, table)
    return table


def _header(path: Path, name: str) -> list[str]:
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        start = file.read(_BLOCK_BYTES // 4)
    try:
        header = next(csv.reader(start.splitlines(keepends=True)), [])
    except csv.Error:
        header = ["\0"]
    if any("\0" in cell or "\ufffd" in cell for cell in header):
        message = "The file is not text in UTF-8."
    elif not any(cell.strip() for cell in header):
        message = "The first row has no headings."
    elif len(header) == 1 and (";" in header[0] or "\t" in header[0]):
        message = "The cells are divided by semicolons or tabs."
    elif len(start.strip().splitlines()) < 2:
        raise InputError(_no_rows(name))
    else:
        return header
    raise InputError(Problem(file=name, rows=(1,), message=message, remedy=_SAVE_AS))


def _no_rows(name: str) -> Problem:
    return Problem(
        file=name,
        message="The file has headings but no rows.",
        remedy="Check that the export finished and that this is the file meant.",
    )


def _unreadable(path: Path, name: str) -> Problem:
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            try:
                line.decode()
            except UnicodeDecodeError:
                message = "The text is not in UTF-8."
                return Problem(file=name, rows=(number,), message=message, remedy=_SAVE_AS)
    return Problem(
        file=name,
        message="The file cannot be divided into rows.",
        remedy=f"Look for a quotation mark that is never closed. {_SAVE_AS}",
    )


def _check_last_quote(path: Path, table: TextTable) -> None:
    """An open quote in the last column would swallow all later rows without complaint."""
    cell = table.columns[-1][-1]
    if isinstance(cell, str) and len(cell.splitlines()) > 1:
        with path.open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - 256))
            if file.read().rstrip(b"\r\n ,").endswith(b'"'):
                return
        raise InputError(
            Problem(
                file=table.name,
                rows=(int(table.rows[-1]),),
                column=table.header[-1],
                message="A quotation mark is opened and never closed.",
                remedy="Close it or delete it.",
            )
        )
