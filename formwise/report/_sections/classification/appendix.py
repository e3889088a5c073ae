"""The detail behind the classification section, for psychometricians."""

from collections.abc import Iterator

from formwise.report._blocks import Block, Cell, Chapter, Heading, Paragraph, Table
from formwise.report._format import coefficient, percent, score, table, toned
from formwise.report._prose import Prose
from formwise.report._section import Context
from formwise.report._sections.classification import tables
from formwise.schemas._results.base import Est, Unavailable
from formwise.schemas._results.classification import (
    METHODS,
    Classification,
    FittedModel,
    HalfForms,
    MethodResult,
    Models,
)
from formwise.schemas._results.scores import LevelResults


def labelled(levels: LevelResults) -> tables.Decisions:
    several = len(levels.cuts) > 1
    return tables.decisions(
        [
            f"{cut.level} cut (raw {score(cut.raw)}"
            f"{', passing' if several and place == levels.passing_cut else ''})"
            for place, cut in enumerate(levels.cuts)
        ]
    )


def chapter(
    context: Context, found: Classification, models: Models, levels: LevelResults
) -> Chapter:
    blocks = tuple(_blocks(context, found, models, levels))
    return Chapter("classification-detail", "Decisions in detail", blocks, "appendix")


def _blocks(
    context: Context, found: Classification, models: Models, levels: LevelResults
) -> Iterator[Block]:
    say, confidence = context.prose("classification"), context.settings.confidence
    result, rows = found.preferred, labelled(levels)
    assert isinstance(result, MethodResult)
    if isinstance(result.errors, Unavailable):
        yield Paragraph(say("no_errors", reason=result.errors.unavailable))
    elif result.errors:
        yield tables.errors_table(say, result, rows, confidence)
    yield _levels_table(say, result, levels)
    yield Heading("Other methods")
    yield _all_methods(found, rows)
    if isinstance(huynh := found.beta_binomial, MethodResult) and huynh.errors:
        yield _error_rates(context, say, huynh, rows)
    if models.primary:
        assert found.primary is not None
        yield Heading("Fit of the models")
        if isinstance(model := models.behind(found.primary), FittedModel):
            yield Paragraph(say("fit", model=model))
        yield tables.models_table(say, models)
    if isinstance(halves := found.half_forms, HalfForms) and halves.agreement.method:
        yield Heading("A check on two halves of the form")
        yield Paragraph(say("halves", halves=halves, name=tables.NAMES[halves.agreement.method]))
        caption = "Observed and modelled agreement between the halves"
        yield tables.agreement_table(
            "half-forms", caption, halves.agreement, confidence, say("agreement_note")
        )
    if found.projections:
        yield Heading("Other test lengths")
        if isinstance(found.projections, Unavailable):
            yield Paragraph(say("no_projections", reason=found.projections.unavailable))
        else:
            yield tables.projections_table(say, found.projections, levels.passing_cut)
    if found.true_levels and models.primary:
        raw = context.results.scores["raw"]
        seen = [row for row in found.true_levels if raw.lowest <= row.raw <= raw.highest]
        yield Heading("True level by score")
        yield Paragraph(say("true_levels", name=tables.NAMES[models.primary]))
        yield tables.true_levels_table(say, seen, [level.name for level in levels.levels])


def _levels_table(say: Prose, result: MethodResult, levels: LevelResults) -> Table:
    return table(
        "classification-levels",
        "Consistency and accuracy in each level",
        [
            "Level",
            "Placed here",
            "Expected here",
            "Truly here",
            "Placed here again",
            "Rightly placed here",
            "Found by the form",
        ],
        (
            [
                row.level,
                percent(observed.share),
                percent(row.fitted_share),
                percent(row.true_share),
                percent(row.consistency),
                percent(row.accuracy_given_observed),
                percent(row.accuracy_given_true),
            ]
            for row, observed in zip(result.levels, levels.levels, strict=True)
        ),
        say("levels_note"),
    )


def _all_methods(found: Classification, rows: tables.Decisions) -> Table:
    results = [(m, r) for m in METHODS if isinstance(r := found.of(m), MethodResult)]
    first = 0 if len(rows) > 1 else 1
    columns = ["Consistency", "Interval", "Kappa", "Accuracy", "Interval"]
    return table(
        "classification-methods",
        "Every method, with intervals where it has them; the one reported is in bold",
        ["Decision", "Method", *columns, "False positive", "False negative"][first:],
        (
            [
                Cell(label),
                toned(tables.SHORT_NAMES[method], "strong" if method == found.primary else "plain"),
                percent(indices.consistency),
                tables.limits(indices.consistency, "consistency"),
                coefficient(indices.kappa),
                percent(indices.accuracy),
                tables.limits(indices.accuracy, "accuracy"),
                percent(indices.false_positive),
                percent(indices.false_negative),
            ][first:]
            for label, cut in rows
            for method, result in results
            for indices in [result.at(cut)]
        ),
        *(result.note or "" for _, result in results),
        *tables.missing_methods(found),
    )


def _error_rates(
    context: Context, say: Prose, result: MethodResult, rows: tables.Decisions
) -> Table:
    reliability, examinees = context.results.reliability, context.results.examinees
    kr21 = reliability.kr21 if reliability else None
    doubtful = examinees < 25 or (isinstance(kr21, Est) and kr21.estimate < 0.7 and examinees < 200)
    return table(
        "classification-error-rates",
        "Huynh's error rates, with their standard errors",
        ["Decision", "False positive", "SE", "False negative", "SE", "Correlation"],
        (
            [
                label,
                *(
                    cell
                    for rate in (indices.false_positive, indices.false_negative)
                    for cell in (percent(rate), percent(getattr(rate, "se", None), 2))
                ),
                coefficient(indices.error_correlation),
            ]
            for label, cut in rows
            for indices in [result.at(cut)]
        ),
        say("error_rates_note", doubtful=doubtful),
    )
