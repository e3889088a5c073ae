"""Descriptive statistics of scores, and the sums that most reliability formulas start from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, as_frequencies, as_item_scores

__all__ = ["ItemMoments", "ScoreMoments", "item_moments", "score_moments"]

# Cells converted to floating point at a time: small enough to stay in the processor's cache.
_CHUNK_CELLS = 1 << 17


@dataclass(frozen=True)
class ScoreMoments:
    """A score distribution in brief. What some distributions lack is a method that can raise."""

    examinees: float
    mean: float
    median: float
    lowest: float
    highest: float
    central: tuple[float, float, float]
    """The second, third and fourth moments about the mean, with divisor N."""

    def sd(self) -> float:
        """The standard deviation, with divisor N - 1."""
        if self.examinees <= 1:
            raise UndefinedStatistic("A standard deviation needs at least two examinees.")
        return float(np.sqrt(self.central[0] * self.examinees / (self.examinees - 1)))

    def skewness(self) -> float:
        return float(self.central[1] / self._spread() ** 1.5)

    def kurtosis(self) -> float:
        """Excess kurtosis: 0 for a normal distribution."""
        return self.central[2] / self._spread() ** 2 - 3

    def _spread(self) -> float:
        if self.lowest == self.highest:
            raise UndefinedStatistic("Every examinee has the same score.")
        return self.central[0]


def score_moments(frequencies: ArrayLike, *, scores: ArrayLike | None = None) -> ScoreMoments:
    """Describe a distribution from the count at each score (0, 1, 2, ... unless given).

    Examples
    --------
    >>> moments = score_moments([1, 2, 0, 1])
    >>> moments.mean, moments.median
    (1.25, 1.0)
    """
    counts = as_frequencies(frequencies)
    values = np.arange(counts.size, dtype=float) if scores is None else np.asarray(scores, float)
    if values.shape != counts.shape or not np.isfinite(values).all():
        raise ValueError(f"scores must be {counts.size} finite numbers, one for each frequency")
    rising = np.argsort(values, kind="stable")
    rising = rising[counts[rising] > 0]
    values, counts = values[rising], counts[rising]
    total = counts.sum()
    # Measured from the lowest score, so that a constant has exactly no spread.
    mean = values[0] + counts @ (values - values[0]) / total
    second, third, fourth = (float(counts @ (values - mean) ** k / total) for k in (2, 3, 4))
    below = counts.cumsum()
    middle = [np.searchsorted(below, total / 2, side=side) for side in ("left", "right")]
    return ScoreMoments(
        examinees=float(total),
        mean=float(mean),
        median=float(values[middle].mean()),
        lowest=float(values[0]),
        highest=float(values[-1]),
        central=(second, third, fourth),
    )


@dataclass(frozen=True)
class ItemMoments:
    """Means and covariances of a form's items."""

    examinees: int
    means: Floats
    covariance: Floats
    """With divisor N."""

    def select(self, items: ArrayLike) -> "ItemMoments":
        """The moments of some of the items, chosen by position or by a mask."""
        chosen = np.arange(self.means.size)[np.asarray(items)]
        return ItemMoments(
            self.examinees, self.means[chosen], self.covariance[np.ix_(chosen, chosen)]
        )


def item_moments(
    item_scores: ArrayLike, *, values: Sequence[Sequence[float]] | None = None
) -> ItemMoments:
    """Summarise a complete examinees-by-items matrix in one pass and little memory.

    Parameters
    ----------
    item_scores
        The scores; or, with ``values``, each examinee's category 0, 1, ... on each item.
    values
        For each item, the score that each of its categories earns.

    Examples
    --------
    >>> item_moments([[0, 0], [1, 0], [1, 1], [1, 1]]).covariance
    array([[0.1875, 0.125 ],
           [0.125 , 0.25  ]])
    """
    scores = as_item_scores(item_scores)
    examinees, items = scores.shape
    offsets, slopes, uneven = np.zeros(items), np.ones(items), {}
    if values is not None:
        if len(values) != items:
            raise ValueError(f"values must have one entry for each of the {items} items")
        for item, row in enumerate(values):
            points = np.asarray(row, dtype=float)
            steps = np.diff(points)
            if steps.size and (steps == steps[0]).all():
                offsets[item], slopes[item] = points[0], steps[0]
            else:
                uneven[item] = points

    rows = max(256, _CHUNK_CELLS // items)
    # Single precision is twice as fast, and exact while a block's whole sums stay below 2 ** 24.
    small = scores.itemsize == 1 and not uneven
    exact = small and rows * (int(scores.max()) - int(scores.min())) ** 2 < 2**24
    precision: type[np.floating] = np.float32 if exact else np.float64

    def block(rows: slice) -> NDArray[np.floating]:
        floats = scores[rows].astype(precision)
        for item, points in uneven.items():
            floats[:, item] = points[scores[rows, item].astype(np.intp, copy=False)]
        return floats

    # Measuring from the first examinee keeps whole numbers whole, so their sums are exact and a
    # constant item has exactly no variance, and it stops a large mean from swamping the spread.
    origin = block(slice(1))[0]
    sums, products = np.zeros(items), np.zeros((items, items))
    for start in range(0, examinees, rows):
        shifted = block(slice(start, start + rows))
        shifted -= origin
        sums += np.ones(len(shifted), precision) @ shifted
        products += shifted.T @ shifted
    covariance = (examinees * products - np.outer(sums, sums)) / examinees**2
    means = offsets + slopes * (origin.astype(float) * examinees + sums) / examinees
    return ItemMoments(examinees, means, covariance * np.outer(slopes, slopes))
