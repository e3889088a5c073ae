"""Observed agreement between two sittings, or between two halves of one."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, Integers
from formwise.stats.index_tests import normal_interval

__all__ = ["Agreement", "matched_halves", "observed_agreement"]


@dataclass(frozen=True, eq=False)
class Agreement:
    """The indices of a square table of examinees by level on two sittings.

    References
    ----------
    .. [1] Huynh, H., & Saunders, J. C. (1980). Solutions for some technical problems in
       domain-referenced mastery testing. University of South Carolina. Paper 8.

    Examples
    --------
    >>> agreement = Agreement(np.array([[40, 10], [10, 40]]))
    >>> agreement.consistency, round(agreement.kappa, 3), round(agreement.kappa_se, 3)
    (0.8, 0.6, 0.08)
    """

    counts: Floats

    def __post_init__(self) -> None:
        counts = np.array(self.counts, dtype=float)
        if counts.ndim != 2 or not counts.shape[0] == counts.shape[1] >= 2:
            raise ValueError(f"counts must be square, with 2 or more levels; got {counts.shape}")
        if not np.isfinite(counts).all() or (counts < 0).any() or counts.sum() == 0:
            raise ValueError("counts must be finite, not negative, and not all zero")
        object.__setattr__(self, "counts", counts)

    @property
    def examinees(self) -> float:
        return float(self.counts.sum())

    @property
    def consistency(self) -> float:
        return min(float(self.counts.trace()) / self.examinees, 1.0)

    @property
    def consistency_se(self) -> float:
        return math.sqrt(self.consistency * (1 - self.consistency) / self.examinees)

    def consistency_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Wilson's score interval, which keeps a width when everyone agrees."""
        z, m = normal_interval(0, 1, confidence)[1], self.examinees
        centre = (self.consistency * m + z**2 / 2) / (m + z**2)
        reach = z * math.hypot(m * self.consistency_se, z / 2) / (m + z**2)
        return max(centre - reach, 0.0), min(centre + reach, 1.0)

    @property
    def chance_agreement(self) -> float:
        return float(self.counts.sum(axis=1) @ self.counts.sum(axis=0)) / self.examinees**2

    @property
    def kappa(self) -> float:
        """Cohen's. Raises `UndefinedStatistic` if one level holds everyone both times."""
        if self.chance_agreement >= 1 - 1e-14:
            raise UndefinedStatistic(
                "Kappa is undefined, because everyone is in the same level both times."
            )
        return 1 - (1 - self.consistency) / (1 - self.chance_agreement)

    @property
    def kappa_se(self) -> float:
        """The large-sample error: the spread of kappa's derivative over the cells."""
        shares = self.counts / self.examinees
        margins = np.add.outer(shares.sum(axis=0), shares.sum(axis=1))
        slopes = (np.eye(len(shares)) - (1 - self.kappa) * margins) / (1 - self.chance_agreement)
        variance = (shares * (slopes - (shares * slopes).sum()) ** 2).sum()
        return math.sqrt(variance / self.examinees)

    def at_cut(self, cut: int) -> "Agreement":
        """Collapse to the decision at one cut, numbered from 0."""
        if not 0 <= cut < len(self.counts) - 1:
            raise ValueError(f"cut must be numbered from 0 to {len(self.counts) - 2}, got {cut}")
        starts = [0, cut + 1]
        return Agreement(np.add.reduceat(np.add.reduceat(self.counts, starts), starts, axis=1))


def observed_agreement(first: ArrayLike, second: ArrayLike, cuts: ArrayLike) -> Agreement:
    """Cross-classify paired scores. Each cut is the lowest score of a higher level.

    Examples
    --------
    >>> observed_agreement([3, 5, 8, 9], [4, 6, 5, 9], [6]).consistency
    0.5
    """
    rows, columns, lowest = np.asarray(first), np.asarray(second), np.atleast_1d(cuts)
    if rows.ndim != 1 or rows.shape != columns.shape or not np.isfinite([rows, columns]).all():
        raise ValueError("give each examinee two finite scores; drop those who missed a sitting")
    if lowest.ndim != 1 or lowest.size == 0 or not (np.diff(lowest) > 0).all():
        raise ValueError(f"cuts must be rising scores, got {cuts!r}")
    levels = lowest.size + 1
    row, column = (np.searchsorted(lowest, scores, side="right") for scores in (rows, columns))
    counts = np.bincount(row * levels + column, minlength=levels**2)
    return Agreement(counts.reshape(levels, levels).astype(float))


def matched_halves(
    difficulties: ArrayLike,
    *,
    random: np.random.Generator,
    content: Sequence[Hashable] | None = None,
) -> tuple[Integers, Integers]:
    """Pair items of like difficulty, and send one of each pair to each half at random.

    Pairs are made within each ``content`` area, and then among the items left over. Of an odd
    number of items, one is left out. Returns the positions of each half's items.

    Examples
    --------
    >>> first, second = matched_halves([0.2, 0.9, 0.3, 0.8], random=np.random.default_rng(0))
    >>> (first + second).tolist()  # items 0 and 2 are a pair, and so are 1 and 3
    [2, 4]
    """
    values = np.asarray(difficulties, dtype=float)
    if values.ndim != 1 or values.size < 2 or not np.isfinite(values).all():
        raise ValueError("give a finite difficulty for each of 2 or more items")
    if content is not None and len(content) != values.size:
        raise ValueError(f"give a content area for each of the {values.size} items")
    areas: dict[Hashable, list[int]] = {}
    for item in np.argsort(values, kind="stable").tolist():
        areas.setdefault(None if content is None else content[item], []).append(item)
    spare = [items.pop(len(items) // 2) for items in areas.values() if len(items) % 2]
    ordered = [item for items in areas.values() for item in items]
    ordered += sorted(spare, key=lambda item: values[item])
    pairs = random.permuted(np.reshape(ordered[: values.size // 2 * 2], (-1, 2)), axis=1)
    return pairs[:, 0], pairs[:, 1]
