"""One module per file format, each giving the same plain table of text."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from formwise.errors import InputError, Problem
from formwise.readers import _spreadsheet, _statistical
from formwise.readers._csv import read_csv
from formwise.readers._options import ReadOptions
from formwise.readers._parquet import read_parquet
from formwise.readers._table import TextTable, damaged

__all__: list[str] = []

# By file ending. Exports of delimited text have all sorts of endings, so that is the fallback.
_READERS: dict[str, Callable[[Path, str, ReadOptions], TextTable]] = {
    **dict.fromkeys((".parquet", ".pq"), read_parquet),
    **dict.fromkeys(_spreadsheet.ENDINGS, _spreadsheet.read_spreadsheet),
    **dict.fromkeys(_statistical.KINDS, _statistical.read_statistical),
}


def read_table(path: Path, name: str, options: ReadOptions | None = None) -> TextTable:
    """Read one input file. ``name`` is what messages call it."""
    path = Path(_spreadsheet.split_sheet(str(path))[0])
    with reading(path, name):
        table = _READERS.get(path.suffix.lower(), read_csv)(path, name, options or ReadOptions())
    if not len(table):
        message = "The file has headings but no rows."
        remedy = "Check that the export finished and that this is the file meant."
        raise InputError(Problem(file=name, message=message, remedy=remedy))
    if table.header_row > 1:
        note = f"{name}: the headings are in row {table.header_row}; the rows above were skipped."
        return replace(table, notes=(*table.notes, note))
    return table


def is_text(path: Path) -> bool:
    return path.suffix.lower() not in _READERS


@contextmanager
def reading(path: Path, name: str) -> Iterator[None]:
    """Turn what can go wrong with any file into a message."""
    try:
        yield
    except (EOFError, zlib.error):
        raise damaged(name, "gzip") from None
    except OSError as error:
        raise InputError(
            Problem(
                file=name,
                message=f"The file cannot be read: {error.strerror or error}.",
                remedy=f"Check that {path} is the file meant. Paths in the programme file are "
                "relative to its own folder.",
            )
        ) from None
