"""``formwise plan efficiency``."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from formwise.cli._answer import AsJson, answer, calculating
from formwise.cli._plan.flags import LossRatio, positive, proportion, requiring

if TYPE_CHECKING:
    from formwise.stats.beta_binomial import BetaBinomial


class Loss(StrEnum):
    constant = "constant"
    linear = "linear"
    quadratic = "quadratic"


def efficiency(
    items: Annotated[int, typer.Option(min=1, max=2000, help="Number of right/wrong items.")],
    true_cut: Annotated[
        float, typer.Option(callback=proportion, help="Share of the domain that a master knows.")
    ],
    loss_ratio: LossRatio,
    passing_score: Annotated[
        int | None,
        typer.Option(min=0, help="Lowest number correct that passes. Absent: the least risky."),
    ] = None,
    mean: Annotated[float | None, typer.Option(callback=positive, help="Mean score.")] = None,
    sd: Annotated[float | None, typer.Option(callback=positive, help="SD of the scores.")] = None,
    kr21: Annotated[
        float | None, typer.Option(callback=proportion, help="KR-21, in place of --sd.")
    ] = None,
    alpha: Annotated[
        float | None,
        typer.Option(callback=positive, help="First shape of the true scores' beta distribution."),
    ] = None,
    beta: Annotated[
        float | None,
        typer.Option(callback=positive, help="Second shape. The two stand in for --mean and --sd."),
    ] = None,
    loss: Annotated[
        list[Loss] | None, typer.Option(help="Form of loss; may be repeated. Absent: all three.")
    ] = None,
    powers: Annotated[
        tuple[float, float] | None,
        typer.Option(
            callback=requiring("from 0 to 10", lambda power: 0 <= power <= 10),
            help="Add a loss with these powers: false positive, then false negative.",
        ),
    ] = None,
    referral_slope: Annotated[
        float | None,
        typer.Option(
            callback=positive, help="Add a later task, with success logistic at this slope."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """How much of the cost of wrong decisions a test removes."""
    if passing_score is not None and passing_score > items + 1:
        message = f"{passing_score} is beyond the test's {items} items."
        raise typer.BadParameter(message, param_hint="--passing-score")
    with calculating():
        from formwise._analysis.efficiency import efficiency_record
        from formwise.report._prose import Prose
        from formwise.report._sections.efficiency import overview, tables
        from formwise.schemas._settings.design import Efficiency

        options = {"losses": loss or list(Loss), "powers": powers, "referral_slope": referral_slope}
        study = efficiency_record(
            _population(items, (mean, sd, kr21, alpha, beta)),
            Efficiency.model_validate(options),
            true_cut=true_cut,
            loss_ratio=loss_ratio,
            cut=passing_score,
            scores=range(items + 2),
        )
        say = Prose("efficiency")
        result = study.model_dump(exclude_none=True) | {"passing_score": int(study.passing_score)}
        answer(result, [overview(study, say), *tables(study, say)], as_json=as_json)


def _population(items: int, given: tuple[float | None, ...]) -> "BetaBinomial":
    from formwise.stats.beta_binomial import BetaBinomial, from_kr21, from_mean_sd

    match given:
        case None, None, None, float(alpha), float(beta):
            return BetaBinomial(items, alpha, beta)
        case float(mean), *_ if mean >= items:
            message = f"it must be below the number of items, {items}."
            raise typer.BadParameter(message, param_hint="--mean")
        case float(mean), None, float(kr21), None, None:
            return from_kr21(items, mean, kr21)
        case float(mean), float(sd), None, None, None:
            try:
                return from_mean_sd(items, mean, sd)
            except ValueError as error:
                raise typer.BadParameter(str(error), param_hint="--sd") from None
    raise typer.BadParameter(
        "describe the examinees in one way: --mean and --sd, --mean and --kr21, or --alpha and "
        "--beta."
    )
