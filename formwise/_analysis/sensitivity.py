"""Sensitivity to instruction, from two groups or two occasions."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from formwise._analysis.scoring import ScoredForm, item_categories, raw_totals
from formwise._analysis.state import Analysis, attempt
from formwise.errors import InputError, Problem
from formwise.readers._checks import quoted
from formwise.schemas._results import design as results
from formwise.schemas._results.base import Unavailable
from formwise.schemas._settings import design as settings
from formwise.stats import UndefinedStatistic
from formwise.stats import sensitivity as stats

_Points = NDArray[np.integer]


def study(analysis: Analysis) -> None:
    options = analysis.settings.sensitivity
    if options is None and not analysis.form.data.later_sittings:
        return
    options = options or settings.Sensitivity()
    compare = _between_occasions if options.column is None else _between_groups
    analysis.results.sensitivity = attempt(compare, analysis, options)


def sensitivity_record(
    contrast: stats.Contrast,
    names: tuple[str, str],
    options: settings.Sensitivity,
    random: np.random.Generator,
    left_out: int = 0,
) -> results.Sensitivity:
    uninstructed, instructed = (
        results.ContrastGroup(
            name=name,
            examinees=int(counts.sum()),
            mean=float(np.average(contrast.scores, weights=counts)),
            counts=counts.astype(int).tolist(),
        )
        for name, counts in zip(names, (contrast.uninstructed, contrast.instructed), strict=True)
    )
    test = stats.monotone_test(
        contrast, bands=options.bands, permutations=options.permutations, seed=random
    )
    return results.Sensitivity(
        column=options.column,
        paired=contrast.pairs is not None,
        left_out=left_out,
        scores=contrast.scores.tolist(),
        uninstructed=uninstructed,
        instructed=instructed,
        p_max=results.IndexByCut.model_validate(stats.p_max(contrast), from_attributes=True),
        delta_max=None
        if contrast.pairs is None
        else results.ChangeByCut.model_validate(stats.delta_max(contrast), from_attributes=True),
        point_biserial=stats.point_biserial(contrast),
        monotone=results.MonotoneTest.model_validate(test, from_attributes=True),
        logistic=attempt(_curve, contrast, options.permutations, random),
    )


def contrast_of_pairs(
    before: _Points, after: _Points, scores: NDArray[np.float64], counts: _Points | None = None
) -> stats.Contrast:
    """From each examinee's two indices into ``scores``. Scores that nobody got take no room."""
    occurs = np.bincount(np.append(before, after), minlength=len(scores)) > 0
    place, size = np.cumsum(occurs) - 1, int(occurs.sum())
    pairs = np.bincount(place[before] * size + place[after], counts, minlength=size**2)
    return stats.paired_contrast(pairs.reshape(size, size), scores=scores[occurs])


def _between_groups(
    analysis: Analysis, options: settings.Sensitivity
) -> results.Sensitivity | Unavailable:
    form, column, names = analysis.form, str(options.column), _names(options)
    if column not in form.data.sitting.groups:
        raise InputError(
            Problem(
                setting="sensitivity.column",
                message=f'"{column}" is not one of the group columns.',
                remedy="List it in columns.groups, spelled the same way.",
            )
        )
    groups, codes = list(form.data.sitting.groups[column].categories), form.group_codes(column)
    low, high = (
        form.totals[codes == groups.index(name)] if name in groups else form.totals[:0]
        for name in names
    )
    others = form.examinees - len(low) - len(high)
    # The others' scores would follow by subtraction from the whole form's distribution.
    if withheld := _withheld(analysis, [len(low), len(high), others]):
        return withheld
    shown = analysis.shown_groups[column]
    _require(names, groups, f'in the column "{column}"')
    if not all(shown[groups.index(name)] for name in names):
        reason = "One of the groups is withheld, so that a small group cannot be derived."
        return Unavailable(unavailable=reason, suppressed=True)
    contrast = _contrast_of_groups(low, high, form)
    return sensitivity_record(contrast, names, options, analysis.random("sensitivity"), others)


def _between_occasions(
    analysis: Analysis, options: settings.Sensitivity
) -> results.Sensitivity | Unavailable:
    form, data = analysis.form, analysis.form.data
    if data.sitting.occasion is None and not data.later_sittings:
        raise InputError(
            Problem(
                setting="sensitivity",
                message="There are no groups or occasions to compare.",
                remedy="Give sensitivity.column with its two groups, or columns.occasion.",
            )
        )
    if not data.later_sittings:
        raise UndefinedStatistic("This form was taken on only one occasion.")
    sittings = {str(s.occasion): s for s in (data.sitting, *data.later_sittings)}
    first, second, *_ = sittings
    names = (first, second) if options.instructed is None else _names(options)
    _require(names, list(sittings), "among the occasions")
    earlier, later = (sittings[name] for name in names)
    low, high = (raw_totals(item_categories(s, data.items), form.grid) for s in (earlier, later))
    partner = pd.Index(earlier.persons["person"]).get_indexer(pd.Index(later.persons["person"]))
    twice, everyone = partner >= 0, len(low) + len(high) - int((partner >= 0).sum())

    # A few repeaters do not turn two cohorts into a paired design, so they are left out instead.
    paired = 2 * twice.sum() >= min(len(low), len(high))
    if paired:
        low, high = low[partner[twice]], high[twice]
    else:
        low, high = np.delete(low, partner[twice]), high[~twice]
    sizes = [len(low)] if paired else [len(low), len(high)]
    if sum(sizes) < everyone and (withheld := _withheld(analysis, sizes)):
        return withheld
    contrast = (
        contrast_of_pairs(low, high, form.grid.scores)
        if paired
        else _contrast_of_groups(low, high, form)
    )
    random = analysis.random("sensitivity")
    return sensitivity_record(contrast, names, options, random, everyone - sum(sizes))


def _names(options: settings.Sensitivity) -> tuple[str, str]:
    return str(options.uninstructed), str(options.instructed)


def _require(names: tuple[str, str], present: list[str], where: str) -> None:
    # Not an input error: one form of several may lack a group, and still needs its report.
    for setting, name in zip(("uninstructed", "instructed"), names, strict=True):
        if name not in present:
            raise UndefinedStatistic(
                f"Nobody on this form has {quoted([name])} {where}; check the setting "
                f"sensitivity.{setting}."
            )


def _withheld(analysis: Analysis, sizes: Iterable[int]) -> Unavailable | None:
    minimum = analysis.settings.privacy.minimum_group
    if not any(0 < size < minimum for size in sizes):
        return None
    reason = f"The comparison would reveal the scores of a group of fewer than {minimum} examinees."
    return Unavailable(unavailable=reason, suppressed=True)


def _contrast_of_groups(low: _Points, high: _Points, form: ScoredForm) -> stats.Contrast:
    counts = (np.bincount(totals, minlength=form.grid.size) for totals in (low, high))
    return stats.group_contrast(*counts, scores=form.grid.scores)


def _curve(
    contrast: stats.Contrast, permutations: int, random: np.random.Generator
) -> results.SensitivityCurve:
    fit = stats.logistic_fit(contrast, permutations=permutations, seed=random)
    line = stats.logit_line(contrast)
    return results.SensitivityCurve(
        slope=fit.slope,
        midpoint=attempt(fit.midpoint),
        peak=fit.slope / 4,
        shares=fit.shares(contrast.scores).tolist(),
        local_sensitivity=fit.local_sensitivity(contrast.scores).tolist(),
        chi_square=fit.chi_square,
        p_value=fit.p_value,
        least_squares_slope=line.slope,
        least_squares_midpoint=attempt(line.midpoint),
    )
