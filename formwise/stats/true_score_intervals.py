"""Confidence intervals for an examinee's true score, on the raw score and on any scale.

The true score is the examinee's mean over randomly parallel forms (Lee's Eq. 27 and 28).

References
----------
.. [1] Lee, W. (2005). A multinomial error model for tests with polytomous items. CASMA Research
   Report 10. It defines the true scores, and leaves intervals for them as future work.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, as_frequencies, check_proportion

__all__ = ["Limits", "ScoreIntervals", "normal_interval", "score_intervals"]

_NODES = 400


@dataclass(frozen=True)
class Limits:
    """The lower and upper limits of several intervals."""

    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class ScoreIntervals:
    """An interval at each possible raw score.

    Attributes
    ----------
    raw, scales
        For the true raw score, and for each true scale score by the scale's name.
    effective_items
        How many right/wrong items would measure this group with the same relative error.
    """

    raw: Limits
    scales: Mapping[str, Limits]
    effective_items: float


def score_intervals(
    raw_scores: ArrayLike,
    frequencies: ArrayLike,
    error_variance: float,
    *,
    scales: Mapping[str, ArrayLike] | None = None,
    confidence: float = 0.95,
) -> ScoreIntervals:
    """Give the true scores from which each observed score lies no more than z SEMs away.

    The SEM is taken at the true score, as that of a binomial test whose length reproduces the
    group's mean error variance. On unstratified right/wrong items this is Wilson's interval.
    It keeps its width at zero and perfect scores, where an estimated SEM is 0.

    A scale's interval holds the expected scale scores of those true raw scores, and is widened
    if need be to hold the observed scale score.

    Parameters
    ----------
    raw_scores, frequencies
        Every possible raw score, ascending, and the number of examinees who obtained it.
    error_variance
        The raw score's mean error variance, as from `formwise.stats.multinomial`.
    scales
        By name, the scale score at each raw score.

    Raises
    ------
    UndefinedStatistic
        If the group shows no error at all.

    Examples
    --------
    >>> intervals = score_intervals(range(11), [0] * 5 + [20] + [0] * 5, 25 / 9)
    >>> intervals.raw.lower[[5, 10]].round(2), intervals.raw.upper[[5, 10]].round(2)
    (array([2.37, 7.22]), array([ 7.63, 10.  ]))
    """
    raw, counts = np.asarray(raw_scores, dtype=float), as_frequencies(frequencies)
    conversions = {name: np.asarray(values, dtype=float) for name, values in (scales or {}).items()}
    if any(own.shape != counts.shape for own in (raw, *conversions.values())):
        raise ValueError("raw_scores, frequencies and each scale must have the same length")
    if not (np.diff(raw) > 0).all() or not 0 <= error_variance < np.inf:
        raise ValueError("raw_scores must ascend, and error_variance be finite and not negative")
    z, span = _critical_value(confidence), raw[-1] - raw[0]
    shares = (raw - raw[0]) / span
    spread = counts @ (shares * (1 - shares)) / counts.sum()
    if error_variance == 0 or spread == 0:
        raise UndefinedStatistic(
            "True-score intervals are undefined because no examinee's item scores show any error."
        )
    trials = float(1 + spread * span**2 / error_variance)

    pull = z**2 / trials
    reach = np.sqrt(pull * shares * (1 - shares) + pull**2 / 4)
    lower, upper = ((shares + pull / 2 + sign * reach) / (1 + pull) for sign in (-1, 1))
    lower[0], upper[-1] = 0, 1
    limits = {}
    if conversions:
        true_shares, *curves = _expected(shares, trials, np.array([shares, *conversions.values()]))
        for (name, values), curve in zip(conversions.items(), curves, strict=True):
            limits[name] = _range_of(curve, true_shares, Limits(lower, upper), values)
    return ScoreIntervals(Limits(raw[0] + span * lower, raw[0] + span * upper), limits, trials)


def normal_interval(
    scores: ArrayLike,
    sems: ArrayLike,
    *,
    bounds: tuple[float, float] = (-np.inf, np.inf),
    confidence: float = 0.95,
) -> Limits:
    """Give score ± z SEM, held within the score's bounds.

    This customary band has no width where the SEM is 0, and covers too seldom near the ends.

    Examples
    --------
    >>> band = normal_interval([20, 39], [3, 1], bounds=(0, 40))
    >>> band.lower.round(2), band.upper.round(2)
    (array([14.12, 37.04]), array([25.88, 40.  ]))
    """
    centre, errors = np.asarray(scores, dtype=float), np.asarray(sems, dtype=float)
    if not (errors >= 0).all():
        raise ValueError("every SEM must be 0 or more")
    reach = _critical_value(confidence) * errors
    return Limits(np.clip(centre - reach, *bounds), np.clip(centre + reach, *bounds))


def _critical_value(confidence: float) -> float:
    check_proportion("confidence", confidence)
    return float(special.ndtri((1 + confidence) / 2))


def _expected(shares: Floats, trials: float, values: Floats) -> Floats:
    """The mean of each row of values along a sequence of true scores, from lowest to highest.

    Raw scores get binomial chances, with the gamma function for numbers right that are not whole.
    """
    right = trials * shares
    log_ways = np.log(np.gradient(shares)) - special.gammaln([right + 1, trials - right + 1]).sum(0)
    # Log odds of chances that crowd toward 0 and 1, where scales bend most.
    log_odds = 2 * np.log(np.tan(np.linspace(0, np.pi / 2, _NODES + 1)[1:-1]))
    means = [
        values @ special.softmax(log_ways[:, None] + np.outer(right, some), axis=0)
        for some in np.array_split(log_odds, 1 + shares.size // 2000)
    ]
    return np.hstack([values[:, :1], *means, values[:, -1:]])


def _range_of(curve: Floats, true_shares: Floats, shares: Limits, observed: Floats) -> Limits:
    """The least and greatest value of a curve within each interval; it need not be monotone."""
    ends = [np.interp(limit, true_shares, curve) for limit in (shares.lower, shares.upper)]
    lower, upper = np.min([*ends, observed], axis=0), np.max([*ends, observed], axis=0)
    for turn in 1 + np.flatnonzero(np.diff(np.sign(np.diff(curve)))):
        within = (shares.lower < true_shares[turn]) & (true_shares[turn] < shares.upper)
        lower[within] = np.minimum(lower[within], curve[turn])
        upper[within] = np.maximum(upper[within], curve[turn])
    bounds = observed.min(), observed.max()
    return Limits(np.clip(lower, *bounds), np.clip(upper, *bounds))
