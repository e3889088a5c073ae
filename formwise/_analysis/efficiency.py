"""Decision efficiency under each form of loss."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import Any

from formwise._analysis.state import Analysis, attempt
from formwise.errors import InputError, Problem
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.design import DecisionCells, Efficiency, LossEfficiency
from formwise.schemas._settings import design as settings
from formwise.stats import UndefinedStatistic
from formwise.stats import efficiency as stats
from formwise.stats.beta_binomial import BetaBinomial, fit_moments

_POWERS = {"constant": (0, 0), "linear": (1, 1), "quadratic": (2, 2)}


def study(analysis: Analysis) -> None:
    policy, options = analysis.settings.passing, analysis.settings.efficiency
    if policy and policy.true_cut is not None and policy.loss_ratio is not None:
        analysis.results.efficiency = attempt(
            _of_form, analysis, options or settings.Efficiency(), policy.true_cut, policy.loss_ratio
        )
    elif options:
        raise InputError(
            Problem(
                setting="efficiency",
                message="Decision efficiency needs a true cut and a loss ratio.",
                remedy="Give passing.true_cut and passing.loss_ratio, or remove [efficiency].",
            )
        )


def efficiency_record(
    model: BetaBinomial,
    options: settings.Efficiency,
    *,
    true_cut: float,
    loss_ratio: float,
    cut: int | None,
    scores: Sequence[float],
) -> Efficiency:
    """``cut`` is a number correct, and ``scores`` gives the raw score of 0 to items + 1 right."""
    losses = list(_losses(model, options, true_cut, loss_ratio))
    at = losses[0][1].best_cut if cut is None else cut
    cells = stats.decision_cells(model, true_cut=true_cut, passing_score=at)
    return Efficiency(
        true_cut=true_cut,
        loss_ratio=loss_ratio,
        alpha=model.alpha,
        beta=model.beta,
        passing_score=scores[at],
        cut_given=cut is not None,
        cells=DecisionCells(**asdict(cells)),
        livingston_wingersky=attempt(
            stats.livingston_wingersky, model, true_cut=true_cut, passing_score=at
        ),
        cuts=list(scores),
        losses=[
            LossEfficiency(
                **name,
                risk=risks.risk[at],
                random_risk=risks.random_risk[at],
                maximum_risk=risks.maximum_risk,
                corrected_efficiency=attempt(risks.corrected_efficiency, at),
                raw_efficiency=attempt(risks.raw_efficiency, at),
                best_cut=scores[risks.best_cut],
                best_risk=risks.risk[risks.best_cut],
                best_efficiency=attempt(risks.best_efficiency),
                corrected_by_cut=_by_cut(risks.corrected_efficiency, len(scores)),
                raw_by_cut=_by_cut(risks.raw_efficiency, len(scores)),
            )
            for name, risks in losses
        ],
    )


def _of_form(
    analysis: Analysis, options: settings.Efficiency, true_cut: float, loss_ratio: float
) -> Efficiency:
    grid, cuts = analysis.form.grid, analysis.form.cuts
    if not grid.dichotomous:
        raise UndefinedStatistic(
            "The beta-binomial model needs a score that counts equally weighted right/wrong "
            "items, and this form has items with several score points or unequal weights."
        )
    return efficiency_record(
        # The passing-score studies fit the same model, and must give a cut the same error rates.
        fit_moments(analysis.form.frequencies, ddof=0),
        options,
        true_cut=true_cut,
        loss_ratio=loss_ratio,
        cut=cuts.points[cuts.passing] if cuts and cuts.passing is not None else None,
        scores=[float(grid.score(point)) for point in range(grid.size + 1)],
    )


def _losses(
    model: BetaBinomial, options: settings.Efficiency, true_cut: float, loss_ratio: float
) -> Iterator[tuple[dict[str, Any], stats.DecisionRisks]]:
    shapes: dict[str, tuple[float, float]] = {name: _POWERS[name] for name in options.losses}
    if options.powers:
        shapes["power"] = options.powers
    for name, powers in shapes.items():
        risks = stats.decision_risks(model, true_cut=true_cut, loss_ratio=loss_ratio, powers=powers)
        yield {"loss": name, "powers": powers}, risks
    if slope := options.referral_slope:
        risks = stats.referral_risks(model, true_cut=true_cut, loss_ratio=loss_ratio, slope=slope)
        yield {"loss": "referral", "powers": (0, 0), "referral_slope": slope}, risks


def _by_cut(index: Callable[[int], float], cuts: int) -> list[float | None]:
    values = (attempt(index, cut) for cut in range(cuts))
    return [None if isinstance(value, Unavailable) else value for value in values]
