"""What the cells of the input tables may hold, checked with pandera."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd
import pandera.pandas as pa
from numpy.typing import NDArray
from pandera.errors import SchemaErrors

# The lengths are bounded because Fraction would otherwise try to build 1e999999999.
_NUMBER = re.compile(
    r"[+-]?((\d{1,20}\.?\d{0,30}|\.\d{1,30})([eE][+-]?\d{1,2})?|\d{1,9}/[1-9]\d{0,8})", re.ASCII
)
YES = ("1", "1.0", "true", "yes", "y")
NO = ("0", "0.0", "false", "no", "n")


def number(text: str) -> Fraction | None:
    """The exact value of 2, 0.5 or 1/3; None for anything else.

    A spreadsheet's 1.1400000000000001 is 1.14, and its 0.333333333333333 a third.
    """
    if not _NUMBER.fullmatch(text):
        return None
    value = Fraction(text)
    if value.denominator > 10**9:
        simple = value.limit_denominator(10_000)
        if abs(simple - value) <= abs(value) / 10**14:
            return simple
    return value


def score(text: str) -> Fraction | None:
    """An item score, which is too small to have a thousands mark: 0,5 can only be a half."""
    return number(text.replace(",", "."))


def spelled(value: Fraction) -> str:
    """The text that ``number`` reads back as this value."""
    decimal = f"{float(value):.12g}"
    return decimal if Fraction(decimal) == value else str(value)


def listed(text: str) -> list[str]:
    """The entries of a cell that holds a list."""
    divider = next((mark for mark in "|;," if mark in text), None)
    return [entry.strip() for entry in text.split(divider) if entry.strip()]


def present(column: pd.Categorical) -> NDArray[np.intp]:
    """The codes that occur in a column, blanks aside."""
    if len(column.categories) <= 32:  # a comparison is fifty times as quick as a look-up
        return np.flatnonzero([code in column.codes for code in range(len(column.categories))])
    seen = np.zeros(len(column.categories) + 1, bool)
    seen[column.codes] = True
    return np.flatnonzero(seen[:-1])


@dataclass(frozen=True)
class Cells:
    """The rule for one column."""

    expected: str
    """Completes the sentence "The cell should hold ..."."""
    accepts: Callable[[str], bool] | None = None
    required: bool = False
    remedy: str = "Correct the cell."

    def faulty(self, column: pd.Categorical) -> NDArray[np.bool_]:
        # Each distinct text is judged once, however many rows hold it.
        refused = np.zeros(len(column.categories) + 1, bool)
        refused[-1] = self.required
        if self.accepts:
            codes = present(column)
            refused[codes] = [not self.accepts(text) for text in column.categories[codes]]
        return np.asarray(refused[column.codes])


def faulty_cells(
    columns: Mapping[str, pd.Categorical], rules: Mapping[str, Cells]
) -> dict[str, NDArray[np.bool_]]:
    """For each column that breaks its rule, which rows do."""
    schema = pa.DataFrameSchema({name: _column(rule) for name, rule in rules.items()})
    try:
        schema.validate(pd.DataFrame(dict(columns), copy=False), lazy=True, inplace=True)
    except SchemaErrors as errors:
        failed = {error.schema.name for error in errors.schema_errors}
        return {name: rule.faulty(columns[name]) for name, rule in rules.items() if name in failed}
    return {}


def _column(rule: Cells) -> pa.Column:
    # One verdict per column: given a verdict per row, pandera lists every failure in its message.
    check = pa.Check(lambda cells: not rule.faulty(cells.array).any(), ignore_na=False)
    return pa.Column(checks=check, nullable=True)


def _one_of(*words: str, required: bool = False) -> Cells:
    expected = f"{', '.join(words[:-1])} or {words[-1]}"
    return Cells(expected, lambda text: text.lower() in words, required)


def _is_number(text: str) -> bool:
    return number(text) is not None


_ANY = Cells("text")
_A_NUMBER = "a number"
_DECIMALS = (
    'Correct it. If a comma could mark decimals or thousands, set input.decimal to "," or ".".'
)

ITEM_FILE = {
    "item": Cells("the item's ID, as it heads a column of the response file", required=True),
    "type": _one_of("choice", "points", "rating", required=True),
    "key": _ANY,
    "min": Cells(_A_NUMBER, _is_number, remedy=_DECIMALS),
    "max": Cells(_A_NUMBER, _is_number, remedy=_DECIMALS),
    "form": _ANY,
    "section": _ANY,
    "position": Cells(_A_NUMBER, _is_number, remedy=_DECIMALS),
    "reverse": Cells("1 or 0 (or yes or no, true or false)", lambda text: text.lower() in YES + NO),
    "weight": Cells(
        "a number above 0, such as 2, 0.5 or 1/3",
        lambda text: (number(text) or 0) > 0,
        remedy="Correct it. To leave an item out of the score, set its status to pretest.",
    ),
    "options": _ANY,
    "points": Cells("scores such as 0|0.5|1", lambda text: None not in map(score, listed(text))),
    "status": _one_of("scored", "pretest", "withdrawn"),
}

SCORING_RULES = {
    "item": Cells("the item's ID", required=True),
    "response": _ANY,
    "score": Cells(_A_NUMBER, _is_number, required=True, remedy=_DECIMALS),
    "form": _ANY,
}

CONVERSION_TABLE = {
    "raw": Cells(_A_NUMBER, _is_number, required=True, remedy=_DECIMALS),
    "scale": Cells(_A_NUMBER, _is_number, required=True, remedy=_DECIMALS),
    "form": _ANY,
}
