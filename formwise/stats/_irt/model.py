"""The generalized partial credit model, of which the 2PL and Rasch models are cases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from formwise.stats._arrays import Floats

REACH = 6.0
"""Integrals over ability run this many SDs to either side of the mean."""


class Layout:
    """The categories of all items in one row, item after item."""

    def __init__(self, sizes: ArrayLike) -> None:
        self.sizes = np.asarray(sizes, dtype=np.intp)
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.item = np.repeat(np.arange(self.sizes.size), self.sizes)
        self.rank = np.arange(self.item.size) - self.starts[self.item]
        self.upper = self.rank > 0

    def by_item(self, values: Floats) -> Floats:
        """Sum the rows, one per category, within each item."""
        return np.add.reduceat(values, self.starts, axis=0)

    def split(self, values: NDArray[np.generic]) -> list[Floats]:
        return np.split(np.asarray(values, dtype=float), self.starts[1:])

    def curves(self, slopes: Floats, intercepts: Floats, theta: Floats) -> tuple[Floats, Floats]:
        """Probabilities (categories by abilities), and the summed log of their denominators."""
        logits = np.outer(slopes[self.item] * self.rank, theta) + intercepts[:, None]
        top = np.maximum.reduceat(logits, self.starts, axis=0)
        odds = np.exp(logits - top[self.item])
        total = self.by_item(odds)
        return odds / total[self.item], (top + np.log(total)).sum(axis=0)

    def moments(self, probabilities: Floats, values: ArrayLike) -> tuple[Floats, Floats]:
        """Each item's mean and variance (items by abilities), given a value per category."""
        column = np.asarray(values, dtype=float)[:, None]
        mean = self.by_item(probabilities * column)
        return mean, self.by_item(probabilities * (column - mean[self.item]) ** 2)


