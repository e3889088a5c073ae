"""Differential item functioning: do groups matched on a total score differ on one item?

Both functions take two tables of counts, one for the reference group and one for the focal
group, with a row per value of the matching score and a column per item score, lowest first.

References
----------
.. [1] Mantel, N., & Haenszel, W. (1959). Statistical aspects of the analysis of data from
   retrospective studies of disease. Journal of the National Cancer Institute, 22, 719-748.
.. [2] Holland, P. W., & Thayer, D. T. (1988). Differential item performance and the
   Mantel-Haenszel procedure. In H. Wainer & H. I. Braun (Eds.), Test validity. Erlbaum.
.. [3] Zwick, R., Donoghue, J. R., & Grima, A. (1993). Assessment of differential item
   functioning for performance tasks. ETS Research Report RR-93-14.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats

__all__ = ["MantelHaenszel", "MantelTest", "mantel_haenszel", "mantel_test"]

DifClass = Literal["A", "B", "C"]
_DELTA = -2.35
_SIGNIFICANCE = 0.05


@dataclass(frozen=True, kw_only=True)
class MantelHaenszel:
    odds_ratio: float
    """Above 1 favours the reference group."""
    log_odds_variance: float
    """Robins, Breslow and Greenland's estimate."""
    chi_square: float
    """With the continuity correction, unless the departure is less than the correction."""
    p_value: float

    @property
    def delta(self) -> float:
        """ETS's MH D-DIF. Below 0 favours the reference group."""
        return _DELTA * math.log(self.odds_ratio) + 0.0

    @property
    def delta_se(self) -> float:
        return -_DELTA * math.sqrt(self.log_odds_variance)

    @property
    def ets_class(self) -> DifClass:
        """A: not significant, or under 1. C: at least 1.5 and significantly over 1. Else B."""
        size = abs(self.delta)
        if size < 1 or self.p_value >= _SIGNIFICANCE:
            return "A"
        over_one = special.ndtr((1 - size) / self.delta_se) < _SIGNIFICANCE
        return "C" if size >= 1.5 and over_one else "B"


@dataclass(frozen=True, kw_only=True)
class MantelTest:
    chi_square: float
    """On 1 degree of freedom."""
    p_value: float
    smd: float
    """Focal less reference mean, with both weighted to the focal group's matching scores."""
    effect_size: float
    """The SMD over the item's SD (divisor N - 1) in the two groups together."""

    def size_class(self, *, moderate: float = 0.17, large: float = 0.25) -> DifClass:
        """A if not significant or no more than ``moderate``; C if over ``large``; else B."""
        size = abs(self.effect_size)
        if size <= moderate or self.p_value >= _SIGNIFICANCE:
            return "A"
        return "C" if size > large else "B"


def mantel_haenszel(reference: ArrayLike, focal: ArrayLike) -> MantelHaenszel:
    """The common odds ratio of an item with two scores, and its test.

    Examples
    --------
    >>> result = mantel_haenszel([[10, 10], [5, 15]], [[15, 5], [10, 10]])
    >>> round(result.odds_ratio, 3), round(result.delta, 2), result.ets_class
    (3.0, -2.58, 'B')
    """
    ours, theirs = _matched(*_tables(reference, focal))
    if ours.shape[1] != 2:
        raise ValueError(f"the odds ratio needs two item scores, got {ours.shape[1]}")
    departure, variance = _departure(ours, theirs, np.array([0.0, 1.0]))
    total = (ours + theirs).sum(axis=1)
    for_reference = ours[:, 1] * theirs[:, 0] / total
    for_focal = ours[:, 0] * theirs[:, 1] / total
    if not for_reference.any() or not for_focal.any():
        raise UndefinedStatistic("The odds ratio is zero or infinite: one group never does better.")
    odds_ratio = float(for_reference.sum() / for_focal.sum())
    diagonal = (ours[:, 1] + theirs[:, 0]) / total
    terms = (for_reference + odds_ratio * for_focal) * (diagonal + odds_ratio * (1 - diagonal))
    chi_square = (abs(departure) - 0.5 * (abs(departure) >= 0.5)) ** 2 / variance
    return MantelHaenszel(
        odds_ratio=odds_ratio,
        log_odds_variance=float(terms.sum() / (2 * for_reference.sum() ** 2)),
        chi_square=chi_square,
        p_value=float(special.chdtrc(1, chi_square)),
    )


def mantel_test(
    reference: ArrayLike, focal: ArrayLike, *, scores: ArrayLike | None = None
) -> MantelTest:
    """Mantel's test and the standardized mean difference, for scores 0, 1, ... unless given.

    Examples
    --------
    >>> round(mantel_test([[2, 4, 4], [1, 3, 6]], [[4, 4, 2], [3, 3, 4]]).smd, 3)
    -0.4
    """
    all_ours, all_theirs = _tables(reference, focal)
    categories = all_ours.shape[1]
    points = np.arange(categories, dtype=float) if scores is None else np.asarray(scores, float)
    if points.shape != (categories,):
        raise ValueError(f"scores must give a number for each of the {categories} columns")
    ours, theirs = _matched(all_ours, all_theirs)
    departure, variance = _departure(ours, theirs, points)
    gaps = theirs @ points / theirs.sum(axis=1) - ours @ points / ours.sum(axis=1)
    smd = float(np.average(gaps, weights=theirs.sum(axis=1)))
    both = (all_ours + all_theirs).sum(axis=0)
    sd = math.sqrt(both @ (points - np.average(points, weights=both)) ** 2 / (both.sum() - 1))
    chi_square = departure**2 / variance
    return MantelTest(
        chi_square=chi_square,
        p_value=float(special.chdtrc(1, chi_square)),
        smd=smd,
        effect_size=smd / sd,
    )


def _tables(reference: ArrayLike, focal: ArrayLike) -> tuple[Floats, Floats]:
    ours, theirs = np.asarray(reference, dtype=float), np.asarray(focal, dtype=float)
    if ours.ndim != 2 or ours.shape != theirs.shape:
        raise ValueError(f"give two tables of one shape, got {ours.shape} and {theirs.shape}")
    if not np.isfinite([ours, theirs]).all() or (ours < 0).any() or (theirs < 0).any():
        raise ValueError("the tables must hold counts")
    return ours, theirs


def _matched(ours: Floats, theirs: Floats) -> tuple[Floats, Floats]:
    shared = ours.any(axis=1) & theirs.any(axis=1)
    if not shared.any():
        raise UndefinedStatistic("The two groups have no total score in common.")
    return ours[shared], theirs[shared]


def _departure(ours: Floats, theirs: Floats, points: Floats) -> tuple[float, float]:
    """The focal group's item total less its expectation, and its hypergeometric variance."""
    both = ours + theirs
    if ((both > 0).sum(axis=1) < 2).all():
        raise UndefinedStatistic("Examinees with the same total never differ on the item.")
    total = both.sum(axis=1)
    centred = points - (both @ points / total)[:, None]
    sizes = ours.sum(axis=1) * theirs.sum(axis=1) / (total * (total - 1))
    return float((theirs * centred).sum()), float(sizes @ (both * centred**2).sum(axis=1))
