"""The cost of remediation at each cut, under one cost model."""

import math

import numpy as np

from formwise._analysis.passing.scale import CutScale
from formwise.schemas._results.passing import CostCurve
from formwise.schemas._settings.passing import Budget
from formwise.stats import budget as stats
from formwise.stats._arrays import Floats
from formwise.stats.beta_binomial import BetaBinomial
from formwise.stats.normal_cuts import NormalModel


def beta_curve(
    scale: CutScale, model: BetaBinomial, budget: Budget, examinees: int, true_cut: float | None
) -> CostCurve:
    """A step at the true cut, or without one a linear cost."""
    prices = budget.model_dump(include={"cost_weak", "cost_able"})
    if true_cut is None:
        costs = stats.linear_costs(model, **prices)
    else:
        costs = stats.step_costs(model, true_cut=true_cut, **prices)
    failing = np.minimum(np.append(0, model.score_distribution().cumsum()), 1)
    failing[-1] = 1
    return _curve(scale, failing, costs, budget.total / examinees)


def normal_curve(scale: CutScale, model: NormalModel, budget: Budget, examinees: int) -> CostCurve:
    prices = budget.model_dump(include={"cost_weak", "cost_able"})
    # The normal tails run past the score range, but its ends fail nobody and everyone.
    cuts = np.concatenate([[-np.inf], scale.cuts[1:-1], [np.inf]])
    costs = stats.normal_costs(model, cuts, **prices)
    curve = _curve(scale, model.fail_rate(cuts), costs, budget.total / examinees)
    limit = stats.normal_budget_limit(model, budget.total / examinees, **prices)
    curve.unrounded = limit if math.isfinite(limit) else None
    return curve


def _curve(scale: CutScale, failing: Floats, costs: Floats, each: float) -> CostCurve:
    points = scale.points
    highest = points[stats.highest_affordable_cut(costs[points], each)]
    return CostCurve(
        **scale.placed(highest),
        limited=highest != points[-1],
        cuts=scale.cuts[points].tolist(),
        fail_rate=failing[points].tolist(),
        cost_per_examinee=costs[points].tolist(),
    )
