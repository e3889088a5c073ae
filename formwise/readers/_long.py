"""Long format: a row per person and item."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from formwise.errors import InputError, Problem
from formwise.readers._checks import Problems, check_cells, counted, require_columns
from formwise.readers._limits import check_size
from formwise.readers._responses import MARKERS, Responses
from formwise.readers._table import TextTable, folded_heading, recoded
from formwise.schemas._settings.inputs import Columns
from formwise.schemas._tables import Cells

USUAL_HEADINGS = {
    "person": ("person", "person_id", "id", "student_id", "examinee", "candidate"),
    "item": ("item", "item_id"),
    "response": ("response", "resp", "answer", "item_score", "score"),
}


def usual_heading(table: TextTable, role: str) -> str | None:
    return next((heading for heading in USUAL_HEADINGS[role] if heading in table), None)


def read_long(table: TextTable, columns: Columns, absent_rows: str) -> Responses:
    """Each examinee's record keeps the number of its first row."""
    person, item, response = (_heading(table, columns, role) for role in USUAL_HEADINGS)
    keys = [h for h in (person, columns.form, columns.occasion, columns.attempt) if h]
    require_columns(table, [*keys, item, response, *columns.groups])
    remedy = "Fill it in, or delete the row."
    required = {h: Cells("an ID", required=True, remedy=remedy) for h in (person, item)}
    check_cells(table, required, private=True)

    record, firsts = _records(table, keys)
    spelling = {folded_heading(n): n for n in sorted(table[item].categories, reverse=True)}
    items = recoded(table[item], lambda name: spelling[folded_heading(name)])
    check_size(table.name, len(firsts), len(items.categories))
    answers = table[response]
    if absent_rows == "not_presented":
        answers = answers.add_categories([MARKERS["not_presented"]])
    absent = len(answers.categories) - 1 if absent_rows == "not_presented" else -1

    problems, wide = Problems(), {}
    repeated = np.zeros(len(table), bool)
    order = np.argsort(items.codes, kind="stable")
    ends = np.cumsum(np.bincount(items.codes, minlength=len(items.categories)))
    for name, rows in zip(items.categories, np.split(order, ends[:-1]), strict=True):
        if len(rows):
            repeated[rows] = np.bincount(record[rows])[record[rows]] > 1
            codes = np.full(len(firsts), absent, answers.codes.dtype)
            codes[record[rows]] = answers.codes[rows]
            wide[name] = pd.Categorical.from_codes(codes, dtype=answers.dtype)
    if repeated.any():
        message = "An examinee has more than one row for this item."
        remedy = "Keep one, or name the column that tells them apart as columns.occasion, "
        problems.append(table.problem(repeated, item, message, remedy + "attempt or form."))
    kept = {heading: table[heading][firsts] for heading in keys}
    for heading in columns.groups:
        with problems.gathering():
            kept[heading] = _one_each(table, heading, record, len(firsts))
    if clash := set(map(folded_heading, kept)) & set(spelling):
        message = f'An item has the same name as the column "{min(clash)}".'
        problems.append(Problem(file=table.name, message=message, remedy="Rename the column."))
    problems.raise_any()

    first_rows = np.zeros(len(table), bool)
    first_rows[firsts] = True
    result = table.without(range(len(table.header))).where(first_rows).with_columns(kept | wide)
    if response in table.codebook:
        codebook = {**table.codebook, **dict.fromkeys(wide, table.codebook[response])}
        result = replace(result, codebook=codebook)
    meaning = "not presented" if absent >= 0 else "a blank"
    rule = (
        f"The {counted(len(table), 'line')} of the long-format responses, all forms together, "
        f"were gathered into {counted(len(firsts), 'row')}. An item with no line is {meaning}."
    )
    return Responses(result, columns={"person": person}, rules=(rule,))


def _heading(table: TextTable, columns: Columns, role: str) -> str:
    heading: str | None = getattr(columns, role) or usual_heading(table, role)
    if heading is None:
        message = f"Long format needs the column that holds the {role}."
        remedy = f'Name it under [columns], as in {role} = "{USUAL_HEADINGS[role][1]}".'
        raise InputError(Problem(file=table.name, message=message, remedy=remedy))
    return heading


def _records(table: TextTable, keys: Iterable[str]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Which record each row belongs to, and each record's first row."""
    record = np.zeros(len(table), np.intp)
    for column in (table[heading] for heading in keys):
        record = pd.factorize(record * (len(column.categories) + 1) + column.codes + 1)[0]
    # Records are numbered as they first occur, so a first row is one that raises the maximum.
    return record, np.flatnonzero(np.diff(np.maximum.accumulate(record), prepend=-1))


def _one_each(
    table: TextTable, heading: str, record: NDArray[np.intp], size: int
) -> pd.Categorical:
    column = table[heading]
    filled = column.codes >= 0
    codes = np.full(size, -1, column.codes.dtype)
    codes[record[filled]] = column.codes[filled]
    if (differs := filled & (codes[record] != column.codes)).any():
        message = "The examinee's other rows give another group."
        raise InputError(table.problem(differs, heading, message, "Make them agree."))
    return pd.Categorical.from_codes(codes, dtype=column.dtype)
