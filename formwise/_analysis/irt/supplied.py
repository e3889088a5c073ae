"""Item parameters that the programme supplies, as from an item bank."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from formwise._data.items import Item
from formwise.errors import Problem
from formwise.readers._checks import Problems, counted, quoted, require_columns
from formwise.readers._table import TextTable
from formwise.schemas._settings.irt import Irt
from formwise.stats._arrays import Floats
from formwise.stats.irt import ItemResponseModel

_GUESSING = ("guessing", "c", "g")
_LARGEST = 1e6


def supplied_model(table: TextTable, items: Sequence[Item], settings: Irt) -> ItemResponseModel:
    """The model for the form's scored items. Rows for other items are ignored."""
    require_columns(table, ["item"] if settings.model == "rasch" else ["item", "slope"])
    wanted = {item.name: item for item in items}
    table = table.where(np.array([name in wanted for name in table.texts("item")], bool))
    names = table.texts("item")
    problems = _coverage(table, list(wanted))

    def refuse(faulty: np.ndarray, column: str | None, message: str, remedy: str) -> None:
        if faulty.any():
            problems.append(table.problem(faulty, column, message, remedy))

    def numbers(column: str) -> Floats:
        values = np.array([_number(text) for text in table.texts(column)])
        remedy = "Write a number with a decimal point, or leave it blank if it does not apply."
        refuse(np.isinf(values), column, "The cell should hold a number.", remedy)
        return values

    sizes = np.array([len(wanted[name].points) - 1 for name in names], int)
    last = max(
        [int(m[1]) for h in table.header if (m := re.fullmatch(r"(?i)step(\d{1,4})", h))] + [1]
    )
    slopes, difficulties = numbers("slope"), numbers("difficulty")
    steps = np.column_stack([numbers(f"step{k + 1}") for k in range(max([last, *sizes]))])
    guessing = {column: numbers(column) for column in _GUESSING}
    problems.raise_any()

    for column, values in guessing.items():
        message = "The item has a guessing parameter, and the three-parameter model is not offered."
        refuse(np.nan_to_num(values) != 0, column, message, "Supply 2PL or Rasch parameters.")
    if settings.model == "rasch":
        slopes = np.where(np.isnan(slopes), 1, slopes)
        remedy = 'Leave the slopes out, or set irt.model to "2pl".'
        refuse(slopes != 1, "slope", "A Rasch item has a slope of 1.", remedy)
    message = "The slope is blank or 0."
    refuse(np.nan_to_num(slopes) == 0, "slope", message, "Give every scored item its slope.")

    steps[:, 0] = np.where((sizes == 1) & np.isnan(steps[:, 0]), difficulties, steps[:, 0])
    wrong = (np.isfinite(steps) != (np.arange(steps.shape[1]) < sizes[:, None])).any(axis=1)
    refuse(
        wrong,
        None,
        "The item needs one step for each of its possible scores above the lowest.",
        "Give a two-score item its difficulty, and any other step1, step2 and so on. If an item "
        "skips a score, list its scores under points in the item file.",
    )
    problems.raise_any()
    # Steps given as distances from the item's location would otherwise pass for the steps.
    refuse(
        np.abs(np.nanmean(steps, axis=1) - difficulties) > 0.011,
        "difficulty",
        "The difficulty is not the mean of the item's steps.",
        "Give steps on the ability scale, not as distances from the difficulty, or leave it blank.",
    )
    problems.raise_any()
    rows = [names.index(item.name) for item in items]
    return ItemResponseModel.from_steps(
        slopes[rows] * settings.scaling, [steps[row, : sizes[row]] for row in rows]
    )


def _coverage(table: TextTable, wanted: Sequence[str]) -> Problems:
    problems, names = Problems(), table.texts("item")
    rows = Counter(names)
    if missing := [name for name in wanted if name not in rows]:
        message = f"There is no row for {counted(len(missing), 'scored item')}: {quoted(missing)}."
        remedy = "Add them, or remove irt.parameters to have all items estimated."
        problems.append(Problem(file=table.name, column="item", message=message, remedy=remedy))
    if len(rows) < len(names):
        repeated = np.array([rows[name] > 1 for name in names])
        remedy = "Keep one row, or say in a form column which form each is for."
        problems.append(table.problem(repeated, "item", "The item is listed twice.", remedy))
    return problems


def _number(text: str) -> float:
    """NaN for a blank, and infinity for anything that is not a usable number."""
    try:
        value = float(text or "nan")
    except ValueError:
        return math.inf
    return value if not text or abs(value) < _LARGEST else math.inf
