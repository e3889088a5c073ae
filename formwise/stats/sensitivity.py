"""Sensitivity to instruction: how well scores tell instructed from uninstructed examinees.

Two groups are given as counts at the same rising scores. When the same people took the test
twice, `paired_contrast` keeps the pairing, which delta-max and the permutation tests need.

References
----------
.. [1] Huynh, H. (1980). Assessing test sensitivity in mastery testing. In H. Huynh &
   J. C. Saunders, Solutions for some technical problems in domain-referenced mastery testing
   (ERIC ED 320 928), paper 16.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats
from formwise.stats._contrast import (
    Contrast,
    Seed,
    band_starts,
    group_contrast,
    paired_contrast,
    permutation_p_value,
    relabelled_counts,
    relabelled_totals,
)

__all__ = [
    "ChangeByCut",
    "Contrast",
    "IndexByCut",
    "LogisticCurve",
    "LogisticFit",
    "MonotoneTest",
    "delta_max",
    "group_contrast",
    "logistic_fit",
    "logit_line",
    "monotone_test",
    "p_max",
    "paired_contrast",
    "point_biserial",
]


@dataclass(frozen=True)
class IndexByCut:
    """An index with each score but the lowest as the cut. Small samples flatter its maximum."""

    cuts: Floats
    values: Floats

    @property
    def maximum(self) -> float:
        return float(self.values.max())

    @property
    def best_cuts(self) -> Floats:
        """Every cut that ties for the maximum."""
        return self.cuts[self.values >= self.maximum - 1e-12]


@dataclass(frozen=True)
class ChangeByCut(IndexByCut):
    """Delta at each cut, with the counts behind it."""

    failed_before: Floats
    passed_before: Floats
    gained: Floats
    """Failed before and passed after."""
    lost: Floats
    """Passed before and failed after."""


@dataclass(frozen=True, kw_only=True)
class MonotoneTest:
    """The instructed group's share in each band of scores, and the test that it rises."""

    bands: Floats
    """A row for each: its lowest and highest score."""
    mean_scores: Floats
    examinees: Floats
    shares: Floats
    monotone_shares: Floats
    contributions: Floats
    chi_square: float
    df: int
    p_value: float
    """By permutation."""
    chi_square_p_value: float
    """On ``df`` degrees of freedom, as published: conservative, and for independent groups."""


@dataclass(frozen=True)
class LogisticCurve:
    """The chance that a score belongs to the instructed group. It depends on the groups' sizes."""

    intercept: float
    slope: float

    def midpoint(self) -> float:
        """The score at which the chance is a half, and the test is most sensitive."""
        if self.slope == 0:
            raise UndefinedStatistic("The curve is flat, so it has no midpoint.")
        return -self.intercept / self.slope

    def shares(self, scores: ArrayLike) -> Floats:
        shares: Floats = special.expit(self.intercept + self.slope * np.asarray(scores, float))
        return shares

    def local_sensitivity(self, scores: ArrayLike) -> Floats:
        """The curve's gradient, which peaks at a quarter of the slope."""
        shares = self.shares(scores)
        return self.slope * shares * (1 - shares)


@dataclass(frozen=True)
class LogisticFit(LogisticCurve):
    log_likelihood: float
    null_log_likelihood: float
    chi_square: float
    """Twice the gain in log-likelihood, on 1 degree of freedom, whichever way the curve slopes."""
    p_value: float
    """By permutation, and one-sided: a falling curve is no evidence of sensitivity."""


def p_max(contrast: Contrast) -> IndexByCut:
    """The mean of the instructed group's pass rate and the other's fail rate. Chance gives 0.5.

    Examples
    --------
    >>> found = p_max(group_contrast([6, 3, 1], [1, 2, 7]))
    >>> round(found.maximum, 3), found.best_cuts.tolist()
    (0.8, [2.0])
    """
    low, high = (np.cumsum(c)[:-1] / c.sum() for c in (contrast.uninstructed, contrast.instructed))
    return IndexByCut(contrast.scores[1:], (1 + low - high) / 2)


def delta_max(contrast: Contrast) -> ChangeByCut:
    """The share of first failures who then pass, less the share of first passes who then fail.

    A share of nobody counts as 0.

    Examples
    --------
    >>> delta_max(paired_contrast([[2, 6], [1, 3]])).maximum
    0.5
    """
    if contrast.pairs is None:
        raise UndefinedStatistic("Delta-max needs both scores of each examinee.")
    failed = np.cumsum(contrast.uninstructed)[:-1]
    passed = contrast.uninstructed.sum() - failed
    failed_twice = np.diag(contrast.pairs.cumsum(axis=0).cumsum(axis=1))[:-1]
    gained, lost = failed - failed_twice, np.cumsum(contrast.instructed)[:-1] - failed_twice
    values = gained / np.maximum(failed, 1) - lost / np.maximum(passed, 1)
    return ChangeByCut(contrast.scores[1:], values, failed, passed, gained, lost)


def point_biserial(contrast: Contrast) -> float:
    """The correlation of the score with being instructed.

    Examples
    --------
    >>> round(point_biserial(group_contrast([3, 1], [1, 3])), 3)
    0.5
    """
    totals = contrast.totals
    centred = contrast.scores - np.average(contrast.scores, weights=totals)
    spread = (totals @ centred**2) * contrast.instructed.sum() * (1 - contrast.share)
    return float(contrast.instructed @ centred / np.sqrt(spread))


