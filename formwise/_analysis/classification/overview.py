"""Every method side by side, the choice among them, and what follows from the chosen model."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from formwise._analysis.classification.methods import Classifier
from formwise._analysis.classification.records import method_result
from formwise._analysis.true_scores import Fit, Scores, model_record, on_raw_scores
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.classification import (
    METHODS,
    MODELS,
    Classification,
    CutCurve,
    FitTest,
    MethodResult,
    ModelName,
    Models,
    Projection,
    TrueLevels,
    model_of,
)
from formwise.schemas._settings.classification import Classification as Options
from formwise.schemas._settings.classification import MethodName
from formwise.stats.bernstein import BernsteinFit
from formwise.stats.classification import hanson_classification, indices_by_cut
from formwise.stats.livingston_lewis import LivingstonLewis

_MOST_CUTS = 250
_MOST_SCORES = 1001


def describe_models(
    fits: Mapping[ModelName, Fit | Unavailable], scores: Scores, options: Options
) -> Models:
    records: dict[str, Any] = {
        name: found if isinstance(found, Unavailable) else model_record(found, scores, options)
        for name, found in fits.items()
    }
    models = Models(**records)
    usable = [name for name in MODELS if not isinstance(fits[name], Unavailable)]
    wanted = None if options.method == "auto" else model_of(options.method)
    models.primary = wanted if wanted in usable else _by_rule(usable, models, options)[0]
    return models


def compare_methods(
    classifier: Classifier, irt: Mapping[MethodName, MethodResult | Unavailable]
) -> tuple[Models, Classification]:
    options = classifier.options
    fits = {name: classifier.fit(name) for name in MODELS}
    models = describe_models(fits, classifier.scores, options)
    results: dict[Any, Any] = {
        method: classifier.result(method, resampled=method != "bernstein")
        for method in METHODS
        if model_of(method)
    }
    found = Classification(**results | dict(irt))
    usable = [
        name
        for name in MODELS
        if isinstance(found.of(name), MethodResult) and not isinstance(fits[name], Unavailable)
    ]
    automatic, rule = _by_rule(usable, models, options)
    if options.method != "auto" and isinstance(found.of(options.method), MethodResult):
        found.primary, found.rule = options.method, "setting"
    elif automatic:
        found.primary, found.rule = automatic, rule
    if found.primary == "bernstein":  # its bootstrap is too slow to run for a side table
        found.bernstein = classifier.result("bernstein")

    # The curves that the report draws must be those behind its indices, where those have any.
    behind = model_of(found.primary) if found.primary else None
    drawn = behind if behind in usable else automatic
    if drawn and not isinstance(fit := fits[drawn], Unavailable):
        models.primary = drawn
        found.by_cut, found.true_levels = _by_cut(classifier, fit), _true_levels(classifier, fit)
    if options.lengths:
        found.projections = _projections(classifier)
    return models, found


def scaled_cuts(starts: tuple[int, ...], items: int, length: int) -> list[int]:
    """On a test of another length, the lowest scores that are as large a share of it."""
    return [-(-start * length // items) for start in starts]


def _by_rule(
    usable: list[ModelName], models: Models, options: Options
) -> tuple[ModelName | None, Literal["item_types", "fit"]]:
    """The first usable beta model, unless it clearly fails where the Bernstein one does not."""
    first = next((name for name in usable if name != "bernstein"), None)
    if first and "bernstein" in usable:
        own, free = (getattr(models.of(name), "fit", None) for name in (first, "bernstein"))
        if (
            isinstance(own, FitTest)
            and isinstance(free, FitTest)
            and own.poor
            and own.largest_gap > max(options.failure_gap, 2 * free.largest_gap)
        ):
            return "bernstein", "fit"
    return first, "item_types"


def _by_cut(classifier: Classifier, fit: Fit) -> CutCurve:
    scores = classifier.scores
    starts = np.union1d(_spaced(1, scores.raw.size - 1, _MOST_CUTS), classifier.standard.starts)
    boundaries, true_cuts = starts - 0.5, starts / fit.model.n_items
    if isinstance(fit, LivingstonLewis):
        boundaries = fit.rescaled(classifier.lines(tuple(starts)))
        true_cuts = fit.rescaled(np.maximum.accumulate(scores.values)[starts]) / fit.model.n_items
    consistency, accuracy = indices_by_cut(fit.model, boundaries, true_cuts=true_cuts)
    at_or_above = scores.frequencies[::-1].cumsum()[::-1] / scores.frequencies.sum()
    return CutCurve(
        raw=scores.raw[starts].tolist(),
        consistency=consistency.tolist(),
        accuracy=accuracy.tolist(),
        share_at_or_above=at_or_above[starts].tolist(),
    )


def _true_levels(classifier: Classifier, fit: Fit) -> list[TrueLevels]:
    scores = classifier.scores
    joint = on_raw_scores(fit, fit.model.true_level_distribution(classifier.true_cuts(fit)), scores)
    rare = Unavailable(unavailable="The model expects practically nobody at this score.")
    rows = []
    for place in _spaced(0, scores.raw.size - 1, _MOST_SCORES):
        # Far in the tails Lord's approximation goes negative, and a ratio then means nothing.
        total, kept = joint[:, place].sum(), np.maximum(joint[:, place], 0)
        usable = total > 1e-12 and kept.sum() < 1.005 * total
        chances = (kept / kept.sum()).tolist() if usable else rare
        rows.append(TrueLevels(raw=scores.raw[place], probabilities=chances))
    return rows


def _projections(classifier: Classifier) -> list[Projection] | Unavailable:
    fit, standard = classifier.fit("bernstein"), classifier.standard
    if isinstance(fit, Unavailable):
        return fit
    assert isinstance(fit, BernsteinFit)
    projections = []
    for length in sorted({fit.model.n_items, *classifier.options.lengths}):
        cuts = scaled_cuts(standard.starts, fit.model.n_items, length)
        if len(set(cuts)) < len(cuts):
            return Unavailable(
                unavailable=f"On {length} items two cuts would fall at the same score; give "
                "longer lengths."
            )
        model = replace(fit.model, n_items=length)
        shares = model.score_distribution()
        tables = hanson_classification(model, cuts, true_cuts=standard.true_cuts)
        projections.append(
            Projection(
                items=length,
                cuts=cuts,
                distribution=shares.tolist(),
                share_at_or_above=[shares[cut:].sum() for cut in cuts],
                result=method_result(tables, standard.names),
            )
        )
    return projections


def _spaced(first: int, last: int, most: int) -> list[int]:
    count = min(last - first + 1, most)
    return [round(place) for place in np.linspace(first, last, count)]
