"""What it costs to remediate everyone who fails, and the highest cut that a budget allows.

Costs are expected values per examinee tested, not per examinee who fails. The cost of one
examinee runs from ``cost_weak`` at the lowest true ability down to ``cost_able`` at the highest.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats._arrays import Floats, check_proportion
from formwise.stats._policy import check_positive
from formwise.stats.beta_binomial import BetaBinomial
from formwise.stats.normal_cuts import NormalModel

__all__ = [
    "highest_affordable_cut",
    "linear_costs",
    "normal_budget_limit",
    "normal_costs",
    "step_costs",
]


def step_costs(
    model: BetaBinomial, *, true_cut: float, cost_weak: float, cost_able: float
) -> Floats:
    """The cost at each cut from 0 to n + 1, when it drops from weak to able at the true cut.

    References
    ----------
    .. [1] Huynh, H. (1979). Budgetary consideration in setting passing scores. Paper 6 of
       Huynh & Saunders (1980), ERIC ED 320 928.

    Examples
    --------
    >>> step_costs(BetaBinomial(5, 3, 2), true_cut=0.6, cost_weak=150, cost_able=50)[:4].round(2)
    array([ 0.  ,  7.02, 23.7 , 47.19])
    """
    check_proportion("true_cut", true_cut)
    return _accumulated(model, model.probability_below(true_cut), cost_weak, cost_able)


def linear_costs(model: BetaBinomial, *, cost_weak: float, cost_able: float) -> Floats:
    """The cost at each cut from 0 to n + 1, when it falls evenly as true scores go from 0 to 1.

    Examples
    --------
    >>> linear_costs(BetaBinomial(5, 3, 2), cost_weak=150, cost_able=50)[:4].round(2)
    array([ 0.  ,  5.71, 18.81, 37.86])
    """
    wrong = np.arange(model.items, -1, -1)
    not_known = (model.beta + wrong) / (model.items + model.alpha + model.beta)
    return _accumulated(model, not_known, cost_weak, cost_able)


def highest_affordable_cut(costs: ArrayLike, budget_per_examinee: float) -> int:
    """The last cut whose cost is within the budget. It is a ceiling, not a recommendation.

    Examples
    --------
    >>> highest_affordable_cut([0, 7.02, 23.7, 47.19], 40)
    2
    """
    check_positive("budget_per_examinee", budget_per_examinee, or_zero=True)
    amounts = np.asarray(costs, float)
    if amounts.ndim != 1 or not amounts.size or amounts[0] != 0 or not np.isfinite(amounts).all():
        raise ValueError("costs must be finite, one for each cut, beginning with 0 at cut 0")
    if budget_per_examinee == 0 and amounts[-1] > 0:
        return 0  # the cost of a very low cut can underflow, but is never nothing
    return int(np.flatnonzero(amounts <= budget_per_examinee * (1 + 1e-12))[-1])


def normal_costs(
    model: NormalModel, cuts: ArrayLike, *, cost_weak: float, cost_able: float
) -> Floats:
    """The cost at each cut, when it falls along the model's ogive: a step if its spread is 0.

    Examples
    --------
    >>> model = NormalModel(mean=50, sd=20, reliability=0.64, true_cut_z=1)
    >>> normal_costs(model, [40.5], cost_weak=150, cost_able=50).round(2)
    array([47.59])
    """
    _check_costs(cost_weak, cost_able)
    able = model.false_negative_rate(cuts)
    return cost_able * able + cost_weak * np.maximum(model.fail_rate(cuts) - able, 0)


def normal_budget_limit(
    model: NormalModel, budget_per_examinee: float, *, cost_weak: float, cost_able: float
) -> float:
    """The score at which the cost meets the budget. Round it down for a cut.

    It is infinite when the budget covers everyone, and minus infinity when there is none.

    Examples
    --------
    >>> model = NormalModel(mean=50, sd=20, reliability=0.64, true_cut_z=1)
    >>> round(normal_budget_limit(model, 40, cost_weak=150, cost_able=50), 2)
    37.55
    """
    from scipy.optimize import brentq

    check_positive("budget_per_examinee", budget_per_examinee, or_zero=True)

    def excess(z: float) -> float:
        cut = model.mean + model.sd * z
        cost = normal_costs(model, cut, cost_weak=cost_weak, cost_able=cost_able)
        return float(cost) - budget_per_examinee

    if excess(40) <= 0:
        return math.inf
    if budget_per_examinee == 0:
        return -math.inf
    return model.mean + model.sd * float(brentq(excess, -40, 40))


def _accumulated(model: BetaBinomial, need: Floats, weak: float, able: float) -> Floats:
    _check_costs(weak, able)
    return np.append(0, np.cumsum(model.score_distribution() * (able + (weak - able) * need)))


def _check_costs(weak: float, able: float) -> None:
    check_positive("cost_weak", weak, or_zero=True)
    check_positive("cost_able", able, or_zero=True)
    if able > weak:
        raise ValueError(f"cost_able ({able}) cannot be more than cost_weak ({weak})")
