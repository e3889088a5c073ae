"""Section scores: their reliability and correlations, and each examinee's."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from formwise._analysis.reliability.recommendation import recommend
from formwise._analysis.reliability.sums import ItemSum
from formwise._analysis.scoring import ScoredForm, raw_totals
from formwise._analysis.state import Analysis, attempt
from formwise._data.grid import ScoreGrid
from formwise.schemas._results.base import Est, Estimate, Number, Unavailable
from formwise.schemas._results.reliability import SectionPair, SectionScore, Subscores
from formwise.stats.moments import score_moments
from formwise.stats.subscores import disattenuate, section_correlation, section_moments

_MOST_CORRELATED = 40


def describe(analysis: Analysis) -> Subscores | None:
    columns = analysis.form.sections
    if len(columns) < 2:  # no sections, or one that is the whole form
        return None
    sections = [_section(analysis, name, own) for name, own in columns.items() if name is not None]
    return Subscores(
        sections=sections,
        correlations=_correlations(analysis.form, sections),
        unassigned_items=[analysis.form.items[column].name for column in columns.get(None, [])],
    )


def stratified_alpha(total: ItemSum) -> Estimate:
    """Items that belong to no section make up one more stratum."""
    labels = [item.section for item in total.form.items]
    if 1 in Counter(labels).values():
        return Unavailable(unavailable="This needs at least two items in every section.")
    return total.stratified_by(labels)


def _section(analysis: Analysis, name: str, columns: Sequence[int]) -> SectionScore:
    form, settings = analysis.form, analysis.settings
    score = ItemSum(form, columns, settings.confidence)
    grid = ScoreGrid.of([form.items[column] for column in columns])
    totals = raw_totals(score.categories, grid)
    values = grid.scores
    if (values == values.round()).all() and np.abs(values).max() < 2**15:
        values = values.astype(np.int16)  # a quarter of the memory, for every section
    analysis.add_column(f"section:{name}", values[totals])
    moments = score_moments(np.bincount(totals, minlength=grid.size), scores=grid.scores)
    choice = "alpha" if settings.reliability.coefficient == "alpha" else "auto"
    return SectionScore(
        **dict(recommend(score, choice)),
        section=name,
        items=len(columns),
        possible=(float(grid.minimum), float(grid.maximum)),
        mean=moments.mean,
        sd=attempt(moments.sd),
        alpha=score.alpha,
    )


def _correlations(
    form: ScoredForm, sections: Sequence[SectionScore]
) -> list[SectionPair] | Unavailable:
    if len(sections) > _MOST_CORRELATED:
        return Unavailable(unavailable=f"Up to {_MOST_CORRELATED} sections are correlated.")
    assigned = [column for column, item in enumerate(form.items) if item.section is not None]
    labels = [form.items[column].section for column in assigned]
    moments = section_moments(form.moments.select(assigned), labels)
    pairs = []
    for (i, first), (j, second) in combinations(enumerate(sections), 2):
        observed = attempt(section_correlation, moments, i, j)
        true = _disattenuated(observed, first.reliability, second.reliability)
        pairs.append(
            SectionPair(
                first=first.section, second=second.section, observed=observed, disattenuated=true
            )
        )
    return pairs


def _disattenuated(observed: Number, first: Estimate, second: Estimate) -> Number:
    if isinstance(observed, Unavailable):
        return observed
    if not (isinstance(first, Est) and isinstance(second, Est)):
        return Unavailable(unavailable="One of the two sections has no reliability to correct by.")
    return attempt(disattenuate, observed, first.estimate, second.estimate)
