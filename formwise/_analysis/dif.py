"""Each item's differential functioning between a reference group and each focal group."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.items import counts_toward
from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import Analysis, attempt
from formwise._data.items import Item
from formwise.errors import InputError, Problem
from formwise.schemas._results.base import Est, Unavailable
from formwise.schemas._results.dif import DifComparison, DifDesign, ItemDif
from formwise.schemas._settings.groups import Dif
from formwise.stats.dif import mantel_haenszel, mantel_test

_MOST_ROUNDS = 10
_MOST_COMPARISONS = 20
_POLYTOMOUS = Unavailable(unavailable="The item has more than two scores.")
_SIZE_WITHHELD = Unavailable(
    unavailable="The count would reveal a small group's by subtraction.", suppressed=True
)


def screen(analysis: Analysis) -> None:
    columns, results = analysis.form.data.sitting.groups, analysis.results
    if unknown := [name for name in analysis.settings.dif.reference if name not in columns]:
        raise InputError(
            Problem(
                setting="dif.reference",
                message=f'"{unknown[0]}" is not one of the group columns.',
                remedy="List it in columns.groups, spelled the same way.",
            )
        )
    if columns:
        found = {column: _column(analysis, column) for column in columns}
        results.dif = {column: items for column, (items, _) in found.items()}
        results.dif_design = {column: design for column, (_, design) in found.items()}


def _column(analysis: Analysis, column: str) -> tuple[list[ItemDif], DifDesign | Unavailable]:
    form, options = analysis.form, analysis.settings.dif
    groups, shown = form.data.sitting.groups[column], analysis.shown_groups[column]
    names, codes = list(groups.categories), np.asarray(groups.codes, np.intp)
    sizes = np.bincount(codes + 1, minlength=len(names) + 1)[1:]
    floor = analysis.settings.privacy.minimum_group
    least_focal, least = max(options.minimum_focal, floor), max(options.minimum_reference, floor)

    candidates = [g for g in np.argsort(-sizes, kind="stable") if sizes[g] >= least]
    if (stated := options.reference.get(column)) is not None:
        alike = [g for g in candidates if names[g].casefold() == stated.casefold()]
        candidates = [g for g in alike if names[g] == stated] or alike
    if not candidates:
        which = "No group has" if stated is None else f'No group named "{stated}" has'
        return [], Unavailable(unavailable=f"{which} the {least} examinees that a reference needs.")
    reference = candidates[0]
    others = [g for g in range(len(names)) if g != reference and sizes[g]]
    focals = [g for g in others if sizes[g] >= least_focal]
    if not focals:
        return [], Unavailable(unavailable=f"No focal group has {least_focal} examinees.")
    if len(focals) > _MOST_COMPARISONS:
        reason = f"The column has over {_MOST_COMPARISONS} focal groups; combine some to compare."
        return [], Unavailable(unavailable=reason)

    def size(group: int) -> int | Unavailable:
        return int(sizes[group]) if shown[group] else _SIZE_WITHHELD

    items, comparisons = [], []
    for focal in focals:
        comparison = DifComparison(
            reference=names[reference],
            focal=names[focal],
            reference_examinees=size(reference),
            focal_examinees=size(focal),
        )
        rows = np.flatnonzero((codes == reference) | (codes == focal))
        items += _purified(_Pair(form, rows, codes[rows] == focal), comparison, options)
        comparisons.append(comparison)
    too_small = [names[g] for g in others if shown[g] and g not in focals]
    return items, DifDesign(comparisons=comparisons, too_small=too_small)


class _Pair:
    """The examinees of two groups, by their rows in the sitting."""

    def __init__(self, form: ScoredForm, rows: NDArray[np.intp], focal: NDArray[np.bool_]) -> None:
        self.form, self.rows, self.focal = form, rows, focal
        self.totals = form.in_file_order(form.totals)[rows].astype(np.intp)

    def tables(self, left_out: Collection[str]) -> list[NDArray[np.intp]]:
        """Per item, counts by group, matching score and item score.

        The matching score always holds the studied item, or the statistics would be biased.
        """
        items = self.form.data.items
        base = self.totals.copy()
        for column, item in enumerate(items):
            if item.name in left_out:
                base -= self._steps(column, item)
        responses = max(len(item.responses) for item in items)

        def first_cells(matching: NDArray[np.intp]) -> tuple[NDArray[np.intp], int]:
            strata = int(matching.max()) + 1
            return (matching + strata * self.focal) * responses, strata

        tables, usual = [], first_cells(base)
        for column, item in enumerate(items):
            outside = item.name in left_out or item.status != "scored"
            cells, strata = first_cells(base + self._steps(column, item)) if outside else usual
            counts = np.bincount(cells + self._codes(column), minlength=2 * strata * responses)
            earns = np.zeros((responses, len(item.points)), np.intp)
            for code, response in enumerate(item.responses):
                earns[code, response.category] = counts_toward(item, response)
            tables.append(counts.reshape(2, strata, responses) @ earns)
        return tables

    def _codes(self, column: int) -> NDArray[np.unsignedinteger]:
        return self.form.data.sitting.codes[:, column][self.rows]

    def _steps(self, column: int, item: Item) -> NDArray[np.intp]:
        gains = [item.weight * (point - item.points[0]) for point in item.points]
        steps = [round(gain / self.form.grid.step) for gain in gains]
        # A pretest item can be finer than the grid, and must not be rounded out of the score.
        if len(set(steps)) < len(steps):
            steps = list(range(len(steps)))
        earned = np.array([steps[response.category] for response in item.responses], np.intp)
        return np.take(earned, self._codes(column))


def _purified(pair: _Pair, comparison: DifComparison, options: Dif) -> list[ItemDif]:
    items, scored = pair.form.data.items, {item.name for item in pair.form.items}
    left_out: list[str] = []
    for _ in range(_MOST_ROUNDS):
        found = [
            _item(item, table, comparison, options)
            for item, table in zip(items, pair.tables(left_out), strict=True)
        ]
        if not options.purify:
            break
        flagged = [dif.item for dif in found if dif.dif_class == "C" and dif.item in scored]
        comparison.left_out, comparison.settled = left_out, flagged == left_out
        # With most items gone, what is left no longer measures what the test does.
        if comparison.settled or 2 * len(flagged) > len(scored):
            break
        left_out = flagged
    return found


def _item(item: Item, table: NDArray[np.intp], groups: DifComparison, options: Dif) -> ItemDif:
    used = table.any(axis=(0, 1))
    reference, focal = table[:, :, used]
    mantel = attempt(mantel_test, reference, focal, scores=np.array(item.points, float)[used])
    if isinstance(mantel, Unavailable):
        blank = dict.fromkeys(ItemDif.model_fields.keys() - {"item", "focal", "favours"}, mantel)
        return ItemDif.model_validate({"item": item.name, "focal": groups.focal, **blank})

    odds = attempt(mantel_haenszel, reference, focal) if used.sum() == 2 else _POLYTOMOUS
    if isinstance(odds, Unavailable):
        grade = mantel.size_class(moderate=options.moderate_effect, large=options.large_effect)
        direction, chi_square, p_value = mantel.smd, mantel.chi_square, mantel.p_value
    else:
        grade = odds.ets_class
        direction, chi_square, p_value = odds.delta, odds.chi_square, odds.p_value
    return ItemDif(
        item=item.name,
        focal=groups.focal,
        odds_ratio=odds if isinstance(odds, Unavailable) else odds.odds_ratio,
        delta=odds if isinstance(odds, Unavailable) else Est(estimate=odds.delta, se=odds.delta_se),
        smd=mantel.smd,
        effect_size=mantel.effect_size,
        chi_square=chi_square,
        p_value=p_value,
        dif_class=grade,
        favours=None if grade == "A" else groups.focal if direction > 0 else groups.reference,
    )
