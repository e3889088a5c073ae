"""Reliability of the raw score."""

from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import Analysis, attempt
from formwise.schemas._results.base import Est, Estimate, Unavailable
from formwise.schemas._results.reliability import Reliability, ScaleReliability
from formwise.stats.alpha import Alpha, coefficient_alpha, kr21


def estimate(analysis: Analysis) -> None:
    form = analysis.form
    alpha = attempt(coefficient_alpha, form.moments)
    analysis.results.reliability = Reliability(
        alpha=_with_interval(alpha, analysis.settings.confidence),
        sem=_sem(alpha),
        kr21=_kr21(form),
        scales={name: ScaleReliability() for name in form.scales},
    )


def _with_interval(alpha: Alpha | Unavailable, confidence: float) -> Estimate:
    if isinstance(alpha, Unavailable):
        return alpha
    limits = attempt(alpha.feldt_interval, confidence)
    return Est(estimate=alpha.estimate, interval=limits if isinstance(limits, tuple) else None)


def _sem(alpha: Alpha | Unavailable) -> float | Unavailable:
    if isinstance(alpha, Unavailable):
        return alpha
    if alpha.estimate < 0:
        return Unavailable(unavailable="Alpha is negative, so the SEM would exceed the scores' SD.")
    return alpha.sem


def _kr21(form: ScoredForm) -> Estimate:
    if not form.grid.dichotomous:
        return Unavailable(unavailable="KR-21 needs equally weighted right/wrong items.")
    value = attempt(kr21, form.frequencies)
    return value if isinstance(value, Unavailable) else Est(estimate=value)
