"""Strong true-score models for a count of right answers, fitted to its frequencies.

The four-parameter beta compound binomial model of Lord (1965), as estimated by Hanson (1991).
True scores are proportions correct, and every variance divides by N.
"""

import math
from dataclasses import astuple, dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic, _beta_binomial, _beta_moments, _cross_tables
from formwise.stats._arrays import Floats, as_frequencies

__all__ = [
    "GoodnessOfFit",
    "TrueScoreFit",
    "TrueScoreModel",
    "TrueScoreMoments",
    "fit_true_scores",
    "goodness_of_fit",
    "lords_k",
    "true_score_moments",
]


@dataclass(frozen=True, kw_only=True)
class TrueScoreModel:
    """Beta-distributed true scores between two limits, with (compound) binomial errors.

    With ``lords_k`` above 0 the errors follow Lord's two-term approximation, and some
    probabilities can be slightly negative. They are returned as they are.

    Examples
    --------
    >>> TrueScoreModel(n_items=3, alpha=1, beta=1).score_distribution()
    array([0.25, 0.25, 0.25, 0.25])
    """

    n_items: int
    alpha: float
    beta: float
    lower: float = 0.0
    upper: float = 1.0
    lords_k: float = 0.0

    def __post_init__(self) -> None:
        _check_errors(self.n_items, self.lords_k)
        if not (0 < self.alpha < math.inf and 0 < self.beta < math.inf):
            raise ValueError(f"alpha and beta must be positive, got {self.alpha} and {self.beta}")
        if not 0 <= self.lower < self.upper <= 1:
            raise ValueError(
                f"limits must satisfy 0 <= lower < upper <= 1, got {self.lower} and {self.upper}"
            )

    def score_distribution(self) -> Floats:
        """Return the probability of each score from 0 to ``n_items``."""
        return _beta_binomial.apply_lords_k(self._binomial_scores(self.n_items), self.lords_k)

    def negative_probability(self) -> float:
        """Return the total size of the negative entries in the score distribution."""
        return float(np.maximum(-self.score_distribution(), 0).sum())

    def two_sitting_distribution(self) -> Floats:
        """Return the joint probability of each pair of scores on two parallel forms."""
        joint = _beta_binomial.split_in_halves(self._binomial_scores(2 * self.n_items))
        joint = _beta_binomial.apply_lords_k(joint, self.lords_k)
        return _beta_binomial.apply_lords_k(joint.T, self.lords_k)

    def true_level_distribution(self, true_cuts: ArrayLike) -> Floats:
        """Return the joint probability of each true level (rows) and each score (columns).

        ``true_cuts`` are proportions correct in rising order, and may lie outside the limits.
        """
        cuts = _cross_tables.as_true_cuts(true_cuts)
        inner = np.clip((cuts - self.lower) / (self.upper - self.lower), 0, 1)
        counts = _beta_binomial.beta_binomial_by_band(
            self.n_items, self.alpha, self.beta, np.concatenate([[0], inner, [1]])
        )
        joint = _beta_binomial.apply_limits(counts, self.lower, self.upper)
        return _beta_binomial.apply_lords_k(joint, self.lords_k)

    def _binomial_scores(self, n_items: int) -> Floats:
        counts = _beta_binomial.beta_binomial(n_items, self.alpha, self.beta)
        return _beta_binomial.apply_limits(counts, self.lower, self.upper)


@dataclass(frozen=True, kw_only=True)
class TrueScoreMoments:
    """Moments of the proportion-correct true score.

    A test of K items identifies K moments, so the last two are ``None`` on very short tests.
    The kurtosis of a normal distribution is 3.
    """

    mean: float
    variance: float
    skewness: float | None
    kurtosis: float | None


@dataclass(frozen=True, kw_only=True)
class TrueScoreFit:
    """A fitted model, with how many moments it matches and a sentence saying why."""

    model: TrueScoreModel
    moments: TrueScoreMoments
    moments_fitted: int
    reason: str


@dataclass(frozen=True, kw_only=True)
class GoodnessOfFit:
    """Chi-square tests of a fitted score distribution. ``p_value`` is that of ``pearson``."""

    pearson: float
    likelihood_ratio: float
    degrees_of_freedom: int
    p_value: float
    largest_gap: float
    """Between the observed and fitted cumulative shares: the size of the misfit, whatever N."""


def lords_k(frequencies: ArrayLike, *, reliability: float) -> float:
    """Find the k that gives the compound binomial model a stated reliability.

    Parameters
    ----------
    frequencies
        The number of examinees at each score from 0 to the number of items.
    reliability
        Usually KR-20. KR-21 gives 0, the plain binomial model.

    References
    ----------
    .. [1] Hanson, B. A. (1991). Method of moments estimates for the four-parameter beta compound
       binomial model and the calculation of classification consistency indexes. ACT. Eq. 6.

    Examples
    --------
    >>> round(lords_k([1, 1, 1, 1], reliability=0.75), 4)
    0.4286
    """
    shares = _shares(frequencies)
    if not -math.inf < reliability <= 1 + 1e-12:
        raise ValueError(f"reliability must be at most 1, got {reliability}")
    n_items = shares.size - 1
    score = np.arange(n_items + 1)
    mean = float(shares @ score)
    variance = float(shares @ (score - mean) ** 2)
    ceiling, true_variance = mean * (n_items - mean), reliability * variance
    if ceiling - true_variance <= 1e-12 * ceiling:
        raise UndefinedStatistic("Lord's k is undefined when every score is zero or the maximum.")
    excess = (n_items - 1) * true_variance - n_items * variance + ceiling
    if excess < -1e-9 * ceiling:
        raise UndefinedStatistic(
            "The reliability is below KR-21, which no spread of item difficulties can explain."
        )
    return float(n_items * max(excess, 0) / (2 * (ceiling - true_variance)))


