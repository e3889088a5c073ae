"""Who is in the analysis, and what the form is made of."""

from formwise.report import _format as fmt
from formwise.report._blocks import Bullet, Bullets, Cell, Heading, Paragraph, Table
from formwise.report._section import Concern, Context, Section
from formwise.schemas._results.sample import (
    LATER_OCCASION,
    NOT_EXAMINEES,
    OTHER_ATTEMPTS,
    STRAYS_SCORED,
    Composition,
    Sample,
)

_MANY_LOST = 0.10
_TYPES = {"choice": "Selected response", "points": "Scored in points", "rating": "Rating"}


def build(context: Context) -> Section:
    sample, form = context.results.sample, context.results.composition
    say = context.prose("sample")
    section = Section("sample", "Examinees and form")
    section.blocks = [
        Heading("Who is included"),
        Paragraph(say("account", sample=sample, dates=context.settings.report.dates)),
        *([_account(sample)] if sample.excluded else []),
        *([Bullets(tuple(map(Bullet, sample.rules)))] if sample.rules else []),
        Heading("What the form holds"),
        Paragraph(say("composition", form=form)),
        *([_composition(form)] if len(form.item_sets) > 1 else []),
    ]
    limit = context.settings.flags.small_sample
    if sample.analysed < limit:
        text = say("small_sample", examinees=sample.analysed, limit=limit)
        section.concerns.append(Concern("Few examinees", text, "review"))
    # A later sitting is not lost: it has a section of its own.
    expected = (*NOT_EXAMINEES, LATER_OCCASION)
    if left_out := [entry for entry in sample.excluded if entry.reason not in expected]:
        rows = sum(entry.rows for entry in left_out)
        lost = sum(entry.rows for entry in left_out if entry.reason not in OTHER_ATTEMPTS)
        many = lost > _MANY_LOST * (lost + sample.analysed)
        text = say("left_out", sample=sample, entries=left_out, rows=rows, many=many)
        section.concerns.append(Concern("Rows left out", text, "review" if many else "note"))
    if STRAYS_SCORED in " ".join(sample.rules):
        section.concerns.append(Concern("Unexpected answers", say("strays"), "review"))
    return section


def _account(sample: Sample) -> Table:
    def row(label: str, rows: int) -> tuple[str, Cell, Cell]:
        return label, fmt.count(rows), fmt.percent(rows / sample.rows_read)

    return fmt.table(
        "sample-account",
        "Every row read for this form",
        ("Rows", "Count", "Share"),
        [
            row("Read", sample.rows_read),
            *(row(f"Left out: {entry.reason}", entry.rows) for entry in sample.excluded),
            [fmt.toned(cell, "strong") for cell in row("Analysed", sample.analysed)],
        ],
    )


def _composition(form: Composition) -> Table:
    span = form.maximum - form.minimum
    rows = [
        (s.section or "No section", _TYPES[s.type], s.items, s.points) for s in form.item_sets
    ] + [("Whole form", "All types", form.scored, span)]
    first = 0 if any(item_set.section for item_set in form.item_sets) else 1
    return fmt.table(
        "form-composition",
        "Scored items and the points they carry",
        ("Section", "Item type", "Items", "Points", "Share of points")[first:],
        (
            (name, kind, fmt.count(items), fmt.score(points), fmt.percent(points / span))[first:]
            for name, kind, items, points in rows
        ),
        "Points are counted above each item's minimum." if form.minimum else "",
    )
