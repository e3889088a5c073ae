"""Fixed-width text, whose responses are known only by their place on the line."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.api.types import union_categoricals

from formwise.errors import InputError, Problem
from formwise.readers._limits import check_size
from formwise.readers._table import TextTable, categorical
from formwise.readers._text import TextFile
from formwise.schemas._tables import number, present

_LINES_AT_ONCE = 50_000
_PLACE = re.compile(r"item\d+")


def read_fixed(
    file: TextFile,
    fields: Mapping[str, tuple[int, int]],
    first_item: int | None,
    item_width: int = 1,
    skip: int = 0,
) -> TextTable:
    """The fields, then item1, item2, ... up to the next field or the end of the longest line."""
    first = first_item or 1 + max((last for _, last in fields.values()), default=0)
    longest = max((len(line.rstrip()) for line in _lines(file, skip)), default=0)
    end = min((start - 1 for start, _ in fields.values() if start > first), default=longest)
    if end < first:
        message = f"No line has a response at character {first} or later."
        remedy = "Check that this is the file meant, and where its responses begin."
        raise InputError(Problem(file=file.name, message=message, remedy=remedy))
    starts = range(first, end + 1, item_width)
    check_size(file.name, 0, len(starts))
    spans = [*fields.values(), *((at, min(at + item_width - 1, end)) for at in starts)]

    def batches() -> Iterator[list[Any]]:
        lines, done = _lines(file, skip), skip
        while batch := list(islice(lines, _LINES_AT_ONCE)):
            if tabbed := [n for n, line in enumerate(batch, done + 1) if "\t" in line.rstrip()]:
                message = "The line holds a tab, so the place of each character is unclear."
                remedy = "Replace tabs by spaces, or read the file as delimited text."
                rows = tuple(tabbed[:1])
                raise InputError(Problem(file=file.name, rows=rows, message=message, remedy=remedy))
            done += len(batch)
            text = pa.array(batch, pa.string())
            if pc.all(pc.string_is_ascii(text)).as_py():  # then no character need be counted
                data = text.cast(pa.binary())
                yield [pc.binary_slice(data, a - 1, b).cast(pa.string()) for a, b in spans]
            else:
                yield [pc.utf8_slice_codeunits(text, a - 1, b) for a, b in spans]

    header = [*fields, *(f"item{place + 1}" for place in range(len(starts)))]
    return replace(
        TextTable.from_batches(file.name, header, batches(), skip + 1),
        notes=file.notes,
        header_row=1,
    )


def _lines(file: TextFile, skip: int) -> Iterator[str]:
    with file.lines() as lines:
        for line in islice(lines, skip, None):
            yield line.removeprefix("\ufeff").rstrip("\r\n\x1a")


def name_items(table: TextTable, items: TextTable, form_column: str | None) -> TextTable:
    """Give the columns item1, item2, ... the IDs of each form's items, in order."""
    places = [place for place, heading in enumerate(table.header) if _PLACE.fullmatch(heading)]
    forms = table[form_column] if form_column else categorical([""] * len(table))
    pieces: dict[str, list[tuple[np.ndarray, pd.Categorical]]] = {}
    for code in present(forms).tolist() or [-1]:
        rows = np.flatnonzero(forms.codes == code) if code >= 0 else np.arange(len(table))
        names = _in_order(items, forms.categories[code] if code >= 0 else None)
        cells = [table.columns[place][rows] for place in places]
        beyond = np.zeros(len(table), bool)
        for column in cells[len(names) :]:
            beyond[rows] |= column.codes >= 0
        if names and (beyond.any() or len(cells) < len(names)):
            message = f"{items.name} lists {len(names)} items, but "
            message += (
                "this row has more responses."
                if beyond.any()
                else f"no row has more than {len(cells)} responses."
            )
            remedy = (
                "List every item in order, withdrawn ones too, and check where the responses begin."
            )
            raise InputError(table.problem(beyond, None, message, remedy))
        for name, column in zip(names, cells, strict=False):
            pieces.setdefault(name, []).append((rows, column))
    columns = {name: _scattered(parts, len(table)) for name, parts in pieces.items()}
    return table.without(places).with_columns(columns)


def _in_order(items: TextTable, form: str | None) -> list[str]:
    cells = zip(items.texts("form"), items.texts("item"), items.texts("position"), strict=True)
    own = [(item, number(at)) for named, item, at in cells if form is None or named in ("", form)]
    if len({position is None for _, position in own}) > 1:
        message = "Responses are matched to items by position, but some items have none."
        remedy = "Give every item its position, withdrawn ones too, or give none."
        raise InputError(
            Problem(file=items.name, column="position", message=message, remedy=remedy)
        )
    return [item for item, _ in sorted(own, key=lambda pair: pair[1] or 0)]


def _scattered(parts: Sequence[tuple[np.ndarray, pd.Categorical]], length: int) -> pd.Categorical:
    joined = union_categoricals([column for _, column in parts])
    codes = np.full(length, -1, joined.codes.dtype)
    codes[np.concatenate([rows for rows, _ in parts])] = joined.codes
    return pd.Categorical.from_codes(codes, dtype=joined.dtype)
