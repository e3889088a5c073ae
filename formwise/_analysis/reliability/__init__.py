"""Reliability of the raw score and of the section scores."""

from formwise._analysis.reliability import critical, models, sampling, sections
from formwise._analysis.reliability.recommendation import recommend
from formwise._analysis.reliability.sums import ItemSum
from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import Analysis, attempt
from formwise.schemas._results.base import Est, Estimate, Number, Unavailable
from formwise.schemas._results.reliability import Reliability, ScaleReliability
from formwise.stats.alpha import coefficient_alpha, feldt_coefficient, guttman_lambda2, kr21
from formwise.stats.alpha_inference import AlphaInference

_NOT_RIGHT_WRONG = Unavailable(unavailable="KR-21 needs equally weighted right/wrong items.")


def estimate(analysis: Analysis) -> None:
    form, settings = analysis.form, analysis.settings
    total = ItemSum(form, range(len(form.items)), settings.confidence)
    fitted = models.fit(form) if isinstance(total.inference, AlphaInference) else {}
    omega, omega_method = models.omega_of(form, fitted)
    result = Reliability(
        recommended={"raw": recommend(total, settings.reliability.coefficient, _estimate(omega))},
        alpha=total.alpha,
        feldt_interval=attempt(
            lambda: coefficient_alpha(form.moments).feldt_interval(settings.confidence)
        ),
        sem=total.sem(total.alpha),
        unbiased_alpha=_estimate(attempt(lambda: coefficient_alpha(form.moments).unbiased())),
        kr21=_kr21(form),
        lambda2=_estimate(attempt(guttman_lambda2, form.moments)),
        feldt_congeneric=_estimate(attempt(feldt_coefficient, form.moments)),
        omega=_estimate(omega),
        omega_method=omega_method,
        standardized_omega=_estimate(models.least_squares_omega(form, standardized=True)),
        scales={name: ScaleReliability() for name in form.scales},
        subscores=sections.describe(analysis),
        models=fitted,
    )
    if total.mixed:
        result.stratified_alpha = total.stratified_alpha
        result.strata = [[form.items[column].name for column in own] for own in total.strata]
    if result.subscores:
        result.stratified_alpha_by_section = sections.stratified_alpha(total)
    if isinstance(total.inference, AlphaInference):
        result.sampling = sampling.describe(form, total.inference)
        result.anova = sampling.anova(form)
        result.checks = sampling.check(form, total.inference, fitted)
    if wanted := settings.reliability.critical_points:
        seed = int(analysis.random("critical points").integers(2**32))
        result.critical_points = attempt(critical.for_fitted, fitted, wanted, seed)
    analysis.results.reliability = result


def _estimate(value: Number) -> Estimate:
    return value if isinstance(value, Unavailable) else Est(estimate=value)


def _kr21(form: ScoredForm) -> Estimate:
    return _estimate(attempt(kr21, form.frequencies)) if form.grid.dichotomous else _NOT_RIGHT_WRONG
