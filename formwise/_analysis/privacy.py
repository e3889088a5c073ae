"""Which groups, and which of their counts by level, may be shown.

The whole form's figures are always published, so anything hidden must also be safe from
subtraction: within its column, and between columns that nest, such as schools and districts.
"""

from collections.abc import Mapping
from itertools import product

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.scoring import ScoredForm

MOST_GROUPS = 50
"""Past this many in a column, the smallest are reported together."""

Codes = NDArray[np.intp]
Mask = NDArray[np.bool_]


def shown_groups(form: ScoredForm) -> dict[str, Mask]:
    """Per column, which of its groups may be described."""
    groups = form.data.sitting.groups
    # Examinees with no group are a group too, since subtraction would give their scores.
    codes = {name: np.asarray(group.codes, np.intp) + 1 for name, group in groups.items()}
    sizes = {n: np.bincount(c, minlength=len(groups[n].categories) + 1) for n, c in codes.items()}
    minimum = form.data.settings.privacy.minimum_group
    shown: dict[str, Mask] = {name: np.zeros(len(size), bool) for name, size in sizes.items()}
    for name in groups:
        trial = shown | {name: _within_column(sizes[name], minimum)}
        if len(groups) == 1 or not _derivable(codes, sizes, trial, minimum):
            shown = trial
    return {name: mask[1:] for name, mask in shown.items()}


def hidden_cells(counts: NDArray[np.integer], minimum: int, pass_line: int | None) -> Mask:
    """Which cells of a groups-by-levels table to withhold, given that its margins are known.

    The hidden cells form a rectangle of at least two rows and columns, so none follows from
    the margins, and it grows until none of its rows or columns adds up to a small number.
    ``pass_line`` is the first passing level; a neighbour on the same side spares the pass rate.
    """
    # What is small for the whole form is public already, and says nothing about one group.
    small = (counts < minimum) & counts.any(axis=0)
    if len(counts) < 2 or not small.any():
        return np.zeros(counts.shape, bool)
    rows, levels = np.array(small.any(axis=1)), np.array(small.any(axis=0))
    places = np.arange(counts.shape[1])
    while not levels.all() and (
        (levels & counts.any(axis=0)).sum() < 2
        or counts[rows][:, levels].sum(axis=1).min() < minimum
    ):
        distance = np.abs(places[:, None] - places[levels]).min(axis=1).astype(float)
        if pass_line is not None:
            distance += len(places) * ~np.isin(places >= pass_line, places[levels] >= pass_line)
        levels[np.where(levels, np.inf, distance).argmin()] = True
    wanted = np.minimum(counts[:, levels].sum(axis=0), minimum)
    for row in np.argsort(counts.sum(axis=1), kind="stable"):
        if rows.sum() >= 2 and (counts[rows][:, levels].sum(axis=0) >= wanted).all():
            break
        rows[row] = True
    return np.outer(rows, levels)


def hidden_in_columns(
    slots: Mapping[str, Codes],
    counts: Mapping[str, NDArray[np.integer]],
    minimum: int,
    pass_line: int | None,
) -> dict[str, Mask]:
    """``hidden_cells`` for each column, given each examinee's row of its table in ``slots``.

    A school's hidden count is its district's less the other schools', so a column that would
    complete such a sum is withheld whole.
    """
    hidden = {name: hidden_cells(table, minimum, pass_line) for name, table in counts.items()}
    if len(hidden) < 2 or not any(cells.any() for cells in hidden.values()):
        return hidden
    sizes = {name: len(table) for name, table in counts.items()}
    gram = np.hstack([_overlaps(slots, sizes, slots[name], sizes[name]) for name in sizes])
    # The whole form, which is always known, is the sum of any one column's rows.
    first = next(iter(sizes.values()))
    gram = np.vstack([gram, gram[:first].sum(axis=0)])
    gram = np.column_stack([gram, gram[:, :first].sum(axis=1)])
    column = np.repeat(list(sizes), list(sizes.values()))
    cells = np.vstack(list(hidden.values()))
    small = (cells & (np.vstack(list(counts.values())) < minimum)).any(axis=1)
    kept = np.zeros(len(cells), bool)
    for name in sizes:
        trial = kept | (column == name)
        for gone in cells.T:
            known, sought = np.append(trial & ~gone, True), np.append(trial & gone & small, False)
            if _in_span(gram[known][:, known], gram[known][:, sought], gram.diagonal()[sought]):
                hidden[name] = np.ones_like(hidden[name])
                break
        else:
            kept = trial
    return hidden


def _within_column(sizes: NDArray[np.intp], minimum: int) -> Mask:
    """``sizes[0]`` counts the blanks, which are never named but may stand alone if many."""
    shown = sizes >= minimum
    shown[0] = False
    smallest_first = [group for group in np.argsort(sizes, kind="stable") if shown[group]]
    for group in smallest_first:
        if shown.sum() <= MOST_GROUPS and not 0 < sizes[~shown].sum() < minimum:
            break
        shown[group] = False
    return shown


def _derivable(
    codes: Mapping[str, Codes],
    sizes: Mapping[str, NDArray[np.intp]],
    shown: Mapping[str, Mask],
    minimum: int,
) -> bool:
    """Whether sums and differences of the shown groups isolate fewer than ``minimum`` people."""
    # Each column as a partition into its shown groups and the rest, which is slot 0.
    slots = {name: (mask.cumsum() * mask)[codes[name]] for name, mask in shown.items()}
    counts = {name: int(mask.sum()) + 1 for name, mask in shown.items()}
    gram = np.hstack([_overlaps(slots, counts, slot, counts[name]) for name, slot in slots.items()])
    size, everyone = gram.diagonal(), len(next(iter(codes.values())))
    apart = size[:, None] + size - 2 * gram
    if any(((gap > 0) & (gap < minimum)).any() for gap in (apart, everyone - apart)):
        return True

    for name, together in product(codes, (False, True)):
        small = (sizes[name] > 0) & (sizes[name] < minimum)
        if not small.any() or (together and sizes[name][small].sum() >= minimum):
            continue
        number = small.astype(np.intp) if together else small.cumsum() * small
        shared = _overlaps(slots, counts, number[codes[name]], int(number.max()) + 1)[:, 1:]
        if _in_span(gram, shared, shared[: next(iter(counts.values()))].sum(axis=0)):
            return True
    return False


def _overlaps(
    slots: Mapping[str, Codes], counts: Mapping[str, int], other: Codes, count: int
) -> NDArray[np.intp]:
    """How many examinees each slot of each column shares with each of ``count`` other groups."""
    return np.vstack(
        [
            np.bincount(slot * count + other, minlength=counts[name] * count).reshape(-1, count)
            for name, slot in slots.items()
        ]
    )


def _in_span(gram: NDArray[np.intp], shared: NDArray[np.intp], members: NDArray[np.intp]) -> bool:
    """Whether any group is a sum or difference of known ones, given how they all overlap."""
    inverse = np.linalg.pinv(gram.astype(float), rtol=1e-13, hermitian=True)
    return bool((members - (shared * (inverse @ shared)).sum(axis=0) < 1e-6).any())
