"""Method-of-moments estimates of a four-parameter beta distribution (Hanson, 1991)."""

import math
from typing import NamedTuple

import numpy as np

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats

# Hanson's own program tries lower limits a thousandth apart. Where the best fit lies inside the
# range the estimates depend on that step, so a finer search would not reproduce his.
_LOWER_LIMITS = np.arange(1000) / 1000
_ROUNDING = 1e-9


class Beta(NamedTuple):
    alpha: float
    beta: float
    lower: float
    upper: float


class Inadmissible(Exception):
    """No beta distribution within 0 to 1 has these moments. The message is a clause on why."""


def fit_four(mean: float, variance: float, skewness: float, kurtosis: float) -> Beta:
    """Match all four moments (Eq. 10-13)."""
    flatness = kurtosis - skewness**2 - 1
    tail_room = 6 + 3 * skewness**2 - 2 * kurtosis
    if flatness <= _ROUNDING or tail_room <= 0:
        raise Inadmissible("no beta distribution has the estimated skewness and kurtosis")
    total = 6 * flatness / tail_room
    # Eq. 12 with the kurtosis eliminated, which settles the sign and cannot go complex.
    tilt = (total + 2) * skewness / math.hypot((total + 2) * skewness, 4 * math.sqrt(total + 1))
    alpha, beta = total * (1 - tilt) / 2, total * (1 + tilt) / 2
    if min(alpha, beta) <= 0:
        raise Inadmissible("no beta distribution has the estimated skewness and kurtosis")
    reach = math.sqrt(variance * (total + 1) / (alpha * beta))
    lower, upper = mean - alpha * reach, mean + beta * reach
    beyond = []
    if lower < -_ROUNDING:
        beyond.append("below zero")
    if upper > 1 + _ROUNDING:
        beyond.append("above a perfect score")
    if beyond:
        raise Inadmissible(f"matching four would put true scores {' and '.join(beyond)}")
    return Beta(alpha, beta, max(lower, 0.0), min(upper, 1.0))


def fit_three(mean: float, variance: float, skewness: float, kurtosis: float) -> Beta:
    """Match three moments and come as near the kurtosis as a valid lower limit allows."""
    sd = math.sqrt(variance)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        # The solution with an upper limit of 1 (Eq. 24) heads the grid (Eq. 21).
        lower_at_one = mean - sd * _other_reach(np.array([(1 - mean) / sd]), -skewness)
        lower = np.concatenate([lower_at_one, _LOWER_LIMITS])
        upper = np.concatenate(
            [[1.0], mean + sd * _other_reach((mean - _LOWER_LIMITS) / sd, skewness)]
        )
        total = (mean - lower) * (upper - mean) / variance - 1
        valid = (lower >= 0) & (lower < mean) & (mean < upper) & (upper <= 1) & (total > _ROUNDING)
    if not valid.any():
        raise Inadmissible("no beta distribution of possible scores has the estimated skewness")
    lower, upper, total = lower[valid], upper[valid], total[valid]
    fitted_kurtosis = 3 * (skewness**2 * (total + 2) / 2 + total + 1) / (total + 3)  # Eq. 10
    best = np.argmin(np.abs(fitted_kurtosis - kurtosis))
    return _between(mean, variance, float(lower[best]), float(upper[best]))


def fit_two(mean: float, variance: float) -> Beta:
    """Match the mean and variance over the whole range of scores."""
    if variance >= mean * (1 - mean) * (1 - _ROUNDING):
        raise UndefinedStatistic(
            "The scores are piled so heavily at zero and the maximum that no beta distribution "
            "of true scores can reproduce their variance."
        )
    return _between(mean, variance, 0.0, 1.0)


def _other_reach(reach: Floats, skewness: float) -> Floats:
    """Distance from the mean up to the upper limit, given that down to the lower, in SDs."""
    return (skewness + 2 * reach) / (2 - skewness * reach)


def _between(mean: float, variance: float, lower: float, upper: float) -> Beta:
    total = (mean - lower) * (upper - mean) / variance - 1  # Eq. 23
    width = upper - lower
    return Beta(total * (mean - lower) / width, total * (upper - mean) / width, lower, upper)
