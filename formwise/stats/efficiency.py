"""How much of the cost of wrong pass/fail decisions a test removes, under the beta-binomial model.

A score at or above the cut passes. Cuts run from 0, which passes everyone, to ``items + 1``,
which fails everyone.

References
----------
.. [1] Huynh, H. (1980). A note on decision-theoretic coefficients for tests; and Assessing
   efficiency of decisions in mastery testing. In H. Huynh & J. C. Saunders, Solutions for some
   technical problems in domain-referenced mastery testing (ERIC ED 320 928), papers 14 and 15.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, check_proportion
from formwise.stats.beta_binomial import BetaBinomial

__all__ = [
    "DecisionCells",
    "DecisionCoefficient",
    "DecisionRisks",
    "decision_cells",
    "decision_coefficient",
    "decision_risks",
    "livingston_wingersky",
    "referral_risks",
]

OfTrueScore = Callable[[Floats], Floats]

_TINY = 1e-290  # a smaller risk has lost digits to underflow
# Tanh-sinh quadrature on 0 to 1, whose nodes crowd towards both ends.
_STEPS = np.linspace(-3, 3, 61)
_NODES = special.expit(np.pi * np.sinh(_STEPS))
_WEIGHTS = 0.1 * np.pi * np.cosh(_STEPS) * _NODES * _NODES[::-1]


@dataclass(frozen=True, kw_only=True)
class DecisionCells:
    """Shares of examinees by true status and decision."""

    true_positive: float
    false_positive: float
    false_negative: float
    true_negative: float


@dataclass(frozen=True)
class DecisionRisks:
    """Expected losses at every cut. Each array is indexed by the cut."""

    false_positive: Floats
    false_negative: Floats
    pass_rate: Floats
    fail_rate: Floats

    @property
    def risk(self) -> Floats:
        return self.false_positive + self.false_negative

    @property
    def random_risk(self) -> Floats:
        """Of passing the same share of examinees at random."""
        risk: Floats = self.risk[0] * self.pass_rate + self.risk[-1] * self.fail_rate
        return risk

    @property
    def maximum_risk(self) -> float:
        """Of deciding every case wrongly."""
        return float(self.false_positive[0] + self.false_negative[-1])

    @property
    def best_cut(self) -> int:
        """The lowest cut with the least risk."""
        return int(self.risk.argmin())

    def corrected_efficiency(self, cut: int) -> float:
        """Epsilon 1, or the coefficient delta: the share of the random risk that is removed."""
        _check_cut(cut, len(self.pass_rate) - 2)
        return _saving(self.risk[cut], self.random_risk[cut])

    def raw_efficiency(self, cut: int) -> float:
        """Epsilon 2. It is near 1 even for a useless test if nearly all are on one side."""
        _check_cut(cut, len(self.pass_rate) - 2)
        return _saving(self.risk[cut], self.maximum_risk)

    def best_efficiency(self) -> float:
        """Epsilon: the best cut against the better of passing everyone and failing everyone."""
        return _saving(self.risk.min(), min(self.risk[0], self.risk[-1]))


@dataclass(frozen=True, kw_only=True)
class DecisionCoefficient:
    """Expected losses with the test, with random decisions and with true scores known."""

    risk: float
    random_risk: float
    perfect_risk: float
    delta: float
    true_cut: float
    """Where the two losses cross."""


def decision_cells(model: BetaBinomial, *, true_cut: float, passing_score: int) -> DecisionCells:
    """Cross true status with the decision.

    Examples
    --------
    >>> decision_cells(BetaBinomial(1, 1, 1), true_cut=0.5, passing_score=1).false_positive
    0.125
    """
    check_proportion("true_cut", true_cut)
    _check_cut(passing_score, model.items)
    below = model.score_distribution() * model.probability_below(true_cut)
    above = model.score_distribution() * model.probability_at_or_above(true_cut)
    return DecisionCells(
        true_positive=float(above[passing_score:].sum()),
        false_positive=float(below[passing_score:].sum()),
        false_negative=float(above[:passing_score].sum()),
        true_negative=float(below[:passing_score].sum()),
    )


def decision_risks(
    model: BetaBinomial,
    *,
    true_cut: float,
    loss_ratio: float,
    powers: tuple[float, float] = (0, 0),
) -> DecisionRisks:
    """Risks when a wrong decision costs a power of the true score's distance from the true cut.

    Parameters
    ----------
    loss_ratio
        Multiplies the loss of a false negative.
    powers
        For a false positive, then a false negative: 0 is constant loss, 1 linear, 2 quadratic.

    Examples
    --------
    >>> risks = decision_risks(BetaBinomial(10, 10.5, 4.5), true_cut=0.6, loss_ratio=0.5)
    >>> round(risks.corrected_efficiency(8), 4), risks.best_cut
    (0.3135, 6)
    """
    _check_policy(true_cut, loss_ratio)
    if not all(0 <= power < np.inf for power in powers):
        raise ValueError(f"powers must be 0 or more, got {powers}")
    passing, failing = model.probability_below(true_cut), model.probability_at_or_above(true_cut)
    if powers[0]:
        passing = _mean_below(model, true_cut, lambda true: (true_cut - true) ** powers[0])
    if powers[1]:
        failing = _mean_above(model, true_cut, lambda true: np.abs(true - true_cut) ** powers[1])
    return _by_cut(model, passing, loss_ratio * failing)


def referral_risks(
    model: BetaBinomial, *, true_cut: float, loss_ratio: float, slope: float
) -> DecisionRisks:
    """Risks under constant losses when what counts is success at a later task.

    The chance of success is ``logistic(slope * (true score - true_cut))``.

    Examples
    --------
    >>> model = BetaBinomial(10, 10.5, 4.5)
    >>> round(referral_risks(model, true_cut=0.6, loss_ratio=0.5, slope=10).raw_efficiency(8), 4)
    0.6123
    """
    _check_policy(true_cut, loss_ratio)
    if not 0 < slope < np.inf:
        raise ValueError(f"slope must be positive, got {slope}")
    failure = _mean(model, true_cut, lambda true: special.expit(slope * (true_cut - true)))
    success = _mean(model, true_cut, lambda true: special.expit(slope * (true - true_cut)))
    return _by_cut(model, failure, loss_ratio * success)


def livingston_wingersky(model: BetaBinomial, *, true_cut: float, passing_score: int) -> float:
    """Livingston and Wingersky's index: 1 if every decision is right, and -1 if none is.

    Examples
    --------
    >>> round(livingston_wingersky(BetaBinomial(10, 10.5, 4.5), true_cut=0.6, passing_score=8), 4)
    0.3362
    """
    linear = decision_risks(model, true_cut=true_cut, loss_ratio=1, powers=(1, 1))
    return 2 * linear.raw_efficiency(passing_score) - 1


def decision_coefficient(
    model: BetaBinomial, *, passing_score: int, failing_loss: OfTrueScore, passing_loss: OfTrueScore
) -> DecisionCoefficient:
    """The coefficient delta for any two losses, which need not be 0 for right decisions.

    Parameters
    ----------
    failing_loss, passing_loss
        Functions of an array of true scores, smooth except where they cross. The first must not
        fall and the second must not rise.

    Examples
    --------
    >>> found = decision_coefficient(
    ...     BetaBinomial(10, 10.5, 4.5),
    ...     passing_score=8,
    ...     failing_loss=lambda true: 3 + true,
    ...     passing_loss=lambda true: 4.8 - 2 * true,
    ... )
    >>> round(found.delta, 4)
    0.4027
    """
    from scipy import optimize

    def gap(true: Floats) -> Floats:
        return failing_loss(true) - passing_loss(true)

    ends = gap(np.array([0.0, 1.0]))
    if not ends[0] < 0 < ends[1]:
        raise ValueError("failing must cost less than passing at a true score of 0, and more at 1")
    true_cut = float(optimize.brentq(lambda true: gap(np.array([true]))[0], 0, 1, xtol=1e-15))
    regrets = _by_cut(model, -_mean_below(model, true_cut, gap), _mean_above(model, true_cut, gap))
    delta = regrets.corrected_efficiency(passing_score)
    least = _mean_below(model, true_cut, failing_loss) + _mean_above(model, true_cut, passing_loss)
    perfect = float(model.score_distribution() @ least)
    return DecisionCoefficient(
        risk=perfect + float(regrets.risk[passing_score]),
        random_risk=perfect + float(regrets.random_risk[passing_score]),
        perfect_risk=perfect,
        delta=delta,
        true_cut=true_cut,
    )


def _by_cut(model: BetaBinomial, passing: Floats, failing: Floats) -> DecisionRisks:
    """From the expected loss of passing, and of failing, an examinee with each score."""
    shares = model.score_distribution()

    def below(terms: Floats) -> Floats:
        return np.append(0, np.cumsum(terms))

    def from_cut(terms: Floats) -> Floats:
        return below(terms[::-1])[::-1]

    return DecisionRisks(
        from_cut(shares * passing), below(shares * failing), from_cut(shares), below(shares)
    )


def _mean(model: BetaBinomial, true_cut: float, loss: OfTrueScore) -> Floats:
    return _mean_below(model, true_cut, loss) + _mean_above(model, true_cut, loss)


def _mean_below(model: BetaBinomial, true_cut: float, loss: OfTrueScore) -> Floats:
    """For each score, the posterior mean of a loss that is 0 above the true cut."""
    # Integrating over quantiles keeps clear of the density, which is infinite at an end when a
    # shape is below 1 and a narrow spike on a long test.
    score, mass = np.arange(model.items + 1.0)[:, None], model.probability_below(true_cut)
    true = special.betaincinv(model.alpha + score, model.beta + score[::-1], np.outer(mass, _NODES))
    # The inverse can fail on a probability near underflow, which then carries no weight.
    means: Floats = mass * (loss(np.fmin(true, true_cut)) @ _WEIGHTS)
    return means


def _mean_above(model: BetaBinomial, true_cut: float, loss: OfTrueScore) -> Floats:
    mirrored = BetaBinomial(model.items, model.beta, model.alpha)
    return _mean_below(mirrored, 1 - true_cut, lambda wrong: loss(1 - wrong))[::-1]


def _saving(risk: float, benchmark: float) -> float:
    if benchmark < _TINY:
        raise UndefinedStatistic(
            "The model puts every examinee on one side of the true cut, so there is no loss for "
            "the test to remove."
        )
    return float(1 - risk / benchmark)


def _check_policy(true_cut: float, loss_ratio: float) -> None:
    check_proportion("true_cut", true_cut)
    if not 0 < loss_ratio < np.inf:
        raise ValueError(f"loss_ratio must be positive, got {loss_ratio}")


def _check_cut(cut: int, items: int) -> None:
    if not (isinstance(cut, int | np.integer) and 0 <= cut <= items + 1):
        raise ValueError(
            f"the passing score must be a whole number from 0 to {items + 1}, got {cut}"
        )
