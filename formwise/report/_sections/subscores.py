"""Section scores: how reliable each is, and how far they measure different things."""

from collections.abc import Sequence

from formwise.report import _format as fmt
from formwise.report._blocks import Cell, Chapter, Paragraph, Table
from formwise.report._section import Concern, Context, Method, Section
from formwise.report._sections import _references as refs
from formwise.report._sections.reliability.names import interval_heading
from formwise.schemas._results.base import Est, Unavailable
from formwise.schemas._results.reliability import SectionPair, SectionScore

_WIDEST_MATRIX = 10


def build(context: Context) -> Section | None:
    reliability, say = context.results.reliability, context.prose("subscores")
    if reliability is None or reliability.subscores is None:
        return None
    own, limit = reliability.subscores, context.settings.reliability.low_section_reliability
    known = {
        s.section: s.reliability.estimate for s in own.sections if isinstance(s.reliability, Est)
    }
    low = [name for name, value in known.items() if value < limit]
    section = Section("subscores", "Section scores")
    section.blocks = [
        Paragraph(say("overview", s=own, values=sorted(known.values()), low=low, limit=limit)),
        _sections(context, own.sections, say("sections_note", s=own)),
    ]
    if low:
        text = say("low", low=low, limit=limit, sections=len(own.sections))
        section.concerns.append(Concern("Imprecise section scores", text, "note"))

    pairs = own.correlations
    if isinstance(pairs, Unavailable):
        section.blocks.append(Paragraph(say("no_correlations", reason=pairs.unavailable)))
    elif pairs:
        true = sorted(
            p.disattenuated for p in pairs if not isinstance(p.disattenuated, Unavailable)
        )
        section.blocks.append(Paragraph(say("correlations", values=true)))
        note = say("beyond_one") if any(abs(value) > 1 for value in true) else ""
        if len(own.sections) <= _WIDEST_MATRIX:
            section.blocks.append(_matrix(own.sections, pairs, say("matrix_note"), note))
        else:
            title, blocks = "Correlations between sections", (_listed(pairs, note),)
            section.appendices.append(Chapter("section-pairs", title, blocks, "appendix"))
    formula = "Corrected correlation = observed correlation / √(product of the reliabilities)"
    section.methods.append(Method("Section scores", say("method"), (formula,), (refs.SPEARMAN,)))
    return section


def _sections(context: Context, sections: Sequence[SectionScore], note: str) -> Table:
    interval = interval_heading(context)
    return fmt.table(
        "section-scores",
        "Reliability of each section score",
        ("Section", "Items", "Range possible", "Mean", "SD", "Reliability", interval, "SEM"),
        (
            (
                s.section,
                fmt.count(s.items),
                fmt.score_range(*s.possible),
                fmt.number(s.mean),
                fmt.number(s.sd),
                fmt.coefficient(s.reliability),
                fmt.interval(s.reliability),
                fmt.sem(s.sem),
            )
            for s in sections
        ),
        note,
    )


def _matrix(sections: Sequence[SectionScore], pairs: Sequence[SectionPair], *notes: str) -> Table:
    cells: dict[tuple[str, str], Cell] = {}
    for pair in pairs:
        cells[pair.second, pair.first] = fmt.coefficient(pair.observed)
        cells[pair.first, pair.second] = fmt.toned(fmt.coefficient(pair.disattenuated), "strong")
    names = [s.section for s in sections]
    return fmt.table(
        "section-correlations",
        "Correlations between section scores",
        ("Section", *(str(place) for place in range(1, len(names) + 1))),
        (
            (f"{place}. {row}", *(cells.get((row, column), "") for column in names))
            for place, row in enumerate(names, 1)
        ),
        *notes,
    )


def _listed(pairs: Sequence[SectionPair], note: str) -> Table:
    return fmt.table(
        "section-correlations",
        "Correlations between section scores",
        ("Section", "With", "Observed", "Corrected"),
        (
            (p.first, p.second, fmt.coefficient(p.observed), fmt.coefficient(p.disattenuated))
            for p in pairs
        ),
        note,
    )
