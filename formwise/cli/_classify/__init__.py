"""``formwise classify``."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from formwise.cli._answer import AsJson, answer, calculating
from formwise.cli._classify.lists import parse_numbers


def classify(
    frequencies: Annotated[
        Path,
        typer.Argument(
            metavar="FREQUENCIES",
            help="A table of scores and their counts, or BB-CLASS control cards.",
        ),
    ],
    *,
    cuts: Annotated[
        list[str] | None,
        Option(metavar="X,...", help="The lowest score of each higher level: 24, or 140,160."),
    ] = None,
    true_cuts: Annotated[
        list[str] | None,
        Option(metavar="P,...", help="As shares of the score range. Default: the cuts' own."),
    ] = None,
    names: Annotated[
        str | None, Option(metavar="NAME,...", help="Of the levels, from the lowest.")
    ] = None,
    score_range: Annotated[
        str | None,
        Option("--range", metavar="MIN,MAX", help="The possible scores. Default: those listed."),
    ] = None,
    points: Annotated[
        bool, Option("--points", help="The scores are not counts of right/wrong items.")
    ] = False,
    reliability: Annotated[
        float | None, Option(help="Needed by Livingston-Lewis, and sets Lord's k.")
    ] = None,
    lords_k: Annotated[
        float | None, Option(min=0, help="For Hanson's compound binomial model.")
    ] = None,
    method: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The method to lead with: four_parameter_compound, four_parameter_binomial, "
            "livingston_lewis, livingston_lewis_adjusted, beta_binomial or bernstein.",
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A column of counts. Several are compared as separate groups."),
    ] = None,
    parameters: Annotated[
        int | None, Option(metavar="2|4", help="Of the beta distribution. Default: 4.")
    ] = None,
    maximum_likelihood: Annotated[
        bool, Option("--maximum-likelihood", help="Fit Huynh's model so, not by moments.")
    ] = False,
    small_sample: Annotated[
        bool, Option(help="Widen Huynh's errors of consistency and kappa by his factor.")
    ] = True,
    midpoint_cuts: Annotated[
        bool,
        Option("--midpoint-cuts", help="For Livingston-Lewis, move each cut half a score down."),
    ] = False,
    lengths: Annotated[
        list[str] | None, Option(metavar="N,...", help="Other test lengths to forecast.")
    ] = None,
    test_consistency: Annotated[
        float | None, Option(min=0, max=1, help="Test consistency against this value.")
    ] = None,
    test_kappa: Annotated[
        float | None, Option(min=0, max=1, help="Test kappa against this value.")
    ] = None,
    by_score: Annotated[
        bool, Option("--by-score", help="Also print every possible cut, and true level by score.")
    ] = False,
    replicates: Annotated[int, Option(help="Bootstrap resamples; 0 for none.")] = 1000,
    seed: Annotated[int, Option(min=0, help="Of the bootstrap.")] = 1,
    confidence: Annotated[float, Option(help="Level of every interval.")] = 0.95,
    as_json: AsJson = False,
) -> None:
    """Estimate decision consistency and accuracy from a score distribution alone."""
    with calculating():
        from formwise.cli._classify.printing import parts
        from formwise.cli._classify.request import Request, classify_file

        request = Request(
            cuts=parse_numbers("--cuts", cuts),
            true_cuts=parse_numbers("--true-cuts", true_cuts),
            names=tuple(name.strip() for name in names.split(",")) if names else (),
            score_range=parse_numbers("--range", [score_range] if score_range else None),
            points=points,
            reliability=reliability,
            lords_k=lords_k,
            method=method,
            columns=tuple(column or ()),
            parameters=parameters,
            options={
                "estimator": "maximum_likelihood" if maximum_likelihood else "moments",
                "small_sample": small_sample,
                "midpoint_cuts": midpoint_cuts,
                "lengths": parse_numbers("--lengths", lengths),
                "replicates": replicates,
            },
            nulls={"consistency": test_consistency, "kappa": test_kappa},
            seed=seed,
            confidence=confidence,
        )
        found = classify_file(frequencies, request)
        result = found.model_dump(mode="json", exclude_none=True)
        answer(result, parts(found, by_score=by_score), as_json=as_json)
