"""How repeatable and how accurate the decisions are."""

from collections.abc import Iterator

from formwise.report._blocks import Block, Cell, Figure, Heading, Paragraph, Table
from formwise.report._charts import Axis, Chart, Series
from formwise.report._format import coefficient, score, table, toned
from formwise.report._prose import Prose
from formwise.report._section import Concern, Context, Section
from formwise.report._sections.classification import appendix, tables
from formwise.report._sections.classification.methods import method_entries
from formwise.schemas._results.base import Est, Unavailable
from formwise.schemas._results.classification import (
    METHODS,
    BetaModel,
    Classification,
    CutCurve,
    CutIndices,
    FittedModel,
    FitTest,
    MethodResult,
)
from formwise.schemas._results.scores import LevelResults


def build(context: Context) -> Section | None:
    results, say = context.results, context.prose("classification")
    found, models, levels = results.classification, results.models, results.levels
    if found is None or models is None or levels is None:
        return None
    section = Section("classification", "Decision consistency and accuracy")
    result = found.preferred
    if isinstance(result, Unavailable):
        section.blocks.append(Paragraph(say("unavailable", reason=result.unavailable)))
        if any(isinstance(found.of(method), MethodResult) for method in METHODS):
            section.blocks += [Paragraph(say("last_resort")), _side_by_side(found, levels)]
            section.methods += method_entries(context, found, models, levels)
        return section

    assert found.primary is not None
    model = models.behind(found.primary)
    threshold = context.settings.flags.low_consistency
    low = [
        cut
        for cut in result.cuts
        if isinstance(cut.consistency, Est) and cut.consistency.estimate < threshold
    ]
    section.blocks += [
        Paragraph(_meaning(context, say, result, levels.passing_cut)),
        _indices_table(say, result, levels, low),
        Paragraph(
            f"{_basis(context, say, found)} {_others(say, found, model, levels.passing_cut)}"
        ),
        *_cautions(say, result, model, results.examinees),
        Heading("Where examinees would be placed"),
        *tables.cross_tables(say, result, adjusted=found.primary.endswith("adjusted")),
    ]
    if found.by_cut and models.primary:
        stated = context.settings.levels and context.settings.levels.true_cuts
        text = say("by_cut", name=tables.NAMES[models.primary], stated=bool(stated))
        figure = _by_cut(context, say, found.by_cut)
        section.blocks += [Heading("If the cut were elsewhere"), Paragraph(text), figure]
    section.appendices.append(appendix.chapter(context, found, models, levels))
    if low:
        text = say("low_consistency", cuts=low, threshold=threshold)
        section.concerns.append(Concern("Low decision consistency", text, "review"))
    if isinstance(model, FittedModel) and isinstance(model.fit, FitTest) and model.fit.poor:
        section.concerns.append(Concern("Poor model fit", say("poor_fit", test=model.fit), "note"))
    if _two_clusters(model):
        text = say("two_clusters_concern")
        section.concerns.append(Concern("Decision figures may be too favourable", text, "note"))
    if empty := _empty_levels(result):
        text = say("empty_levels_concern", names=empty)
        section.concerns.append(Concern("Accuracy in doubt", text, "note"))
    section.methods += method_entries(context, found, models, levels)
    return section


def _meaning(context: Context, say: Prose, result: MethodResult, passing_cut: int | None) -> str:
    indices = result.at(passing_cut)
    parts = [say("meaning", indices=indices, pass_fail=passing_cut is not None)]
    if all(isinstance(v, Est) and v.interval for v in (indices.consistency, indices.accuracy)):
        parts.append(say("sampling", indices=indices, confidence=context.settings.confidence))
    at_cuts = [cut.consistency.estimate for cut in result.cuts if isinstance(cut.consistency, Est)]
    if len(at_cuts) > 1:
        parts.append(
            say("several_levels", overall=result, lowest=min(at_cuts), highest=max(at_cuts))
        )
    return " ".join(parts)


