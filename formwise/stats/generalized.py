"""Almehrizi's generalized alpha and beta: the reliability of any scale made from a summed score.

Both need items that share their score points. For other forms see `formwise.stats.multinomial`.

References
----------
.. [1] Almehrizi, R. S. Reconceptualization of coefficient alpha reliability for test summed and
   scaled scores. Manuscript. Equation numbers are from there.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, as_item_scores, check_proportion
from formwise.stats._strata import Stratum, common_lattice
from formwise.stats._variance_terms import TermSums

__all__ = ["Coefficient", "GeneralizedReliability", "ScaleTerms", "generalized_reliability"]

_FEWEST_REPLICATES = 20


@dataclass(frozen=True)
class Coefficient:
    """A reliability coefficient with its bootstrap replicates.

    Attributes
    ----------
    estimate
        Returned as it is, even if it is negative or above 1.
    error_variance
        In the score's own units.
    replicates
        Its value in each bootstrap sample, and NaN where that sample's scores did not vary.
    """

    estimate: float
    error_variance: float
    replicates: Floats

    def sem(self) -> float:
        """Give the root of the error variance."""
        if self.error_variance < 0:
            raise UndefinedStatistic("The estimated error variance is negative.")
        return float(np.sqrt(self.error_variance))

    def bootstrap_mean(self) -> float:
        """Give the mean of the replicates."""
        return float(self._usable().mean())

    def se(self) -> float:
        """Give the bootstrap standard error."""
        return float(self._usable().std(ddof=1))

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Give the bootstrap percentile interval."""
        check_proportion("confidence", confidence)
        tail = (1 - confidence) / 2
        low, high = np.quantile(self._usable(), [tail, 1 - tail], method="weibull")
        return float(low), float(high)

    def _usable(self) -> Floats:
        if self.replicates.size < _FEWEST_REPLICATES:
            raise UndefinedStatistic(f"A bootstrap needs {_FEWEST_REPLICATES} replicates or more.")
        usable = self.replicates[~np.isnan(self.replicates)]
        if usable.size < 0.99 * self.replicates.size:
            raise UndefinedStatistic(
                "There is no bootstrap interval because the score did not vary in more than 1% "
                "of the resamples."
            )
        return usable


@dataclass(frozen=True)
class ScaleTerms:
    """The variances from which one score's coefficients follow.

    Attributes
    ----------
    score_variance
        Variance of the observed scores, divided by N - 1 (Eq. 14).
    person_term, item_term, total_term
        The score's variance if items were independent, with the chances of the score points
        taken from each examinee, from each item, or from all responses (Eq. 11, 12 and 13).
    """

    score_variance: float
    person_term: float
    item_term: float
    total_term: float
    n_examinees: int
    n_items: int
    _samples: Floats
    """Those four variances, by rows, in the data and then in each bootstrap sample."""

    def alpha(self) -> Coefficient:
        """Give generalized alpha (Eq. 15), for essentially tau-equivalent forms."""
        _, person, item, total = self._samples
        return self._coefficient(self._unbiased * (person + item - total))

    def beta(self) -> Coefficient:
        """Give generalized beta (Eq. 21), for classically parallel forms."""
        return self._coefficient(self._samples[1])

    def superseded_alpha(self) -> Coefficient:
        """Give the 2013 formula (Eq. 2), which its author withdrew because it can exceed 1."""
        observed, _, item, _ = self._samples
        return self._coefficient(self._unbiased * item - observed / self.n_items)

    @property
    def _unbiased(self) -> float:
        return self.n_examinees / (self.n_examinees - 1)

    def _coefficient(self, terms: Floats) -> Coefficient:
        if self.score_variance == 0:
            raise UndefinedStatistic(
                "Reliability is undefined because every examinee has the same score."
            )
        observed = np.where(self._samples[0] > 0, self._samples[0], np.nan)
        errors = terms * self.n_items / (self.n_items - 1)
        # Terms that cancel exactly must not leave a negative variance through rounding.
        errors[np.abs(errors) < 1e-11 * observed] = 0
        values = 1 - errors / observed
        return Coefficient(float(values[0]), float(errors[0]), values[1:])


