"""``formwise plan normal``, ``referral`` and ``implied-loss-ratio``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from formwise.cli._answer import AsJson, answer, calculating
from formwise.cli._plan.flags import LossRatio
from formwise.cli._plan.passing import flags

if TYPE_CHECKING:
    from formwise.schemas._results.passing import ReferralOutcomes
    from formwise.stats.normal_cuts import NormalModel

Spread = Annotated[
    float,
    typer.Option(
        callback=flags.not_negative,
        help="The SD of the curve of later success, in score SDs. 0 is a sharp true cut.",
    ),
]


def normal(
    reliability: Annotated[float, flags.RELIABILITY],
    true_cut_z: Annotated[float, flags.TRUE_CUT_Z],
    loss_ratio: LossRatio,
    spread: Spread = 0,
    mean: Annotated[float, flags.MEAN] = 0,
    sd: Annotated[float, flags.SD] = 1,
    as_json: AsJson = False,
) -> None:
    """The cut for normally distributed scores, not rounded."""
    from formwise.stats.normal_cuts import NormalModel

    with calculating():
        model = NormalModel(
            mean=mean, sd=sd, reliability=reliability, true_cut_z=true_cut_z, spread=spread
        )
        _answer_cut(model, None, loss_ratio, as_json)


def referral(
    outcomes: Annotated[
        Path, typer.Argument(help="A table with the columns score, examinees and successes.")
    ],
    reliability: Annotated[float, flags.RELIABILITY],
    loss_ratio: LossRatio,
    as_json: AsJson = False,
) -> None:
    """The cut that best predicts success at a later task, not rounded."""
    from formwise._analysis.passing.files import referral_counts
    from formwise._analysis.passing.losses import referral_curve

    with calculating():
        model, seen = referral_curve(referral_counts(flags.read(outcomes)), reliability)
        _answer_cut(model, seen, loss_ratio, as_json)


def implied_loss_ratio(
    cut: Annotated[float, typer.Option(callback=flags.finite, help="The proposed passing score.")],
    reliability: Annotated[float, flags.RELIABILITY],
    true_cut_z: Annotated[float, flags.TRUE_CUT_Z],
    spread: Spread = 0,
    mean: Annotated[float, flags.MEAN] = 0,
    sd: Annotated[float, flags.SD] = 1,
    as_json: AsJson = False,
) -> None:
    """The loss ratio under which a cut is best, for normal scores."""
    from formwise._analysis.passing.losses import candidates
    from formwise.report._prose import Prose
    from formwise.report._sections.passing import losses, words
    from formwise.stats.normal_cuts import NormalModel

    with calculating():
        curve = {"reliability": reliability, "true_cut_z": true_cut_z, "spread": spread}
        model = NormalModel(mean=mean, sd=sd, **curve)
        ratio = model.implied_loss_ratio(cut)
        nearby = candidates(model, [cut + sd * quarters / 4 for quarters in range(-2, 3)])
        text = Prose("passing")("implied", cut=cut, ratio=words.ratio(ratio))
        result = {"loss_ratio": ratio, "cut": cut, "candidates": nearby, "model": vars(model)}
        answer(result, [text, losses.candidates_table(nearby)], as_json=as_json)


def _answer_cut(
    model: "NormalModel", seen: "ReferralOutcomes | None", loss_ratio: float, as_json: bool
) -> None:
    from formwise.report import _format as fmt
    from formwise.report._prose import Prose
    from formwise.report._sections.passing.losses import outcomes_table

    def at(ratio: float) -> dict[str, float]:
        cut = model.passing_score(ratio)
        return {
            "passing_score": cut,
            "passing_score_z": (cut - model.mean) / model.sd,
            "loss_ratio": ratio,
            "pass_rate": 1 - float(model.fail_rate(cut)),
            "false_positive": float(model.false_positive_rate(cut)),
            "false_negative": float(model.false_negative_rate(cut)),
        }

    found, rows = at(loss_ratio), [at(loss_ratio * 2.0**power) for power in range(-2, 3)]
    shares = "pass_rate", "false_positive", "false_negative"
    table = fmt.table(
        "cut-by-loss-ratio",
        "The cut under neighbouring loss ratios",
        ("Loss ratio", "Cut", "Pass rate", "False positives", "False negatives"),
        (
            [
                fmt.score(row["loss_ratio"]),
                fmt.number(row["passing_score"]),
                *(fmt.percent(row[name]) for name in shares),
            ]
            for row in rows
        ),
    )
    text = Prose("passing")("unrounded", found=found, seen=seen, model=model)
    result = {**found, "model": vars(model), "by_loss_ratio": rows}
    answer(
        result | ({"outcomes": seen} if seen else {}),
        [text, table, *([outcomes_table(seen)] if seen else [])],
        as_json=as_json,
    )
