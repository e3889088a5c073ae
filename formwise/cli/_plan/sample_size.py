"""Planning the size of a sample."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from formwise.cli._answer import AsJson, answer, calculating
from formwise.cli._classify.lists import parse_numbers

if TYPE_CHECKING:
    from formwise.report._blocks import Table
    from formwise.stats.beta_binomial import BetaBinomial

commands = typer.Typer()


class SdRule(StrEnum):
    sixth = "sixth"
    quarter = "quarter"


@commands.command("sample-size")
def sample_size(
    *,
    items: Annotated[int, Option(min=2, max=3000, help="The number of right/wrong items.")],
    cuts: Annotated[
        list[str],
        Option("--cuts", "--cut", metavar="X,...", help="The lowest score of each higher level."),
    ],
    mean: Annotated[float | None, Option(help="The expected mean score.")] = None,
    sd: Annotated[float | None, Option(help="The expected standard deviation.")] = None,
    kr21: Annotated[float | None, Option(help="The expected KR-21, in place of --sd.")] = None,
    options: Annotated[
        int | None, Option(min=2, help="Options per item, from which to guess the mean and SD.")
    ] = None,
    sd_rule: Annotated[
        SdRule, Option(help="Guess a sixth of the items, or a quarter of the range above chance.")
    ] = SdRule.sixth,
    relative_error: Annotated[
        list[str] | None,
        Option(metavar="P,...", help="Standard error over the index. Default: 0.05,0.1,0.25."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find how many examinees are needed to estimate decision consistency and kappa."""
    with calculating():
        from dataclasses import asdict

        from formwise.report import _format as fmt
        from formwise.stats import UndefinedStatistic, huynh

        model = _expected(items, mean, sd, kr21, options, sd_rule)
        lowest = parse_numbers("--cuts", cuts)
        if 0 in lowest:
            raise ValueError("a cut of 0 divides nobody; give the lowest score of the higher level")
        found = huynh.huynh_classification(model, lowest, examinees=1)
        errors = parse_numbers("--relative-error", relative_error) or (0.05, 0.1, 0.25)
        result: dict[str, Any] = {
            "items": items,
            "cuts": lowest,
            "mean": model.mean,
            "sd": model.sd,
            "kr21": model.kr21,
        }
        for index in "consistency", "kappa":
            try:
                value, unit = getattr(found, index), found.unit_error(index)
                sizes = [
                    {"relative_error": e} | asdict(huynh.sample_size(value, unit, relative_error=e))
                    for e in errors
                ]
                result[index] = {"estimate": value, "unit_error": unit, "sizes": sizes}
            except UndefinedStatistic as reason:
                result[index] = {"unavailable": str(reason)}
        opening = (
            f"On {items} items with mean {fmt.number(model.mean)} and SD {fmt.number(model.sd)}, "
            f"KR-21 is {fmt.coefficient(model.kr21)}."
        )
        answer(result, [opening, _sizes(result)], as_json=as_json)


def _expected(
    items: int,
    mean: float | None,
    sd: float | None,
    kr21: float | None,
    options: int | None,
    sd_rule: SdRule,
) -> "BetaBinomial":
    from formwise.stats import UndefinedStatistic, beta_binomial, huynh

    if sd is not None and kr21 is not None:
        raise ValueError("give --sd or --kr21, not both")
    if options is not None:
        guess = huynh.guess_mean_sd(items, options, sd_rule=sd_rule.value)
        mean, sd = guess[0] if mean is None else mean, guess[1] if sd is None else sd
    if mean is not None and kr21 is not None:
        return beta_binomial.from_kr21(items, mean, kr21)
    if mean is None or sd is None:
        raise ValueError("give --mean with --sd or --kr21, or give --options to have them guessed")
    try:
        return beta_binomial.from_mean_sd(items, mean, sd)
    except UndefinedStatistic as reason:
        raise ValueError(f"{reason} Give another --sd than {sd:.3g}, or give --kr21") from None


def _sizes(result: dict[str, Any]) -> "Table":
    from formwise.report import _format as fmt

    indices = {name.capitalize(): result[name] for name in ("consistency", "kappa")}
    return fmt.table(
        "sample-size",
        "Examinees needed",
        ["Index", "Expected", "Relative error", "SE", "By formula", "Recommended"],
        (
            [
                name,
                fmt.coefficient(index["estimate"]),
                fmt.percent(size["relative_error"]),
                fmt.coefficient(index["estimate"] * size["relative_error"]),
                fmt.count(size["examinees"]),
                fmt.count(size["recommended"]),
            ]
            for name, index in indices.items()
            for size in index.get("sizes", ())
        ),
        "The relative error is one standard error (SE) over the index; a 95% interval reaches "
        "about two each way. The formula is Huynh's, for the beta-binomial model over all levels, "
        "and is not trusted below 60 examinees.",
        *(index.get("unavailable", "") for index in indices.values()),
    )
