"""One module per file format, each giving the same plain table of text."""

from collections.abc import Callable
from pathlib import Path

from formwise.errors import InputError, Problem
from formwise.readers._csv import read_csv
from formwise.readers._table import TextTable

__all__: list[str] = []

# By file ending. Exports of delimited text have all sorts of endings, so that is the fallback.
_READERS: dict[str, Callable[[Path, str], TextTable]] = {".csv": read_csv}


def read_table(path: Path, name: str) -> TextTable:
    """Read one input file. ``name`` is what messages call it."""
    try:
        return _READERS.get(path.suffix.lower(), read_csv)(path, name)
    except OSError as error:
        raise InputError(
            Problem(
                file=name,
                message=f"The file cannot be read: {error.strerror or error}.",
                remedy=f"Check that {path} is the file meant. Paths in the programme file are "
                "relative to its own folder.",
            )
        ) from None
