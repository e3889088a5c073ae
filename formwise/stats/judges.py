"""Passing scores from judges' ratings of items, and how far two standards agree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, as_frequencies
from formwise.stats._policy import round_up

__all__ = [
    "Correlation",
    "DecisionTable",
    "Panel",
    "PanelComparison",
    "achievement_correlation",
    "angoff_score",
    "compare_panels",
    "cut_agreement",
    "nedelsky_score",
    "summarise_panel",
]


def nedelsky_score(
    rejected: Sequence[Sequence[str]],
    *,
    undecided: float = 0.5,
    keys: ArrayLike = 1,
    weights: ArrayLike = 1,
) -> float:
    """One judge's expected score for a borderline examinee who guesses among what is left.

    Parameters
    ----------
    rejected
        For each item and each of its wrong options, whether that examinee would reject it:
        "yes", "no" or, in the three-category version, "undecided".
    undecided
        How much of an option remains when the judge is undecided. The paper does not say.
    keys, weights
        For each item, how many options are right and what a right answer earns.

    References
    ----------
    .. [1] Saunders, J. C., Ryan, J. P., & Huynh, H. (1980). A comparison of two ways of setting
       passing scores based on the Nedelsky procedure. Paper 5 of Huynh & Saunders (1980),
       ERIC ED 320 928.

    Examples
    --------
    >>> nedelsky_score([["yes", "yes", "yes"], ["yes", "yes", "no"], ["no", "no", "no"]])
    1.75
    """
    if not 0 <= undecided <= 1:
        raise ValueError(f"undecided must be from 0 to 1, got {undecided}")
    if not len(rejected) or not all(map(len, rejected)):
        raise ValueError("every item needs a rating for each of its wrong options")
    remains = {"yes": 0.0, "no": 1.0, "undecided": undecided}
    if unknown := {rating for item in rejected for rating in item} - set(remains):
        raise ValueError(f"ratings must be yes, no or undecided, got {sorted(map(str, unknown))}")
    right = np.asarray(keys, float)
    if not (right >= 1).all():
        raise ValueError("every item needs at least one key")
    wrong = np.array([math.fsum(remains[rating] for rating in item) for item in rejected])
    return angoff_score(right / (right + wrong), weights=weights)


def angoff_score(probabilities: ArrayLike, *, weights: ArrayLike = 1) -> float:
    """The sum of one judge's chances that a borderline examinee gets each item right.

    For an item with several score points, give the expected share of its range, and the range
    as its weight.

    References
    ----------
    .. [1] Angoff (1971), as described in paper 5 of Huynh & Saunders (1980), ERIC ED 320 928.

    Examples
    --------
    >>> angoff_score([0.5, 0.75, 0.25])
    1.5
    """
    chances, points = _scores(probabilities), np.asarray(weights, float)
    if ((chances < 0) | (chances > 1)).any():
        raise ValueError("probabilities must be from 0 to 1")
    if points.shape not in ((), chances.shape) or not (np.isfinite(points) & (points > 0)).all():
        raise ValueError("weights must be above 0, one for each item")
    return math.fsum(chances * points)


@dataclass(frozen=True)
class Panel:
    """The scores of a panel's judges, in brief."""

    judges: int
    mean: float
    median: float
    scores: Floats

    def sd(self) -> float:
        """The standard deviation over judges, with divisor N - 1."""
        if self.judges < 2:
            raise UndefinedStatistic("A standard deviation needs at least two judges.")
        return float(self.scores.std(ddof=1))

    def standard_error(self) -> float:
        """Of the mean, over panels of this size."""
        return self.sd() / math.sqrt(self.judges)

    def passing_score(self, average: Literal["median", "mean"] = "median") -> int:
        """That average, rounded up."""
        if average not in ("median", "mean"):
            raise ValueError(f"average must be median or mean, got {average!r}")
        return round_up(self.median if average == "median" else self.mean)


def summarise_panel(scores: ArrayLike, *, round_judges: bool = False) -> Panel:
    """Average the judges' scores.

    With ``round_judges`` each is first rounded up, as for the paper's means. That raises the
    average by about half a point.

    Examples
    --------
    >>> summarise_panel([12.2, 13.1, 17.0]).passing_score()
    14
    """
    values = np.sort(_scores(scores))
    if round_judges:
        values = np.array([round_up(value) for value in values], float)
    return Panel(values.size, float(values.mean()), float(np.median(values)), values)


