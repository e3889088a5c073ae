"""The plain table that every reader gives."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from formwise.errors import InputError, Problem
from formwise.readers._limits import check_size
from formwise.schemas._tables import present

ROWS_LISTED = 5
_CELLS_AT_ONCE = 500_000
# Spaces of every width, and what exports leave unseen at the ends of a cell.
_PADDING = " \t\r\n\v\f\0\x1a\x85\xa0\u202f\u2060\u3000\ufeff" + "".join(
    map(chr, range(0x2000, 0x200C))
)


@dataclass(frozen=True)
class Variable:
    """What an SPSS, SAS or Stata file says about a column."""

    labels: Mapping[str, str]
    missing: frozenset[str]
    """The codes that the file declares to be missing values."""


@dataclass(frozen=True)
class TextTable:
    """Cells as trimmed text, held as small codes. A blank cell is missing: its code is -1."""

    name: str
    header: tuple[str, ...]
    columns: tuple[pd.Categorical, ...]
    rows: NDArray[np.int32]
    """The number of each row, as a spreadsheet shows it."""
    header_row: int = 1
    notes: tuple[str, ...] = ()
    """What was assumed in order to read it."""
    codebook: Mapping[str, Variable] = field(default_factory=dict)
    files: pd.Categorical | None = None
    """Where several files make the table, the one that each row came from."""
    lacking: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """The folded headings that each of those files does not have."""

    @classmethod
    def from_texts(cls, name: str, columns: Mapping[str, Sequence[str]]) -> Self:
        made = tuple(map(categorical, columns.values()))
        return cls(name, tuple(columns), made, np.arange(2, len(made[0]) + 2, dtype=np.int32))

    @classmethod
    def from_batches(
        cls, name: str, header: Sequence[str], batches: Iterable[Sequence[Any]], first_row: int = 2
    ) -> Self:
        """Build a table from batches of rows, each batch one Arrow string array per column.

        Only two batches are ever held as text. Empty rows are dropped.
        """
        pieces: list[list[tuple[Any, NDArray[Any]]]] = [[] for _ in header]
        length = 0
        with ThreadPoolExecutor(2, "formwise-read") as cores:
            encoding: Iterable[tuple[Any, NDArray[Any]]] = ()
            for batch in chain(batches, [()]):  # each is read while the one before is encoded
                for column, coded in zip(pieces, encoding, strict=False):
                    column.append(coded)
                length += len(batch[0]) if len(batch) else 0
                check_size(name, length, len(header))
                encoding = cores.map(_encoded, batch)
            columns = tuple(cores.map(_joined, [pieces.pop(0) for _ in header]))
        filled = np.zeros(len(columns[0]), bool)
        for joined in columns:
            filled |= joined.codes >= 0
        rows = np.arange(first_row, first_row + len(filled), dtype=np.int32)
        return cls(name, tuple(map(_clean, header)), columns, rows, max(first_row - 1, 1)).where(
            filled
        )

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for place, heading in enumerate(self.header):
            places.setdefault(folded_heading(heading), []).append(place)
        return places

    def place(self, heading: str) -> int | None:
        """Which column has that heading; failing an exact match, in any letter case."""
        alike = self._places.get(folded_heading(heading), [])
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
        return texts_of(self[heading])

    def variable(self, heading: str) -> Variable:
        place = self.place(heading)
        found = None if place is None else self.codebook.get(self.header[place])
        return found or Variable({}, frozenset())

    def with_columns(self, columns: Mapping[str, pd.Categorical]) -> Self:
        """Those columns in place of any of the same heading, or else at the end."""
        header, cells = list(self.header), list(self.columns)
        for heading, column in columns.items():
            if (place := self.place(heading)) is None:
                header.append(heading)
                cells.append(column)
            else:
                cells[place] = column
        return replace(self, header=tuple(header), columns=tuple(cells))

    def without(self, places: Iterable[int]) -> Self:
        kept = sorted(set(range(len(self.header))) - set(places))
        header = tuple(self.header[place] for place in kept)
        return replace(self, header=header, columns=tuple(self.columns[place] for place in kept))

    def where(self, keep: NDArray[np.bool_]) -> Self:
        if keep.all():
            return self
        places = np.flatnonzero(keep)
        columns = tuple(column[places] for column in self.columns)
        files = None if self.files is None else self.files[places]
        return replace(self, columns=columns, rows=self.rows[places], files=files)

    def problem(
        self, faulty: NDArray[np.bool_], column: str | None, message: str, remedy: str
    ) -> Problem:
        """A fault in the rows marked: the first few are listed and all are counted."""
        name = self.name
        if self.files is not None and faulty.any():
            name = str(self.files[int(faulty.argmax())])
            own = faulty & np.asarray(self.files == name)
            if elsewhere := int(faulty.sum() - own.sum()):
                message += f" Other files have {elsewhere:,} more like it."
            faulty = own
        rows = self.rows[faulty]
        return Problem(
            file=name,
            rows=tuple(rows[:ROWS_LISTED].tolist()),
            count=len(rows),
            column=column,
            message=message,
            remedy=remedy,
        )


def folded_heading(heading: str) -> str:
    """One spelling for headings that differ in letter case or spacing, or as 1.0 does from 1."""
    text = " ".join(unicodedata.normalize("NFKC", _clean(heading)).casefold().split())
    return re.sub(r"^(\d+)\.0+$", r"\1", text)


def categorical(texts: Iterable[str]) -> pd.Categorical:
    coded = pa.array(list(texts), pa.string()).dictionary_encode()
    return _joined([(coded.dictionary, coded.indices.to_numpy())])


def texts_of(column: pd.Categorical) -> list[str]:
    labels = [*column.categories, ""]
    return [labels[code] for code in column.codes]


def recoded(column: pd.Categorical, change: Callable[[str], str]) -> pd.Categorical:
    """The column with each text changed. Texts that become alike merge; empty ones are blank."""
    texts = pa.array(["", *map(change, column.categories)], pa.string())
    return _joined([(texts, column.codes.astype(np.int32) + 1)])


def holding(column: pd.Categorical, test: Callable[[str], bool]) -> NDArray[np.bool_]:
    """Which cells pass the test. A blank does not."""
    passes = np.zeros(len(column.categories) + 1, bool)
    codes = present(column)
    passes[codes] = [test(text) for text in column.categories[codes]]
    return np.asarray(passes[column.codes])


def in_batches(rows: Iterable[Sequence[str]]) -> Iterator[list[Any]]:
    """Rows of equal length, as ``TextTable.from_batches`` takes them."""
    rest = iter(rows)
    for first in rest:
        batch = [first, *islice(rest, _CELLS_AT_ONCE // len(first))]
        yield [pa.array(cells, pa.string()) for cells in zip(*batch, strict=True)]


def damaged(name: str, kind: str) -> InputError:
    message = f"This is not a whole {kind} file: it is cut short, locked or of another kind."
    remedy = "Export it again without a password, and check that its ending fits its format."
    return InputError(Problem(file=name, message=message, remedy=remedy))


def _clean(text: str) -> str:
    # macOS stores an accent apart from its letter.
    return unicodedata.normalize("NFC", text.strip(_PADDING))


def _encoded(cells: Any) -> tuple[Any, NDArray[Any]]:
    coded = (cells.fill_null("") if cells.null_count else cells).dictionary_encode()
    small = np.min_scalar_type(len(coded.dictionary))
    return coded.dictionary, coded.indices.to_numpy().astype(small)


def _joined(pieces: Sequence[tuple[Any, NDArray[Any]]]) -> pd.Categorical:
    # The blank goes first, so that subtracting one from every code makes it missing.
    texts = pa.concat_arrays([pa.array([""]), *(labels for labels, _ in pieces)])
    texts = pc.utf8_trim(texts, _PADDING)
    accented = pc.invert(pc.string_is_ascii(texts))
    if pc.any(accented).as_py():
        cleaned = pa.array(map(_clean, texts.filter(accented).to_pylist()), pa.string())
        texts = pc.replace_with_mask(texts, accented, cleaned)
    merged = texts.dictionary_encode()
    recode = (merged.indices.to_numpy() - 1).astype(np.min_scalar_type(-len(merged.dictionary)))
    parts, start = [recode[:0]], 1
    for labels, codes in pieces:
        parts.append(recode[start : start + len(labels)].take(codes))
        start += len(labels)
    categories = pd.Index(pd.array(merged.dictionary[1:], dtype="str"))
    return pd.Categorical.from_codes(np.concatenate(parts), categories)
