"""``formwise plan minimax``, ``empirical-bayes`` and ``bayesian``."""

from pathlib import Path
from typing import Annotated

import typer

from formwise.cli._answer import AsJson, answer, calculating
from formwise.cli._plan.flags import LossRatio
from formwise.cli._plan.passing import flags


def minimax(
    items: Annotated[int, flags.ITEMS],
    true_cut: Annotated[float, flags.TRUE_CUT],
    loss_ratio: LossRatio,
    indifference_zone: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LOW HIGH", help="True scores between which no decision is an error."),
    ] = None,
    exponents: Annotated[
        tuple[float, float] | None,
        typer.Option(
            metavar="FP FN",
            help="Powers of the distance from the true cut, for the loss of a false positive and "
            "of a false negative. Absent: constant losses.",
        ),
    ] = None,
    options: Annotated[
        int | None, typer.Option(min=2, help="Correct for guessing among this many options.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """The cut with the smallest worst-case loss. Needs no data."""
    from formwise._analysis.passing import losses
    from formwise._analysis.passing.scale import CutScale
    from formwise.report._prose import Prose
    from formwise.report._sections.passing.losses import risk_table
    from formwise.schemas._settings.passing import Minimax

    with calculating():
        shape = flags.checked(
            Minimax, indifference_zone=indifference_zone, exponents=exponents, options=options
        )
        if indifference_zone and not indifference_zone[0] <= true_cut <= indifference_zone[1]:
            raise flags.refusal(f"it must hold the true cut, {true_cut:g}", "indifference_zone")
        study = losses.minimax(CutScale.of_items(items), true_cut, loss_ratio, shape)
        text = Prose("passing")("minimax", m=study, losses=shape)
        answer(flags.fields(study), [text, risk_table(study)], as_json=as_json)


def empirical_bayes(
    items: Annotated[int, flags.ITEMS],
    frequencies: Annotated[Path, flags.FREQUENCIES],
    true_cut: Annotated[float, flags.TRUE_CUT],
    loss_ratio: LossRatio,
    reliability: Annotated[
        float | None,
        typer.Option(callback=flags.share, help="Stands in for a KR-21 that is not above 0."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """The cut with the smallest average loss for a group."""
    from formwise._analysis.passing import losses
    from formwise.report._prose import Prose
    from formwise.report._sections.passing.losses import mastery_table
    from formwise.stats.bayes_cuts import error_rates

    with calculating():
        scale, say = flags.observed(items, frequencies), Prose("passing")
        model, fit = losses.fit_beta(scale, reliability)
        study = losses.empirical_bayes(scale, model, true_cut, loss_ratio)
        by_cut = vars(error_rates(model, true_cut=true_cut))
        errors = {name: rates[int(study.passing_score)] for name, rates in by_cut.items()}
        parts = (
            say("empirical_bayes", b=study, prior=None),
            say("consequences", c=study, errors=errors),
            say("fit", fit=fit),
            mastery_table({"empirical_bayes": study}),
        )
        answer(flags.fields(study) | errors | {"model": fit}, parts, as_json=as_json)


def bayesian(
    items: Annotated[int, flags.ITEMS],
    frequencies: Annotated[Path, flags.FREQUENCIES],
    true_cut: Annotated[float, flags.TRUE_CUT],
    loss_ratio: LossRatio,
    prior_items: Annotated[
        float, typer.Option(help="What is already known of each examinee, in items' worth.")
    ],
    prior_df: Annotated[float, typer.Option(help="Degrees of freedom of the prior.")] = 8,
    as_json: AsJson = False,
) -> None:
    """As empirical-bayes, with prior knowledge of the examinees."""
    from formwise._analysis.passing import losses
    from formwise.report._prose import Prose
    from formwise.report._sections.passing.losses import mastery_table
    from formwise.schemas._settings.passing import Bayesian

    with calculating():
        prior = flags.checked(Bayesian, prior_items=prior_items, prior_df=prior_df)
        study = losses.bayesian(flags.observed(items, frequencies), true_cut, loss_ratio, prior)
        say = Prose("passing")
        sentences = say("bayesian", b=study, prior=prior), say("consequences", c=study, errors=None)
        answer(
            flags.fields(study), [*sentences, mastery_table({"bayesian": study})], as_json=as_json
        )
