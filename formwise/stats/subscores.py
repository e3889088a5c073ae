"""Scores on the sections of a test, and how they correlate."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats import UndefinedStatistic
from formwise.stats._parts import as_moments, membership
from formwise.stats.moments import ItemMoments

__all__ = ["disattenuate", "section_correlation", "section_moments"]


def section_moments(
    item_scores: ArrayLike | ItemMoments, sections: Sequence[Hashable]
) -> ItemMoments:
    """Means and covariances of the sections' sums, in order of first appearance.

    Examples
    --------
    >>> section_moments([[0, 0, 1], [1, 1, 3]], "aab").means
    array([1., 2.])
    """
    moments = as_moments(item_scores)
    members = membership(sections, moments.means.size)
    covariance = members @ moments.covariance @ members.T
    # Covariances that should cancel leave rounding error behind.
    varies = covariance.diagonal() > 1e-12 * (members @ moments.covariance.diagonal())
    covariance *= np.outer(varies, varies)
    return ItemMoments(moments.examinees, members @ moments.means, covariance)


def section_correlation(sections: ItemMoments, first: int, second: int) -> float:
    """The observed correlation between two sections, named by position.

    Examples
    --------
    >>> section_correlation(section_moments([[0, 0, 1], [1, 1, 3]], "aab"), 0, 1)
    1.0
    """
    covariance = sections.covariance
    product = covariance[first, first] * covariance[second, second]
    if product <= 0:
        raise UndefinedStatistic("Every examinee has the same score on one of the two sections.")
    return float(np.clip(covariance[first, second] / np.sqrt(product), -1, 1))


def disattenuate(correlation: float, first_reliability: float, second_reliability: float) -> float:
    """Estimate the correlation of two true scores. A value above 1 is returned as it is.

    References
    ----------
    .. [1] Spearman, C. (1904). American Journal of Psychology, 15, 72-101.

    Examples
    --------
    >>> round(disattenuate(0.6, 0.8, 0.8), 6)
    0.75
    """
    if not (abs(correlation) <= 1 and first_reliability <= 1 and second_reliability <= 1):
        raise ValueError("a correlation must be from -1 to 1, and a reliability at most 1")
    if min(first_reliability, second_reliability) <= 1e-12:
        raise UndefinedStatistic("The correction needs a reliability above 0 for both scores.")
    return float(correlation / np.sqrt(first_reliability * second_reliability))
