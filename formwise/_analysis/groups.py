"""Scores, levels, reliability and classification in each group that may be shown."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.classification import for_subset, subset_method
from formwise._analysis.equality import equality_test
from formwise._analysis.privacy import MOST_GROUPS, Codes, Mask, hidden_in_columns
from formwise._analysis.reliability.sums import with_interval
from formwise._analysis.state import Analysis, attempt
from formwise.schemas._results.base import Est, Estimate, Unavailable
from formwise.schemas._results.groups import EqualityTest, Group, GroupColumn
from formwise.stats import groups as stats
from formwise.stats.alpha_inference import alpha_inference
from formwise.stats.index_tests import normal_interval
from formwise.stats.moments import ScoreMoments, score_moments

_WORTH_TWO_CORES = 100_000


def compare(analysis: Analysis) -> None:
    form, shown = analysis.form, analysis.shown_groups
    if not shown:
        return
    slots = {name: _slots(form.group_codes(name), own) for name, own in shown.items()}
    hidden: dict[str, Mask] = {}
    if cuts := form.cuts:
        levels, size = cuts.level_of(form.totals), len(cuts.names)
        counts = {
            name: np.bincount(own * size + levels, minlength=(own.max() + 1) * size)
            for name, own in slots.items()
        }
        hidden = hidden_in_columns(
            slots,
            {name: table.reshape(-1, size) for name, table in counts.items()},
            analysis.settings.privacy.minimum_cell,
            None if cuts.passing is None else cuts.passing + 1,
        )
    analysis.results.groups = {
        name: _column(analysis, name, slots[name], hidden.get(name)) for name in shown
    }


def _slots(codes: NDArray[np.signedinteger], shown: Mask) -> Codes:
    """The last slot, which a blank's code of -1 also reaches, is for everyone who is not named."""
    named = shown.sum()
    return np.asarray(np.append(np.where(shown, shown.cumsum() - 1, named), named)[codes])


def _column(analysis: Analysis, column: str, slots: Codes, hidden: Mask | None) -> GroupColumn:
    form, privacy, shown = analysis.form, analysis.settings.privacy, analysis.shown_groups[column]
    names: list[str | None] = list(form.data.sitting.groups[column].categories[shown])
    codes = form.group_codes(column)
    withheld = None
    if (np.bincount(codes + 1, minlength=len(shown) + 1)[1:][~shown]).any():
        withheld = Unavailable(unavailable=_why_withheld(privacy.minimum_group), suppressed=True)
    if not names:
        return GroupColumn(groups=[], withheld=withheld, tests={})

    named = len(names)
    if (slots == named).any():
        names.append(None)
    frequencies = np.bincount(
        slots * form.grid.size + form.totals, minlength=len(names) * form.grid.size
    ).reshape(len(names), -1)

    def describe(slot: int) -> Group:
        rows = np.flatnonzero(slots == slot)
        return _group(analysis, names[slot], rows, frequencies[slot], column)

    # Each group has its own random stream, so the order in which they finish changes nothing.
    with ThreadPoolExecutor(2 if form.examinees > _WORTH_TWO_CORES else 1) as cores:
        groups = list(cores.map(describe, range(len(names))))

    moments = [score_moments(row, scores=form.grid.scores) for row in frequencies[:named]]
    tests = {"mean": _recorded(attempt(stats.compare_means, moments))}
    if hidden is not None:
        tests["levels"] = _add_levels(analysis, groups, frequencies, named, hidden)
    for index in ("alpha", "sem", *(("consistency", "accuracy") if form.cuts else ())):
        tests[index] = equality_test(index, [getattr(group, index) for group in groups[:named]])
    return GroupColumn(
        groups=groups,
        withheld=withheld,
        tests=tests if named > 1 else {},
        method=subset_method(analysis) if form.cuts else None,
    )


def _why_withheld(minimum: int) -> str:
    return (
        f"A group of fewer than {minimum} examinees is not named, nor is any other whose figures "
        f"would reveal such a group by subtraction. At most {MOST_GROUPS} groups are named."
    )


