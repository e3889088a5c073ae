"""What a reader may be told about a file, and finding the headings when it is not told."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from formwise.errors import InputError, Problem
from formwise.readers._table import folded_heading

ROWS_SAMPLED = 60
NO_HEADINGS = 0


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    """Counted from 1. With ``NO_HEADINGS`` the columns are headed by their numbers."""
    expected: Collection[str] = ()
    """Headings that the table is likely to have. They tell its heading row from titles."""
    verbatim: bool = False
    """Leave decimal commas alone, since 1,3 may be two marks."""


def find_header(
    rows: Sequence[Sequence[str]], name: str, options: ReadOptions
) -> tuple[int, list[str]]:
    """The number of the heading row among a file's first rows, and its cells."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    if not any(filled) or (options.header_row or 0) > len(rows):
        remedy = "Check that the export finished and that this is the file meant."
        raise InputError(
            Problem(file=name, rows=(1,), message="The file has no headings.", remedy=remedy)
        )
    if options.header_row == NO_HEADINGS:
        return 0, [str(place + 1) for place in range(max(map(len, rows)))]
    number = options.header_row or _by_names(rows, options.expected) or _by_shape(rows, filled)
    return number, list(rows[number - 1])


def _by_names(rows: Sequence[Sequence[str]], expected: Collection[str]) -> int | None:
    names = set(map(folded_heading, expected))
    matches = [len(names.intersection(map(folded_heading, row))) for row in rows]
    return matches.index(max(matches)) + 1 if max(matches) >= 2 else None


def _by_shape(rows: Sequence[Sequence[str]], filled: Sequence[int]) -> int:
    """Titles leave most cells empty. R and pandas leave just the first heading empty."""
    counts = sorted(filter(None, filled))
    most = counts[3 * (len(counts) - 1) // 4]  # not the very most, which a stray cell would set
    return next(
        number
        for number, (row, count) in enumerate(zip(rows, filled, strict=True), 1)
        if 4 * count >= 3 * most or (count and count == most - 1 and not row[0].strip())
    )
