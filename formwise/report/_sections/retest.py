"""What happened when the same examinees sat the form again."""

from collections.abc import Iterator

from formwise.report._blocks import Block, Cell, Heading, Paragraph
from formwise.report._format import count, number, table, toned
from formwise.report._section import Concern, Context, Method, Section
from formwise.report._sections import _references as refs
from formwise.report._sections.classification.tables import NAMES, agreement_table
from formwise.schemas._results.base import Est, Estimate, Unavailable
from formwise.schemas._results.retest import PairedSittings, Retest


def build(context: Context) -> Section | None:
    retest, levels, say = context.results.retest, context.results.levels, context.prose("retest")
    if retest is None:
        return None
    section = Section("retest", "Agreement between sittings")
    if isinstance(retest, Unavailable):
        section.blocks.append(Paragraph(retest.unavailable))
        return section
    for place, paired in enumerate(retest.sittings, 1):
        if len(retest.sittings) > 1:
            section.blocks.append(Heading(f"Occasion {paired.occasion}"))
        section.blocks += _sitting(context, retest, paired, f"retest-{place}")
        if paired.agreement and levels:
            row = paired.agreement.at(levels.passing_cut)
            if _position(row.observed.consistency, row.modelled.consistency) == "above":
                text = say("concern", row=row, occasion=paired.occasion)
                section.concerns.append(Concern("Less agreement than modelled", text, "note"))
    if retest.unpaired:
        section.blocks.append(Paragraph(say("unpaired", occasions=retest.unpaired), "note"))
    if retest.withheld:
        section.blocks.append(Paragraph(say("withheld", occasions=retest.withheld), "note"))
    text = say("method", levels=levels is not None)
    section.methods.append(
        Method(
            "Agreement between sittings",
            text,
            (),
            (refs.HUYNH_SAUNDERS, refs.COHEN, refs.WILSON) * bool(levels),
        )
    )
    return section


def _position(observed: Estimate, modelled: Estimate) -> str | None:
    """Where the modelled figure lies against the observed one's interval."""
    if not isinstance(observed, Est) or not isinstance(modelled, Est) or not observed.interval:
        return None
    low, high = observed.interval
    return "above" if modelled.estimate > high else "below" if modelled.estimate < low else "within"


def _sitting(context: Context, retest: Retest, paired: PairedSittings, id: str) -> Iterator[Block]:
    say, levels = context.prose("retest"), context.results.levels
    confidence, agreement = context.settings.confidence, paired.agreement
    yield Paragraph(say("sample", first=retest.first_occasion, paired=paired))
    if agreement and agreement.method and levels:
        row = agreement.at(levels.passing_cut)
        position = _position(row.observed.consistency, row.modelled.consistency)
        pass_fail = levels.passing_cut is not None
        yield Paragraph(say("agreement", row=row, pass_fail=pass_fail, position=position))
        note = context.prose("classification")("agreement_note")
        note = f"{say('modelled', name=NAMES[agreement.method])} {note}"
        caption = "Observed and modelled agreement between the sittings"
        yield agreement_table(f"{id}-agreement", caption, agreement, confidence, note)
        names = [level.name for level in levels.levels]
        yield table(
            f"{id}-levels",
            f"Examinees by level on “{retest.first_occasion}” (rows) "
            f"and “{paired.occasion}” (columns)",
            ["First level", *names],
            (
                [
                    Cell(names[i]),
                    *(
                        toned(count(n), "strong" if i == j else "plain")
                        for j, n in enumerate(cells)
                    ),
                ]
                for i, cells in enumerate(agreement.counts)
            ),
        )
    yield Paragraph(say("change", paired=paired, confidence=confidence))
    yield table(
        f"{id}-scores",
        "Raw scores of the examinees who sat both times",
        ["Occasion", "Mean", "SD"],
        zip(
            (retest.first_occasion, paired.occasion),
            map(number, paired.means),
            map(number, paired.sds),
            strict=True,
        ),
    )
