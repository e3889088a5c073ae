"""Examinees with more than one row on a form and occasion, and which row is analysed."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from formwise._data.grid import ScoreGrid
from formwise._intake.coding import Coded
from formwise._intake.names import evident_order
from formwise.errors import InputError
from formwise.readers._checks import Problems, check_cells
from formwise.readers._table import TextTable
from formwise.schemas._settings import Settings
from formwise.schemas._tables import Cells, present

RULES = {
    "first": "the first attempt",
    "last": "the last attempt",
    "best": "the attempt with the highest raw score",
    "first_row": "the first row in the response file",
    "last_row": "the last row in the response file",
}


def check_persons(table: TextTable, person: str, settings: Settings) -> None:
    problems = Problems()
    with problems.gathering():
        rule = Cells("the examinee's ID", required=True, remedy="Fill it in, or delete the row.")
        check_cells(table, {person: rule}, private=True)
    repeated = _repeated(_sitters(table, person, settings)) & (table[person].codes >= 0)
    if repeated.any() and settings.scoring.repeats == "error":
        message = "The same ID occurs more than once on one form"
        remedy = (
            'Keep one row per examinee, or set repeats under [scoring] to "first", "last" or "best"'
        )
        if settings.columns.occasion is None:
            remedy += (
                ". For a retest, name the column that tells sittings apart as columns.occasion"
            )
        else:
            message += " and occasion"
        problems.append(table.problem(repeated, person, f"{message}.", f"{remedy}."))
    problems.raise_any()


def other_attempts(
    table: TextTable,
    person: str | None,
    settings: Settings,
    coded: Coded,
    unusable: NDArray[np.bool_],
) -> NDArray[np.bool_]:
    """The rows that give way to another row of the same examinee."""
    others, rule = np.zeros(len(table), bool), settings.scoring.repeats
    if person is None or rule == "error":
        return others
    sitters = _sitters(table, person, settings)
    repeated = _repeated(sitters)
    rows = np.flatnonzero(repeated)
    if not len(rows):
        return others
    keys: list[np.ndarray]
    if rule == "best":
        # Equal scores go by the responses, so that the order of the rows cannot matter.
        by_name = sorted(range(len(coded.items)), key=lambda place: coded.items[place].name)
        groups = [
            np.asarray(table[name][rows].astype(str)).astype(str)
            for name in settings.columns.groups
        ]
        keys = [*groups, *coded.codes[rows].T[by_name], -_totals(coded, rows), unusable[rows]]
    else:
        by_row = rule.endswith("_row")
        ranks = rows if by_row else _ranks(table.where(repeated), sitters[rows], person, settings)
        keys = [ranks if rule.startswith("first") else -ranks]
    ordered = rows[np.lexsort([*keys, sitters[rows]])]
    others[ordered[1:]] = sitters[ordered[1:]] == sitters[ordered[:-1]]
    return others


def _sitters(table: TextTable, person: str, settings: Settings) -> NDArray[np.int64]:
    """One number per examinee and occasion."""
    ids = table[person].codes.astype(np.int64)
    if (occasion := settings.columns.occasion) is not None:
        return ids * len(table[occasion].categories) + table[occasion].codes
    return ids


def _repeated(values: NDArray[np.int64]) -> NDArray[np.bool_]:
    return pd.Series(values).duplicated(keep=False).to_numpy()


def _ranks(
    table: TextTable, sitters: NDArray[np.int64], person: str, settings: Settings
) -> NDArray[np.int64]:
    heading = settings.columns.attempt
    remedy = (
        "Name a column of attempt numbers, or of dates that start with the year, as "
        'columns.attempt. To go by the order of the rows, set repeats = "first_row" or "last_row".'
    )
    message = "Nothing shows which of this examinee's attempts came first."
    column = table[heading or ""]
    order = evident_order(list(column.categories[present(column)])) if heading else None
    ranks = column.set_categories(order or []).codes.astype(np.int64)
    unclear = (ranks < 0) | _repeated(sitters * (len(order or ()) + 1) + ranks + 1)
    if unclear.any():
        raise InputError(table.problem(unclear, heading or person, message, remedy))
    return ranks


def _totals(coded: Coded, rows: NDArray[np.intp]) -> NDArray[np.int64]:
    scored = [(place, item) for place, item in enumerate(coded.items) if item.status == "scored"]
    totals = np.zeros(len(rows), np.int64)
    for (place, item), steps in zip(scored, ScoreGrid.of(coded.items).item_steps, strict=True):
        totals += np.array([steps[r.category] for r in item.responses])[coded.codes[rows, place]]
    return totals
