"""``formwise plan joint``."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from formwise.cli._answer import AsJson, answer, calculating
from formwise.cli._plan.flags import LossRatio
from formwise.cli._plan.passing import flags

if TYPE_CHECKING:
    from formwise.report._blocks import Table

_LIST = "A,B,..."


def joint(
    means: Annotated[str, typer.Option(metavar=_LIST, help="The mean of each test.")],
    sds: Annotated[str, typer.Option(metavar=_LIST, help="The SD of each test.")],
    correlations: Annotated[
        str, typer.Option(metavar=_LIST, help="Observed, in the order 1-2, 1-3, ..., 2-3, ...")
    ],
    reliabilities: Annotated[str, typer.Option(metavar=_LIST, help="Of each test.")],
    true_cuts: Annotated[
        str, typer.Option(metavar=_LIST, help="Where mastery of each test begins, in its points.")
    ],
    loss_ratio: LossRatio,
    scores: Annotated[
        list[str] | None,
        typer.Option(metavar=_LIST, help="One examinee's scores, to decide on. May be repeated."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Who passes when mastery is needed on each of several tests."""
    import numpy as np

    from formwise.report import _format as fmt
    from formwise.report._prose import Prose
    from formwise.stats.joint_decisions import joint_model

    with calculating():
        tests = max(2, means.count(",") + 1)
        centres, spreads = _numbers("means", means, tests), _numbers("sds", sds, tests, low=0)
        pairs = np.triu_indices(tests, 1)
        upper = np.zeros((tests, tests))
        upper[pairs] = _numbers("correlations", correlations, len(pairs[0]), low=-1, high=1)
        model = joint_model(
            means=centres,
            covariance=(upper + upper.T + np.eye(tests)) * np.outer(spreads, spreads),
            reliabilities=_numbers("reliabilities", reliabilities, tests, low=0, high=1),
            true_cuts=_numbers("true_cuts", true_cuts, tests),
        )
        names = [f"Test {number}" for number in range(1, tests + 1)]
        result: dict[str, Any] = {"model": vars(model)}
        parts: list[str | Table] = [Prose("passing")("joint_rule", ratio=loss_ratio)]
        if tests == 2:
            result["contour"] = line = model.contour(loss_ratio=loss_ratio)
            caption = "Points on the line between failing and passing"
            shown = line[1:-1:3] if len(line) > 3 else line
            parts.append(fmt.table("contour", caption, names, (map(fmt.number, p) for p in shown)))
        else:
            flags.require("a decision on three or more tests", scores=scores or None)
        if profiles := [_numbers("scores", text, tests) for text in scores or ()]:
            found = model.decide(profiles, loss_ratio=loss_ratio)
            rows = list(zip(profiles, found.mastery_probability, found.passes, strict=True))
            keys = "scores", "mastery_probability", "passes"
            result["decisions"] = [dict(zip(keys, row, strict=True)) for row in rows]
            cells = (
                (*map(fmt.score, own), fmt.percent(chance), "Pass" if passes else "Fail")
                for own, chance, passes in rows
            )
            columns = [*names, "Chance of mastery", "Result"]
            parts.append(fmt.table("decisions", "Decisions", columns, cells))
        answer(result, parts, as_json=as_json)


def _numbers(
    flag: str, text: str, count: int, *, low: float = -1e100, high: float = 1e100
) -> list[float]:
    try:
        values = [float(entry) for entry in text.split(",")]
    except ValueError:
        values = []
    if len(values) != count:
        wanted = "one number" if count == 1 else f"{count} numbers with commas between them"
        raise flags.refusal(f"give {wanted}", flag)
    if not all(low < value <= high for value in values):
        raise flags.refusal(f"each must be above {low:g} and at most {high:g}", flag)
    return values
