"""Fit the true-score models."""

from collections.abc import Mapping
from dataclasses import asdict

from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import Analysis, attempt
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.classification import METHODS, BetaModel, FitTest, Models
from formwise.schemas._settings.classification import MethodName
from formwise.stats import UndefinedStatistic
from formwise.stats.alpha import coefficient_alpha
from formwise.stats.true_scores import TrueScoreFit, fit_true_scores, goodness_of_fit, lords_k


def fit(analysis: Analysis) -> None:
    """Leaves a ``TrueScoreFit`` or ``Unavailable`` in ``analysis.fits`` under each method."""
    fits = {method: attempt(_fit, analysis.form, method) for method in METHODS}
    analysis.fits.update(fits.items())
    records = {
        method: found if isinstance(found, Unavailable) else _record(analysis, found)
        for method, found in fits.items()
    }
    analysis.results.models = Models(primary=choose_primary(analysis, records), **records)


def choose_primary(analysis: Analysis, results: Mapping[MethodName, object]) -> MethodName | None:
    """The method that the settings ask for if it has a result, else the first that has."""
    available = [method for method in METHODS if not isinstance(results[method], Unavailable)]
    wanted = analysis.settings.classification.method
    return wanted if wanted != "auto" and wanted in available else next(iter(available), None)


def _fit(form: ScoredForm, method: MethodName) -> TrueScoreFit:
    if not form.grid.dichotomous:
        raise UndefinedStatistic(
            "Hanson's models need a score that counts equally weighted right/wrong items, and "
            "this form has items with several score points or unequal weights."
        )
    if method == "four_parameter_binomial":
        return fit_true_scores(form.frequencies)
    kr20 = coefficient_alpha(form.moments).estimate
    return fit_true_scores(form.frequencies, lords_k=lords_k(form.frequencies, reliability=kr20))


def _record(analysis: Analysis, found: TrueScoreFit) -> BetaModel:
    model, limits = found.model, analysis.settings.classification
    fitted = model.score_distribution()
    test = attempt(
        goodness_of_fit, analysis.form.frequencies, fitted, n_parameters=found.moments_fitted
    )
    return BetaModel(
        alpha=model.alpha,
        beta=model.beta,
        lower=model.lower,
        upper=model.upper,
        lords_k=model.lords_k,
        moments_fitted=found.moments_fitted,
        reason=found.reason,
        fitted=fitted.tolist(),
        negative_probability=model.negative_probability(),
        fit=test
        if isinstance(test, Unavailable)
        else FitTest(
            **asdict(test),
            poor=test.p_value < limits.misfit_p and test.largest_gap > limits.misfit_gap,
        ),
    )
