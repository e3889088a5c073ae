"""Two score distributions to be told apart, and random relabellings of them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats

Seed = int | np.random.Generator


@dataclass(frozen=True)
class Contrast:
    """Counts at each score that occurs. Make one with `group_contrast` or `paired_contrast`."""

    scores: Floats
    uninstructed: Floats
    instructed: Floats
    pairs: Floats | None = None
    """Examinees by their score before (rows) and after (columns)."""

    @property
    def totals(self) -> Floats:
        return self.uninstructed + self.instructed

    @property
    def share(self) -> float:
        """The instructed group's share of all the scores."""
        return float(self.instructed.sum() / self.totals.sum())


def group_contrast(
    uninstructed: ArrayLike, instructed: ArrayLike, *, scores: ArrayLike | None = None
) -> Contrast:
    """Two independent groups, from their counts at each score (by default 0, 1, 2, ...).

    Examples
    --------
    >>> group_contrast([4, 0, 1], [1, 0, 4]).scores.tolist()
    [0.0, 2.0]
    """
    low, high = _counts(uninstructed), _counts(instructed)
    values = np.arange(low.size, dtype=float) if scores is None else np.asarray(scores, float)
    if low.ndim != 1 or not low.shape == high.shape == values.shape:
        raise ValueError("each group needs one count for each score")
    if not np.isfinite(values).all() or (np.diff(values) <= 0).any():
        raise ValueError("scores must be finite and in rising order")
    if not (low.any() and high.any()):
        raise UndefinedStatistic("One of the two groups has no examinees.")
    occurs = low + high > 0
    if occurs.sum() < 2:
        raise UndefinedStatistic("Every score is the same, so no cut can divide the examinees.")
    return Contrast(values[occurs], low[occurs], high[occurs])


def paired_contrast(pairs: ArrayLike, *, scores: ArrayLike | None = None) -> Contrast:
    """One group tested twice, from a square table of counts: before in rows, after in columns.

    Examples
    --------
    >>> paired_contrast([[2, 6], [1, 3]]).instructed.tolist()
    [3.0, 9.0]
    """
    table = _counts(pairs)
    if table.ndim != 2 or table.shape[0] != table.shape[1]:
        raise ValueError(f"pairs must be a square table, got shape {table.shape}")
    margins = group_contrast(table.sum(axis=1), table.sum(axis=0), scores=scores)
    occurs = table.any(axis=0) | table.any(axis=1)
    return Contrast(
        margins.scores, margins.uninstructed, margins.instructed, table[np.ix_(occurs, occurs)]
    )


def band_starts(totals: Floats, bands: int | None) -> NDArray[np.intp]:
    """Where each of at most that many bands begins. There are always two or more."""
    if bands is not None and bands < 2:
        raise ValueError(f"bands must be at least 2, got {bands}")
    if bands is None or len(totals) <= bands:
        return np.arange(len(totals))
    below = np.cumsum(totals)[:-1, None] / totals.sum()
    nearest = np.abs(below - np.arange(1, bands) / bands).argmin(axis=0)
    return np.append(0, np.unique(nearest) + 1)


def relabelled_counts(
    contrast: Contrast, starts: NDArray[np.intp], permutations: int, seed: Seed
) -> Iterator[Floats]:
    """The instructed group's count in each band, under one random relabelling after another."""
    random = _generator(permutations, seed)
    if contrast.pairs is None:
        totals = np.add.reduceat(contrast.totals, starts).astype(np.int64)
        drawn = int(contrast.instructed.sum())
        for _ in range(permutations):
            yield random.multivariate_hypergeometric(totals, drawn).astype(float)
        return
    pairs = np.add.reduceat(np.add.reduceat(contrast.pairs, starts), starts, axis=1)
    for _ in range(permutations):
        swapped = random.binomial(pairs.astype(np.int64), 0.5)
        yield (pairs - swapped).sum(axis=0) + swapped.sum(axis=1)


def relabelled_totals(contrast: Contrast, permutations: int, seed: Seed) -> Floats:
    """The instructed group's total score under random relabellings."""
    if contrast.pairs is None:
        each_score = np.arange(len(contrast.scores))
        shuffled = relabelled_counts(contrast, each_score, permutations, seed)
        return np.array([counts @ contrast.scores for counts in shuffled])
    # A swap gives back the examinee's gain, so only the number with each gain matters.
    before, after = np.nonzero(contrast.pairs)
    gains, kind = np.unique(contrast.scores[after] - contrast.scores[before], return_inverse=True)
    counts = np.bincount(kind, contrast.pairs[before, after]).astype(np.int64)
    random, total = _generator(permutations, seed), contrast.instructed @ contrast.scores
    return np.array([total - random.binomial(counts, 0.5) @ gains for _ in range(permutations)])


def permutation_p_value(observed: float, by_chance: Floats) -> float:
    """Counts the observed labelling among the others, so that it is valid and never 0."""
    as_large = by_chance >= observed - 1e-12 * max(abs(observed), 1)
    return (1 + int(as_large.sum())) / (1 + len(by_chance))


def _generator(permutations: int, seed: Seed) -> np.random.Generator:
    if permutations < 1:
        raise ValueError(f"permutations must be at least 1, got {permutations}")
    return np.random.default_rng(seed)


def _counts(values: ArrayLike) -> Floats:
    counts = np.asarray(values, float)
    if not np.isfinite(counts).all() or (counts < 0).any() or (counts != np.rint(counts)).any():
        raise ValueError("counts must be whole numbers, and not negative")
    return counts
