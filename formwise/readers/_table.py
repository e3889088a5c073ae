"""The plain table that every reader gives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from formwise.errors import InputError, Problem

ROWS_LISTED = 5


@dataclass(frozen=True)
class TextTable:
    """Cells as trimmed text, held as small codes. A blank cell is missing: its code is -1."""

    name: str
    header: tuple[str, ...]
    columns: tuple[pd.Categorical, ...]
    rows: NDArray[np.int32]
    """The number of each row, as a spreadsheet shows it."""

    @classmethod
    def from_batches(
        cls, name: str, header: Sequence[str], batches: Iterable[Sequence[Any]], first_row: int = 2
    ) -> Self:
        """Build a table from batches of rows, each batch one Arrow string array per column.

        Only one batch is ever held as text. Empty rows are dropped.
        """
        pieces: list[list[tuple[Any, NDArray[Any]]]] = [[] for _ in header]
        for batch in batches:
            for column, cells in zip(pieces, batch, strict=True):
                coded = cells.fill_null("").dictionary_encode()
                small = np.min_scalar_type(len(coded.dictionary))
                column.append((coded.dictionary, coded.indices.to_numpy().astype(small)))
        columns = tuple(_joined(pieces.pop(0)) for _ in header)
        filled = np.zeros(len(columns[0]), bool)
        for joined in columns:
            filled |= joined.codes >= 0
        rows = np.arange(first_row, first_row + len(filled), dtype=np.int32)
        return cls(name, tuple(cell.strip() for cell in header), columns, rows).where(filled)

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for place, heading in enumerate(self.header):
            places.setdefault(heading.casefold(), []).append(place)
        return places

    def place(self, heading: str) -> int | None:
        """Which column has that heading; failing an exact match, in any letter case."""
        alike = self._places.get(heading.casefold(), [])
        places = [place for place in alike if self.header[place] == heading] or alike
        if len(places) > 1:
            raise InputError(
                Problem(
                    file=self.name,
                    column=heading,
                    message=f"Columns {' and '.join(str(i + 1) for i in places)} share a heading.",
                    remedy="Rename or delete all but one of them.",
                )
            )
        return places[0] if places else None

    def __contains__(self, heading: str) -> bool:
        return self.place(heading) is not None

    def __getitem__(self, heading: str) -> pd.Categorical:
        """That column, or a blank one if the table lacks it."""
        place = self.place(heading)
        if place is None:
            return pd.Categorical.from_codes(np.full(len(self), -1), pd.Index([], dtype="str"))
        return self.columns[place]

    def texts(self, heading: str) -> list[str]:
        """A column of a small table, with blanks as empty text."""
        column = self[heading]
        labels = [*column.categories, ""]
        return [labels[code] for code in column.codes]

    def where(self, keep: NDArray[np.bool_]) -> Self:
        if keep.all():
            return self
        places = np.flatnonzero(keep)
        return replace(self, columns=tuple(c[places] for c in self.columns), rows=self.rows[places])

    def problem(
        self, faulty: NDArray[np.bool_], column: str | None, message: str, remedy: str
    ) -> Problem:
        """A fault in the rows marked: the first few are listed and all are counted."""
        rows = self.rows[faulty]
        return Problem(
            file=self.name,
            rows=tuple(rows[:ROWS_LISTED].tolist()),
            count=len(rows),
            column=column,
            message=message,
            remedy=remedy,
        )


def _joined(pieces: Sequence[tuple[Any, NDArray[Any]]]) -> pd.Categorical:
    # The blank goes first, so that subtracting one from every code makes it missing.
    texts = pa.concat_arrays([pa.array([""]), *(labels for labels, _ in pieces)])
    merged = pc.utf8_trim_whitespace(texts).dictionary_encode()
    recode = (merged.indices.to_numpy() - 1).astype(np.min_scalar_type(-len(merged.dictionary)))
    parts, start = [recode[:0]], 1
    for labels, codes in pieces:
        parts.append(recode[start : start + len(labels)][codes])
        start += len(labels)
    categories = pd.Index(pd.array(merged.dictionary[1:], dtype="str"))
    return pd.Categorical.from_codes(np.concatenate(parts), categories)
