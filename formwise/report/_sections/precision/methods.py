"""The precision section's entries in the methods appendix."""

from collections.abc import Iterator

from formwise.report._prose import Prose
from formwise.report._section import Context, Method
from formwise.report._sections import _references as refs
from formwise.report._sections.precision.details import lone_items
from formwise.schemas._results.precision import Composite, Generalized, Precision

_FORMULAS = (
    "Raw error variance = Σ w² n s², summed over strata",
    "Scale error variance = b² × variance of the scale score over the examinee's retest scores",
    "b² = Σ w² n s² / Σ w² (n − 1) s²",
    "Reliability = 1 − mean error variance / score variance",
)
_SCORE_INTERVAL = (
    "Interval = all true shares t for which |p − t| ≤ z √(t (1 − t) / n*)",
    "n* = 1 + mean of (raw − minimum) (maximum − raw) / mean raw error variance",
)


def methods(context: Context, precision: Precision, say: Prose) -> Iterator[Method]:
    if normed := {name: own for name, own in context.settings.scales.items() if own.kind}:
        yield Method("Scales computed from this group", say("scales_method", scales=normed))
    scaled = len(precision.scales) > 1 or precision.level is not None
    yield Method(
        "Conditional SEM and multinomial reliability",
        say("method", precision=precision, scaled=scaled),
        _FORMULAS if scaled else (_FORMULAS[0], _FORMULAS[-1]),
        (refs.LEE_2005,),
    )
    if lone := lone_items(precision):
        yield Method(
            "Error of an item that is the only one of its kind",
            say("lone_method", items=lone),
            ("Error variance = x (m − x) / (m − 1), for a score of x on an item scored 0 to m",),
        )
    if precision.model != "binomial":
        yield Method(
            "One SEM per raw score", say("route_method", precision=precision), (), (refs.LEE_2005,)
        )
    if isinstance(precision.scales["raw"].true_score_intervals, list):
        yield Method(
            "True-score intervals",
            say("interval_method", precision=precision),
            _SCORE_INTERVAL if precision.interval == "score" else ("Interval = score ± z × SEM",),
            (refs.WILSON,) if precision.interval == "score" else (),
        )
    if precision.dichotomous:
        yield Method(
            "Classical SEMs of a right/wrong form",
            say("classical_method", sems=precision.dichotomous),
            (
                "Lord's error variance = x (n − x) / (n − 1), for x right out of n",
                "Keats's = Lord's × (1 − KR-20) / (1 − KR-21)",
            ),
            (
                refs.LORD_1957,
                refs.KEATS,
                *[refs.FELDT_1984] * isinstance(precision.dichotomous.feldt, list),
            ),
        )
    if any(isinstance(own, Composite) for own in precision.composites.values()):
        yield Method(
            "Composites of scaled sections",
            say("composite_method"),
            ("Error variance = Σ weight² × the section's scale error variance",),
            (refs.LEE_2005,),
        )
    if isinstance(precision.generalized, Generalized):
        yield Method(
            "Generalized alpha and beta",
            say("generalized_method", details=precision.generalized),
            (
                "Alpha's error variance = N / (N − 1) × k / (k − 1) × (person + item − total term)",
                "Beta's error variance = k / (k − 1) × person term",
                "Coefficient = 1 − error variance / score variance (divisor N − 1)",
            ),
            (refs.ALMEHRIZI,),
        )
