"""Tables and charts for a decision on several sections together."""

from formwise.report import _format as fmt
from formwise.report._blocks import Table
from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.schemas._results.passing import JointStudy

_RULES = {
    "joint": "Joint rule",
    "separate": "Separate cuts, at the true cuts",
    "operational": "Cut in use, on the total",
}


def section_table(study: JointStudy) -> Table:
    return fmt.table(
        "joint-sections",
        "The sections in the joint decision",
        ("Section", "Scores", "Mean", "SD", "Alpha", "True cut", "Scored at least that"),
        (
            [
                section.name,
                fmt.score_range(*section.possible),
                fmt.number(section.mean),
                fmt.number(section.sd),
                fmt.coefficient(section.reliability),
                fmt.number(section.true_cut),
                fmt.percent(section.share_reaching),
            ]
            for section in study.sections
        ),
    )


def rule_table(study: JointStudy, note: str) -> Table:
    return fmt.table(
        "joint-rules",
        "Ways to decide on mastery of every section",
        ("Rule", "Pass rate", "False positive", "False negative"),
        (
            [_RULES[r.rule], *map(fmt.percent, (r.pass_rate, r.false_positive, r.false_negative))]
            for r in study.rules
        ),
        note,
    )


def contour_chart(study: JointStudy, loss_ratio: float) -> Chart:
    first, second = study.sections
    series = [
        Series("points", *_columns(profiles), label, colour)
        for profiles, label, colour in (
            (study.passing_profiles, "Pass", 0),
            (study.failing_profiles, "Fail", 1),
        )
        if profiles
    ]
    for colour, contour in enumerate(study.contours, 2):
        chosen, label = contour.loss_ratio == loss_ratio, fmt.score(contour.loss_ratio)
        x, y = _columns(contour.points)
        series.append(Series("line", x, y, f"Loss ratio {label}", colour, not chosen, chosen))
    return Chart(
        Axis(first.name, first.possible[0] - 0.5, first.possible[1] + 0.5),
        Axis(second.name, second.possible[0] - 0.5, second.possible[1] + 0.5),
        tuple(series),
        (Marker(first.true_cut, "True cut"), Marker(second.true_cut, axis="y")),
    )


def _columns(pairs: list[tuple[float, float]]) -> tuple[list[float], list[float]]:
    across, up = zip(*pairs, strict=True)
    return list(across), list(up)
