"""How sample alphas scatter round the population's when the scores are normal."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, check_proportion

__all__ = ["AlphaDistribution", "unbiased_alpha"]


@dataclass(frozen=True)
class AlphaDistribution:
    """The law of a sample alpha ``a``, for which (1 - alpha) / (1 - a) is distributed as F.

    References
    ----------
    .. [1] Feldt, L. S. (1965). Psychometrika, 30, 357-370.
    .. [2] Bay, K. S. (1971). PhD thesis, University of Alberta, chapters 2 and 5.

    Examples
    --------
    >>> law = AlphaDistribution(0.6654, examinees=30, items=9)
    >>> round(law.quantile(0.05), 3), round(law.quantile(0.95), 3)
    (0.441, 0.779)
    """

    alpha: float
    """The population's value."""
    examinees: int
    items: float
    """Need not be whole: a stratified coefficient has an effective number."""
    equal_means: bool = False
    """Whether the estimate pools the spread of the item means with the error."""

    def __post_init__(self) -> None:
        if not (math.isfinite(self.alpha) and self.alpha < 1):
            raise ValueError(f"alpha must be a number below 1, got {self.alpha}")
        if self.examinees < 2 or self.items < 2:
            raise ValueError(
                f"alpha needs 2 or more examinees and items, got {self.examinees} and {self.items}"
            )

    @property
    def degrees_of_freedom(self) -> tuple[int, float]:
        rows = self.examinees if self.equal_means else self.examinees - 1
        return self.examinees - 1, rows * (self.items - 1)

    def f_quantile(self, probability: float) -> float:
        check_proportion("probability", probability)
        return float(special.fdtri(*self.degrees_of_freedom, probability))

    def quantile(self, probability: float) -> float:
        """A critical point: the value that this share of sample alphas falls below."""
        return 1 - (1 - self.alpha) / self.f_quantile(probability)

    def cdf(self, estimates: ArrayLike) -> Floats:
        """The share of sample alphas at or below each value."""
        return np.asarray(special.fdtr(*self.degrees_of_freedom, self._ratio(estimates)))

    def sf(self, estimates: ArrayLike) -> Floats:
        """The share of sample alphas above each value."""
        return np.asarray(special.fdtrc(*self.degrees_of_freedom, self._ratio(estimates)))

    def mean(self) -> float:
        _need(self.examinees, 4, "The mean of alpha")
        return 1 - (1 - self.alpha) * (self.examinees - 1) / (self.examinees - 3)

    def se(self, *, kurtosis: float = 0.0) -> float:
        """The standard error; with the totals' excess kurtosis, Bay's corrected one (5.10)."""
        n = self.examinees
        _need(n, 6, "The standard error of alpha")
        persons, error = self.degrees_of_freedom
        spread = 2 * persons**2 * (persons + error - 2) / (error * (n - 3) ** 2 * (n - 5))
        if not spread + kurtosis / n > 0:
            raise ValueError(f"no scores have an excess kurtosis of {kurtosis}")
        return (1 - self.alpha) * math.sqrt(spread + kurtosis / n)

    def unbiased_se(self) -> float:
        """The standard error of Kristof's estimate."""
        return self.se() * (self.examinees - 3) / (self.examinees - 1)

    def correlation_se(self) -> float:
        """The old formula that treats alpha as a correlation. For comparison only."""
        return (1 - self.alpha**2) / math.sqrt(self.examinees)

    def _ratio(self, estimates: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray((1 - self.alpha) / np.maximum(1 - np.asarray(estimates, float), 0))


def unbiased_alpha(estimates: ArrayLike, examinees: int) -> Floats:
    """Remove the bias that sample alphas have on normal scores. Also maps critical points.

    References
    ----------
    .. [1] Kristof, W. (1963). Psychometrika, 28, 221-238.

    Examples
    --------
    >>> float(unbiased_alpha(0.5, 11))
    0.6
    """
    _need(examinees, 4, "The unbiased estimate of alpha")
    return np.asarray((2 + (examinees - 3) * np.asarray(estimates, float)) / (examinees - 1))


def _need(examinees: int, fewest: int, subject: str) -> None:
    if examinees < fewest:
        raise UndefinedStatistic(f"{subject} needs at least {fewest} examinees.")