def _basis(context: Context, say: Prose, found: Classification) -> str:
    assert found.primary is not None
    wanted, dichotomous = (
        context.settings.classification.method,
        context.results.composition.dichotomous,
    )
    usual = METHODS[0] if dichotomous else "livingston_lewis"
    first = usual if wanted == "auto" else wanted
    result = found.of(first)
    refused = isinstance(result, Unavailable) and {
        "name": tables.NAMES[first],
        "why": result.unavailable,
    }
    return say(
        "basis",
        name=tables.NAMES[found.primary],
        rule=found.rule,
        wanted=wanted != "auto",
        refused=refused,
        dichotomous=dichotomous,
        other_reliability=_other_reliability(context, found),
    )


def _other_reliability(context: Context, found: Classification) -> float | None:
    """The reliability that the reported method was given, if it is not page one's."""
    results = context.results
    model = results.models and results.models.livingston_lewis
    if not (found.primary or "").startswith("livingston") or not isinstance(model, BetaModel):
        return None
    quoted = results.headline.reliability if results.headline else None
    same = coefficient(model.reliability).text == coefficient(quoted).text
    return None if same or quoted is None else model.reliability


def _empty_levels(result: MethodResult) -> list[str]:
    return [row.level for row in result.levels if isinstance(row.accuracy_given_true, Unavailable)]


def _cautions(say: Prose, result: MethodResult, model: object, examinees: int) -> Iterator[Block]:
    if result.note:
        yield Paragraph(result.note, "caution")
    if examinees < 25:
        yield Paragraph(say("few_examinees"), "caution")
    if isinstance(model, BetaModel) and (empty := _empty_levels(result)):
        yield Paragraph(say("empty_levels", names=empty, model=model), "caution")
    if _two_clusters(model):
        yield Paragraph(say("two_clusters"), "caution")


def _two_clusters(model: object) -> bool:
    return isinstance(model, BetaModel) and max(model.alpha, model.beta) < 1


def _indices_table(
    say: Prose, result: MethodResult, levels: LevelResults, low: list[CutIndices]
) -> Table:
    rows: list[list[Cell | str]] = []
    for label, cut in appendix.labelled(levels):
        consistency, *others = (tables.shown(result.at(cut), index) for index in tables.LABELS)
        marked = toned(consistency, "alert" if result.at(cut) in low else "plain")
        rows.append([label, marked, *others])
    return table(
        "classification",
        "Consistency and accuracy of the decisions",
        ["Decision", *tables.LABELS.values()],
        rows,
        say("indices_note"),
    )


def _by_cut(context: Context, say: Prose, curve: CutCurve) -> Figure:
    series = (
        Series("line", curve.raw, curve.accuracy, "Accuracy", colour=1, bold=True),
        Series("line", curve.raw, curve.consistency, "Consistency", bold=True),
        Series("line", curve.raw, curve.share_at_or_above, "Pass rate", "muted", dashed=True),
    )
    lowest, raw = min(zip(curve.consistency, curve.raw, strict=True))
    share = Axis("Share of examinees", 0, 1, percent=True)
    return Figure(
        "classification-by-cut",
        "Consistency, accuracy and pass rate at every possible cut",
        say("by_cut_alt", lowest=lowest, raw=raw),
        (Chart(Axis("Cut (lowest passing raw score)"), share, series, context.cut_markers()),),
    )


def _others(say: Prose, found: Classification, model: object, cut: int | None) -> str:
    values = [
        value.estimate
        for method in METHODS
        if isinstance(result := found.of(method), MethodResult)
        and isinstance(value := result.at(cut).consistency, Est)
    ]
    text = say("others", lowest=min(values), highest=max(values)) if len(values) > 1 else ""
    if isinstance(model, FittedModel) and isinstance(model.fit, FitTest) and model.fit.poor:
        text += f" {say('poor_fit', test=model.fit)}"
    return text.strip()


def _side_by_side(found: Classification, levels: LevelResults) -> Table:
    cut = levels.passing_cut
    where = (
        "over all levels"
        if cut is None
        else f"at the passing score of {score(levels.cuts[cut].raw)}"
    )
    return tables.methods_table(found, cut, f"Every method, {where}", id="classification-methods")