def _group(
    analysis: Analysis,
    name: str | None,
    rows: NDArray[np.intp],
    frequencies: NDArray[np.intp],
    column: str,
) -> Group:
    form, settings = analysis.form, analysis.settings
    moments = score_moments(frequencies, scores=form.grid.scores)
    limit = settings.flags.small_group
    few = Unavailable(unavailable=f"The figure is too unstable with under {limit} examinees.")
    alpha, sem = _reliability(analysis, rows) if len(rows) >= limit else (few, few)
    group = Group(
        group=name,
        examinees=len(rows),
        mean=_mean(moments, settings.confidence),
        sd=attempt(moments.sd),
        scale_means={
            scale: float(frequencies @ values / len(rows))
            for scale, values in form.scales.items()
            if scale != "raw"
        },
        alpha=alpha,
        sem=sem,
    )
    if form.cuts:
        purpose = f"group {column} {name!r}"
        result = for_subset(analysis, rows, purpose=purpose) if len(rows) >= limit else few
        for index in "consistency", "kappa", "accuracy":
            if isinstance(result, Unavailable):
                setattr(group, index, result)
            else:
                setattr(group, index, getattr(result.at(form.cuts.passing), index))
    return group


def _mean(moments: ScoreMoments, confidence: float) -> Est:
    limits = attempt(stats.mean_interval, moments, confidence=confidence)
    if isinstance(limits, Unavailable):
        return Est(estimate=moments.mean)
    return Est(
        estimate=moments.mean, se=moments.sd() / math.sqrt(moments.examinees), interval=limits
    )


def _reliability(analysis: Analysis, rows: NDArray[np.intp]) -> tuple[Estimate, Estimate]:
    form, confidence = analysis.form, analysis.settings.confidence
    categories = form.categories.T.take(rows, axis=1).T
    found = attempt(alpha_inference, categories, values=form.item_values)
    if isinstance(found, Unavailable):
        return found, found
    alpha, sem = with_interval(found, confidence), Est(estimate=found.sem)
    if found.estimate < 0:
        return alpha, Unavailable(unavailable="Alpha is negative, so the SEM would exceed the SD.")
    se = attempt(stats.sem_se, categories, values=form.item_values)
    if not isinstance(se, Unavailable):
        low, high = normal_interval(found.sem, se, confidence)
        sem.se, sem.interval = se, (max(low, 0), high)
    return alpha, sem


def _add_levels(
    analysis: Analysis,
    groups: Sequence[Group],
    frequencies: NDArray[np.intp],
    named: int,
    hidden: Mask,
) -> EqualityTest | Unavailable:
    cuts, settings = analysis.form.cuts, analysis.settings
    assert cuts is not None
    counts = np.add.reduceat(frequencies, [0, *cuts.points], axis=1)
    line = None if cuts.passing is None else cuts.passing + 1
    withheld = Unavailable(
        unavailable=f"A level holds fewer than {settings.privacy.minimum_cell} of a group's "
        "examinees, or the figure would reveal such a count by subtraction.",
        suppressed=True,
    )

    def share(count: int, total: int) -> Est:
        limits = stats.wilson(count, total, confidence=settings.confidence)
        return Est(estimate=count / total, interval=limits)

    for group, row, hide in zip(groups, counts, hidden, strict=True):
        group.level_shares = [
            withheld if gone else share(count, group.examinees)
            for count, gone in zip(row, hide, strict=True)
        ]
        if line is not None:
            straddles = hide[:line].any() and hide[line:].any()
            group.pass_rate = withheld if straddles else share(row[line:].sum(), group.examinees)
    # A chi-square could be solved for the one free count of a hidden block.
    return withheld if hidden.any() else _recorded(attempt(stats.compare_shares, counts[:named]))


def _recorded(test: stats.GroupTest | Unavailable) -> EqualityTest | Unavailable:
    return test if isinstance(test, Unavailable) else EqualityTest(**vars(test))
