"""Decimal commas and thousands marks in the columns of numbers."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from formwise.errors import InputError
from formwise.readers._options import ReadOptions
from formwise.readers._table import TextTable, folded_heading, recoded

_DIGITS = r"[+-]?[\d.,]*\d([eE][+-]?\d+)?"
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d+)?")
    for mark, other in (".,", ",.")
}
# In these, a comma between digits may divide marks or be part of a name.
_TEXT = ("item", "item_id", "key", "options", "points", "response", "form", "person", "section")


def with_decimal_points(table: TextTable, options: ReadOptions, delimiter: str = "") -> TextTable:
    """Rewrite 0,5 as 0.5. A number that reads either way is left for its user to refuse."""
    expected = set(map(folded_heading, options.expected))
    columns = list(table.columns)
    for place, (heading, column) in enumerate(zip(table.header, table.columns, strict=True)):
        texts = column.categories
        marked = list(texts[texts.str.contains("[.,]") & texts.str.fullmatch(_DIGITS)])
        if not marked or folded_heading(heading) in _TEXT:
            continue
        decimal = options.decimal or _evident_mark(marked, delimiter)
        if decimal:
            columns[place] = recoded(column, partial(_plain, decimal=decimal))
        elif delimiter == ";" and (not expected or folded_heading(heading) in expected):
            message = f'"{marked[0]}" may have a decimal point or a thousands mark.'
            remedy = 'Set decimal = "." or decimal = "," under [input].'
            raise InputError(
                table.problem(np.asarray(column == marked[0]), heading, message, remedy)
            )
    return replace(table, columns=tuple(columns))


def _evident_mark(texts: list[str], delimiter: str) -> str | None:
    for mark, other in (",.", ".,"):
        if any(mark in t and other not in t and not _GROUPED[mark].fullmatch(t) for t in texts):
            # Beside 0,5 a typed 1.250 could still be either.
            doubtful = any(mark not in t and _GROUPED[other].fullmatch(t) for t in texts)
            return None if doubtful else mark
    if delimiter == ";":
        return "," if all("," in text for text in texts) else None
    return None


def _plain(text: str, decimal: str) -> str:
    thousands = "." if decimal == "," else ","
    if _GROUPED[thousands].fullmatch(text):
        text = text.replace(thousands, "")
    return text.replace(",", ".") if decimal == "," and _DECIMAL_COMMA.fullmatch(text) else text
