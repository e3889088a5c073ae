"""Reliability of each reported score: one coefficient to quote, then the others."""

from collections.abc import Iterator

from formwise.report import _format as fmt
from formwise.report._blocks import Block, Bullet, Bullets, Cell, Heading, Paragraph, Table
from formwise.report._prose import Prose
from formwise.report._section import Concern, Context, Section
from formwise.report._sections.reliability import appendix, critical, methods
from formwise.report._sections.reliability.names import (
    CHECKS,
    coefficient_name,
    confidence_level,
    score_name,
)
from formwise.schemas._results.base import Est, Estimate, Unavailable
from formwise.schemas._results.reliability import Reliability


def build(context: Context) -> Section | None:
    r, say = context.results.reliability, context.prose("reliability")
    if r is None:
        return None
    level, raw = confidence_level(context), r.recommended["raw"]
    section = Section("reliability", "Reliability", concerns=list(_concerns(context, r, say)))
    section.blocks.append(Paragraph(say("overview", raw=raw, confidence=level)))
    if r.sampling:
        section.blocks += [
            Paragraph(say("why", r=r, choice=context.settings.reliability.coefficient)),
            _recommended(context, r, say),
            _others(context, r, say),
            *_trust(context, r, say),
        ]
        section.appendices.append(appendix.chapter(context, r, say))
        section.methods += methods.entries(r, say)
    if r.critical_points:
        section.blocks += critical.blocks(r.critical_points, say)
    return section


def _recommended(context: Context, r: Reliability, say: Prose) -> Table:
    return fmt.table(
        "reliability",
        "Recommended reliability coefficient of each reported score",
        ("Score", "Coefficient", "Reliability", f"{confidence_level(context)} interval", "SEM"),
        (
            (
                score_name(name),
                coefficient_name(own.coefficient, context),
                fmt.toned(fmt.coefficient(own.reliability), "strong"),
                _interval(own.reliability),
                fmt.number(own.sem),
            )
            for name, own in r.recommended.items()
        ),
        say("recommended_note", r=r),
    )


def _others(context: Context, r: Reliability, say: Prose) -> Table:
    of_raw = "alpha", "unbiased_alpha", "stratified_alpha", "stratified_alpha_by_section"
    of_raw_too = "lambda2", "feldt_congeneric", "omega", "kr21"
    found = [("raw", name, getattr(r, name)) for name in (*of_raw, *of_raw_too)]
    found += [(score, name, value) for score, own in r.scales.items() for name, value in own]
    # A coefficient that does not apply to this kind of form is not worth a row of n/a.
    left_out = set() if context.results.composition.dichotomous else {"kr21"}
    if r.strata:
        left_out |= {"generalized_alpha", "generalized_beta"}
    repeated = {(score, own.coefficient) for score, own in r.recommended.items()}
    repeated.add(("raw", "generalized_alpha"))  # it is alpha
    return fmt.table(
        "reliability-others",
        "Other reliability coefficients",
        ("Score", "Coefficient", "Estimate", f"{confidence_level(context)} interval"),
        (
            (score_name(score), coefficient_name(name, context), fmt.coefficient(v), _interval(v))
            for score, name, v in found
            if v is not None and name not in left_out and (score, name) not in repeated
        ),
        say("others_note", r=r),
        say("omega_note", r=r),
    )


def _trust(context: Context, r: Reliability, say: Prose) -> Iterator[Block]:
    level = confidence_level(context)
    yield Heading("How far alpha can be trusted")
    yield Paragraph(say("precision", r=r, n=context.results.examinees, confidence=level))
    yield Bullets(
        tuple(
            Bullet(
                say("not_checked", check=check)
                if check.met is None
                else say(f"check_{name}", check=check, r=r, confidence=level),
                f"{CHECKS[name][0]}.",
                "caution" if check.met is False else "plain",
            )
            for name, check in r.checks.items()
        )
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


def _interval(value: Estimate) -> Cell:
    """Blank beside an estimate that is itself missing, whose cell gives the reason."""
    return fmt.interval(value if isinstance(value, Est) else None)
