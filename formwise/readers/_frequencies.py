"""Score distributions: a table of counts, or rows of bare numbers."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from formwise.errors import InputError, Problem
from formwise.readers import read_table
from formwise.readers._checks import suggestion

Rows = Sequence[tuple[int, Sequence[str]]]
"""Each row's number in its file, and its cells."""

_SCORE_HEADINGS = ("raw", "score", "scale")
_COUNT_HEADINGS = ("count", "counts", "frequency", "freq", "n")
_MOST_EXAMINEES = 10**12


@dataclass(frozen=True)
class Frequencies:
    scores: NDArray[np.float64]
    """Rising, each once."""
    counts: Mapping[str, NDArray[np.float64]]
    """For each form or group, by the heading of its column."""


def read_frequencies(path: Path, name: str, columns: Sequence[str] = ()) -> Frequencies:
    """The score is the column headed raw, score or scale, or else the first.

    The counts are the ``columns`` named, or one with a heading such as count, or all the others.
    """
    if (opening := first_fields(path)) and all(number(cell) is not None for cell in opening):
        rows = bare_rows(path, name)
        header = ["score", *(f"column {place}" for place in range(2, len(opening) + 1))]
    else:
        table = read_table(path, name)
        header = list(table.header)
        cells = zip(*(table.texts(heading) for heading in header), strict=True)
        rows = list(zip(table.rows.tolist(), cells, strict=True))
    folded = [heading.casefold() for heading in header]
    score = next((folded.index(h) for h in _SCORE_HEADINGS if h in folded), 0)
    others = {heading: place for place, heading in enumerate(header) if place != score}
    if not others:
        raise refusal(name, "There is only one column.", "Give a score and its count on each row.")
    for column in columns:
        if column not in others:
            raise refusal(name, f'There is no column "{column}".', suggestion(column, others))
    chosen = columns or [h for h in others if h.casefold() in _COUNT_HEADINGS] or list(others)
    return tabulate(rows, name, score, {heading: others[heading] for heading in chosen})


def tabulate(rows: Rows, name: str, score: int, counts: Mapping[str, int]) -> Frequencies:
    """From the places of the score and of each count in a row."""
    scores = numbers(rows, name, score, "a score")
    distinct, first = np.unique(scores, return_index=True)
    if distinct.size < scores.size:
        row = rows[np.setdiff1d(np.arange(scores.size), first)[0]][0]
        raise refusal(name, "This score is listed twice.", "Give each score one row.", row)
    found = {}
    for heading, place in counts.items():
        column = numbers(rows, name, place, "a count")
        faulty = (column < 0) | (column != column.round()) | (column > _MOST_EXAMINEES)
        if faulty.any():
            raise refusal(
                name,
                f'The count under "{heading}" is {column[faulty][0]:g}.',
                "Give whole numbers of examinees, and name the columns of counts with --column.",
                rows[int(faulty.argmax())][0],
            )
        if not column.any():
            raise refusal(name, f'"{heading}" counts no examinees.', "Fill in its counts.")
        found[heading] = column[first]
    return Frequencies(distinct, found)


def numbers(rows: Rows, name: str, place: int, what: str) -> NDArray[np.float64]:
    values = []
    for row, cells in rows:
        if place >= len(cells) or (value := number(cells[place])) is None:
            message = f"Column {place + 1} should hold {what}, but holds no number."
            raise refusal(name, message, "Correct it; write 0 for a score that nobody got.", row)
        values.append(value)
    return np.array(values)


def number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def first_fields(path: Path) -> list[str]:
    """Of the first line that has any; none if the file cannot be opened."""
    try:
        with path.open("rb") as file:
            lines = _decoded(file.read(4096)).strip().splitlines()
    except OSError:
        return []
    return _fields(lines[0]) if lines else []


def text_lines(path: Path, name: str) -> list[tuple[int, str]]:
    """The lines that are not blank, with their numbers."""
    try:
        text = _decoded(path.read_bytes())
    except OSError as error:
        message = f"The file cannot be read: {error.strerror or error}."
        raise refusal(name, message, f"Check that {path} is the file meant.") from None
    return [(row, line) for row, line in enumerate(text.splitlines(), 1) if line.strip()]


def bare_rows(path: Path, name: str) -> Rows:
    return [(row, _fields(line)) for row, line in text_lines(path, name)]


def refusal(name: str, message: str, remedy: str, row: int | None = None) -> InputError:
    return InputError(
        Problem(file=name, rows=(row,) if row else (), message=message, remedy=remedy)
    )


def _fields(line: str) -> list[str]:
    # A comma among other separators is part of a number, which is then refused and not misread.
    fields = re.split(r"\s*;\s*|(?<![,\s])\s+(?![,\s])", line.strip())
    return fields if len(fields) > 1 else re.split(r"\s*,\s*", line.strip())


def _decoded(data: bytes) -> str:
    wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