@dataclass(frozen=True)
class GeneralizedReliability:
    """Variance terms of the summed score and of each scale.

    Attributes
    ----------
    raw, scales
        The terms of the summed score, and of each scale by its name.
    resampled_units
        How many examinees, or random groups of examinees, the bootstrap drew from.
    """

    raw: ScaleTerms
    scales: Mapping[str, ScaleTerms]
    resampled_units: int


def generalized_reliability(
    item_scores: ArrayLike,
    points: Sequence[float],
    *,
    scales: Mapping[str, ArrayLike] | None = None,
    replicates: int = 0,
    seed: int | np.random.Generator = 0,
    max_units: int = 5000,
    sort_rows: bool = True,
) -> GeneralizedReliability:
    """Estimate generalized alpha and beta for the summed score and any scales.

    On the summed score, and on any linear scale, generalized alpha is Cronbach's alpha.

    Parameters
    ----------
    item_scores
        A complete examinees-by-items matrix.
    points
        The scores that every item can give, ascending.
    scales
        By name, the scale score for each possible summed score, from the lowest.
    replicates, seed
        Bootstrap samples to draw. The conversions stay fixed in all of them.
    max_units
        More examinees than this are dealt at random into this many groups, and the groups are
        resampled. Every examinee still counts, and a replicate's cost no longer grows with N.
    sort_rows
        Whether to order the rows by their content, so that the bootstrap does not depend on the
        order given. Turn it off if they are in such an order already.

    Raises
    ------
    UndefinedStatistic
        If there is only one item or one examinee.

    References
    ----------
    .. [1] Almehrizi, R. S. Reconceptualization of coefficient alpha reliability for test summed
       and scaled scores. Manuscript.

    Examples
    --------
    >>> scores = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]]
    >>> result = generalized_reliability(scores, (0, 1), scales={"pass": [0, 0, 1, 1]})
    >>> round(result.raw.alpha().estimate, 3), round(result.scales["pass"].alpha().estimate, 3)
    (0.75, 0.424)
    """
    scores = as_item_scores(item_scores)
    n_examinees, n_items = scores.shape
    if replicates < 0 or max_units < 2:
        raise ValueError(
            f"replicates must be 0 or more and max_units 2 or more, got {replicates}, {max_units}"
        )
    lattice = common_lattice([Stratum(tuple(range(n_items)), tuple(points))])
    conversions = {name: lattice.as_conversion(name, v) for name, v in (scales or {}).items()}
    if n_items < 2 or n_examinees < 2:
        raise UndefinedStatistic(
            "Generalized alpha and beta need at least two items and two examinees."
        )

    rng = np.random.default_rng(seed)
    n_units = min(n_examinees, max_units)
    sums = TermSums(scores, lattice, list(conversions.values()), n_units, rng, sort_rows)
    samples = [sums.terms(np.ones((1, n_units)))]
    batch = max(1, 2**20 // max(n_units, lattice.size))
    for start in range(0, replicates, batch):
        draws = rng.integers(n_units, size=(min(batch, replicates - start), n_units))
        draws += n_units * np.arange(len(draws))[:, None]
        weights = np.bincount(draws.ravel(), minlength=draws.size).reshape(draws.shape)
        samples.append(sums.terms(weights.astype(float)))

    def describe(own: Floats) -> ScaleTerms:
        observed, person, item, total = own[:, 0].tolist()
        return ScaleTerms(observed, person, item, total, n_examinees, n_items, own)

    raw, *scaled = map(describe, np.concatenate(samples, axis=2))
    return GeneralizedReliability(raw, dict(zip(conversions, scaled, strict=True)), n_units)
