"""Rows of the response file that are not examinees: keys, totals and averages."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from formwise.errors import InputError, Problem
from formwise.readers._responses import Responses
from formwise.readers._table import TextTable
from formwise.schemas._results.sample import KEY_ROW, SUMMARY_ROW
from formwise.schemas._settings import Settings

_KEY_IDS = ("key", "answer key", "answer_key", "answerkey", "answers")
_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average", "overall average")


def set_special_rows_aside(
    found: Responses, settings: Settings, items: Collection[str]
) -> Responses:
    person = person_column(found.table, settings)
    first = next((h for h in found.table.header[:1] if h not in items), None)

    def labelled(labels: Collection[str]) -> NDArray[np.bool_]:
        table = found.table
        rows = np.zeros(len(table), bool) if person is None else _among(table[person], labels)
        # The first column may hold surnames, so it counts only where there is no ID.
        unnamed = np.ones(len(table), bool) if person is None else table[person].codes < 0
        if first is not None and unnamed.any():
            rows |= unnamed & _among(table.columns[0], labels)
        return rows

    stated = settings.input.key_row
    keys = labelled(_KEY_IDS if stated is None else [stated.strip().lower()])
    if stated is not None and not keys.any():
        message = f'No row of {found.table.name} has the ID "{stated}".'
        remedy = "Give the ID of the key's row, and name the column of IDs as columns.person."
        raise InputError(Problem(setting="input.key_row", message=message, remedy=remedy))
    found = found.setting_aside(keys, KEY_ROW)
    return found.setting_aside(labelled(_SUMMARIES), SUMMARY_ROW)


def person_column(table: TextTable, settings: Settings) -> str | None:
    return settings.columns.person or ("person" if "person" in table else None)


def key_rows(found: Responses) -> TextTable | None:
    return next((rows for reason, rows in found.aside if reason == KEY_ROW), None)


def _among(column: pd.Categorical, labels: Collection[str]) -> NDArray[np.bool_]:
    matches = np.append(column.categories.str.lower().isin(labels), False)
    return np.asarray(matches[column.codes])
