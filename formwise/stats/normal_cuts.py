"""Passing scores when true and observed scores are bivariate normal.

True ability is measured in standard deviations of the observed score from its mean, so its
variance is the reliability and not 1.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, as_frequencies, check_proportion
from formwise.stats._orthant import bivariate
from formwise.stats._policy import break_even_z, check_positive

__all__ = ["NormalModel", "ReferralFit", "fit_referral", "fit_referral_probits"]


@dataclass(frozen=True, kw_only=True)
class NormalModel:
    """Normal scores, and a later (referral) task at which success follows a normal ogive.

    References
    ----------
    .. [1] Huynh, H. (1979). A class of passing scores based on the bivariate normal model.
       Paper 3 of Huynh & Saunders (1980), ERIC ED 320 928.

    Examples
    --------
    >>> model = NormalModel(mean=100, sd=15, reliability=0.9, true_cut_z=1, spread=0.5)
    >>> round(model.passing_score(0.5), 1)
    120.9
    >>> round(model.implied_loss_ratio(115), 4)
    1.3153
    """

    reliability: float
    true_cut_z: float
    """The true ability at which half succeed."""
    spread: float = 0.0
    """The SD of the ogive. At 0, everyone from the true cut up succeeds and nobody else does."""
    mean: float = 0.0
    sd: float = 1.0

    def __post_init__(self) -> None:
        check_proportion("reliability", self.reliability)
        check_positive("spread", self.spread, or_zero=True)
        check_positive("sd", self.sd)
        if not math.isfinite(self.mean + self.true_cut_z):
            raise ValueError("mean and true_cut_z must be finite")

    def passing_score(self, loss_ratio: float) -> float:
        """The score from which passing has the smaller expected loss. It is not rounded."""
        z = (self.true_cut_z + break_even_z(loss_ratio) * self._uncertainty) / self.reliability
        return self.mean + self.sd * z

    def success_probability(self, scores: ArrayLike) -> Floats:
        """The chance of success for an examinee with each observed score."""
        return np.asarray(special.ndtr(self._probit(scores)))

    def implied_loss_ratio(self, cut: float) -> float:
        """The loss ratio under which that cut is the best one."""
        probit = float(self._probit(cut))
        log_odds = float(special.log_ndtr(-probit) - special.log_ndtr(probit))
        if abs(log_odds) > 700:
            raise UndefinedStatistic("The cut is too far from the true cut for any loss ratio.")
        return math.exp(log_odds)

    def fail_rate(self, cuts: ArrayLike) -> Floats:
        """The share of examinees below each cut."""
        return np.asarray(special.ndtr(self._standard(cuts)))

    def false_positive_rate(self, cuts: ArrayLike) -> Floats:
        """The share of all examinees who reach each cut and would not succeed."""
        total = math.sqrt(self.reliability + self.spread**2)
        return bivariate(-self._standard(cuts), self.true_cut_z / total, -self.reliability / total)

    def false_negative_rate(self, cuts: ArrayLike) -> Floats:
        """The share of all examinees who fall below each cut and would succeed."""
        total = math.sqrt(self.reliability + self.spread**2)
        return bivariate(self._standard(cuts), -self.true_cut_z / total, -self.reliability / total)

    @property
    def _uncertainty(self) -> float:
        return math.sqrt(self.reliability * (1 - self.reliability) + self.spread**2)

    def _standard(self, scores: ArrayLike) -> Floats:
        return np.asarray((np.asarray(scores, float) - self.mean) / self.sd)

    def _probit(self, scores: ArrayLike) -> Floats:
        return (self.reliability * self._standard(scores) - self.true_cut_z) / self._uncertainty


@dataclass(frozen=True, kw_only=True)
class ReferralFit:
    """A success curve fitted to outcomes. The arrays cover the scores obtained, in rising order."""

    model: NormalModel
    """Its mean and SD (divisor N) are those of the examinees with an outcome."""
    scores: Floats
    examinees: Floats
    probits: Floats
    slope: float
    intercept: float
    """With the slope: the line of the probits on the standardised score."""
    correlation: float
    truncated: bool
    """Whether the curve's variance came out negative and was set to 0."""

    @property
    def pooled_proportions(self) -> Floats:
        return np.asarray(special.ndtr(self.probits))


