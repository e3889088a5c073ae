"""Observed agreement between sittings."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from formwise._analysis.classification import for_subset, subset_method
from formwise._analysis.classification.records import agreement_record
from formwise._analysis.classification.sample import classifier_of
from formwise._analysis.scoring import item_categories, raw_totals
from formwise._analysis.state import Analysis, attempt
from formwise._data.form import Sitting
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.retest import PairedSittings, Retest
from formwise.stats import UndefinedStatistic
from formwise.stats.agreement import observed_agreement
from formwise.stats.moments import score_moments


def compare(analysis: Analysis) -> None:
    """Pair each later sitting with the first, by person."""
    form = analysis.form
    if not form.data.later_sittings:
        return
    persons = form.data.sitting.persons["person"].take(form.order)
    minimum = analysis.settings.privacy.minimum_group
    sittings, unpaired, withheld = [], [], []
    for later in form.data.later_sittings:
        partner = pd.Index(later.persons["person"]).get_indexer(pd.Index(persons))
        twice = int((partner >= 0).sum())
        if not twice:
            unpaired.append(later.occasion or "")
        elif twice < min(minimum, form.examinees):
            withheld.append(later.occasion or "")
        else:
            sittings.append(_paired(analysis, later, partner))
    if sittings:
        first = form.data.sitting.occasion or ""
        analysis.results.retest = Retest(
            first_occasion=first, sittings=sittings, unpaired=unpaired, withheld=withheld
        )
    elif withheld:
        reason = f"Fewer than {minimum} examinees sat the form again, so their scores are withheld."
        analysis.results.retest = Unavailable(unavailable=reason, suppressed=True)
    else:
        reason = "No examinee of the first sitting took this form again."
        analysis.results.retest = Unavailable(unavailable=reason)


def _paired(analysis: Analysis, later: Sitting, partner: NDArray[np.intp]) -> PairedSittings:
    form, confidence = analysis.form, analysis.settings.confidence
    both, step = partner >= 0, float(form.grid.step)
    categories = item_categories(later, form.data.items, partner[both])
    first, second = form.totals[both], raw_totals(categories, form.grid)
    before, after = (
        score_moments(np.bincount(totals, minlength=form.grid.size), scores=form.grid.scores)
        for totals in (first, second)
    )
    top = form.grid.size - 1
    change = score_moments(
        np.bincount(second - first + top, minlength=2 * top + 1),
        scores=np.arange(-top, top + 1) * step,
    )

    def correlation() -> float:
        product = before.central[0] * after.central[0]
        if product == 0:
            raise UndefinedStatistic("On one of the sittings every examinee has the same score.")
        covariance = (before.central[0] + after.central[0] - change.central[0]) / 2
        return float(np.clip(covariance / np.sqrt(product), -1, 1))

    def change_interval() -> tuple[float, float]:
        error = change.sd() / np.sqrt(first.size)
        reach = float(special.stdtrit(first.size - 1, (1 + confidence) / 2) * error)
        return change.mean - reach, change.mean + reach

    paired = PairedSittings(
        occasion=later.occasion or "",
        examinees=first.size,
        only_first=form.examinees - first.size,
        only_later=len(later.persons) - first.size,
        means=(before.mean, after.mean),
        sds=(attempt(before.sd), attempt(after.sd)),
        mean_change=change.mean,
        change_interval=attempt(change_interval),
        correlation=attempt(correlation),
    )
    if form.cuts:
        method = subset_method(analysis)
        modelled = [
            for_subset(analysis, both, purpose=None),
            classifier_of(analysis, (categories, second)).result(method),
        ]
        paired.agreement = agreement_record(
            observed_agreement(first, second, form.cuts.points),
            modelled,
            method=method,
            level_names=form.cuts.names,
            confidence=confidence,
        )
    return paired
