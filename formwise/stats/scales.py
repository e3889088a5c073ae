"""Norm-referenced scales: the scale score that a group's distribution gives each raw score.

Every function takes the number of examinees at each raw score, from the lowest possible to the
highest, and returns one scale score for each, including scores that nobody obtained.

References
----------
.. [1] Almehrizi, R. S. Reconceptualization of coefficient alpha reliability for test summed and
   scaled scores. Manuscript. Its applications report these four scales.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, as_frequencies

__all__ = ["as_reported", "normalized_scores", "percentile_ranks", "standard_scores", "stanines"]

_STANINE_STARTS = (4, 11, 23, 40, 60, 77, 89, 96)


def percentile_ranks(frequencies: ArrayLike) -> Floats:
    """Give the percentage of examinees below each score, plus half of those at it.

    Examples
    --------
    >>> percentile_ranks([1, 2, 1, 0])
    array([ 12.5,  50. ,  87.5, 100. ])
    """
    counts = as_frequencies(frequencies)
    # One division of whole numbers, so that a rank on a boundary is exactly on it.
    return np.asarray(50 * (2 * counts.cumsum() - counts) / counts.sum())


def standard_scores(frequencies: ArrayLike, *, mean: float = 50, sd: float = 10) -> Floats:
    """Move evenly spaced raw scores linearly to a chosen mean and SD (divisor N - 1).

    Raises
    ------
    UndefinedStatistic
        If every examinee has the same score.

    Examples
    --------
    >>> standard_scores([1, 1, 1, 0], mean=100, sd=15)
    array([ 85., 100., 115., 130.])
    """
    counts = as_frequencies(frequencies)
    _check_target(mean, sd)
    if np.count_nonzero(counts) < 2 or counts.sum() <= 1:
        raise UndefinedStatistic("Standard scores are undefined because the scores do not vary.")
    deviations = np.arange(counts.size) - counts @ np.arange(counts.size) / counts.sum()
    return np.asarray(mean + sd * deviations / np.sqrt(counts @ deviations**2 / (counts.sum() - 1)))


def normalized_scores(frequencies: ArrayLike, *, mean: float = 50, sd: float = 10) -> Floats:
    """Give the point of a normal distribution that has each score's percentile rank.

    Beyond the scores obtained that point would be infinite. Such scores get the value of a lone
    examinee at that end, whose share is 1 / (2N).

    Examples
    --------
    >>> normalized_scores([0, 1, 2, 1]).round(1)
    array([38.5, 38.5, 50. , 61.5])
    """
    counts = as_frequencies(frequencies)
    _check_target(mean, sd)
    edge = min(1, counts[counts > 0].min()) / (2 * counts.sum())
    shares = np.clip(percentile_ranks(counts) / 100, edge, 1 - edge)
    return np.asarray(mean + sd * special.ndtri(shares))


def stanines(frequencies: ArrayLike) -> Floats:
    """Give stanines, of which 2 to 9 begin at percentile ranks 4, 11, 23, 40, 60, 77, 89 and 96.

    Examples
    --------
    >>> stanines([4, 7, 12, 17, 20, 17, 12, 7, 4])
    array([1., 2., 3., 4., 5., 6., 7., 8., 9.])
    """
    passed = np.searchsorted(_STANINE_STARTS, percentile_ranks(frequencies), side="right")
    return np.asarray(1 + passed, dtype=float)


def as_reported(
    scale_scores: ArrayLike, *, decimals: int = 0, limits: tuple[float, float] | None = None
) -> Floats:
    """Round a scale, halves upward, and hold it within limits, as a score report would.

    Rounding is part of a reported scale: it adds error that its reliability should count.

    Examples
    --------
    >>> as_reported([0.2, 12.5, 99.7], limits=(1, 99))
    array([ 1., 13., 99.])
    """
    if limits is not None and not limits[0] < limits[1]:
        raise ValueError(f"limits must be a lowest and a higher highest score, got {limits}")
    units = np.asarray(scale_scores, dtype=float) * 10.0**decimals
    # A half that binary arithmetic left a hair short still goes up.
    rounded = np.floor(units.round(9) + 0.5) / 10.0**decimals
    return np.asarray(rounded if limits is None else np.clip(rounded, *limits))


def _check_target(mean: float, sd: float) -> None:
    if not (math.isfinite(mean) and 0 < sd < math.inf):
        raise ValueError(f"a scale needs a finite mean and a positive SD, got {mean} and {sd}")
