"""The beta-binomial model of a count of right answers (Keats and Lord, 1962).

True proportions correct follow a beta distribution on 0 to 1, and each score is binomial.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic, _beta_binomial
from formwise.stats._arrays import Floats, as_frequencies

__all__ = ["BetaBinomial", "fit_maximum_likelihood", "fit_moments", "from_kr21", "from_mean_sd"]

# KR-21 nearer than this to 0 or 1 is there but for rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class BetaBinomial:
    """Scores on ``items`` right/wrong items when true scores are Beta(``alpha``, ``beta``).

    References
    ----------
    .. [1] Huynh, H., & Saunders, J. C. (1980). Solutions for some technical problems in
       domain-referenced mastery testing. University of South Carolina. Papers 7 and 12.

    Examples
    --------
    >>> model = BetaBinomial(3, 1.0, 1.0)
    >>> model.score_distribution()
    array([0.25, 0.25, 0.25, 0.25])
    >>> model.probability_below(0.5)
    array([0.9375, 0.6875, 0.3125, 0.0625])
    """

    items: int
    alpha: float
    beta: float

    def __post_init__(self) -> None:
        _check_items(self.items)
        if not (0 < self.alpha < math.inf and 0 < self.beta < math.inf):
            raise ValueError(f"alpha and beta must be positive, got {self.alpha} and {self.beta}")

    @property
    def mean(self) -> float:
        """Of the number-correct score."""
        return self.items * self.alpha / (self.alpha + self.beta)

    @property
    def sd(self) -> float:
        """Of the number-correct score."""
        total = self.alpha + self.beta
        spread = self.items * self.alpha * self.beta * (total + self.items)
        return math.sqrt(spread / (total + 1)) / total

    @property
    def kr21(self) -> float:
        """The reliability of the score under the model."""
        return self.items / (self.items + self.alpha + self.beta)

    def score_distribution(self) -> Floats:
        """Return the probability of each score from 0 to ``items``."""
        return _beta_binomial.beta_binomial(self.items, self.alpha, self.beta)

    def probability_below(self, true_cut: float) -> Floats:
        """Return, for each score, the probability that the true score is below the cut."""
        right, wrong = self._posterior_shapes(true_cut)
        return np.asarray(special.betainc(right, wrong, true_cut), float)

    def probability_at_or_above(self, true_cut: float) -> Floats:
        """Return the other tail, computed directly so that a tiny one keeps its precision."""
        right, wrong = self._posterior_shapes(true_cut)
        return np.asarray(special.betainc(wrong, right, 1 - true_cut), float)

    def covariance(self) -> Floats:
        """Return that of maximum-likelihood alpha and beta, times the number of examinees."""
        if self.items < 2:
            raise UndefinedStatistic("One item cannot determine both alpha and beta.")
        scores = _beta_binomial.score_function(self.items, self.alpha, self.beta)
        root = _beta_binomial.covariance_root(self.score_distribution(), scores)
        return root @ root.T

    def _posterior_shapes(self, true_cut: float) -> tuple[Floats, Floats]:
        if not 0 <= true_cut <= 1:
            raise ValueError(f"the true cut must be a proportion from 0 to 1, got {true_cut}")
        score = np.arange(self.items + 1.0)
        return self.alpha + score, self.beta + score[::-1]


def fit_moments(frequencies: ArrayLike, *, ddof: int = 1) -> BetaBinomial:
    """Fit the model to the mean and variance of a score distribution.

    Parameters
    ----------
    frequencies
        The number of examinees at each score from 0 to the number of items.
    ddof
        The variance divides by N - ``ddof``. Huynh and Saunders' papers 7 to 13 use 1; their
        paper 2 uses 0.

    Raises
    ------
    UndefinedStatistic
        Unless KR-21 lies between 0 and 1.

    Examples
    --------
    >>> model = fit_moments([5, 5, 5, 5], ddof=0)
    >>> round(model.alpha, 9), round(model.beta, 9)
    (1.0, 1.0)
    """
    counts = as_frequencies(frequencies)
    if ddof not in (0, 1):
        raise ValueError(f"ddof must be 0 or 1, got {ddof}")
    examinees, score = float(counts.sum()), np.arange(counts.size)
    if examinees <= ddof:
        raise UndefinedStatistic("The beta-binomial model needs at least two examinees.")
    mean = min(float(counts @ score) / examinees, counts.size - 1)
    squares = float(counts @ (score - mean) ** 2) if np.count_nonzero(counts) > 1 else 0.0
    return from_mean_sd(counts.size - 1, mean, math.sqrt(squares / (examinees - ddof)))


def from_mean_sd(items: int, mean: float, sd: float) -> BetaBinomial:
    """Find the model whose number-correct scores have this mean and standard deviation.

    Raises
    ------
    UndefinedStatistic
        Unless KR-21 lies between 0 and 1.

    Examples
    --------
    >>> round(from_mean_sd(20, 12.0, 3.0).kr21, 4)
    0.4912
    """
    _check_items(items)
    if not 0 <= mean <= items:
        raise ValueError(f"the mean must lie from 0 to {items}, the number of items; got {mean}")
    if not 0 <= sd < math.inf:
        raise ValueError(f"the standard deviation must be 0 or more, got {sd}")
    if items < 2:
        raise UndefinedStatistic("The beta-binomial model needs at least two items.")
    if sd == 0:
        raise UndefinedStatistic(
            "Every examinee has the same score, so there is no spread of true scores to model."
        )
    kr21 = items / (items - 1) * (1 - mean * (items - mean) / (items * sd**2))
    if kr21 <= _ROUNDING:
        raise UndefinedStatistic(
            "KR-21 is not above 0: the scores vary no more than binomial error alone would make "
            "them, so there is no spread of true scores to model."
        )
    if kr21 >= 1 - _ROUNDING:
        raise UndefinedStatistic(
            "KR-21 is not below 1: the scores are piled so heavily at zero and the maximum that "
            "no beta distribution of true scores can reproduce their variance."
        )
    return from_kr21(items, mean, kr21)


def from_kr21(items: int, mean: float, kr21: float) -> BetaBinomial:
    """Find the model with this mean score and this reliability.

    Examples
    --------
    >>> from_kr21(20, 12.0, 0.5)
    BetaBinomial(items=20, alpha=12.0, beta=8.0)
    """
    _check_items(items)
    if not 0 < mean < items:
        raise ValueError(f"the mean must lie between 0 and {items}, got {mean}")
    if not 0 < kr21 < 1:
        raise ValueError(f"the reliability must lie between 0 and 1, got {kr21}")
    return BetaBinomial(items, (1 / kr21 - 1) * mean, (1 / kr21 - 1) * (items - mean))


def fit_maximum_likelihood(frequencies: ArrayLike) -> BetaBinomial:
    """Fit the model by maximum likelihood, with Fisher scoring from the moment estimates.

    Raises
    ------
    UndefinedStatistic
        Unless KR-21, with variance divisor N, lies between 0 and 1. Otherwise the likelihood
        rises towards a binomial, or towards true scores of only 0 and 1.

    Examples
    --------
    >>> round(fit_maximum_likelihood([5, 5, 5, 5]).alpha, 6)
    1.0
    """
    counts = as_frequencies(frequencies)
    start, shares = fit_moments(counts, ddof=0), counts / counts.sum()
    shapes = np.array([start.alpha, start.beta])

    def log_likelihood(at: Floats) -> float:
        return float(shares @ _beta_binomial.log_kernel(start.items, *at))

    for _ in range(500):
        scores = _beta_binomial.score_function(start.items, *shapes)
        fitted = _beta_binomial.beta_binomial(start.items, *shapes)
        gradient = shares @ scores
        root = _beta_binomial.covariance_root(fitted, scores)
        step = root @ (gradient @ root)
        if gradient @ step < 1e-20:
            return BetaBinomial(start.items, float(shapes[0]), float(shapes[1]))
        # Steps are taken in the logarithms, which keeps both shapes positive.
        change, before = step / shapes, log_likelihood(shapes)
        change /= max(1.0, np.abs(change).max())
        while np.abs(change).max() > 1e-9 and log_likelihood(shapes * np.exp(change)) <= before:
            change /= 2
        shapes = shapes * np.exp(change)
        if np.abs(change).max() <= 1e-9:
            return BetaBinomial(start.items, float(shapes[0]), float(shapes[1]))
    raise UndefinedStatistic("The maximum-likelihood fit of the beta-binomial did not converge.")


def _check_items(items: int) -> None:
    if not isinstance(items, int | np.integer) or items < 1:
        raise ValueError(f"the number of items must be a whole number of at least 1, got {items}")
