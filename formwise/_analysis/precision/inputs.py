"""A scored form as the error models take it, and their estimates as the results hold them."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import attempt
from formwise._data.grid import ScoreGrid
from formwise.errors import InputError, Problem
from formwise.readers._checks import Problems, suggestion
from formwise.schemas._results.base import Est, Estimate, Unavailable
from formwise.stats.multinomial import CompositeError, ScoreError, Stratum, stratify


def conversions(form: ScoredForm) -> dict[str, NDArray[np.float64]]:
    """Each scale, and the level's number, at every possible raw score."""
    points = np.flatnonzero(form.grid.possible)
    scales = {name: values[points] for name, values in form.scales.items() if name != "raw"}
    if form.cuts:
        scales["level"] = np.asarray(1 + form.cuts.level_of(points), dtype=float)
    return scales


def in_grid_steps(
    form: ScoredForm, columns: Sequence[int] | None = None
) -> tuple[NDArray[np.unsignedinteger], tuple[Stratum, ...]]:
    """Item scores and strata whose raw score is the grid point, all in exact small integers.

    Given some of the columns, the grid is that of those items alone.
    """
    # On evenly spaced points the category is the score: no copy.
    items, grid, scores = form.items, form.grid, form.categories
    if columns is not None:
        items = tuple(items[column] for column in columns)
        grid, scores = ScoreGrid.of(items), scores[:, columns]
    weights = [math.gcd(*steps) for steps in grid.item_steps]
    points = [
        [step // weight for step in steps]
        for steps, weight in zip(grid.item_steps, weights, strict=True)
    ]
    uneven = [column for column, own in enumerate(points) if own[-1] >= len(own)]
    if uneven:
        scores = scores.astype(np.min_scalar_type(max(own[-1] for own in points)))
        for column in uneven:
            scores[:, column] = np.array(points[column], scores.dtype)[scores[:, column]]
    by_section = form.data.settings.precision.strata != "type"
    stated = [(item.points, item.weight, by_section and item.section) for item in items]
    return scores, stratify(points, weights=weights, content=stated)


def check_sections(form: ScoredForm) -> None:
    """Refuse settings that name sections which the form does not have."""
    settings = form.data.settings.precision
    known = [section for section in form.sections if section is not None]
    remedy = "Give each item a section in the item file"
    if settings.strata != "type" and not known:
        raise InputError(
            Problem(
                setting="precision.strata",
                message=f'The strata should follow the content, but form "{form.data.form}" has '
                "no sections.",
                remedy=f'{remedy}, or set strata = "type".',
            )
        )
    Problems(
        Problem(
            setting=f"precision.composites.{name}.weights",
            message=f'Form "{form.data.form}" has no scored item in a section "{section}".',
            remedy=suggestion(section, known) if known else f"{remedy}.",
        )
        for name, composite in settings.composites.items()
        for section in composite.weights
        if section not in known
    ).raise_any()


def overall(error: ScoreError | CompositeError, unit: float = 1.0) -> dict[str, float]:
    """The fields of ``OverallError``, for a score whose step is worth ``unit`` points."""
    return {
        "score_variance": error.score_variance * unit**2,
        "error_variance": error.error_variance * unit**2,
        "sem": error.sem * unit,
    }


def reliability_of(error: ScoreError | CompositeError) -> Estimate:
    value = attempt(error.reliability)
    return value if isinstance(value, Unavailable) else Est(estimate=value)
