"""Huynh's consistency and accuracy under the beta-binomial model, with standard errors.

References
----------
.. [1] Huynh, H., & Saunders, J. C. (1980). Solutions for some technical problems in
   domain-referenced mastery testing. University of South Carolina. Papers 7 and 10 to 13.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic, _beta_binomial, _cross_tables
from formwise.stats._arrays import Floats
from formwise.stats._cross_tables import Index
from formwise.stats.beta_binomial import BetaBinomial
from formwise.stats.classification import Classification, hanson_classification
from formwise.stats.index_tests import normal_interval
from formwise.stats.true_scores import TrueScoreModel

__all__ = [
    "HuynhClassification",
    "SampleSize",
    "binomial_classification",
    "guess_mean_sd",
    "huynh_classification",
    "sample_size",
    "small_sample_factor",
]

_FEWEST_EXAMINEES = 60
_FIVE_POINTS = {-2: 1 / 12, -1: -8 / 12, 1: 8 / 12, 2: -1 / 12}


@dataclass(frozen=True, kw_only=True, eq=False)
class HuynhClassification(Classification):
    """The indices, with their large-sample errors. ``cut=None`` means over all levels."""

    examinees: float
    small_sample: bool
    slopes: Floats
    """Of every index along two uncorrelated directions of unit error for one examinee."""

    def unit_error(self, index: Index, *, cut: int | None = None) -> float:
        """Huynh's G: the plain standard error times the root of the number of examinees."""
        return math.hypot(*self._slopes(index, cut))

    def standard_error(self, index: Index, *, cut: int | None = None) -> float:
        """The small-sample factor, if asked for, applies to consistency and kappa alone."""
        widened = self.small_sample and index in ("consistency", "kappa")
        factor = small_sample_factor(self.examinees) if widened else 1.0
        return factor * self.unit_error(index, cut=cut) / math.sqrt(self.examinees)

    def interval(
        self, index: Index, confidence: float = 0.95, *, cut: int | None = None
    ) -> tuple[float, float]:
        """The normal interval, held within 0 and 1."""
        error = self.standard_error(index, cut=cut)
        estimate = getattr(self if cut is None else self.at_cut(cut), index)
        low, high = normal_interval(estimate, error, confidence)
        return max(low, 0.0), min(high, 1.0)

    def error_correlation(self, *, cut: int | None = None) -> float:
        """Between the estimates of the false positive and false negative rates."""
        rates: tuple[Index, Index] = ("false_positive", "false_negative")
        sizes = [self.unit_error(rate, cut=cut) for rate in rates]
        if min(sizes) < 1e-290:
            raise UndefinedStatistic("One error rate is zero, so the two have no correlation.")
        first, second = (self._slopes(r, cut) / size for r, size in zip(rates, sizes, strict=True))
        return float(np.clip(first @ second, -1, 1))

    def _slopes(self, index: Index, cut: int | None) -> Floats:
        slopes: Floats = self.slopes[_cross_tables.place(index, cut, self.n_levels)]
        if np.isnan(slopes).any():
            raise UndefinedStatistic(
                "Kappa is undefined, because the model puts practically everyone in one level."
            )
        return slopes


def huynh_classification(
    model: BetaBinomial,
    cuts: ArrayLike,
    *,
    examinees: float,
    true_cuts: ArrayLike | None = None,
    small_sample: bool = True,
) -> HuynhClassification:
    """Cross-classify examinees, and find the standard errors by the delta method.

    As in the papers, the parameters are given the covariance of maximum-likelihood estimates,
    however they were fitted. Moment estimates vary a few percent more than that.

    Parameters
    ----------
    model
        From `formwise.stats.beta_binomial`.
    cuts
        The lowest number-correct score of each higher level.
    examinees
        How many the model was fitted to.
    true_cuts
        As proportions correct; by default ``cuts / items``.
    small_sample
        Whether to widen the errors of consistency and kappa by `small_sample_factor`.

    Examples
    --------
    >>> found = huynh_classification(BetaBinomial(10, 6, 4), [7], examinees=36, small_sample=False)
    >>> round(found.consistency, 3), round(found.standard_error("consistency"), 3)
    (0.68, 0.046)
    """
    small_sample_factor(examinees)  # refuses an impossible number
    items, shapes = model.items, np.array([model.alpha, model.beta], dtype=float)
    lowest = _cross_tables.as_cuts(cuts, items)
    shares = lowest / items if true_cuts is None else true_cuts

    def at(alpha: float, beta: float) -> TrueScoreModel:
        return TrueScoreModel(n_items=items, alpha=alpha, beta=beta)

    def indices(moved: Floats) -> Floats:
        return _cross_tables.indices(*_cross_tables.exact(at(*moved), lowest - 0.5, shares))

    tables = hanson_classification(at(*shapes), lowest, true_cuts=shares)
    scores = _beta_binomial.score_function(items, *shapes)
    slopes = []
    # Differences along the root of the covariance need no subtraction of near-equal variances,
    # which is what spoils the printed correlations at low KR-21.
    for direction in _beta_binomial.covariance_root(model.score_distribution(), scores).T:
        step = min(1e-3 / np.abs(direction / shapes).max(), 0.01)
        changes = [w * indices(shapes + k * step * direction) for k, w in _FIVE_POINTS.items()]
        slopes.append(np.sum(changes, axis=0) / step)
    return HuynhClassification(
        consistency_table=tables.consistency_table,
        accuracy_table=tables.accuracy_table,
        examinees=examinees,
        small_sample=small_sample,
        slopes=np.stack(slopes, axis=-1),
    )


