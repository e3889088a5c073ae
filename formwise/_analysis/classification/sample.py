"""What the methods need to know of a form's examinees: all of them, some, or a later sitting."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.classification.methods import Classifier, Standard
from formwise._analysis.state import Analysis
from formwise._analysis.true_scores import Scores, alpha_of, form_scores
from formwise.schemas._results.base import Est, Unavailable
from formwise.stats.classification_bootstrap import item_spread
from formwise.stats.moments import item_moments, score_moments


def whole_form(analysis: Analysis) -> Scores:
    """With the score and the reliability that the settings give Livingston-Lewis."""
    form, options, levels = (
        analysis.form,
        analysis.settings.classification,
        analysis.settings.levels,
    )
    scores, name = form_scores(analysis), "raw"
    if options.score == "stated" and levels and levels.on in form.scales and levels.on != "raw":
        name = levels.on
        scores = replace(scores, scale=(name, form.scales[name][form.grid.possible]))
    if isinstance(options.reliability, float):
        return replace(scores, reliability=options.reliability)
    if options.reliability == "alpha":
        return scores
    assert analysis.results.reliability is not None
    found = getattr(analysis.results.reliability.scales[name], options.reliability)
    absent = Unavailable(unavailable=f"The {name} score has no {options.reliability} coefficient.")
    return replace(
        scores, reliability=found.estimate if isinstance(found, Est) else found or absent
    )


def classifier_of(
    analysis: Analysis,
    group: tuple[NDArray[Any], NDArray[Any]] | None = None,
    *,
    purpose: str | None = None,
) -> Classifier:
    """For the whole form, or for a group's item categories and totals.

    ``purpose`` names the bootstrap's random stream. Without it there is no bootstrap.
    """
    form, options = analysis.form, analysis.settings.classification
    scores = whole_form(analysis)
    categories, totals = group or (form.categories, form.totals)
    values = form.item_values
    if group:
        counts = np.bincount(totals, minlength=form.grid.size)[form.grid.possible].astype(float)
        scores = replace(
            scores,
            frequencies=counts,
            alpha=alpha_of(item_moments(categories, values=values)),
            reliability=_carried_over(scores, counts),
        )
    classifier = Classifier(
        scores=scores,
        standard=_standard(analysis, scores),
        options=options,
        confidence=analysis.settings.confidence,
    )
    if purpose and options.replicates:
        places = (form.grid.possible.cumsum() - 1)[totals]
        classifier.items = item_spread(categories, values, places=places, scores=scores.raw)
        classifier.random = analysis.random(purpose)
    return classifier


def _standard(analysis: Analysis, scores: Scores) -> Standard:
    cuts, levels = analysis.form.cuts, analysis.settings.levels
    assert cuts is not None
    assert levels is not None
    starts = (analysis.form.grid.possible.cumsum() - 1)[list(cuts.points)]
    standard = Standard(names=cuts.names, starts=tuple(starts.tolist()), true_cuts=cuts.true_cuts)
    if scores.scale is None:
        return standard
    values, true = scores.values, np.array(levels.cuts)
    if levels.true_cuts:
        raw = scores.raw[0] + np.array(levels.true_cuts) * np.ptp(scores.raw)
        true = np.interp(raw, scores.raw, np.maximum.accumulate(values))
    shares = (true - values.min()) / np.ptp(values)
    return replace(standard, stated=levels.cuts, scale_true_cuts=tuple(shares.tolist()))


def _carried_over(whole: Scores, counts: NDArray[np.float64]) -> float | Unavailable | None:
    """The reliability in a group that has the whole form's error variance."""
    if whole.reliability is None or isinstance(whole.reliability, Unavailable):
        return whole.reliability
    everyone, group = (
        score_moments(part, scores=whole.values).central[0] for part in (whole.frequencies, counts)
    )
    if group == 0:
        return Unavailable(unavailable="Every examinee has the same score.")
    return 1 - (1 - whole.reliability) * everyone / group
