"""Every method's cut on one footing: who passes, the errors made, and the cost."""

from typing import Any

from formwise._analysis.passing.group import Group
from formwise._analysis.state import attempt
from formwise.schemas._results import FormResults
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.design import Efficiency, Sensitivity
from formwise.schemas._results.passing import ComparedCut, Consequences, PassingStudies


def compare(group: Group, studies: PassingStudies) -> None:
    studies.by_cut = _by_cut(group, studies)
    at_point = dict(zip(group.scale.points, studies.by_cut, strict=True))
    studies.comparison = [
        ComparedCut.model_validate(
            {
                "method": method,
                "cut": cut
                if isinstance(cut, Unavailable)
                else at_point[group.scale.at_or_above(cut)],
            }
        )
        for method, cut in _cuts(group, studies).items()
        if cut is not None
    ]


def _cuts(group: Group, studies: PassingStudies) -> dict[str, float | Unavailable | None]:
    def of(study: Any) -> Any:
        return getattr(study, "passing_score", study)

    point, budget = group.operational, studies.budget
    return {
        "operational": None if point is None else float(group.scale.cuts[point]),
        "minimax": of(studies.minimax),
        "empirical_bayes": of(studies.empirical_bayes),
        "bayesian": of(studies.bayesian),
        "normal": of(studies.normal),
        "referral": of(studies.referral),
        **_from_other_studies(group.analysis.results),
        "nedelsky": of(studies.nedelsky),
        "angoff": of(studies.angoff),
        "budget": of(budget.models[budget.model]) if budget else None,
    }


def _from_other_studies(results: FormResults) -> dict[str, float]:
    cuts = {}
    if isinstance(results.efficiency, Efficiency):
        # Under a constant loss, the cut of least risk is the empirical Bayes cut over again.
        others = [loss for loss in results.efficiency.losses if loss.loss != "constant"]
        if others:
            cuts["least_risk"] = others[0].best_cut
    if isinstance(results.sensitivity, Sensitivity):
        cuts["contrasting_groups"] = results.sensitivity.p_max.best_cuts[0]
    return cuts


def _by_cut(group: Group, studies: PassingStudies) -> list[Consequences]:
    policy, budget = group.policy, studies.budget
    rates = attempt(group.error_rates, policy.true_cut) if policy.true_cut else None
    curve = budget.models[budget.model] if budget else None
    rows = []
    for place, point in enumerate(group.scale.points):
        row = Consequences(**group.scale.placed(point))
        if isinstance(rates, Unavailable):
            row.false_positive = row.false_negative = rates
            row.expected_loss = rates if policy.loss_ratio else None
        elif rates:
            studies.error_model = group.error_model
            row.false_positive = rates.false_positive[point]
            row.false_negative = rates.false_negative[point]
            if policy.loss_ratio:
                row.expected_loss = rates.expected_loss(policy.loss_ratio)[point]
        if isinstance(curve, Unavailable):
            row.cost = curve
        elif curve and budget:
            row.cost = curve.cost_per_examinee[place] * budget.examinees
            row.affordable = row.passing_score <= curve.passing_score
        if group.operational is not None:
            row.changed = int(group.scale.crossed(point, group.operational).classified_differently)
        rows.append(row)
    return rows
