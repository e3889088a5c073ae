"""Weighted sums of sections that are each put on a scale first."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.precision.inputs import (
    in_grid_steps,
    overall,
    reliability_of,
)
from formwise._analysis.scales import normed
from formwise._analysis.scoring import ScoredForm, raw_totals
from formwise._data.grid import ScoreGrid
from formwise.errors import InputError, Problem
from formwise.readers._checks import check_cells, quoted, require_columns
from formwise.readers._table import TextTable
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.precision import Composite, CompositePart
from formwise.schemas._settings import precision as settings
from formwise.schemas._tables import CONVERSION_TABLE
from formwise.stats.multinomial import ScoreError, composite_error, multinomial_error

Columns = list[tuple[str, NDArray[np.float64]]]


def estimate(form: ScoredForm) -> tuple[dict[str, Composite | Unavailable], Columns]:
    """Each composite, and its columns for the score file."""
    composites: dict[str, Composite | Unavailable] = {}
    columns: Columns = []
    sections = form.sections
    for name, stated in form.data.settings.precision.composites.items():
        if lone := [section for section in stated.weights if len(sections[section]) == 1]:
            composites[name] = Unavailable(
                unavailable=f"The error of section “{lone[0]}” cannot be estimated from its "
                "single item."
            )
            continue
        parts = [_scaled(form, stated, section, sections[section]) for section in stated.weights]
        error = composite_error(parts, list(stated.weights.values()))
        composites[name] = Composite(
            **overall(error),
            mean=error.scores.mean(),
            reliability=reliability_of(error),
            parts=[
                CompositePart(
                    **overall(part),
                    section=section,
                    weight=weight,
                    mean=part.examinee_scores().mean(),
                    reliability=reliability_of(part),
                )
                for (section, weight), part in zip(stated.weights.items(), parts, strict=True)
            ],
        )
        columns += [(name, error.scores), (f"{name}_sem", error.sems)]
    return composites, columns


def _scaled(
    form: ScoredForm, stated: settings.Composite, section: str, columns: list[int]
) -> ScoreError:
    grid = ScoreGrid.of([form.items[column] for column in columns])
    if stated.table is None:
        totals = raw_totals(form.categories[:, columns], grid)
        values = normed(stated, np.bincount(totals, minlength=grid.size))[grid.possible]
    else:
        values = _looked_up(form.data.tables[stated.table], section, grid)
    error = multinomial_error(*in_grid_steps(form, columns), scales={section: values})
    return error.scales[section]


def _looked_up(table: TextTable, section: str, grid: ScoreGrid) -> NDArray[np.float64]:
    """The scale score at each raw score that the section can give."""
    require_columns(table, ["section", "raw", "scale"])
    check_cells(table, CONVERSION_TABLE)
    own = table.where(np.array([text == section for text in table.texts("section")], bool))
    raw, scale = (np.array([float(Fraction(t)) for t in own.texts(c)]) for c in ("raw", "scale"))
    steps = (raw - float(grid.minimum)) / float(grid.step)
    span = (
        f'section "{section}", whose raw scores run from {grid.scores[0]:g} to {grid.scores[-1]:g}'
    )
    # A fiftieth of a step lets 0.33 stand for a third.
    points = steps.round().astype(int)
    stray = (np.abs(steps - points) > 0.02) | (points < 0) | (points >= grid.size)
    if stray.any():
        remedy = "Check that the table was made for this section's scored items and weights."
        raise InputError(own.problem(stray, "raw", f"Nobody can get this score in {span}.", remedy))
    wrong = grid.possible & (np.bincount(points, minlength=grid.size) != 1)
    if wrong.any():
        raise InputError(
            Problem(
                file=table.name,
                column="raw",
                message=f"For {span}, the table has no row, or more than one, for "
                f"{quoted(f'{score:g}' for score in grid.scores[wrong])}.",
                remedy="Give exactly one row for every possible raw score of the section.",
            )
        )
    values = np.empty(grid.size)
    values[points] = scale
    return values[grid.possible]