@dataclass(frozen=True)
class PanelComparison:
    """A two-sided Kolmogorov-Smirnov test."""

    statistic: float
    p_value: float
    """Exact, over all ways to divide these judges between the panels, so ties are allowed for."""
    asymptotic_p_value: float
    """The paper's, which is too large for small panels and with ties."""


def compare_panels(first: ArrayLike, second: ArrayLike) -> PanelComparison:
    """Test whether two panels' judges set cuts from the same distribution.

    Examples
    --------
    >>> round(compare_panels([10, 11, 12], [13, 14, 15]).p_value, 6)
    0.1
    """
    one, other = np.sort(_scores(first)), np.sort(_scores(second))
    m, n, distinct = one.size, other.size, np.union1d(one, other)
    up_to_one, up_to_other = (np.searchsorted(s, distinct, side="right") for s in (one, other))
    widest = int(np.abs(up_to_one * n - up_to_other * m).max())
    # Deal the sorted judges to the panels in every possible way, dropping each deal once its gap
    # is as wide as the one observed. A gap shows only where a run of equal cuts ends.
    ends, deals = set((up_to_one + up_to_other).tolist()), [1] + [0] * m
    for dealt in range(1, m + n + 1):
        deals = [stay + move for stay, move in zip(deals, [0, *deals[:-1]], strict=True)]
        if dealt in ends:
            deals = [d * (abs(i * n - (dealt - i) * m) < widest) for i, d in enumerate(deals)]
    gap, ways = widest / (m * n), math.comb(m + n, m)
    asymptotic = float(special.kolmogorov(gap * math.sqrt(m * n / (m + n))))
    return PanelComparison(gap, (ways - deals[m]) / ways, asymptotic)


@dataclass(frozen=True)
class Correlation:
    """A Pearson correlation over judges."""

    estimate: float
    judges: int

    @property
    def p_value(self) -> float:
        """Two-sided, from Student's t."""
        return float(special.betainc(self.judges / 2 - 1, 0.5, 1 - self.estimate**2))


def achievement_correlation(cuts: ArrayLike, achievement: ArrayLike) -> Correlation:
    """Whether judges who know the subject better set higher cuts.

    Examples
    --------
    >>> round(achievement_correlation([10, 12, 14], [30, 38, 34]).estimate, 6)
    0.5
    """
    set_cuts, own = _scores(cuts), _scores(achievement)
    if set_cuts.size != own.size:
        raise ValueError("give one cut and one achievement score for each judge")
    if own.size < 3 or np.ptp(set_cuts) < 1e-9 or np.ptp(own) == 0:
        raise UndefinedStatistic(
            "A correlation needs three or more judges who differ in both cut and achievement."
        )
    return Correlation(float(np.corrcoef(set_cuts, own)[0, 1]), own.size)


@dataclass(frozen=True)
class DecisionTable:
    """Examinees by their result under a first standard, then under a second."""

    fail_fail: float
    fail_pass: float
    pass_fail: float
    pass_pass: float

    @property
    def examinees(self) -> float:
        return self.fail_fail + self.pass_pass + self.classified_differently

    @property
    def classified_differently(self) -> float:
        return self.fail_pass + self.pass_fail

    @property
    def agreement(self) -> float:
        return (self.fail_fail + self.pass_pass) / self.examinees


def cut_agreement(frequencies: ArrayLike, first: int, second: int) -> DecisionTable:
    """Cross the decisions of two cuts, from the count at each score from 0 up.

    Examples
    --------
    >>> cut_agreement([1, 2, 3, 4], 1, 2).agreement
    0.8
    """
    counts = as_frequencies(frequencies)
    if not (0 <= first <= counts.size and 0 <= second <= counts.size):
        raise ValueError(f"cuts must be from 0 to {counts.size}, got {first} and {second}")
    scores = np.arange(counts.size)
    cells = np.bincount(2 * (scores >= first) + (scores >= second), counts, minlength=4)
    return DecisionTable(*cells.tolist())


def _scores(values: ArrayLike) -> Floats:
    array = np.asarray(values, float)
    if array.ndim != 1 or not array.size or not np.isfinite(array).all():
        raise ValueError("give a list of one or more finite numbers, with none missing")
    return array
