"""Intervals for one group's figures, and tests of whether separate groups differ."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import as_item_scores, check_proportion
from formwise.stats.moments import ScoreMoments

__all__ = ["GroupTest", "compare_means", "compare_shares", "mean_interval", "sem_se", "wilson"]


@dataclass(frozen=True, kw_only=True)
class GroupTest:
    statistic: float
    degrees_of_freedom: tuple[float, ...]
    p_value: float


def wilson(count: float, total: float, *, confidence: float = 0.95) -> tuple[float, float]:
    """Wilson's (1927) score interval for a share.

    Examples
    --------
    >>> [round(limit, 3) for limit in wilson(81, 263)]
    [0.255, 0.366]
    """
    check_proportion("confidence", confidence)
    if not 0 <= count <= total or total <= 0:
        raise ValueError(f"count must lie between 0 and a positive total, got {count} of {total}")
    z = float(special.ndtri((1 + confidence) / 2))
    centre = (count + z**2 / 2) / (total + z**2)
    reach = z * math.sqrt(count * (total - count) / total + z**2 / 4) / (total + z**2)
    return max(centre - reach, 0.0), min(centre + reach, 1.0)


def mean_interval(moments: ScoreMoments, *, confidence: float = 0.95) -> tuple[float, float]:
    """Student's interval for a mean."""
    check_proportion("confidence", confidence)
    se = moments.sd() / math.sqrt(moments.examinees)
    reach = se * float(special.stdtrit(moments.examinees - 1, (1 + confidence) / 2))
    return moments.mean - reach, moments.mean + reach


def compare_means(groups: Sequence[ScoreMoments]) -> GroupTest:
    """Welch's (1951) F test of equal means, which does not assume equal variances."""
    count = _at_least_two(len(groups))
    sizes, means = np.array([(group.examinees, group.mean) for group in groups]).T
    variances = np.array([group.sd() ** 2 for group in groups])
    if not variances.all():
        raise UndefinedStatistic("Everyone in one of the groups has the same score.")
    weights = sizes / variances
    between = weights @ (means - np.average(means, weights=weights)) ** 2 / (count - 1)
    unevenness = ((1 - weights / weights.sum()) ** 2 / (sizes - 1)).sum() / (count**2 - 1)
    statistic = float(between / (1 + 2 * (count - 2) * unevenness))
    freedom = (count - 1, float(1 / (3 * unevenness)))
    p_value = float(special.fdtrc(*freedom, statistic))
    return GroupTest(statistic=statistic, degrees_of_freedom=freedom, p_value=p_value)


def compare_shares(counts: ArrayLike) -> GroupTest:
    """Pearson's chi-square test that groups (rows) have the same share in each column.

    Examples
    --------
    >>> round(compare_shares([[10, 20], [20, 10]]).statistic, 3)
    6.667
    """
    table = np.asarray(counts, dtype=float)
    if table.ndim != 2 or not np.isfinite(table).all() or (table < 0).any():
        raise ValueError("counts must be a table with a row per group")
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    _at_least_two(len(table))
    if table.shape[1] < 2:
        raise UndefinedStatistic("Everyone is in the same level.")
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    statistic = float(((table - expected) ** 2 / expected).sum())
    freedom = (table.shape[0] - 1) * (table.shape[1] - 1)
    p_value = float(special.chdtrc(freedom, statistic))
    return GroupTest(statistic=statistic, degrees_of_freedom=(freedom,), p_value=p_value)


def sem_se(item_scores: ArrayLike, *, values: Sequence[Sequence[float]] | None = None) -> float:
    """The standard error of the SEM that goes with alpha, assuming no distribution.

    That SEM's square is a mean over examinees of their squared residuals from the
    examinees-by-items analysis of variance, so its error follows from their spread.
    ``values`` is as for `formwise.stats.moments.item_moments`.
    """
    scores = as_item_scores(item_scores)
    examinees, items = scores.shape
    if examinees < 3 or items < 2:
        raise UndefinedStatistic("The SEM's error needs three examinees and two items.")
    lookups = [np.asarray(row, dtype=float) for row in values or ()]
    totals, squares = np.zeros(examinees), np.zeros(examinees)
    for item, column in enumerate(scores.T):
        deviations = lookups[item][column] if lookups else column.astype(float)
        deviations -= deviations.mean()
        totals += deviations
        squares += deviations * deviations
    own = (squares - totals**2 / items) * items / (items - 1) * examinees / (examinees - 1)
    if own.mean() <= 1e-12 * squares.mean():
        raise UndefinedStatistic("The SEM is zero.")
    return float(own.std(ddof=1) / math.sqrt(examinees) / (2 * math.sqrt(own.mean())))


def _at_least_two(groups: int) -> int:
    if groups < 2:
        raise UndefinedStatistic("A comparison needs at least two groups.")
    return groups
