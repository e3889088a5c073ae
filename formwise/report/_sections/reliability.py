"""Reliability of each reported score."""

from collections.abc import Iterator

from formwise.report import _format as fmt
from formwise.report._blocks import Cell, Paragraph
from formwise.report._section import Concern, Context, Method, Section
from formwise.schemas._results.base import Est
from formwise.schemas._results.reliability import Reliability


def build(context: Context) -> Section | None:
    reliability, say = context.results.reliability, context.prose("reliability")
    if reliability is None:
        return None
    confidence = f"{fmt.score(100 * context.settings.confidence)}%"
    section = Section("reliability", "Reliability")
    section.blocks = [
        Paragraph(say("overview", r=reliability, confidence=confidence)),
        fmt.table(
            "reliability",
            "Reliability of each reported score",
            ("Score", "Coefficient", "Estimate", f"{confidence} interval", "SEM"),
            _rows(reliability, context.results.composition.dichotomous),
        ),
    ]
    alpha, limit = reliability.alpha, context.settings.flags.low_reliability
    if not isinstance(alpha, Est):
        section.concerns.append(Concern("Reliability is unknown", alpha.unavailable, "review"))
    elif alpha.estimate < 0:
        section.concerns.append(Concern("Negative reliability", say("negative"), "act"))
    elif alpha.estimate < limit:
        text = say("low", alpha=alpha, limit=limit)
        section.concerns.append(Concern("Low reliability", text, "review"))
    section.methods.append(
        Method(
            "Coefficient alpha",
            say("method"),
            ("alpha = k / (k − 1) · (1 − Σ item variances / total variance)",),
            ("Cronbach, L. J. (1951). Psychometrika, 16, 297–334.",),
        )
    )
    return section


def _rows(reliability: Reliability, dichotomous: bool) -> Iterator[tuple[Cell | str, ...]]:
    alpha = reliability.alpha
    name = "Alpha (KR-20)" if dichotomous else "Alpha"
    yield (
        "Raw score",
        name,
        fmt.coefficient(alpha),
        fmt.interval(alpha),
        fmt.number(reliability.sem),
    )
    if dichotomous:
        yield "Raw score", "KR-21", fmt.coefficient(reliability.kr21), "", ""
    for scale, own in reliability.scales.items():
        yield fmt.score_name(scale), "Multinomial (Lee)", fmt.coefficient(own.multinomial), "", ""