def monotone_test(
    contrast: Contrast, *, bands: int | None = None, permutations: int = 1999, seed: Seed = 1
) -> MonotoneTest:
    """Pearson's chi-square after making the instructed group's share nondecreasing in the score.

    Parameters
    ----------
    bands
        Pool neighbouring scores into at most this many bands of about equal size.
    permutations, seed
        Labels are shuffled between examinees, or within each examinee if scores are paired.

    Examples
    --------
    >>> round(monotone_test(group_contrast([20, 10, 8, 7, 5], [3, 1, 7, 20, 19])).chi_square, 2)
    34.37
    """
    from scipy import optimize

    starts = band_starts(contrast.totals, bands)
    totals, share = np.add.reduceat(contrast.totals, starts), contrast.share

    def adjusted(instructed: Floats) -> Floats:
        return np.asarray(optimize.isotonic_regression(instructed / totals, weights=totals).x)

    def contributions(shares: Floats) -> Floats:
        terms: Floats = totals * (shares - share) ** 2 / (share * (1 - share))
        return terms

    instructed = np.add.reduceat(contrast.instructed, starts)
    monotone = adjusted(instructed)
    chi_square = float(contributions(monotone).sum())
    shuffled = relabelled_counts(contrast, starts, permutations, seed)
    by_chance = contributions(np.array([adjusted(counts) for counts in shuffled])).sum(axis=1)
    ends = np.append(starts[1:], len(contrast.scores)) - 1
    return MonotoneTest(
        bands=np.column_stack([contrast.scores[starts], contrast.scores[ends]]),
        mean_scores=np.add.reduceat(contrast.totals * contrast.scores, starts) / totals,
        examinees=totals,
        shares=instructed / totals,
        monotone_shares=monotone,
        contributions=contributions(monotone),
        chi_square=chi_square,
        df=len(starts) - 1,
        p_value=permutation_p_value(chi_square, by_chance),
        chi_square_p_value=float(special.chdtrc(len(starts) - 1, chi_square)),
    )


def logit_line(contrast: Contrast) -> LogisticCurve:
    """The paper's quick fit: least squares on each score's logit, its share kept in 0.01 to 0.99.

    Examples
    --------
    >>> round(logit_line(group_contrast([20, 10, 8, 7, 5], [3, 1, 7, 20, 19])).slope, 3)
    0.982
    """
    logits = special.logit(np.clip(contrast.instructed / contrast.totals, 0.01, 0.99))
    centred = contrast.scores - contrast.scores.mean()
    slope = _unless_rounding(centred * logits) / float(centred @ centred)
    return LogisticCurve(float(logits.mean() - slope * contrast.scores.mean()), slope)


def logistic_fit(contrast: Contrast, *, permutations: int = 1999, seed: Seed = 1) -> LogisticFit:
    """Logistic regression of being instructed on the score, by maximum likelihood.

    Raises
    ------
    UndefinedStatistic
        If the groups are separated, or share only one score at their boundary.

    Examples
    --------
    >>> fit = logistic_fit(group_contrast([20, 10, 8, 7, 5], [3, 1, 7, 20, 19]))
    >>> round(fit.slope, 3), round(fit.midpoint(), 3)
    (0.947, 2.244)
    """
    low, high = np.flatnonzero(contrast.uninstructed), np.flatnonzero(contrast.instructed)
    if low[-1] <= high[0] or high[-1] <= low[0]:
        raise UndefinedStatistic(
            "The two sets of scores overlap at one score or none, so no logistic curve of finite "
            "slope fits them; p-max describes the separation."
        )
    totals, mean = contrast.totals, float(np.average(contrast.scores, weights=contrast.totals))
    sd = float(np.sqrt(np.average((contrast.scores - mean) ** 2, weights=totals)))
    design = np.column_stack([np.ones_like(totals), (contrast.scores - mean) / sd])

    def log_likelihood(line: Floats) -> float:
        logits = design @ line
        return float(
            contrast.instructed @ special.log_expit(logits)
            + contrast.uninstructed @ special.log_expit(-logits)
        )

    line = np.array([special.logit(contrast.share), 0.0])
    null = log_likelihood(line)
    for _ in range(100 if _unless_rounding(contrast.instructed * design[:, 1]) else 0):
        shares = special.expit(design @ line)
        information = design.T * (totals * shares * (1 - shares)) @ design
        step = np.linalg.solve(information, design.T @ (contrast.instructed - totals * shares))
        floor = log_likelihood(line) + 1e-13 * null  # the allowance is for rounding
        while log_likelihood(line + step) < floor:
            step /= 2
        line = line + step
        if np.abs(step).max() < 1e-10:
            break
    # With the margins fixed, the signed likelihood ratio rises with the instructed group's total
    # score, so permuting that total is the same test and needs no refitting.
    total = float(contrast.instructed @ contrast.scores)
    return LogisticFit(
        intercept=float(line[0] - line[1] * mean / sd),
        slope=float(line[1] / sd),
        log_likelihood=log_likelihood(line),
        null_log_likelihood=null,
        chi_square=max(2 * (log_likelihood(line) - null), 0.0),
        p_value=permutation_p_value(total, relabelled_totals(contrast, permutations, seed)),
    )


def _unless_rounding(terms: Floats) -> float:
    """Their sum, or exactly 0 if it is no more than rounding error."""
    total = float(terms.sum())
    return total if abs(total) > 1e-12 * np.abs(terms).sum() else 0.0
