"""True scores of any smooth shape: a Bernstein polynomial density (Huynh, 1980).

A density of degree d is a mixture of Beta(k + 1, d - k + 1) for k from 0 to d, so everything
that follows from it is a weighted sum of beta-binomial results.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats import UndefinedStatistic, _beta_binomial, _cross_tables, _mixture
from formwise.stats._arrays import Floats, as_frequencies

__all__ = ["BernsteinFit", "BernsteinModel", "fit_bernstein"]


@dataclass(frozen=True, kw_only=True)
class BernsteinModel:
    """Binomial scores on ``n_items`` items, when true scores are a mixture of betas.

    For a longer or shorter test of like items, use `dataclasses.replace` on ``n_items``.

    Examples
    --------
    >>> BernsteinModel(n_items=3, weights=(0.5, 0.5)).score_distribution()
    array([0.25, 0.25, 0.25, 0.25])
    """

    n_items: int
    weights: tuple[float, ...]
    """Of the components, summing to 1: Huynh's z divided by the degree plus 1."""

    def __post_init__(self) -> None:
        if not isinstance(self.n_items, int | np.integer) or self.n_items < 1:
            raise ValueError(f"n_items must be a whole number of at least 1, got {self.n_items}")
        if not abs(sum(self.weights) - 1) < 1e-9 or min(self.weights) < 0:
            raise ValueError(f"weights must be 0 or more and sum to 1, got {self.weights}")

    @property
    def degree(self) -> int:
        return len(self.weights) - 1

    def score_distribution(self) -> Floats:
        """Return the probability of each score from 0 to ``n_items``."""
        return self._scores(self.n_items)

    def two_sitting_distribution(self) -> Floats:
        """Return the joint probability of each pair of scores on two parallel forms."""
        return _beta_binomial.split_in_halves(self._scores(2 * self.n_items))

    def true_level_distribution(self, true_cuts: ArrayLike) -> Floats:
        """Return the joint probability of each true level (rows) and each score (columns)."""
        edges = np.concatenate([[0], _cross_tables.as_true_cuts(true_cuts), [1]])
        joint = np.zeros((edges.size - 1, self.n_items + 1))
        for weight, alpha, beta in self._components():
            joint += weight * _beta_binomial.beta_binomial_by_band(self.n_items, alpha, beta, edges)
        return joint

    def _scores(self, n_items: int) -> Floats:
        scores = np.zeros(n_items + 1)
        for weight, alpha, beta in self._components():
            scores += weight * _beta_binomial.beta_binomial(n_items, alpha, beta)
        return scores

    def _components(self) -> Iterator[tuple[float, int, int]]:
        return ((w, k + 1, self.degree - k + 1) for k, w in enumerate(self.weights) if w > 0)


@dataclass(frozen=True, kw_only=True)
class BernsteinFit:
    """A fitted model, and Huynh's H: the sum of squared gaps from the observed shares."""

    model: BernsteinModel
    misfit: float


def fit_bernstein(
    frequencies: ArrayLike,
    *,
    degree: int | None = None,
    max_degree: int = 200,
    tolerance: float = 0.1,
) -> BernsteinFit:
    """Fit the density by non-negative least squares on the shares at each score.

    Parameters
    ----------
    frequencies
        The number of examinees at each score from 0 to the number of items.
    degree
        By default, the lowest whose H is within the tolerance of that at ``max_degree``.
        H never rises with the degree, so the least H cannot choose one.
    tolerance
        As a share of the H that sampling alone would give the true distribution.

    References
    ----------
    .. [1] Huynh, H., & Saunders, J. C. (1980). Solutions for some technical problems in
       domain-referenced mastery testing. University of South Carolina. Paper 9.

    Examples
    --------
    >>> round(fit_bernstein([4, 10, 15, 8, 6, 10, 20, 25, 15, 10, 4], degree=24).misfit, 4)
    0.0052
    """
    counts = as_frequencies(frequencies)
    if min(max_degree, tolerance, degree or 0) < 0:
        raise ValueError("the degree, its maximum and the tolerance cannot be negative")
    if counts.size < 3:
        raise UndefinedStatistic("A true-score model needs at least two items.")
    if np.count_nonzero(counts) == 1:
        raise UndefinedStatistic(
            "Every examinee has the same score, so there is no spread of true scores to model."
        )
    shares = counts / counts.sum()

    @cache
    def solved(order: int) -> tuple[Floats, float]:
        return _mixture.nearest(_mixture.components(counts.size - 1, order), shares)

    if degree is None:
        enough = solved(max_degree)[1] + tolerance * (1 - shares @ shares) / counts.sum()
        degree = bisect_left(range(max_degree), True, key=lambda d: solved(d)[1] <= enough)
    weights, misfit = solved(degree)
    model = BernsteinModel(n_items=counts.size - 1, weights=tuple(weights.tolist()))
    return BernsteinFit(model=model, misfit=misfit)
