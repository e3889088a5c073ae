"""The passing score with the smallest average loss for one group of examinees.

An examinee passes with a number correct at or above the cut. Cuts run from 0, which passes
everyone, to n + 1, which passes nobody.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, as_frequencies, check_proportion
from formwise.stats._policy import break_even_z, check_positive
from formwise.stats.beta_binomial import BetaBinomial

__all__ = [
    "BayesCut",
    "ErrorRates",
    "approximate_empirical_bayes_score",
    "bayesian_passing_score",
    "empirical_bayes_passing_score",
    "error_rates",
    "implied_loss_ratios",
]


@dataclass(frozen=True)
class BayesCut:
    """The lowest score at which the chance of mastery reaches 1 / (1 + loss ratio)."""

    passing_score: int
    mastery_probability: Floats
    """At each score from 0 to n."""


@dataclass(frozen=True)
class ErrorRates:
    """Shares of all examinees, at each cut from 0 to n + 1."""

    false_positive: Floats
    false_negative: Floats

    def expected_loss(self, loss_ratio: float) -> Floats:
        """In units of the loss from one false positive."""
        check_positive("loss_ratio", loss_ratio)
        return self.false_positive + loss_ratio * self.false_negative


def empirical_bayes_passing_score(
    model: BetaBinomial, *, true_cut: float, loss_ratio: float
) -> BayesCut:
    """Find the best cut when the group's true scores follow a beta distribution.

    Parameters
    ----------
    model
        The paper's fit is ``beta_binomial.fit_moments(frequencies, ddof=0)``.
    true_cut
        The true proportion correct at which mastery begins.
    loss_ratio
        The loss from failing a master, divided by the loss from passing a non-master.

    References
    ----------
    .. [1] Huynh, H., & Saunders, J. C. (1979). Bayesian and empirical Bayes approaches to setting
       passing scores on mastery tests. Paper 2 of Huynh & Saunders (1980), ERIC ED 320 928.

    Examples
    --------
    >>> model = BetaBinomial(10, 3, 2)
    >>> empirical_bayes_passing_score(model, true_cut=0.7, loss_ratio=1).passing_score
    8
    """
    check_proportion("true_cut", true_cut)
    below, above = model.probability_below(true_cut), model.probability_at_or_above(true_cut)
    return _cut(below, above, loss_ratio)


def approximate_empirical_bayes_score(
    model: BetaBinomial, *, true_cut: float, loss_ratio: float
) -> float:
    """The paper's normal approximation. Round it up, not to the nearest score.

    Examples
    --------
    >>> model = BetaBinomial(10, 3, 2)
    >>> round(approximate_empirical_bayes_score(model, true_cut=0.7, loss_ratio=1), 6)
    7.3
    """
    check_proportion("true_cut", true_cut)
    length = model.items + model.alpha + model.beta - 1
    spread = math.sqrt(length * true_cut * (1 - true_cut))
    return length * true_cut + break_even_z(loss_ratio) * spread - model.alpha + 0.5


def error_rates(model: BetaBinomial, *, true_cut: float) -> ErrorRates:
    """The shares who pass without mastery, and who fail with it, at every cut.

    Examples
    --------
    >>> error_rates(BetaBinomial(1, 1, 1), true_cut=0.5).false_positive
    array([0.5  , 0.125, 0.   ])
    """
    check_proportion("true_cut", true_cut)
    shares = model.score_distribution()
    weak = shares * model.probability_below(true_cut)
    able = shares * model.probability_at_or_above(true_cut)
    return ErrorRates(np.append(weak[::-1].cumsum()[::-1], 0), np.append(0, able.cumsum()))


def implied_loss_ratios(model: BetaBinomial, cut: int, *, true_cut: float) -> tuple[float, float]:
    """The range of loss ratios under which a cut from 1 to n is the empirical Bayes cut.

    Examples
    --------
    >>> [round(q, 6) for q in implied_loss_ratios(BetaBinomial(1, 1, 1), 1, true_cut=0.5)]
    [0.333333, 3.0]
    """
    check_proportion("true_cut", true_cut)
    if not 1 <= cut <= model.items:
        raise ValueError(f"cut must be from 1 to {model.items}, got {cut}")
    scores = [cut, cut - 1]
    above = model.probability_at_or_above(true_cut)[scores]
    if above.min() < 1e-300:
        raise UndefinedStatistic("The cut is too far from the true cut for any loss ratio.")
    low, high = (model.probability_below(true_cut)[scores] / above).tolist()
    return low, high


def bayesian_passing_score(
    frequencies: ArrayLike,
    *,
    true_cut: float,
    loss_ratio: float,
    prior_items: float,
    prior_df: float = 8,
) -> BayesCut:
    """Find the best cut under the exchangeable arcsine model, integrating over its variance.

    The paper reads its probabilities from Wang's tables and prints no formulas, so this is a
    reconstruction of the model that it cites. One printed cut in ten differs, nearly always by 1.

    Parameters
    ----------
    frequencies
        The number of examinees at each score from 0 to n.
    prior_items
        How many items it would take to learn as much about an examinee as is known already.
    prior_df
        Degrees of freedom of the inverse chi-square prior on the variance of true scores.

    References
    ----------
    .. [1] Huynh, H., & Saunders, J. C. (1979). Paper 2 of Huynh & Saunders (1980),
       ERIC ED 320 928.

    Examples
    --------
    >>> counts = [0, 0, 1, 3, 6, 10, 13, 16, 15, 11, 5]
    >>> bayesian_passing_score(counts, true_cut=0.7, loss_ratio=1, prior_items=5.75).passing_score
    8
    """
    counts = as_frequencies(frequencies)
    check_proportion("true_cut", true_cut)
    check_positive("prior_items", prior_items)
    if not 2 < prior_df < math.inf:
        raise ValueError(f"prior_df must be above 2, got {prior_df}")
    items, examinees = counts.size - 1, float(counts.sum())
    if items < 8:
        raise UndefinedStatistic("The Bayesian method's arcsine model needs at least 8 items.")
    angles = np.arcsin(np.sqrt((np.arange(items + 1) + 3 / 8) / (items + 3 / 4)))
    centre, error = counts @ angles / examinees, 1 / (4 * items + 2)
    squares, scale = counts @ (angles - centre) ** 2, (prior_df - 2) / (4 * prior_items + 2)

    # The posterior of the log variance narrows with the group's size, so the grid closes in on it.
    low, high = min(math.log(scale / (prior_df + examinees)), 0) - 10, max(math.log(scale), 0) + 40
    for _ in range(3):
        logs, step = np.linspace(low, high, 401, retstep=True)
        variance = np.exp(logs)
        density = -((examinees - 1) * np.log(variance + error) + squares / (variance + error)) / 2
        density -= (prior_df * logs + scale / variance) / 2
        low, high = logs[density > density.max() - 40][[0, -1]] + [-step, step]
    trust = (variance / (variance + error))[:, None]
    expected = trust * angles + (1 - trust) * centre
    gap = np.arcsin(math.sqrt(true_cut)) - expected
    z = gap / np.sqrt(error * (trust + (1 - trust) / examinees))
    weights = special.softmax(density)
    return _cut(weights @ special.ndtr(z), np.minimum(weights @ special.ndtr(-z), 1), loss_ratio)


def _cut(non_master: Floats, master: Floats, loss_ratio: float) -> BayesCut:
    check_positive("loss_ratio", loss_ratio)
    # An exact tie passes, whichever way rounding has tipped it.
    worth_passing = (non_master <= loss_ratio * master * (1 + 1e-12)) & (master > 0)
    return BayesCut(int(np.append(worth_passing, True).argmax()), master)
