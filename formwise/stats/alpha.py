"""Coefficient alpha and its relatives, which need only the items' means and covariances."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import check_proportion
from formwise.stats._parts import as_moments, membership, part_errors
from formwise.stats.alpha_distribution import AlphaDistribution, unbiased_alpha
from formwise.stats.moments import ItemMoments, score_moments

__all__ = [
    "Alpha",
    "Anova",
    "alpha_anova",
    "coefficient_alpha",
    "feldt_coefficient",
    "guttman_lambda2",
    "kr21",
    "stratified_alpha",
]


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
        tail = (1 - confidence) / 2
        law = AlphaDistribution(self.estimate, self.examinees, self.items)
        high, low = law.f_quantile(1 - tail), law.f_quantile(tail)
        return 1 - (1 - self.estimate) * high, 1 - (1 - self.estimate) * low

    def unbiased(self) -> float:
        """Kristof's (1963) estimate, which has no bias when the scores are normal."""
        return float(unbiased_alpha(self.estimate, self.examinees))

    def single_item(self) -> float:
        """The reliability of one item: Spearman and Brown's formula, stepped down."""
        return self.estimate / (self.items - (self.items - 1) * self.estimate)


@dataclass(frozen=True)
class Anova:
    """The examinees-by-items analysis of variance. Each triple is examinees, items, error."""

    sums_of_squares: tuple[float, float, float]
    degrees_of_freedom: tuple[int, int, int]
    mean_squares: tuple[float, float, float]
    components: tuple[float, float, float]
    """Variance components on the scale of one item. A negative one is kept as it is."""
    saturation: float
    """The total's variance as a share of the most that the items' variances allow."""
    homogeneity: float
    """The mean covariance over the mean variance. Alpha is homogeneity over saturation."""

    def alpha_with_equal_means(self) -> float:
        """Alpha when item means are taken to be equal, so that their spread counts as error."""
        _, items, error = self.sums_of_squares
        return 1 - (items + error) / sum(self.degrees_of_freedom[1:]) / self.mean_squares[0]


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
    moments = as_moments(item_scores)
    examinees, items = moments.examinees, moments.means.size
    total_variance = float(moments.covariance.sum())
    estimate = _alpha(items, float(moments.covariance.trace()), total_variance)
    sem = np.sqrt(total_variance * examinees / (examinees - 1) * (1 - estimate))
    return Alpha(estimate, float(sem), examinees, items)


def alpha_anova(item_scores: ArrayLike | ItemMoments) -> Anova:
    """Split the item scores' variance between examinees, items and error.

    Alpha is 1 less the ratio of the error's mean square to the examinees'.

    References
    ----------
    .. [1] Hoyt, C. (1941). Psychometrika, 6, 153-160.

    Examples
    --------
    >>> alpha_anova([[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]]).degrees_of_freedom
    (3, 2, 6)
    """
    moments = as_moments(item_scores)
    alpha = coefficient_alpha(moments)
    n, k = alpha.examinees, alpha.items
    total, trace = float(moments.covariance.sum()), float(moments.covariance.trace())
    persons = total * n / (n - 1) / k
    items = n * float(moments.means.var(ddof=1))
    error = persons * (1 - alpha.estimate)
    return Anova(
        sums_of_squares=(persons * (n - 1), items * (k - 1), error * (n - 1) * (k - 1)),
        degrees_of_freedom=(n - 1, k - 1, (n - 1) * (k - 1)),
        mean_squares=(persons, items, error),
        components=((persons - error) / k, (items - error) / n, error),
        saturation=total / (k * trace),
        homogeneity=(total - trace) / ((k - 1) * trace),
    )


def stratified_alpha(item_scores: ArrayLike | ItemMoments, strata: Sequence[Hashable]) -> float:
    """Reliability of a total whose error variance is the sum of its strata's, each from alpha.

    Parameters
    ----------
    item_scores
        A complete examinees-by-items matrix, or its moments.
    strata
        A label for each item, such as its format or section. Each must occur twice or more.

    References
    ----------
    .. [1] Cronbach, L. J., Schönemann, P., & McKie, D. (1965). Educational and Psychological
       Measurement, 25, 291-312.

    Examples
    --------
    >>> stratified_alpha([[0, 0, 0, 0], [1, 1, 0, 0], [1, 1, 3, 3]], "aabb")
    1.0
    """
    moments = as_moments(item_scores)
    coefficient_alpha(moments)  # undefined on the same data
    errors = part_errors(moments.covariance, membership(strata, moments.means.size))
    return _at_most_one(1 - float(errors.sum() / moments.covariance.sum()))


def guttman_lambda2(item_scores: ArrayLike | ItemMoments) -> float:
    """Guttman's second lower bound to reliability, which is never below alpha.

    References
    ----------
    .. [1] Guttman, L. (1945). Psychometrika, 10, 255-282.

    Examples
    --------
    >>> round(guttman_lambda2([[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]]), 4)
    0.7598
    """
    moments = as_moments(item_scores)
    k, covariance = coefficient_alpha(moments).items, moments.covariance
    between = covariance - np.diag(covariance.diagonal())
    spread = np.sqrt(k / (k - 1) * np.vdot(between, between))
    return _at_most_one(float((between.sum() + spread) / covariance.sum()))


def feldt_coefficient(item_scores: ArrayLike | ItemMoments) -> float:
    """Feldt's classical congeneric coefficient, for parts of unequal and unknown length.

    Each part's length is estimated as its covariance with the total over the total's variance.

    References
    ----------
    .. [1] Feldt, L. S., & Brennan, R. L. (1989). Reliability. In R. L. Linn (Ed.), Educational
       measurement (3rd ed., pp. 105-146).

    Examples
    --------
    >>> round(feldt_coefficient([[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]]), 4)
    0.7576
    """
    moments = as_moments(item_scores)
    coefficient_alpha(moments)  # undefined on the same data
    covariance, total = moments.covariance, moments.covariance.sum()
    lengths = covariance.sum(axis=0) / total
    if lengths @ lengths >= 1 - 1e-12:
        raise UndefinedStatistic("One item carries all of the total score's variance, or more.")
    return float((1 - covariance.trace() / total) / (1 - lengths @ lengths))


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
    return _at_most_one(items / (items - 1) * (1 - item_variance / total_variance))


def _at_most_one(estimate: float) -> float:
    return 1.0 if estimate > 1 - 1e-14 else estimate


def _check_defined(items: int, totals_vary: bool) -> None:
    if items < 2:
        raise UndefinedStatistic("Internal consistency needs at least two items.")
    if not totals_vary:
        raise UndefinedStatistic("Every examinee has the same total score.")
