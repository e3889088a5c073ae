"""Reliability of each reported score: the one coefficient to quote."""

from collections.abc import Iterator

from formwise.report import _format as fmt
from formwise.report._blocks import Paragraph, Table
from formwise.report._prose import Prose
from formwise.report._section import Concern, Context, Section
from formwise.report._sections.reliability import appendix, critical, methods
from formwise.report._sections.reliability.names import coefficient_name, interval_heading
from formwise.schemas._results.base import Est, Unavailable
from formwise.schemas._results.reliability import Recommended, Reliability


def build(context: Context) -> Section | None:
    r, say = context.results.reliability, context.prose("reliability")
    if r is None:
        return None
    level, limit = (
        fmt.stated_percent(context.settings.confidence),
        context.settings.flags.low_reliability,
    )
    section = Section("reliability", "Reliability", concerns=list(_concerns(context, r, say)))
    overview = say("overview", raw=r.recommended["raw"], confidence=level, limit=limit)
    section.blocks.append(Paragraph(overview))
    if r.sampling:
        # Levels are judged by the consistency of decisions; their coefficient is in the appendix.
        scores = {name: own for name, own in r.recommended.items() if name != "level"}
        others = [
            value.estimate
            for score, _, value in appendix.other_coefficients(context, r)
            if score == "raw" and isinstance(value, Est)
        ]
        section.blocks += [
            _recommended(context, scores, say),
            Paragraph(
                say("why", scores=scores, r=r, choice=context.settings.reliability.coefficient)
            ),
            Paragraph(say("cross_check", others=others, r=r, limit=limit)),
        ]
        section.appendices.append(appendix.chapter(context, r, say))
        section.methods += methods.entries(r, say)
    if r.critical_points:
        section.blocks += critical.blocks(r.critical_points, say)
    return section


def _recommended(context: Context, scores: dict[str, Recommended], say: Prose) -> Table:
    return fmt.table(
        "reliability",
        "The reliability and SEM to quote",
        ("Score", "Coefficient", "Reliability", interval_heading(context), "SEM"),
        (
            (
                fmt.score_name(name),
                coefficient_name(own.coefficient, context),
                fmt.toned(fmt.coefficient(own.reliability), "strong"),
                appendix.interval_beside(own.reliability),
                fmt.sem(own.sem),
            )
            for name, own in scores.items()
        ),
        say("recommended_note", scores=scores),
    )


def _concerns(context: Context, r: Reliability, say: Prose) -> Iterator[Concern]:
    raw, limit = r.recommended["raw"], context.settings.flags.low_reliability
    value = raw.reliability
    if isinstance(value, Unavailable):
        yield Concern("Reliability is unknown", value.unavailable, "review")
    elif value.estimate < 0 or (isinstance(r.alpha, Est) and r.alpha.estimate < -1e-12):
        yield Concern("Negative reliability", say("negative"), "act")
    elif value.estimate < limit:
        yield Concern("Low reliability", say("low", raw=raw, limit=limit), "review")
    elif value.interval and value.interval[0] < limit:
        yield Concern("Reliability may be low", say("doubtful", raw=raw, limit=limit), "note")