def true_score_moments(frequencies: ArrayLike, *, lords_k: float = 0.0) -> TrueScoreMoments:
    """Estimate true-score moments from the falling factorial moments of the scores.

    References
    ----------
    .. [1] Hanson, B. A. (1991), Eq. 7 and 8.

    Examples
    --------
    >>> round(true_score_moments([1, 1, 1, 1, 1]).variance * 12, 6)  # uniform true scores
    1.0
    """
    shares = _shares(frequencies)
    n_items = shares.size - 1
    _check_errors(n_items, lords_k)
    powers = shares @ _beta_moments.powers(np.arange(n_items + 1) / n_items)
    return TrueScoreMoments(**_beta_moments.true_moments(powers, n_items, lords_k)._asdict())


def fit_true_scores(
    frequencies: ArrayLike, *, lords_k: float = 0.0, parameters: Literal[2, 4] = 4
) -> TrueScoreFit:
    """Fit a beta distribution of true scores by the method of moments.

    Four moments are matched if that gives a valid distribution. If not, three are, with the
    lower limit that comes nearest the kurtosis; failing that, two, with limits 0 and 1.

    Parameters
    ----------
    frequencies
        The number of examinees at each score from 0 to the number of items.
    lords_k
        0 for binomial errors; see `lords_k` for compound binomial ones.
    parameters
        2 fixes the limits at 0 and 1 from the start.

    References
    ----------
    .. [1] Hanson, B. A. (1991), Eq. 9-24.

    Examples
    --------
    >>> exact = TrueScoreModel(n_items=20, alpha=3, beta=2, lower=0.2, upper=0.9)
    >>> fit = fit_true_scores(exact.score_distribution())
    >>> fit.moments_fitted, round(fit.model.lower, 6), round(fit.model.upper, 6)
    (4, 0.2, 0.9)
    """
    counts = as_frequencies(frequencies)
    moments = true_score_moments(counts, lords_k=lords_k)
    beta, moments_fitted, reason = _beta_moments.match(
        _beta_moments.Moments(*astuple(moments)), parameters
    )
    model = TrueScoreModel(n_items=counts.size - 1, lords_k=lords_k, **beta._asdict())
    return TrueScoreFit(model=model, moments=moments, moments_fitted=moments_fitted, reason=reason)


def goodness_of_fit(
    frequencies: ArrayLike, fitted: ArrayLike, *, n_parameters: int, min_expected: float = 5.0
) -> GoodnessOfFit:
    """Test observed score frequencies against fitted probabilities.

    Neighbouring scores are pooled, from the lowest up, until each group expects more than
    ``min_expected`` examinees; a short last group joins the one before. Moment estimates are
    not fully efficient, so with them the p-value is somewhat too small.

    Parameters
    ----------
    frequencies, fitted
        The observed count and the model's probability for each score.
    n_parameters
        How many parameters were estimated from these frequencies.

    Examples
    --------
    >>> test = goodness_of_fit([30, 40, 30], [0.25, 0.5, 0.25], n_parameters=1)
    >>> test.pearson, test.degrees_of_freedom
    (4.0, 1)
    """
    counts, probabilities = as_frequencies(frequencies), np.asarray(fitted, dtype=float)
    if probabilities.shape != counts.shape or not abs(probabilities.sum() - 1) < 1e-6:
        raise ValueError(f"fitted must hold {counts.size} probabilities that sum to 1")
    if n_parameters < 0 or not min_expected >= 0:
        raise ValueError(
            f"n_parameters and min_expected cannot be negative, got {n_parameters}, {min_expected}"
        )
    expected = probabilities * counts.sum()
    starts = _group_starts(expected, min_expected)
    degrees_of_freedom = len(starts) - 1 - n_parameters
    if degrees_of_freedom < 1:
        raise UndefinedStatistic(
            "There are too few examinees or possible scores to test the fit of the model."
        )
    observed, expected = np.add.reduceat(counts, starts), np.add.reduceat(expected, starts)
    pearson = float(((observed - expected) ** 2 / expected).sum())
    return GoodnessOfFit(
        pearson=pearson,
        likelihood_ratio=max(2 * float(special.rel_entr(observed, expected).sum()), 0.0),
        degrees_of_freedom=degrees_of_freedom,
        p_value=float(special.chdtrc(degrees_of_freedom, pearson)),
        largest_gap=float(np.abs(np.cumsum(counts / counts.sum() - probabilities)).max()),
    )


def _group_starts(expected: Floats, minimum: float) -> list[int]:
    # Summing the remainder from the top keeps a thin or negative upper tail from standing alone.
    remaining = np.cumsum(expected[::-1])[::-1]
    starts, gathered = [0], 0.0
    for score in range(1, expected.size):
        gathered += expected[score - 1]
        if gathered > minimum and remaining[score] > minimum:
            starts.append(score)
            gathered = 0.0
    return starts


def _shares(frequencies: ArrayLike) -> Floats:
    counts = as_frequencies(frequencies)
    if counts.size < 3:
        raise UndefinedStatistic("A true-score model needs at least two items.")
    if np.count_nonzero(counts) == 1:
        raise UndefinedStatistic(
            "Every examinee has the same score, so there is no spread of true scores to model."
        )
    return counts / float(counts.sum())


def _check_errors(n_items: int, lords_k: float) -> None:
    if not isinstance(n_items, int | np.integer) or n_items < 2:
        raise ValueError(f"n_items must be a whole number of at least 2, got {n_items}")
    if not 0 <= lords_k < math.inf:
        raise ValueError(f"lords_k must be 0 or more, got {lords_k}")
