"""The precision section: how far a score could move on a retest, along the score range."""

from collections.abc import Iterator

from formwise.report._blocks import Block, Cell, Chapter, Figure, Paragraph, Table
from formwise.report._charts import Axis, Chart, Series
from formwise.report._format import count, listing, number, percent, score, table, toned
from formwise.report._prose import Prose
from formwise.report._section import Context, Method, Section
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.precision import ErrorStratum, Precision

_TITLE = "Precision of scores"
_LEE = (
    "Lee, W. (2005). A multinomial error model for tests with polytomous items (CASMA Research "
    "Report 10). University of Iowa."
)
_FORMULAS = (
    "Raw error variance = Σ w² n s², summed over strata",
    "Scale error variance = b² × variance of the scale score over the examinee's retest scores",
    "b² = Σ w² n s² / Σ w² (n − 1) s²",
    "Reliability = 1 − mean error variance / score variance",
)


def build(context: Context) -> Section | None:
    precision, say = context.results.precision, context.prose("precision")
    if precision is None:
        return None
    if isinstance(precision, Unavailable):
        reason = say("unavailable", reason=precision.unavailable)
        return Section("precision", _TITLE, [Paragraph(reason)])

    levels = context.results.levels
    blocks: list[Block] = [
        Paragraph(say("overall", scales=precision.scales, stratified=len(precision.strata) > 1)),
        Paragraph(say("at_cuts", cuts=precision.cuts, passing=levels and levels.passing_cut)),
    ]
    if precision.cuts:
        blocks.append(_cut_table(context, precision, say))
    blocks.append(_figure(context, precision, say))
    if len(precision.strata) > 1:
        blocks.append(_strata_table(precision, say))
    zeros = say("zeros", precision=precision)
    blocks.append(Paragraph(zeros, "note"))
    conversion = _score_table(context, precision, say, zeros)
    return Section(
        "precision",
        _TITLE,
        blocks,
        appendices=[Chapter("score-table", "Score table", (conversion,), "appendix")],
        methods=list(_methods(precision, say)),
    )


def _heading(scale: str, what: str) -> str:
    return f"{scale.capitalize() if scale.islower() else scale} {what}"


def _sem(precision: Precision, scale: str, value: float) -> Cell:
    """Two decimals, or more on a scale whose whole SEM is a few hundredths."""
    overall = precision.scales[scale].sem
    return number(value, 2 + (0 < overall < 0.1) + (0 < overall < 0.01))


def _score_columns(precision: Precision) -> list[str]:
    return [_heading(scale, what) for scale in precision.scales for what in ("score", "SEM")]


def _cut_table(context: Context, precision: Precision, say: Prose) -> Table:
    assert context.results.levels is not None
    rows = []
    for cut, placed in zip(precision.cuts, context.results.levels.cuts, strict=True):
        row: list[Cell | str] = [cut.level]
        for scale, value in {"raw": cut.raw, **placed.scales}.items():
            row += [score(value), _sem(precision, scale, cut.sem[scale])]
        rows.append([*row, count(cut.examinees), percent(cut.share_within_sem)])
    return table(
        "sem-at-cuts",
        "Conditional SEM at each cut",
        ["Cut for", *_score_columns(precision), "Examinees at the cut", "Within one SEM"],
        rows,
        say("cut_note", precision=precision),
    )


def _figure(context: Context, precision: Precision, say: Prose) -> Figure:
    raw = context.results.distribution.raw
    # Under the binomial model the data-free values lie on the same curve as the others.
    on_line = [basis == "examinees" or precision.model == "binomial" for basis in precision.basis]
    charts = []
    for name, scale in precision.scales.items():
        pairs = list(zip(raw, scale.conditional_sem, on_line, strict=True))
        line = [(x, y) for x, y, obtained in pairs if obtained]
        rest = [(x, y) for x, y, obtained in pairs if not obtained]
        series = [
            Series("line", [raw[0], raw[-1]], [scale.sem] * 2, "Overall", "muted", dashed=True),
            Series("line" if len(line) > 1 else "points", *_columns(line), "At the score"),
        ]
        if rest:
            series.append(Series("points", *_columns(rest), "Score not obtained", "muted"))
        charts.append(
            Chart(
                Axis("Raw score", raw[0], raw[-1]),
                Axis(_heading(name, "SEM"), 0),
                tuple(series),
                context.cut_markers(),
                _heading(name, "score") if len(precision.scales) > 1 else "",
            )
        )
    sems = precision.scales["raw"].conditional_sem
    alt = say("figure_alt", largest=max(sems), at=raw[sems.index(max(sems))], precision=precision)
    return Figure("conditional-sem", "Conditional SEM along the score range", alt, tuple(charts))


def _columns(pairs: list[tuple[float, float]]) -> tuple[list[float], list[float]]:
    return [x for x, _ in pairs], [y for _, y in pairs]


def _points(stratum: ErrorStratum) -> str:
    low, high = stratum.points[0], stratum.points[-1]
    if high - low > 1 and stratum.points == [low + step for step in range(len(stratum.points))]:
        return f"{score(low)} to {score(high)}"
    return listing(map(score, stratum.points))


def _strata_table(precision: Precision, say: Prose) -> Table:
    return table(
        "error-strata",
        "Where the raw score's error comes from",
        ["Item scores", "Weight", "Items", "Error variance", "Share of error"],
        (
            [
                _points(stratum),
                score(stratum.weight),
                count(len(stratum.items)),
                number(stratum.error_variance, 3),
                percent(stratum.error_share),
            ]
            for stratum in precision.strata
        ),
        say("lone_note", items=_lone_items(precision)),
    )


def _lone_items(precision: Precision) -> list[str]:
    return [stratum.items[0] for stratum in precision.strata if len(stratum.items) == 1]


def _score_table(context: Context, precision: Precision, say: Prose, zeros: str) -> Table:
    distribution, levels = context.results.distribution, context.results.levels
    values = {"raw": distribution.raw, **distribution.scales}
    cuts = {cut.raw for cut in precision.cuts}
    rows = []
    for at, raw in enumerate(distribution.raw):
        row: list[Cell | str] = [score(values[scale][at]) for scale in precision.scales]
        if levels and distribution.level:
            row.append(levels.levels[distribution.level[at]].name)
        row += [count(distribution.count[at]), percent(distribution.cumulative_share[at])]
        row += [_sem(precision, s, own.conditional_sem[at]) for s, own in precision.scales.items()]
        rows.append([toned(cell, "strong") for cell in row] if raw in cuts else row)
    return table(
        "score-table",
        "Frequency and conditional SEM at every raw score",
        [
            *(_heading(scale, "score") for scale in precision.scales),
            *(["Level"] if levels else []),
            "Examinees",
            "At or below",
            *(_heading(scale, "SEM") for scale in precision.scales),
        ],
        rows,
        say("table_note", precision=precision),
        zeros,
    )


def _methods(precision: Precision, say: Prose) -> Iterator[Method]:
    scaled = len(precision.scales) > 1
    yield Method(
        "Conditional SEM and multinomial reliability",
        say("method", precision=precision),
        _FORMULAS if scaled else (_FORMULAS[0], _FORMULAS[-1]),
        (_LEE,),
    )
    if lone := _lone_items(precision):
        yield Method(
            "Error of an item that is the only one of its kind",
            say("lone_method", items=lone),
            ("Error variance = x (m − x) / (m − 1), for a score of x on an item scored 0 to m",),
        )