def binomial_classification(
    items: int, mean: float, cuts: ArrayLike, *, true_cuts: ArrayLike | None = None
) -> Classification:
    """Cross-classify examinees who all have one true score: the papers' rule for KR-21 <= 0.

    Examples
    --------
    >>> binomial_classification(2, 1.0, [2]).consistency
    0.625
    """
    if not 0 <= mean <= items:
        raise ValueError(f"the mean must lie from 0 to {items}, the number of items; got {mean}")
    lowest = _cross_tables.as_cuts(cuts, items)
    shares = _cross_tables.as_true_cuts(lowest / items if true_cuts is None else true_cuts)
    if shares.size != lowest.size:
        raise ValueError(f"give one true cut for each of the {lowest.size} cuts, got {true_cuts!r}")
    above = special.bdtrc(lowest.astype(int) - 1, items, mean / items)
    placed = -np.diff(above, prepend=1, append=0)
    truly = np.arange(placed.size) == np.searchsorted(shares, mean / items, side="right")
    return Classification(
        consistency_table=np.outer(placed, placed), accuracy_table=np.outer(truly, placed)
    )


def small_sample_factor(examinees: float) -> float:
    """Return 1 + m^(-3/4), found by simulation with 25 to 400 examinees (paper 10).

    Examples
    --------
    >>> round(small_sample_factor(25), 3)
    1.089
    """
    if not 0 < examinees < math.inf:
        raise ValueError(f"the number of examinees must be positive, got {examinees}")
    return float(1 + examinees**-0.75)


@dataclass(frozen=True, kw_only=True)
class SampleSize:
    """``examinees`` is ``unrounded`` rounded up; ``recommended`` is at least paper 11's 60."""

    unrounded: float
    examinees: int
    recommended: int


def sample_size(index: float, unit_error: float, *, relative_error: float) -> SampleSize:
    """Find how many examinees keep a standard error within a share of the index itself.

    Parameters
    ----------
    index, unit_error
        The expected consistency or kappa, and its `HuynhClassification.unit_error`.
    relative_error
        One standard error over the index; an interval is about twice as wide on each side.

    Examples
    --------
    >>> sample_size(0.615, 0.369, relative_error=0.05).examinees
    144
    """
    if not (0 < relative_error < math.inf and 0 <= unit_error < math.inf):
        raise ValueError(
            f"the errors must be positive, got {relative_error} (relative) and {unit_error} (unit)"
        )
    if not index > 1e-12:
        raise UndefinedStatistic("The index is zero, so no error can be a small share of it.")
    unrounded = (unit_error / index / relative_error) ** 2
    examinees = max(math.ceil(unrounded * (1 - 1e-12)), 1)
    return SampleSize(
        unrounded=unrounded, examinees=examinees, recommended=max(examinees, _FEWEST_EXAMINEES)
    )


def guess_mean_sd(
    items: int, options: int, *, sd_rule: Literal["sixth", "quarter"] = "sixth"
) -> tuple[float, float]:
    """Guess the mean and SD of a multiple-choice test that nobody has taken yet.

    The mean is halfway from chance to a perfect score. The SD is a sixth of the items
    (paper 11) or a quarter of the range above chance (paper 7).

    Examples
    --------
    >>> guess_mean_sd(12, 4)
    (7.5, 2.0)
    """
    if items < 1 or options < 2:
        raise ValueError(f"need 1 or more items of 2 or more options, got {items} and {options}")
    if sd_rule not in ("sixth", "quarter"):
        raise ValueError(f"sd_rule must be sixth or quarter, got {sd_rule!r}")
    chance = items / options
    return (items + chance) / 2, items / 6 if sd_rule == "sixth" else (items - chance) / 4
