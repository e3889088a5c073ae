"""Raw-to-scale tables, laid on a form's score grid."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from formwise._data.grid import ScoreGrid
from formwise.errors import Problem
from formwise.readers._checks import Problems, check_cells, quoted
from formwise.readers._table import TextTable
from formwise.schemas._tables import CONVERSION_TABLE, number


def conversion(table: TextTable, grid: ScoreGrid, form: str) -> NDArray[np.float64]:
    """The scale score at every grid point, from this form's rows of a table."""
    check_cells(table, CONVERSION_TABLE)
    steps = [_steps(text, grid) for text in table.texts("raw")]
    span = f"raw scores run from {float(grid.minimum):g} to {float(grid.maximum):g}"
    problems = Problems()

    outside = np.array([not 0 <= step < grid.size - Fraction(1, 2) for step in steps], bool)
    if outside.any():
        message = f'Nobody can get this raw score on form "{form}", whose {span}.'
        remedy = (
            "Check that the table was made for this form's scored items and weights. "
            "If it was, delete the row; if it serves several forms, add a form column."
        )
        problems.append(table.problem(outside, "raw", message, remedy))

    values = np.full(grid.size, np.nan)
    repeated = np.zeros(len(table), bool)
    for row, (step, scale) in enumerate(zip(steps, table.texts("scale"), strict=True)):
        if step.denominator == 1 and not outside[row]:
            repeated[row] = not np.isnan(values[int(step)])
            values[int(step)] = float(Fraction(scale))
    if repeated.any():
        message = f'This raw score is given more than once for form "{form}".'
        remedy = "Keep one row, or say in a form column which form each is for."
        problems.append(table.problem(repeated, "raw", message, remedy))

    missing = grid.scores[grid.possible & np.isnan(values)]
    if len(missing):
        problems.append(
            Problem(
                file=table.name,
                column="raw",
                message=f'On form "{form}" the {span}, but the table has no row for '
                f"{quoted(f'{score:g}' for score in missing)}.",
                remedy="Add a row for every possible raw score, even those that nobody got.",
            )
        )
    problems.raise_any()
    return values[np.maximum.accumulate(np.where(grid.possible, np.arange(grid.size), 0))]


def _steps(text: str, grid: ScoreGrid) -> Fraction:
    """How many steps above the minimum a raw score is."""
    raw = number(text) or Fraction(0)
    steps = (raw - grid.minimum) / grid.step
    # Thirds have no exact decimal, so 0.33 or 0.333 stands for the grid point it rounds from.
    decimals = len(text.partition(".")[2])
    closest = grid.score(round(steps))
    endless = 10**30 % closest.denominator != 0
    if endless and decimals >= 2 and abs(closest - raw) <= Fraction(1, 10 ** min(decimals, 12)) / 2:
        return Fraction(round(steps))
    return steps
