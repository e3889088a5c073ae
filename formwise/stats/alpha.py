"""Coefficient alpha and its relatives, which need only the items' means and covariances."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import check_proportion
from formwise.stats.moments import ItemMoments, item_moments, score_moments

__all__ = ["Alpha", "coefficient_alpha", "kr21"]


@dataclass(frozen=True)
class Alpha:
    """Coefficient alpha of a sum of items. A negative estimate is kept as it is."""

    estimate: float
    sem: float
    """The total's SD (divisor N - 1) times the root of 1 - alpha."""
    examinees: int
    items: int

    def feldt_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Feldt's (1965) interval, from (1 - population alpha) / (1 - estimate) ~ F."""
        check_proportion("confidence", confidence)
        if self.estimate >= 1:
            raise UndefinedStatistic("Alpha is 1, so there is no error to build an interval on.")
        persons = self.examinees - 1
        tail = (1 - confidence) / 2
        high, low = special.fdtri(persons, persons * (self.items - 1), [1 - tail, tail])
        return float(1 - (1 - self.estimate) * high), float(1 - (1 - self.estimate) * low)


def coefficient_alpha(item_scores: ArrayLike | ItemMoments) -> Alpha:
    """Estimate alpha, which is KR-20 on right/wrong items. Constant items count as items.

    Parameters
    ----------
    item_scores
        A complete examinees-by-items matrix, or its moments.

    References
    ----------
    .. [1] Cronbach, L. J. (1951). Psychometrika, 16, 297-334.

    Examples
    --------
    >>> coefficient_alpha([[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]]).estimate
    0.75
    """
    moments = item_scores if isinstance(item_scores, ItemMoments) else item_moments(item_scores)
    examinees, items = moments.examinees, moments.means.size
    total_variance = float(moments.covariance.sum())
    estimate = _alpha(items, float(moments.covariance.trace()), total_variance)
    sem = np.sqrt(total_variance * examinees / (examinees - 1) * (1 - estimate))
    return Alpha(estimate, float(sem), examinees, items)


def kr21(frequencies: ArrayLike, *, ddof: int = 0) -> float:
    """Kuder and Richardson's formula 21, from the count at each number right from 0 to n.

    The score variance divides by N - ``ddof``. With the default it never exceeds KR-20.

    References
    ----------
    .. [1] Kuder, G. F., & Richardson, M. W. (1937). Psychometrika, 2, 151-160.

    Examples
    --------
    >>> round(kr21([1, 1, 1, 1]), 6)
    0.6
    """
    if ddof not in (0, 1):
        raise ValueError(f"ddof must be 0 or 1, got {ddof}")
    moments = score_moments(frequencies)
    items = np.size(frequencies) - 1
    variance = moments.sd() ** 2 if ddof else moments.central[0]
    _check_defined(items, variance > 0)
    return items / (items - 1) * (1 - moments.mean * (items - moments.mean) / (items * variance))


def _alpha(items: int, item_variance: float, total_variance: float) -> float:
    # With fractional weights, covariances that should cancel leave rounding error behind.
    _check_defined(items, total_variance > 1e-12 * item_variance)
    estimate = items / (items - 1) * (1 - item_variance / total_variance)
    return 1.0 if estimate > 1 - 1e-14 else estimate


def _check_defined(items: int, totals_vary: bool) -> None:
    if items < 2:
        raise UndefinedStatistic("Internal consistency needs at least two items.")
    if not totals_vary:
        raise UndefinedStatistic("Every examinee has the same total score.")
