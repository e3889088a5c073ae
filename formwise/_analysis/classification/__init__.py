"""Estimate decision consistency and accuracy, for a form and for any group within it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.classification.halves import half_forms
from formwise._analysis.classification.overview import compare_methods, describe_models
from formwise._analysis.classification.records import method_result
from formwise._analysis.classification.sample import classifier_of, whole_form
from formwise._analysis.state import Analysis, attempt
from formwise._analysis.true_scores import fit_model
from formwise.schemas._results.base import Est, Estimate, Unavailable
from formwise.schemas._results.classification import MODELS, Homogeneity, MethodResult, model_of
from formwise.schemas._settings.classification import MethodName
from formwise.stats.index_tests import homogeneity_test


def estimate(analysis: Analysis) -> None:
    form, results, options = analysis.form, analysis.results, analysis.settings.classification
    scores = whole_form(analysis)
    analysis.fits["livingston_lewis"] = attempt(fit_model, "livingston_lewis", scores, options)
    fits = {name: analysis.fits[name] for name in MODELS}
    if form.cuts is None:
        results.models = describe_models(fits, scores, options)
        return
    classifier = classifier_of(analysis, purpose="classification")
    classifier.fits = fits
    irt = {
        method: tables
        if isinstance(tables, Unavailable)
        else method_result(tables, form.cuts.names)
        for method, tables in analysis.fits.get("irt_classification", {}).items()
    }
    results.models, results.classification = compare_methods(classifier, irt)
    if options.half_forms and form.grid.dichotomous and results.classification.primary:
        results.classification.half_forms = attempt(
            half_forms, analysis, classifier.standard, subset_method(analysis)
        )


def subset_method(analysis: Analysis) -> MethodName:
    """The primary method; or, if that is an IRT method or absent, the best that can be refitted."""
    found, models = analysis.results.classification, analysis.results.models
    if found and found.primary and model_of(found.primary):
        return found.primary
    return (models.primary if models else None) or "livingston_lewis"


def for_subset(
    analysis: Analysis,
    rows: NDArray[Any],
    *,
    purpose: str | None,
    method: MethodName | None = None,
) -> MethodResult | Unavailable:
    """One method's indices, fitted afresh to some examinees of a form that has levels.

    ``rows`` is a mask or indices into ``analysis.form``. ``purpose`` names the bootstrap's
    random stream, and must differ between groups; None skips the bootstrap. The method is
    `subset_method` unless given.
    """
    form = analysis.form
    chosen = np.flatnonzero(rows) if rows.dtype == bool else rows
    if chosen.size == 0:
        return Unavailable(unavailable="The group has no examinees.")
    method = method or subset_method(analysis)
    group = form.categories.T.take(chosen, axis=1).T, form.totals[chosen]
    resampled = None if method == "beta_binomial" else purpose
    return classifier_of(analysis, group, purpose=resampled).result(method)


def homogeneity(estimates: Iterable[Estimate]) -> Homogeneity | Unavailable:
    """Huynh's test over those of the separate groups that have a standard error."""
    usable = [(e.estimate, e.se) for e in estimates if isinstance(e, Est) and e.se]
    test = attempt(homogeneity_test, [value for value, _ in usable], [se for _, se in usable])
    if isinstance(test, Unavailable):
        return test
    return Homogeneity(
        statistic=test.statistic,
        degrees_of_freedom=test.degrees_of_freedom,
        p_value=test.p_value,
        pooled=test.pooled,
    )
