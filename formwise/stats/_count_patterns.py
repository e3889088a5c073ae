"""Count patterns: how many items of each stratum got each score.

Under the multinomial error model an examinee enters through nothing else, and a large group has
far fewer patterns than examinees.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from formwise.stats._arrays import Floats, Integers
from formwise.stats._strata import Indices, Lattice, Stratum

Patterns = list[Integers]
"""For each stratum, a patterns-by-score-points matrix of item counts."""

_CHUNK_CELLS = 2**20
_DENSE_CODES = 2**22


def observed_patterns(
    item_scores: NDArray[np.number], strata: Sequence[Stratum]
) -> tuple[Patterns, Indices]:
    """Return the distinct patterns, in an order free of row order, and each examinee's own."""
    counts = [_count_points(item_scores, stratum) for stratum in strata]
    # A stratum's last count follows from the others.
    examples, pattern_of = distinct_rows(column for own in counts for column in own[:-1])
    return [own[:, examples].T for own in counts], pattern_of


def lattice_positions(patterns: Patterns, lattice: Lattice) -> Indices:
    """Give each pattern's raw score, in steps above the lowest."""
    parts = [counts @ offsets for counts, offsets in zip(patterns, lattice.offsets, strict=True)]
    return np.asarray(np.sum(parts, axis=0), dtype=np.intp)


def distinct_rows(columns: Iterable[Integers]) -> tuple[Indices, Indices]:
    """Return one row number per distinct row of these counts, and each row's kind.

    Reading a row as the digits of one integer is many times faster than ``unique(axis=0)``.
    """
    codes, size = np.zeros(1, dtype=np.intp), 1
    for column in columns:
        base = int(column.max()) + 1
        if size * base > np.iinfo(np.intp).max:
            codes, size = _renumber(codes, size)
        codes = codes * base
        codes = codes + column
        size *= base
    codes, size = _renumber(codes, size)
    examples = np.empty(size, dtype=np.intp)
    examples[codes] = np.arange(codes.size)
    return examples, codes


def _renumber(codes: Indices, size: int) -> tuple[Indices, int]:
    """Replace codes below ``size`` by their ranks, without sorting if a table is cheaper."""
    if size > min(_DENSE_CODES, 16 * codes.size):
        distinct, ranks = np.unique(codes, return_inverse=True)
        return ranks, distinct.size
    used = np.zeros(size, dtype=bool)
    used[codes] = True
    return (np.cumsum(used) - 1)[codes], int(used.sum())


def _count_points(item_scores: NDArray[np.number], stratum: Stratum) -> Integers:
    """Count each examinee's items at each score point: a points-by-examinees matrix."""
    n_items = len(stratum.items)
    counts = np.zeros((len(stratum.points), len(item_scores)), dtype=np.min_scalar_type(n_items))
    rows = max(1, _CHUNK_CELLS // n_items)
    for start in range(0, len(item_scores), rows):
        block = item_scores[start : start + rows].T[list(stratum.items)]
        part = counts[:, start : start + rows]
        for count, point in zip(part, stratum.points, strict=True):
            _equals(block, point).sum(axis=0, dtype=counts.dtype, out=count)
        if (part.sum(axis=0) != n_items).any():
            known = np.any([_equals(block, point) for point in stratum.points], axis=0)
            item, row = np.argwhere(~known)[0]
            raise ValueError(
                f"the score {block[item, row]} in row {start + row}, column {stratum.items[item]} "
                f"is not one of that item's points {stratum.points}"
            )
    return counts


def _equals(block: NDArray[np.number], point: float) -> NDArray[np.bool_]:
    if block.dtype.kind == "f":
        return np.asarray(np.abs(block - point) < 1e-9)
    # A Python integer keeps the comparison in the block's own small type.
    return np.asarray(block == (int(point) if point == int(point) else point))


class PatternSpace:
    """Every count pattern that a form allows, counted by raw score without listing them."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice = lattice
        # ways[j, r, s]: the patterns that put a stratum's r remaining items at its score points
        # from j up and, with all later strata, add s steps.
        self._ways: list[Floats] = []
        later = np.zeros(lattice.size)
        later[0] = 1
        for stratum, offsets in zip(lattice.strata[::-1], lattice.offsets[::-1], strict=True):
            ways = np.zeros((offsets.size + 1, len(stratum.items) + 1, lattice.size))
            ways[-1, 0] = later
            for point, offset in reversed(list(enumerate(offsets))):
                ways[point] = ways[point + 1]
                for left in range(1, len(stratum.items) + 1):
                    ways[point, left, offset:] += ways[point, left - 1, : lattice.size - offset]
            later = ways[0, -1]
            self._ways.insert(0, ways)
        self.count_at: Floats = later
        """The number of patterns at each position of the lattice."""

    def patterns_at(self, positions: Indices, limit: int, rng: np.random.Generator) -> Patterns:
        """List all patterns at each position or, if there are more, draw ``limit`` evenly."""
        sizes = np.minimum(self.count_at[positions], limit).astype(np.intp)
        remaining = np.repeat(positions, sizes)
        rows = np.arange(remaining.size)
        rank = (rows - np.repeat(np.cumsum(sizes) - sizes, sizes)).astype(float)
        drawn = self.count_at[remaining] > limit
        patterns: Patterns = []
        for ways, offsets in zip(self._ways, self._lattice.offsets, strict=True):
            n_items = ways.shape[1] - 1
            counts = np.zeros((rows.size, offsets.size), dtype=np.intp)
            point, left = np.zeros_like(rows), np.full_like(rows, n_items)
            # Each move either leaves a score point for good or puts one more item on it.
            for _ in range(n_items + offsets.size):
                # Huge ranks would lose their last digits, so a draw is made afresh at each move.
                rank = np.where(drawn, rng.random(rows.size) * ways[point, left, remaining], rank)
                leaving = ways[point + 1, left, remaining]
                stays = rank >= leaving
                counts[rows, point] += stays
                rank -= stays * leaving
                remaining = remaining - stays * offsets[point]
                left -= stays
                point += ~stays
            patterns.append(counts)
        return patterns