def fit_referral(
    scores: ArrayLike, examinees: ArrayLike, successes: ArrayLike, *, reliability: float
) -> ReferralFit:
    """Estimate the success curve from how many examinees at each score went on to succeed.

    Proportions are pooled until they never fall and lie strictly between 0 and 1. Their probits
    are then regressed on the score, weighted by examinees.

    References
    ----------
    .. [1] Huynh, H. (1979). Paper 3 of Huynh & Saunders (1980), ERIC ED 320 928, Eqs. 6-11.

    Examples
    --------
    >>> fit = fit_referral([1, 2, 3], [10, 10, 10], [2, 5, 8], reliability=0.8)
    >>> round(fit.model.passing_score(1), 6)
    2.0
    """
    from scipy.optimize import isotonic_regression

    values, counts, wins = _by_score(scores, examinees, successes)
    if (wins < 0).any() or (wins > counts).any() or wins.sum() != np.sum(successes):
        raise ValueError("successes must lie between 0 and the number of examinees at each score")
    if wins.sum() in (0, counts.sum()):
        who = "Every examinee" if wins.any() else "No examinee"
        raise UndefinedStatistic(
            f"{who} succeeded at the referral task, so no curve can be fitted."
        )
    pooled = np.array(isotonic_regression(wins / counts, weights=counts).x)
    # A block of 0s or of 1s has no probit, so it joins the block beside it.
    for end in 0, 1:
        distance = np.abs(pooled - end)
        if distance.min() < 1e-12 < distance.max():
            block = distance <= distance[distance > 1e-12].min() + 1e-12
            pooled[block] = wins[block].sum() / counts[block].sum()
    return fit_referral_probits(values, counts, special.ndtri(pooled), reliability=reliability)


def fit_referral_probits(
    scores: ArrayLike, examinees: ArrayLike, probits: ArrayLike, *, reliability: float
) -> ReferralFit:
    """As ``fit_referral``, from the probit of success at each score.

    Examples
    --------
    >>> fit_referral_probits([1, 3], [5, 5], [-1, 1], reliability=0.8).slope
    1.0
    """
    check_proportion("reliability", reliability)
    values, counts, heights = _by_score(scores, examinees, probits)
    if np.ptp(heights) > 1e-9:
        (variance, covariance), (_, probit_variance) = np.cov(
            values, heights, aweights=counts, ddof=0
        ).tolist()
    else:
        variance = covariance = probit_variance = 0.0
    if covariance <= 0:
        raise UndefinedStatistic(
            "No success curve can be fitted: it needs scores with both successes and failures, "
            "and a share of successes that rises with the score."
        )
    slope = covariance / math.sqrt(variance)
    intercept = float(np.average(heights, weights=counts))
    curve_variance = (reliability / slope) ** 2 - reliability * (1 - reliability)
    return ReferralFit(
        model=NormalModel(
            reliability=reliability,
            true_cut_z=-reliability * intercept / slope,
            spread=math.sqrt(max(curve_variance, 0)),
            mean=float(np.average(values, weights=counts)),
            sd=math.sqrt(variance),
        ),
        scores=values,
        examinees=counts,
        probits=heights,
        slope=slope,
        intercept=intercept,
        correlation=slope / math.sqrt(probit_variance),
        truncated=curve_variance < 0,
    )


def _by_score(
    scores: ArrayLike, examinees: ArrayLike, outcomes: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    counts = as_frequencies(examinees)
    values, results = np.asarray(scores, float), np.asarray(outcomes, float)
    if not values.shape == counts.shape == results.shape:
        raise ValueError("give one score, one count and one outcome for each row")
    if np.unique(values).size < values.size:
        raise ValueError("each score may be listed only once")
    rising = np.argsort(values)
    rising = rising[counts[rising] > 0]
    if not np.isfinite(values[rising] + results[rising]).all():
        raise ValueError("scores and outcomes must be finite")
    return values[rising], counts[rising], results[rising]
