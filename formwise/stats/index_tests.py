"""Large-sample tests of an index, such as consistency or kappa, from its standard error.

The comparisons hold for separate groups of examinees only, and so not for two cuts or two
tests on the same people.

References
----------
.. [1] Huynh, H., & Saunders, J. C. (1980). Solutions for some technical problems in
   domain-referenced mastery testing. University of South Carolina. Paper 7, section 6.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, check_proportion

__all__ = [
    "Homogeneity",
    "ZTest",
    "homogeneity_test",
    "normal_interval",
    "one_sample_test",
    "two_sample_test",
]


@dataclass(frozen=True, kw_only=True)
class ZTest:
    """A difference against zero, with a two-sided p-value."""

    difference: float
    se: float
    z: float
    p_value: float

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """For the difference."""
        return normal_interval(self.difference, self.se, confidence)


@dataclass(frozen=True, kw_only=True)
class Homogeneity:
    """Huynh's H, which is chi-square when every group has the same index."""

    statistic: float
    degrees_of_freedom: int
    p_value: float
    pooled: float
    """The mean of the estimates, weighted by their precision."""
    pooled_se: float


def normal_interval(estimate: float, se: float, confidence: float = 0.95) -> tuple[float, float]:
    """Return the estimate less and plus z standard errors.

    Examples
    --------
    >>> [round(limit, 3) for limit in normal_interval(0.293, 0.076, 0.9)]
    [0.168, 0.418]
    """
    check_proportion("confidence", confidence)
    reach = float(special.ndtri((1 + confidence) / 2)) * se
    return estimate - reach, estimate + reach


def one_sample_test(estimate: float, se: float, *, null: float) -> ZTest:
    """Test an index against a stated value.

    Examples
    --------
    >>> round(one_sample_test(0.65, 0.039, null=0.5).z, 3)
    3.846
    """
    _checked([estimate - null], [se])
    z = (estimate - null) / se
    return ZTest(difference=estimate - null, se=se, z=z, p_value=2 * float(special.ndtr(-abs(z))))


def two_sample_test(estimates: ArrayLike, standard_errors: ArrayLike) -> ZTest:
    """Test the first group's index less the second's.

    Examples
    --------
    >>> round(two_sample_test([0.785, 0.633], [0.0289, 0.0398]).z, 2)
    3.09
    """
    values, errors = _checked(estimates, standard_errors)
    if values.size != 2:
        raise ValueError(f"give two estimates, got {values.size}")
    return one_sample_test(float(values[0] - values[1]), math.hypot(*errors), null=0.0)


def homogeneity_test(estimates: ArrayLike, standard_errors: ArrayLike) -> Homogeneity:
    """Test whether several groups, or forms taken by different groups, share one index.

    Examples
    --------
    >>> round(homogeneity_test([0.785, 0.633], [0.0289, 0.0398]).statistic ** 0.5, 2)
    3.09
    """
    values, errors = _checked(estimates, standard_errors)
    if values.size < 2:
        raise UndefinedStatistic("A comparison needs at least two groups with standard errors.")
    weights = errors**-2.0
    pooled = float(weights @ values / weights.sum())
    statistic = float(weights @ (values - pooled) ** 2)
    return Homogeneity(
        statistic=statistic,
        degrees_of_freedom=values.size - 1,
        p_value=float(special.chdtrc(values.size - 1, statistic)),
        pooled=pooled,
        pooled_se=float(weights.sum() ** -0.5),
    )


def _checked(estimates: ArrayLike, standard_errors: ArrayLike) -> tuple[Floats, Floats]:
    values, errors = np.asarray(estimates, dtype=float), np.asarray(standard_errors, dtype=float)
    if values.ndim != 1 or values.shape != errors.shape:
        raise ValueError("give one standard error for each estimate")
    if not np.isfinite([values, errors]).all() or (errors < 0).any():
        raise ValueError("estimates must be finite, and standard errors finite and not negative")
    if (errors < 1e-12).any():
        raise UndefinedStatistic("A standard error is zero, so there is nothing to test against.")
    return values, errors
