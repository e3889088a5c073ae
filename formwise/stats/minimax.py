"""The passing score whose worst expected loss is smallest, under binomial errors.

It needs no data on the group. An examinee passes with a score at or above the cut, and cuts
run from 0, which passes everyone, to n + 1, which passes nobody.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from formwise.stats._arrays import Floats, check_proportion
from formwise.stats._policy import break_even_z, check_positive

__all__ = [
    "MinimaxCut",
    "NoTestRule",
    "approximate_minimax_score",
    "minimax_passing_score",
    "no_test_rule",
]

_TIE = 1e-9
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class NoTestRule:
    """The best that can be done without testing: passing examinees by lot."""

    loss_if_all_pass: float
    loss_if_all_fail: float
    pass_probability: float
    max_expected_loss: float


@dataclass(frozen=True)
class MinimaxCut:
    """The minimax cut. The arrays hold the worst expected loss at each cut from 0 to n + 1."""

    passing_score: int
    tied_scores: tuple[int, ...]
    """Higher cuts that are just as good."""
    max_expected_loss: float
    false_positive_risk: Floats
    false_negative_risk: Floats
    no_test: NoTestRule

    @property
    def max_risk(self) -> Floats:
        return np.maximum(self.false_positive_risk, self.false_negative_risk)


def minimax_passing_score(
    n_items: int,
    *,
    true_cut: float,
    loss_ratio: float,
    indifference_zone: tuple[float, float] | None = None,
    exponents: tuple[float, float] = (0, 0),
    options: int | None = None,
) -> MinimaxCut:
    """Find the cut that keeps the worst expected loss over all true scores smallest.

    Parameters
    ----------
    n_items
        The number of right/wrong items.
    true_cut
        The true proportion correct at which mastery begins.
    loss_ratio
        The loss from failing a master, divided by the loss from passing a non-master.
    indifference_zone
        The two true scores between which neither decision is an error. For constant losses.
    exponents
        The losses of a false positive and of a false negative grow with the distance from the
        true cut, as a proportion, raised to these powers. 0 is a constant loss.
    options
        Corrects for blind guessing among that many options. True scores are then the share
        of items known.

    References
    ----------
    .. [1] Huynh, H. (1980). A nonrandomized minimax solution for passing scores in the binomial
       error model. Paper 1 of Huynh & Saunders (1980), ERIC ED 320 928.

    Examples
    --------
    >>> minimax_passing_score(10, true_cut=0.7, loss_ratio=0.5).passing_score
    8
    >>> minimax_passing_score(
    ...     15, true_cut=0.6, loss_ratio=0.25, exponents=(0.5, 0.5), options=4
    ... ).passing_score
    12
    """
    _check_length(n_items)
    benchmark = no_test_rule(true_cut=true_cut, loss_ratio=loss_ratio, exponents=exponents)
    low, high = _zone(indifference_zone, true_cut, exponents)
    if options is not None and options < 2:
        raise ValueError(f"options must be 2 or more, got {options}")
    chance = 1 / options if options else 0.0
    # Failing a master mirrors passing a non-master: count wrong answers and what is not known.
    log_positive = _log_risk(int(n_items), low, exponents[0], chance, 1 - chance)
    log_negative = _log_risk(int(n_items), 1 - high, exponents[1], 0, 1 - chance)[::-1]
    log_negative = log_negative + np.log(loss_ratio)
    log_worst = np.maximum(log_positive, log_negative)
    best, *tied = np.flatnonzero(log_worst <= log_worst.min() + _TIE).tolist()
    return MinimaxCut(
        passing_score=best,
        tied_scores=tuple(tied),
        max_expected_loss=float(np.exp(log_worst[best])),
        false_positive_risk=np.exp(log_positive),
        false_negative_risk=np.exp(log_negative),
        no_test=benchmark,
    )


def no_test_rule(
    *, true_cut: float, loss_ratio: float, exponents: tuple[float, float] = (0, 0)
) -> NoTestRule:
    """The minimax lottery, a benchmark that a useful test must beat.

    With constant losses and no indifference zone no test can beat it, since the worst case is
    then an examinee right at the true cut.

    Examples
    --------
    >>> no_test_rule(true_cut=0.8, loss_ratio=3).pass_probability
    0.75
    """
    check_proportion("true_cut", true_cut)
    check_positive("loss_ratio", loss_ratio)
    for exponent in exponents:
        check_positive("each exponent", exponent, or_zero=True)
    all_pass, all_fail = true_cut ** exponents[0], loss_ratio * (1 - true_cut) ** exponents[1]
    if all_pass + all_fail == 0:
        raise ValueError(f"exponents of {exponents} make every loss vanish; use smaller ones")
    share = all_fail / (all_pass + all_fail)
    return NoTestRule(all_pass, all_fail, share, all_pass * share)


def approximate_minimax_score(n_items: int, *, true_cut: float, loss_ratio: float) -> float:
    """The normal approximation for constant losses and no zone. Rounded up, it can be one off.

    Examples
    --------
    >>> approximate_minimax_score(20, true_cut=0.75, loss_ratio=1)
    15.0
    """
    _check_length(n_items)
    check_proportion("true_cut", true_cut)
    spread = float(np.sqrt(n_items * true_cut * (1 - true_cut)))
    return n_items * true_cut + break_even_z(loss_ratio) * spread


def _check_length(n_items: int) -> None:
    if n_items < 1 or n_items != int(n_items):
        raise ValueError(f"n_items must be a whole number of 1 or more, got {n_items}")


def _zone(
    zone: tuple[float, float] | None, true_cut: float, exponents: tuple[float, float]
) -> tuple[float, float]:
    if zone is None:
        return true_cut, true_cut
    low, high = zone
    if any(exponents):
        raise ValueError("give an indifference zone or loss exponents, not both")
    if not low < high:
        raise ValueError(f"the indifference zone from {low} to {high} is empty")
    if not 0 < low <= true_cut <= high < 1:
        raise ValueError(
            f"the indifference zone must lie between 0 and 1 and hold the true cut {true_cut}, "
            f"got {low} to {high}"
        )
    return low, high


def _log_risk(n: int, edge: float, exponent: float, floor: float, slope: float) -> Floats:
    """Log of the largest (edge - t)^exponent P(X >= c) over t from 0 to edge, for each cut c.

    X is binomial, with a success rate of floor + slope * t.
    """
    if exponent == 0:
        # Summed as logarithms: with a wide zone on a long test, the best cut's risks underflow.
        rate, x = floor + slope * edge, np.arange(n + 1)
        terms = special.xlogy(x, rate) + special.xlog1py(n - x, -rate)
        terms -= np.log(n + 1) + special.betaln(x + 1, n - x + 1)
        tails = np.minimum(np.logaddexp.accumulate(terms[::-1])[::-1], 0)
        return np.concatenate([[0], tails[1:], [-np.inf]])

    cuts = np.arange(1, n + 1)

    def objective(t: Floats) -> Floats:
        tail = special.betainc(cuts, n - cuts + 1, floor + slope * t)
        return np.asarray(special.xlogy(exponent, edge - t) + special.xlogy(1, tail))

    # The objective is concave, so a golden-section search of all cuts at once cannot go astray.
    low, high = np.zeros(n), np.full(n, edge)
    for _ in range(50):
        left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        rising = objective(left) <= objective(right)
        low, high = np.where(rising, left, low), np.where(rising, high, right)
    return np.concatenate([[exponent * np.log(edge)], objective(low), [-np.inf]])
