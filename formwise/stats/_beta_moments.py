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


class Moments(NamedTuple):
    mean: float
    variance: float
    skewness: float | None
    kurtosis: float | None


class Inadmissible(Exception):
    """No beta distribution within 0 to 1 has these moments. The message is a clause on why."""


def powers(proportions: Floats) -> Floats:
    """The first four powers (columns) of each score as a share of the range (rows)."""
    return proportions[:, None] ** np.arange(1, 5)


def true_moments(mean_powers: Floats, n_items: int, lords_k: float) -> Moments:
    """True-score moments from the means of `powers`, by way of falling factorials (Eq. 7, 8)."""
    mean = float(mean_powers[0])
    x1, x2, x3, x4 = (m * float(n_items) ** i for i, m in enumerate(mean_powers.tolist(), 1))
    falling = {2: x2 - x1, 3: x3 - 3 * x2 + 2 * x1, 4: x4 - 6 * x3 + 11 * x2 - 6 * x1}
    raw = [1.0, mean]
    for order in range(2, min(n_items, 4) + 1):
        spread = lords_k * order * (order - 1)
        factorial_moment = falling[order] / math.perm(n_items - 2, order - 2)
        raw.append((factorial_moment + spread * raw[-1]) / (n_items * (n_items - 1) + spread))
    variance = raw[2] - mean**2
    if variance <= 1e-12:
        raise UndefinedStatistic(
            "The scores vary no more than measurement error alone would make them, so there is "
            "no spread of true scores to model."
        )
    skewness = kurtosis = None
    if n_items >= 3:
        skewness = (raw[3] - 3 * mean * raw[2] + 2 * mean**3) / variance**1.5
    if n_items >= 4:
        kurtosis = (raw[4] - 4 * mean * raw[3] + 6 * mean**2 * raw[2] - 3 * mean**4) / variance**2
    return Moments(mean, variance, skewness, kurtosis)


def match(moments: Moments, parameters: int) -> tuple[Beta, int, str]:
    """The distribution that matches most moments, how many, and a sentence saying why."""
    if parameters not in (2, 4):
        raise ValueError(f"parameters must be 2 or 4, got {parameters}")
    if parameters == 2:
        why = "the limits were fixed at zero and a perfect score"
    elif moments.skewness is None or moments.kurtosis is None:
        why = "a test of fewer than four items does not determine four"
    else:
        four = (moments.mean, moments.variance, moments.skewness, moments.kurtosis)
        try:
            return fit_four(*four), 4, "All four moments were fitted."
        except Inadmissible as fault:
            why = str(fault)
        try:
            return fit_three(*four), 3, f"Three moments were fitted, because {why}."
        except Inadmissible as fault:
            why = str(fault)
    return fit_two(moments.mean, moments.variance), 2, f"Two moments were fitted, because {why}."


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
