"""``formwise plan budget``."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from formwise.cli._answer import AsJson, answer, calculating
from formwise.cli._plan.flags import positive
from formwise.cli._plan.passing import flags

if TYPE_CHECKING:
    from formwise._analysis.passing.scale import CutScale
    from formwise.stats.beta_binomial import BetaBinomial

_SHAPE = typer.Option(callback=positive, help="A shape of the beta true scores, if known.")


def budget(
    model: Annotated[
        Literal["step", "linear", "normal_step", "normal_ogive"],
        typer.Option(help="How cost falls as ability rises."),
    ],
    total: Annotated[float, typer.Option(help="The money available.")],
    examinees: Annotated[int, typer.Option(min=1, help="How many will be tested.")],
    cost_weak: Annotated[float, typer.Option(help="Remediating the weakest examinee costs this.")],
    cost_able: Annotated[float, typer.Option(help="Remediating the ablest costs this.")],
    items: Annotated[int | None, flags.ITEMS] = None,
    frequencies: Annotated[Path | None, flags.FREQUENCIES] = None,
    alpha: Annotated[float | None, _SHAPE] = None,
    beta: Annotated[float | None, _SHAPE] = None,
    true_cut: Annotated[float | None, flags.TRUE_CUT] = None,
    mean: Annotated[float | None, flags.MEAN] = None,
    sd: Annotated[float | None, flags.SD] = None,
    reliability: Annotated[float | None, flags.RELIABILITY] = None,
    true_cut_z: Annotated[float | None, flags.TRUE_CUT_Z] = None,
    spread: Annotated[
        float | None, typer.Option(help="For normal_ogive: the cost curve's SD, in score SDs.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Remediation cost by cut, and the highest affordable cut.

    The step and linear models need --items, and --frequencies or else --alpha and --beta; step
    also needs --true-cut. The normal models need --mean, --sd, --reliability and --true-cut-z,
    and give a limit that is not rounded.
    """
    from formwise._analysis.passing.costs import beta_curve
    from formwise.report._prose import Prose
    from formwise.report._sections.passing.budget import cost_table
    from formwise.schemas._settings.passing import Budget

    with calculating():
        prices = {"cost_weak": cost_weak, "cost_able": cost_able}
        if model == "normal_ogive":
            flags.require("the normal_ogive model", spread=spread)
        if cost_able > cost_weak >= 0:
            raise flags.refusal("it cannot be more than --cost-weak", "cost_able")
        plan = flags.checked(Budget, model=model, total=total, spread=spread, **prices)
        counted = {"items": items, "frequencies": frequencies, "alpha": alpha, "beta": beta}
        curve = {"mean": mean, "sd": sd, "reliability": reliability, "true_cut_z": true_cut_z}
        unused: Mapping[str, Mapping[str, object]] = {
            "step": curve | {"spread": spread},
            "linear": curve | {"spread": spread, "true_cut": true_cut},
            "normal_step": counted | {"true_cut": true_cut, "spread": spread},
            "normal_ogive": counted | {"true_cut": true_cut},
        }
        if given := [name for name, value in unused[model].items() if value is not None]:
            raise flags.refusal(f"the {model} model has no use for it", *given)
        if model.startswith("normal"):
            flags.require(f"the {model} model", **curve)
            known = {name: value or 0 for name, value in (curve | {"spread": spread}).items()}
            _normal(known, total, examinees, prices, as_json)
            return
        if model == "step":
            flags.require("the step model", true_cut=true_cut)
        found = beta_curve(*_beta(items, frequencies, alpha, beta), plan, examinees, true_cut)
        text = Prose("passing")("budget", b=plan, examinees=examinees, curve=found)
        answer(flags.fields(found), [text, cost_table(found, examinees)], as_json=as_json)


def _beta(
    items: int | None, frequencies: Path | None, alpha: float | None, beta: float | None
) -> "tuple[CutScale, BetaBinomial]":
    from formwise._analysis.passing.losses import fit_beta
    from formwise._analysis.passing.scale import CutScale
    from formwise.stats.beta_binomial import BetaBinomial

    if items and frequencies and not (alpha or beta):
        scale = flags.observed(items, frequencies)
        return scale, fit_beta(scale, None)[0]
    if items and alpha and beta and not frequencies:
        return CutScale.of_items(items), BetaBinomial(items, alpha, beta)
    flags.require("a beta-binomial model", items=items)
    raise flags.refusal("give either a file or both shapes", "frequencies", "alpha", "beta")


def _normal(
    curve: dict[str, float], total: float, examinees: int, prices: dict[str, float], as_json: bool
) -> None:
    import numpy as np

    from formwise.report import _format as fmt
    from formwise.report._prose import Prose
    from formwise.stats.budget import normal_budget_limit, normal_costs
    from formwise.stats.normal_cuts import NormalModel

    model = NormalModel(**curve)
    limit = normal_budget_limit(model, total / examinees, **prices)
    cuts = model.mean + model.sd * np.arange(-3, 3.1, 0.5)
    failing, costs = model.fail_rate(cuts), normal_costs(model, cuts, **prices)
    bounded = bool(np.isfinite(limit))
    result = {
        "passing_score": limit if bounded else None,
        "passing_score_z": (limit - model.mean) / model.sd if bounded else None,
        "limited": bool(limit < np.inf),
        "cuts": cuts,
        "fail_rate": failing,
        "cost_per_examinee": costs,
    }
    table = fmt.table(
        "cost-by-cut",
        "Expected cost of remediation",
        ("Cut", "Expected to fail", "Per examinee tested", "In all"),
        (
            [fmt.number(cut), fmt.percent(share), fmt.number(cost), fmt.count(cost * examinees)]
            for cut, share, cost in zip(cuts, failing, costs, strict=True)
        ),
    )
    answer(result, [Prose("passing")("normal_limit", found=result), table], as_json=as_json)