@dataclass(frozen=True, kw_only=True, eq=False)
class ItemResponseModel:
    """Items that follow the generalized partial credit model, and a normal ability distribution.

    The log odds of an item's category k against category k - 1 are
    ``slope * (theta - step_k)``, in the logistic metric: there is no factor 1.7. With two
    categories this is the 2PL model, and the one step is the difficulty.

    Attributes
    ----------
    slopes
        One per item. They may be negative.
    intercepts
        Per item, the log odds at ability 0 of each category against the lowest, so first a 0.
    scores
        Per item, the whole number that each category adds to the raw score. An item with a
        single category adds a constant.
    mean, sd
        Of ability.

    References
    ----------
    .. [1] Muraki, E. (1992). A generalized partial credit model: Application of an EM algorithm.
       Applied Psychological Measurement, 16, 159-176.

    Examples
    --------
    >>> model = ItemResponseModel.from_steps([2.0, 1.0], [[0.0], [-1.0, 1.0]])
    >>> model.expected_scores([0.0]).round(3).tolist()
    [[0.5, 1.0]]
    >>> model.information([0.0]).round(3).tolist()
    [[1.0, 0.424]]
    """

    slopes: Floats
    intercepts: tuple[Floats, ...]
    scores: tuple[NDArray[np.int64], ...]
    mean: float = 0.0
    sd: float = 1.0

    def __post_init__(self) -> None:
        slopes = np.array(self.slopes, dtype=float)
        intercepts = tuple(np.array(own, dtype=float) for own in self.intercepts)
        scores = tuple(np.array(own, dtype=float) for own in self.scores)
        if slopes.ndim != 1 or not 0 < slopes.size == len(intercepts) == len(scores):
            raise ValueError("give a slope, intercepts and scores for each of one or more items")
        for item, (own, points) in enumerate(zip(intercepts, scores, strict=True)):
            if own.ndim != 1 or own.size == 0 or own.shape != points.shape or own[0] != 0:
                raise ValueError(f"item {item} needs an intercept for each score, the first 0")
            if not np.isfinite([slopes[item], *own, *points]).all():
                raise ValueError(f"the parameters of item {item} must be finite")
            if points[0] < 0 or (points % 1).any() or (points[1:] <= points[:-1]).any():
                raise ValueError(f"scores must be rising whole numbers from 0 up, got {points}")
        if not (np.isfinite(self.mean) and 0 < self.sd < np.inf):
            raise ValueError(f"mean must be finite and sd positive, got {self.mean}, {self.sd}")
        object.__setattr__(self, "slopes", slopes)
        object.__setattr__(self, "intercepts", intercepts)
        object.__setattr__(self, "scores", tuple(own.astype(np.int64) for own in scores))

    @classmethod
    def from_steps(
        cls, slopes: ArrayLike, steps: Sequence[ArrayLike], *, mean: float = 0.0, sd: float = 1.0
    ) -> Self:
        """Items scored 0, 1, 2, ... from each one's slope and its difficulty or its steps."""
        rates = np.atleast_1d(np.asarray(slopes, dtype=float))
        if rates.size != len(steps):
            raise ValueError(f"got {rates.size} slopes, but steps for {len(steps)} items")
        intercepts = tuple(
            np.append(0.0, -slope * np.cumsum(own)) for slope, own in zip(rates, steps, strict=True)
        )
        scores = tuple(np.arange(own.size) for own in intercepts)
        return cls(slopes=rates, intercepts=intercepts, scores=scores, mean=mean, sd=sd)

    def rescored(self, scores: Sequence[ArrayLike]) -> Self:
        """The same model with other scores for its categories, as when items are weighted."""
        return replace(self, scores=tuple(np.asarray(own) for own in scores))

    @cached_property
    def steps(self) -> tuple[Floats, ...]:
        """Per item, the abilities at which adjacent categories are equally likely.

        They are NaN for a slope of exactly 0.
        """
        return tuple(
            -np.diff(own) / (slope or np.nan)
            for slope, own in zip(self.slopes, self.intercepts, strict=True)
        )

    def probabilities(self, theta: ArrayLike) -> tuple[Floats, ...]:
        """Per item, the probability of each category (columns) at each ability (rows)."""
        return tuple(own.T for own in self._layout.split(self._curves(theta)))

    def expected_scores(self, theta: ArrayLike) -> Floats:
        """The item characteristic curves, abilities by items. Row sums are the test's curve."""
        return self._layout.by_item(self._curves(theta) * np.concatenate(self.scores)[:, None]).T

    def information(self, theta: ArrayLike) -> Floats:
        """Fisher information, abilities by items. Row sums are the test information."""
        _, variance = self._layout.moments(self._curves(theta), self._layout.rank)
        return variance.T * self.slopes**2

    def score_distribution(self, theta: ArrayLike) -> Floats:
        """The probability of each raw score from 0 up (columns) at each ability (rows).

        This is the recursion of Lord and Wingersky (1984), for any whole-number item scores.
        """
        curves = self._curves(theta)
        so_far = np.ones((1, curves.shape[1]))
        for points, own in zip(self.scores, self._layout.split(curves), strict=True):
            grown = np.zeros((len(so_far) + points[-1], so_far.shape[1]))
            for point, probability in zip(points, own, strict=True):
                grown[point : point + len(so_far)] += so_far * probability
            so_far = grown
        return so_far.T

    @cached_property
    def _layout(self) -> Layout:
        return Layout([own.size for own in self.scores])

    def _curves(self, theta: ArrayLike) -> Floats:
        abilities = np.atleast_1d(np.asarray(theta, dtype=float))
        if abilities.ndim != 1 or not np.isfinite(abilities).all():
            raise ValueError("theta must be a finite number, or a list of them")
        return self._layout.curves(self.slopes, np.concatenate(self.intercepts), abilities)[0]

    @cached_property
    def _quadrature(self) -> tuple[Floats, Floats]:
        """Abilities and their weights, close enough together for these items."""
        slopes = self.slopes * self.sd
        intercepts = np.concatenate(self.intercepts)
        intercepts += self.mean * self.slopes[self._layout.item] * self._layout.rank
        z, weights = normal_grid(points_needed(self._layout, slopes, intercepts))
        return self.mean + self.sd * z, weights


def normal_grid(points: int) -> tuple[Floats, Floats]:
    z = np.linspace(-REACH, REACH, points)
    density = np.exp(-(z**2) / 2)
    return z, density / density.sum()


def points_needed(layout: Layout, slopes: Floats, intercepts: Floats) -> int:
    """How many evenly spaced points integrate a likelihood to about 7 digits, within 61 to 601.

    The spacing must be no more than the narrowest posterior SD, nor than the width of the
    steepest item curve. Ability is standard normal here.
    """
    probabilities, _ = layout.curves(slopes, intercepts, np.linspace(-4, 4, 41))
    information = slopes**2 @ layout.moments(probabilities, layout.rank)[1]
    per_sd = max(np.sqrt(1 + information.max()), np.abs(slopes).max())
    return int(np.clip(20 * np.ceil(2 * REACH * per_sd / 20), 60, 600)) + 1
