"""From cuts as the programme states them to raw scores on one form."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from formwise._data.grid import ScoreGrid
from formwise.errors import InputError, Problem
from formwise.schemas._settings.levels import Levels


@dataclass(frozen=True)
class Cuts:
    names: tuple[str, ...]
    """Of the levels, from the lowest."""
    points: tuple[int, ...]
    """The grid point at which each higher level begins: rising, and all above 0."""
    true_cuts: tuple[float, ...]
    """As shares of the raw score range."""
    passing: int | None
    """Index of the cut that divides pass from fail."""

    def level_of(self, grid_points: NDArray[np.integer]) -> NDArray[np.intp]:
        return np.searchsorted(self.points, grid_points, side="right")


def place_cuts(
    levels: Levels, grid: ScoreGrid, scales: Mapping[str, NDArray[np.float64]], form: str
) -> Cuts:
    """Each cut becomes the lowest possible raw score that reaches it."""
    possible = np.flatnonzero(grid.possible)
    values = _stated_scores(levels.on, grid, scales, form)[possible]
    points: list[int] = []
    for cut in levels.cuts:
        reached = values >= cut
        if reached.all() or not reached.any():
            raise _refusal(
                f'The cut {cut:g} divides nobody on form "{form}", whose {levels.on} scores run '
                f"from {values.min():g} to {values.max():g}.",
                "Give a cut above the lowest score and no higher than the highest, for this form "
                "alone if need be, or set levels.on to the score that the cuts are stated in.",
            )
        first = int(reached.argmax())
        if not reached[first:].all():
            raise _refusal(
                f'On form "{form}", the {levels.on} score reaches the cut {cut:g} at raw score '
                f"{grid.scores[possible[first]]:g} and then falls below it again.",
                "Correct the conversion table, or state the cuts as raw scores.",
            )
        if points and points[-1] == possible[first]:
            raise _refusal(
                f'On form "{form}", the cut {cut:g} and the one before it both fall at raw score '
                f"{grid.scores[points[-1]]:g}, so nobody could be in the level between them.",
                "Move one of the cuts or drop that level.",
            )
        points.append(int(possible[first]))

    names = levels.level_names
    passing = levels.passing or (names[1] if len(names) == 2 else None)
    return Cuts(
        names=names,
        points=tuple(points),
        true_cuts=levels.true_cuts or tuple(point / (grid.size - 1) for point in points),
        passing=names.index(passing) - 1 if passing else None,
    )


def _stated_scores(
    on: str, grid: ScoreGrid, scales: Mapping[str, NDArray[np.float64]], form: str
) -> NDArray[np.float64]:
    if on in scales:
        return scales[on]
    if on == "percent":
        # One exact division each, so that 70% of 30 points is 21 and not a hair above it.
        return np.array([float(Fraction(100 * i, grid.size - 1)) for i in range(grid.size)])
    raise _refusal(
        f'The cuts are stated on "{on}", but form "{form}" has no such score.',
        f"Use one of: {', '.join(['percent', *scales])}.",
        setting="levels.on",
    )


def _refusal(message: str, remedy: str, setting: str = "levels.cuts") -> InputError:
    return InputError(Problem(message=message, remedy=remedy, setting=setting))
