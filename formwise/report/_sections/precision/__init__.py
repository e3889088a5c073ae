"""The precision section: how far a score could move on a retest, along the score range."""

from collections.abc import Iterator
from typing import Literal

from formwise.report._blocks import Block, Cell, Chapter, Figure, Paragraph, Table
from formwise.report._charts import Axis, Chart, Series
from formwise.report._format import (
    count,
    percent,
    score,
    score_name,
    sem,
    table,
)
from formwise.report._prose import Prose
from formwise.report._section import Concern, Context, Section
from formwise.report._sections.precision import details
from formwise.report._sections.precision.methods import methods
from formwise.report._sections.precision.score_tables import score_tables
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.precision import Generalized, Precision, ScalePrecision

_TITLE = "Precision of scores"
_MOST_POINTS = 300
_FROM_EXAMINEES = ("polynomial", "neighbours", "examinees")


def build(context: Context) -> Section | None:
    precision, say = context.results.precision, context.prose("precision")
    if precision is None:
        return None
    concerns = list(_concerns(context, say))
    if isinstance(precision, Unavailable):
        reason = say("unavailable", reason=precision.unavailable)
        return Section("precision", _TITLE, [Paragraph(reason)], concerns=concerns)

    levels, headline = context.results.levels, context.results.headline
    blocks: list[Block] = [
        Paragraph(say("at_cuts", precision=precision, passing=levels and levels.passing_cut)),
        Paragraph(say("overall", precision=precision, quoted=headline and headline.sem)),
    ]
    if precision.cuts:
        blocks.append(_cut_table(context, precision, say))
    blocks.append(_figure(context, precision, say))
    parts: list[Block] = []
    if len(precision.strata) > 1:
        parts.append(details.strata_table(precision, say))
    blocks += details.composite_blocks(precision, say)
    if precision.renamed_columns:
        blocks.append(Paragraph(say("renamed", columns=precision.renamed_columns), "note"))
    blocks.append(Paragraph(say("zeros", precision=precision), "note"))

    if isinstance(precision.generalized, Generalized):
        parts += details.generalized_tables(context, precision, precision.generalized, say)
    tables = tuple(score_tables(context, precision, say))
    appendices = [Chapter("score-table", "Score table", tables, "appendix")]
    if parts:
        appendices.append(Chapter("error-terms", "Precision in detail", tuple(parts), "appendix"))
    return Section(
        "precision", _TITLE, blocks, appendices, concerns, list(methods(context, precision, say))
    )


def _concerns(context: Context, say: Prose) -> Iterator[Concern]:
    raw = context.results.scores["raw"]
    normed = [name for name, scale in context.settings.scales.items() if scale.kind]
    if normed and raw.lowest == raw.highest:
        yield Concern("Scales without a norm group", say("no_norms", names=normed), "act")


def _cut_table(context: Context, precision: Precision, say: Prose) -> Table:
    assert context.results.levels is not None
    # With many scales there is room for their SEMs only; the levels table has their cuts.
    scores = list(precision.scales)[: 1 if len(precision.scales) > 3 else None]
    rows = []
    for cut, placed in zip(precision.cuts, context.results.levels.cuts, strict=True):
        row: list[Cell | str] = [cut.level]
        for name, value in {"raw": cut.raw, **placed.scales}.items():
            row += [score(value)] * (name in scores) + [
                sem(cut.sem[name], precision.scales[name].sem)
            ]
        rows.append([*row, count(cut.examinees), percent(cut.share_within_sem)])
    columns = [
        score_name(name, what)
        for name in precision.scales
        for what in ("score", "SEM")
        if what == "SEM" or name in scores
    ]
    return table(
        "sem-at-cuts",
        "Conditional SEM at each cut",
        ["Cut for", *columns, "Examinees at the cut", "Within one SEM"],
        rows,
        say("cut_note", precision=precision),
    )


def _figure(context: Context, precision: Precision, say: Prose) -> Figure:
    raw = context.results.distribution.raw
    charts = tuple(
        Chart(
            Axis("Raw score", raw[0], raw[-1]),
            Axis(score_name(name, "SEM"), 0),
            tuple(_series(raw, scale, precision)),
            context.cut_markers(),
            score_name(name) if len(precision.scales) > 1 else "",
        )
        for name, scale in precision.scales.items()
    )
    sems = precision.scales["raw"].conditional_sem
    alt = say("figure_alt", largest=max(sems), at=raw[sems.index(max(sems))], precision=precision)
    return Figure("conditional-sem", "Conditional SEM along the score range", alt, charts)


def _series(raw: list[float], scale: ScalePrecision, precision: Precision) -> Iterator[Series]:
    yield Series("line", [raw[0], raw[-1]], [scale.sem] * 2, "Average", "muted", dashed=True)
    # Under the binomial model the data-free values lie on the same curve as the others.
    one_curve = precision.model == "binomial" or precision.route == "data_free"
    line, rest = [], []
    for x, y, basis in zip(raw, scale.conditional_sem, scale.basis, strict=True):
        if one_curve or basis in _FROM_EXAMINEES:
            line.append((x, y))
        else:
            rest.append((x, y))
    if precision.route != "mean":
        means = [(x, y) for x, y in zip(raw, scale.examinees_sem, strict=True) if y is not None]
        yield Series("points", *_columns(means), "Mean of examinees at the score", "muted")
    label = {
        "polynomial": "Fitted",
        "mean": "At the score",
        "data_free": "Over all response patterns",
    }
    kind: Literal["line", "points"] = "line" if len(line) > 1 else "points"
    yield Series(kind, *_columns(line), label[precision.route], bold=precision.route != "mean")
    if rest:
        yield Series("points", *_columns(rest), "Scores nobody obtained", 1)


def _columns(pairs: list[tuple[float, float]]) -> tuple[list[float], list[float]]:
    pairs = pairs[:: 1 + len(pairs) // _MOST_POINTS]
    return [x for x, _ in pairs], [y for _, y in pairs]
