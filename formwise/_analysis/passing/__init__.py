"""Passing-score studies: each runs when the programme gives its policy inputs."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, get_args

from formwise._analysis.passing import costs, files, losses
from formwise._analysis.passing.comparison import compare
from formwise._analysis.passing.group import Group
from formwise._analysis.passing.joint import study_sections
from formwise._analysis.passing.panels import study_judges
from formwise._analysis.state import Analysis, attempt
from formwise._data.items import Item
from formwise.schemas._results import passing as records
from formwise.schemas._results.base import Unavailable
from formwise.schemas._settings.passing import Angoff, Budget, CostModel, Nedelsky, Referral
from formwise.stats import UndefinedStatistic

_TRUE_CUT_SHIFTS = (-0.05, 0, 0.05)
_LOSS_RATIO_FACTORS = (0.25, 0.5, 1, 2, 4)


def study(analysis: Analysis) -> None:
    policy = analysis.settings.passing
    if policy is None:
        return
    group = Group(analysis, policy)
    true_cut, ratio = policy.true_cut, policy.loss_ratio
    found: dict[str, Any] = {}
    if true_cut and ratio:
        found |= _loss_cuts(group, true_cut, ratio)
        found["variants"] = list(_variants(group, true_cut, ratio))
    if true_cut and group.operational is not None:
        found["implied_loss_ratio"] = attempt(group.implied_loss_ratio, group.operational, true_cut)
    if true_cut or policy.budget:
        found["beta_binomial"] = attempt(lambda: group.beta[1])
    if policy.referral and ratio:
        found["referral"] = attempt(_referral, group, policy.referral, ratio)
    if policy.joint and ratio:
        sections = sorted({item.section for item in analysis.form.items if item.section})
        shares = policy.joint.true_cuts or dict.fromkeys(sections, true_cut or 0)
        found["joint"] = attempt(study_sections, analysis, shares, ratio, group.operational)
    for method, settings in {"nedelsky": policy.nedelsky, "angoff": policy.angoff}.items():
        if settings:
            found[method] = attempt(_judges, group, settings)
    if policy.budget:
        found["budget"] = _budget(group, policy.budget)
    if found:
        analysis.results.passing = records.PassingStudies(comparison=[], by_cut=[], **found)
        compare(group, analysis.results.passing)


def _loss_cuts(group: Group, true_cut: float, ratio: float, shift: float = 0) -> dict[str, Any]:
    """The cut of each method that takes a true cut and a loss ratio, or why it has none."""
    prior, refinements = group.policy.bayesian, group.policy.minimax

    def minimax() -> records.MinimaxStudy:
        zone = refinements.indifference_zone
        if zone and shift:
            zone = (round(zone[0] + shift, 12), round(zone[1] + shift, 12))
            if zone[0] <= 0 or zone[1] >= 1:
                raise UndefinedStatistic("The indifference zone would leave the range 0 to 1.")
        moved = refinements.model_copy(update={"indifference_zone": zone})
        return losses.minimax(group.number_correct, true_cut, ratio, moved)

    methods: dict[str, Callable[[], Any]] = {
        "minimax": minimax,
        "empirical_bayes": lambda: losses.empirical_bayes(
            group.scale, group.beta[0], true_cut, ratio
        ),
    }
    if prior:
        methods["bayesian"] = lambda: losses.bayesian(group.number_correct, true_cut, ratio, prior)
    methods["normal"] = lambda: losses.normal(group.scale, group.normal(true_cut), ratio)
    return {name: attempt(method) for name, method in methods.items()}


def _variants(group: Group, true_cut: float, ratio: float) -> Iterator[records.PolicyVariant]:
    for shift in _TRUE_CUT_SHIFTS:
        moved = round(true_cut + shift, 12) if shift else true_cut
        for factor in _LOSS_RATIO_FACTORS if 0 < moved < 1 else ():
            studies = _loss_cuts(group, moved, ratio * factor, shift)
            variant = records.PolicyVariant(true_cut=moved, loss_ratio=ratio * factor, cuts={})
            points = {}
            for name, found in studies.items():
                if not isinstance(found, Unavailable):
                    points[name] = group.scale.at_or_above(found.passing_score)
                    found = records.PassingScore(**group.scale.placed(points[name]))
                variant.cuts[name] = found
            if {"empirical_bayes", "bayesian"} <= set(points):
                crossed = group.scale.crossed(points["empirical_bayes"], points["bayesian"])
                variant.bayes_agreement = crossed.agreement
            yield variant


def _referral(group: Group, settings: Referral, ratio: float) -> records.ReferralStudy:
    if settings.outcomes:
        table, scores = group.analysis.form.data.tables[settings.outcomes], group.scale.scores
        counts = files.referral_counts(table, (scores[0], scores[-1]))
        model, outcomes = losses.referral_curve(counts, group.reliability)
    else:
        assert group.policy.true_cut is not None
        model, outcomes = group.normal(group.policy.true_cut, settings.spread or 0), None
    return records.ReferralStudy(
        **dict(losses.normal(group.scale, model, ratio)), outcomes=outcomes
    )


def _judges(group: Group, settings: Angoff) -> records.JudgesStudy:
    data = group.analysis.form.data
    items = {item.name: _rated(item) for item in group.analysis.form.items}
    unscored = [*data.withdrawn, *(item.name for item in data.items if item.name not in items)]
    table, undecided = data.tables[settings.ratings], None
    if isinstance(settings, Nedelsky):
        if any(item.type != "choice" for item in group.analysis.form.items):
            raise UndefinedStatistic(
                "The Nedelsky method needs every scored item to be multiple choice."
            )
        judges, doubted = files.nedelsky_judges(table, items, settings.undecided, unscored)
        undecided = settings.undecided if doubted else None
    else:
        judges = files.angoff_judges(table, items, unscored)
    found = study_judges(group.scale, judges, settings, group.operational)
    found.undecided = undecided
    return found


def _rated(item: Item) -> files.RatedItem:
    options = [response for response in item.responses if response.kind == "option"]
    return files.RatedItem(
        low=float(item.points[0]),
        high=float(item.points[-1]),
        weight=float(item.weight),
        two_point=len(item.points) == 2,
        keys=tuple(option.label for option in options if option.keyed),
        options=tuple(option.label for option in options),
    )


def _budget(group: Group, budget: Budget) -> records.BudgetStudy:
    examinees, true_cut = budget.examinees or group.analysis.form.examinees, group.policy.true_cut

    def curve(model: CostModel) -> records.CostCurve:
        if model in ("step", "linear"):
            step_at = true_cut if model == "step" else None
            return costs.beta_curve(group.scale, group.beta[0], budget, examinees, step_at)
        assert true_cut is not None
        normal = group.normal(true_cut)
        if model == "normal_ogive" and budget.spread:
            normal = replace(normal, spread=budget.spread)
        return costs.normal_curve(group.scale, normal, budget, examinees)

    # Each model whose inputs are given is shown, since the choice among them is a guess.
    given = [
        model
        for model in get_args(CostModel)
        if model == "linear" or (true_cut and (budget.spread or model != "normal_ogive"))
    ]
    return records.BudgetStudy(
        total=budget.total,
        examinees=examinees,
        model=budget.model,
        models={model: attempt(curve, model) for model in given},
    )
