"""Which coefficient to quote for each reported score."""

import numpy as np

from formwise._analysis.reliability.sums import NEGATIVE, ItemSum
from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import Analysis
from formwise.schemas._results.base import Est, Estimate, Number, Unavailable
from formwise.schemas._results.precision import Generalized, Precision
from formwise.schemas._results.reliability import (
    CoefficientName,
    Reason,
    Recommended,
    ScaleReliability,
)


def recommend(score: ItemSum, choice: str, omega: Estimate | None = None) -> Recommended:
    """For a sum of items. Alpha stands in for a chosen coefficient that does not exist."""

    def pick(name: CoefficientName, value: Estimate, reason: Reason) -> Recommended:
        return Recommended(coefficient=name, reason=reason, reliability=value, sem=score.sem(value))

    if choice == "alpha":
        return pick("alpha", score.alpha, "chosen")
    if choice == "omega" and isinstance(omega, Est):
        return pick("omega", omega, "chosen")
    if choice != "omega" and isinstance(score.stratified_alpha, Est):
        reason: Reason = "mixed_formats" if choice == "auto" else "chosen"
        return pick("stratified_alpha", score.stratified_alpha, reason)
    if choice != "auto":
        return pick("alpha", score.alpha, "choice_failed")
    return pick("alpha", score.alpha, "one_stratum" if score.mixed else "one_format")


def recommend_for_scales(analysis: Analysis) -> None:
    """To be run once every step has put in its coefficients."""
    reliability, precision = analysis.results.reliability, analysis.results.precision
    assert reliability is not None
    raw = reliability.recommended["raw"]
    for name, own in reliability.scales.items():
        if name == "raw":
            continue
        if slope := _slope(analysis.form, name):
            sem = raw.sem if isinstance(raw.sem, Unavailable) else raw.sem * slope
            reliability.recommended[name] = raw.model_copy(update={"reason": "linear", "sem": sem})
        elif precision is not None:
            reliability.recommended[name] = _converted(name, own, precision)


def _slope(form: ScoredForm, name: str) -> float | None:
    """Scale points to a raw point, if the scale is an exact straight line."""
    if name not in form.scales:
        return None
    raw, scale = (form.scales[own][form.grid.possible] for own in ("raw", name))
    slopes = np.diff(scale) / np.diff(raw)
    return abs(float(slopes[0])) if np.allclose(slopes, slopes[0], rtol=1e-9, atol=0) else None


def _converted(name: str, own: ScaleReliability, precision: Precision | Unavailable) -> Recommended:
    def pick(coefficient: CoefficientName, value: Estimate, sem: Number) -> Recommended:
        if isinstance(value, Unavailable):
            sem = value
        elif value.estimate < 0:
            sem = Unavailable(unavailable=NEGATIVE)
        return Recommended(coefficient=coefficient, reason="converted", reliability=value, sem=sem)

    if isinstance(precision, Unavailable):
        return pick("multinomial", precision, precision)
    if isinstance(own.generalized_alpha, Est) and isinstance(precision.generalized, Generalized):
        sem = precision.generalized.scales[name].alpha_sem
        return pick("generalized_alpha", own.generalized_alpha, sem)
    error = precision.scales.get(name) or precision.level
    assert own.multinomial is not None
    assert error is not None
    return pick("multinomial", own.multinomial, error.sem)
