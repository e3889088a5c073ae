"""Generalized alpha and beta of every reported score, with bootstrap intervals."""

from collections.abc import Callable

from formwise._analysis.precision.inputs import conversions, in_grid_steps
from formwise._analysis.state import Analysis, attempt
from formwise.schemas._results.base import Est, Estimate, Number, Unavailable
from formwise.schemas._results.precision import Generalized, Precision, VarianceTerms
from formwise.stats import UndefinedStatistic
from formwise.stats.generalized import (
    Coefficient,
    GeneralizedReliability,
    ScaleTerms,
    generalized_reliability,
)

_MIXED = (
    "Generalized alpha and beta need items that all have the same score points and weight; "
    "the multinomial coefficient applies to this form instead."
)
_ABOVE_ONE = "Generalized alpha is undefined because its estimated error variance is negative."


def estimate(analysis: Analysis) -> None:
    results, settings = analysis.results, analysis.settings
    assert results.reliability is not None
    fitted = attempt(_fit, analysis)
    details: Generalized | Unavailable
    if isinstance(fitted, Unavailable):
        details = fitted
        for own in results.reliability.scales.values():
            own.generalized_alpha = own.generalized_beta = fitted
    else:
        scales = {}
        for name, terms in {"raw": fitted.raw, **fitted.scales}.items():
            alpha, beta = attempt(terms.alpha), attempt(terms.beta)
            if isinstance(alpha, Coefficient) and alpha.error_variance < 0:
                alpha = Unavailable(unavailable=_ABOVE_ONE)
            own = results.reliability.scales[name]
            own.generalized_alpha = _estimate(alpha, settings.confidence)
            own.generalized_beta = _estimate(beta, settings.confidence)
            unit = float(analysis.form.grid.step) if name == "raw" else 1.0
            scales[name] = _describe(terms, alpha, beta, unit)
            if settings.precision.superseded_alpha:
                old = attempt(terms.superseded_alpha)
                scales[name].superseded_alpha = _estimate(old, settings.confidence)
        grouped = fitted.resampled_units < results.examinees
        details = Generalized(
            scales=scales,
            replicates=settings.precision.replicates,
            groups=fitted.resampled_units if grouped else None,
        )
    if isinstance(results.precision, Precision):
        results.precision.generalized = details


def _fit(analysis: Analysis) -> GeneralizedReliability:
    form = analysis.form
    if len(set(map(tuple, form.item_values))) > 1:
        raise UndefinedStatistic(_MIXED)
    scores, strata = in_grid_steps(form)
    return generalized_reliability(
        scores,
        strata[0].points,
        scales=conversions(form),
        replicates=analysis.settings.precision.replicates,
        seed=analysis.random("generalized alpha"),
        sort_rows=False,
    )


def _estimate(coefficient: Coefficient | Unavailable, confidence: float) -> Estimate:
    if isinstance(coefficient, Unavailable):
        return coefficient
    limits = attempt(coefficient.interval, confidence)
    if isinstance(limits, Unavailable):  # the reason stands in place of the bootstrap mean
        return Est(estimate=coefficient.estimate)
    return Est(estimate=coefficient.estimate, se=coefficient.se(), interval=limits)


def _describe(
    terms: ScaleTerms,
    alpha: Coefficient | Unavailable,
    beta: Coefficient | Unavailable,
    unit: float,
) -> VarianceTerms:
    return VarianceTerms(
        score_variance=terms.score_variance * unit**2,
        person_term=terms.person_term * unit**2,
        item_term=terms.item_term * unit**2,
        total_term=terms.total_term * unit**2,
        alpha_sem=_of(alpha, lambda own: own.sem() * unit),
        beta_sem=_of(beta, lambda own: own.sem() * unit),
        alpha_bootstrap_mean=_of(alpha, Coefficient.bootstrap_mean),
        beta_bootstrap_mean=_of(beta, Coefficient.bootstrap_mean),
    )


def _of(coefficient: Coefficient | Unavailable, value: Callable[[Coefficient], float]) -> Number:
    return coefficient if isinstance(coefficient, Unavailable) else attempt(value, coefficient)
