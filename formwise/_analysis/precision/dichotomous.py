"""Lord's, Keats's and Feldt's SEMs, for a form of equally weighted right/wrong items."""

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import Analysis, attempt
from formwise.schemas._results.precision import DichotomousSems
from formwise.stats.alpha import coefficient_alpha, kr21
from formwise.stats.binomial_sem import feldt_sem, keats_sem, lord_sem


def estimate(analysis: Analysis) -> DichotomousSems | None:
    form = analysis.form
    if not form.grid.dichotomous:
        return None
    return DichotomousSems(
        lord=(lord_sem(len(form.items)) * float(form.grid.step)).tolist(),
        keats=attempt(_keats, form),
        feldt=attempt(_feldt, form) if len(form.sections) > 1 else None,
    )


def with_gaps(values: NDArray[np.float64]) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.tolist()]


def _keats(form: ScoredForm) -> list[float]:
    kr20 = coefficient_alpha(form.moments).estimate
    sems = keats_sem(len(form.items), kr20=kr20, kr21=kr21(form.frequencies, ddof=0))
    return list((sems * float(form.grid.step)).tolist())


def _feldt(form: ScoredForm) -> list[float | None]:
    sections = form.sections.values()
    right = np.zeros((len(sections), form.examinees), np.min_scalar_type(len(form.items)))
    for own, columns in zip(right, sections, strict=True):
        for column in columns:
            own += form.categories[:, column]
    sems = feldt_sem(right.T, [len(columns) for columns in sections])
    sums = np.bincount(form.totals, sems**2, form.grid.size)
    means = sums / np.where(form.frequencies > 0, form.frequencies, np.nan)
    return with_gaps(np.sqrt(means) * float(form.grid.step))
