"""Page one: how many took the form, how they did, how dependable that is, what needs attention."""

from collections.abc import Iterator, Sequence

from formwise.report import _format as fmt
from formwise.report._blocks import (
    Block,
    Bullet,
    Bullets,
    Chapter,
    Heading,
    KeyFigure,
    KeyFigures,
    Paragraph,
)
from formwise.report._section import Concern, Context
from formwise.report._sections.reliability.names import coefficient_name
from formwise.report._sections.scores import histogram
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.headline import Headline

_SEVERITIES = ("act", "review", "note")
_ROOM_ON_PAGE = 10
_ROOM_BESIDE_FIGURE = 5


def chapter(context: Context, concerns: Sequence[Concern]) -> Chapter:
    results, say = context.results, context.prose("summary")
    headline = results.headline
    assert headline is not None
    blocks: list[Block] = [
        Paragraph(say("performance", h=headline, results=results)),
        KeyFigures(tuple(_key_figures(context, headline))),
        Paragraph(say("reliability", h=headline, limit=context.settings.flags.low_reliability)),
    ]
    if headline.consistency is not None:
        blocks.append(Paragraph(say("decisions", h=headline)))
    blocks.append(Heading("What needs attention"))
    ranked = sorted(concerns, key=lambda concern: _SEVERITIES.index(concern.severity))
    if not ranked:
        blocks.append(Paragraph(say("all_clear")))
    else:
        blocks.append(Bullets(tuple(map(_bullet, ranked[:_ROOM_ON_PAGE]))))
    if overflow := ranked[_ROOM_ON_PAGE:]:
        leads = [concern.lead.rstrip(".") for concern in overflow]
        blocks.append(Paragraph(say("more_concerns", leads=leads), "note"))
    # The scores section draws the distribution too, so here it gives way to the concerns.
    if len(ranked) <= _ROOM_BESIDE_FIGURE:
        blocks.append(histogram(context, with_fit=False))
    return Chapter("summary", "Summary", tuple(blocks), "summary")


def _key_figures(context: Context, h: Headline) -> Iterator[KeyFigure]:
    assert context.results.reliability is not None
    yield KeyFigure("Examinees", fmt.count(h.examinees), fmt.plural(h.items, "scored item"))
    spread = "" if isinstance(h.sd, Unavailable) else f"; SD {fmt.number(h.sd)}"
    yield KeyFigure("Mean raw score", fmt.number(h.mean), f"of {fmt.score(h.maximum)}{spread}")
    if h.pass_rate is not None:
        detail = f"at raw score {fmt.score(h.passing_score)} or above"
        yield KeyFigure("Pass rate", fmt.percent(h.pass_rate), detail)
    name = coefficient_name(context.results.reliability.recommended["raw"].coefficient, context)
    yield KeyFigure("Reliability", fmt.coefficient(h.reliability), name[0].lower() + name[1:])
    yield KeyFigure("Standard error (SEM)", fmt.sem(h.sem), "raw-score points")
    if h.consistency is not None:
        decision = "over all levels" if h.pass_rate is None else "pass or fail"
        yield KeyFigure("Decision consistency", fmt.percent(h.consistency), decision)
        yield KeyFigure("Decision accuracy", fmt.percent(h.accuracy), decision)
    yield KeyFigure("Items to check", fmt.count(h.flagged_items), "key or scoring in doubt")


def _bullet(concern: Concern) -> Bullet:
    lead = f"{concern.lead.rstrip('.')}."
    if concern.severity == "note":
        return Bullet(concern.text, lead)
    return Bullet(concern.text, lead, "alert" if concern.severity == "act" else "caution")
