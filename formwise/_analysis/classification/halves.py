"""Check the model against the agreement between two matched halves of the form."""

import numpy as np

from formwise._analysis.classification.methods import Classifier, Standard
from formwise._analysis.classification.overview import scaled_cuts
from formwise._analysis.classification.records import agreement_record
from formwise._analysis.state import Analysis
from formwise._analysis.true_scores import Scores
from formwise.schemas._results.classification import HalfForms
from formwise.schemas._settings.classification import MethodName
from formwise.stats import UndefinedStatistic
from formwise.stats.agreement import matched_halves, observed_agreement


def half_forms(analysis: Analysis, standard: Standard, method: MethodName) -> HalfForms:
    """For a right/wrong form."""
    form, length = analysis.form, len(analysis.form.items) // 2
    cuts = scaled_cuts(standard.starts, len(form.items), length)
    if length < 2 or len(set(cuts)) < len(cuts):
        raise UndefinedStatistic("Half of this form would be too short to hold every level.")
    # Ties in difficulty go by name, so that the order of the item file does not matter.
    by_name = np.array(sorted(range(len(form.items)), key=lambda j: form.items[j].name))
    halves = [
        by_name[half]
        for half in matched_halves(
            [np.count_nonzero(form.categories[:, j]) for j in by_name],
            content=[form.items[j].section for j in by_name],
            random=analysis.random("half forms"),
        )
    ]
    totals = np.zeros((2, form.examinees), np.int32)
    modelled = []
    for total, half in zip(totals, halves, strict=True):
        for column in half:
            total += form.categories[:, column]
        counts = np.bincount(total, minlength=length + 1).astype(float)
        classifier = Classifier(
            scores=Scores.number_right(counts, form.moments.select(half)),
            standard=Standard(
                names=standard.names, starts=tuple(cuts), true_cuts=standard.true_cuts
            ),
            options=analysis.settings.classification,
        )
        modelled.append(classifier.result(method))
    first, second = (sorted(form.items[j].name for j in half) for half in halves)
    return HalfForms(
        items=(first, second),
        cuts=cuts,
        agreement=agreement_record(
            observed_agreement(totals[0], totals[1], cuts),
            modelled,
            method=method,
            level_names=standard.names,
            confidence=analysis.settings.confidence,
        ),
    )
