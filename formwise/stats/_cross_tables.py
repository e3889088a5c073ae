"""Cross-tables of levels from a true-score model, and the indices of many tables at once."""

from typing import Literal, Protocol, get_args

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats._arrays import Floats

Index = Literal[
    "consistency", "chance_agreement", "kappa", "accuracy", "false_positive", "false_negative"
]
INDICES: tuple[Index, ...] = get_args(Index)


class ScoreModel(Protocol):
    """A distribution of true scores, with errors on a test of ``n_items`` items."""

    @property
    def n_items(self) -> int: ...

    def score_distribution(self) -> Floats: ...

    def two_sitting_distribution(self) -> Floats: ...

    def true_level_distribution(self, true_cuts: ArrayLike) -> Floats: ...


def as_cuts(cuts: ArrayLike, n_items: int) -> Floats:
    lowest = np.atleast_1d(np.asarray(cuts, dtype=float))
    in_order = lowest.ndim == 1 and lowest.size > 0 and (np.diff(lowest) > 0).all()
    if not in_order or not np.isin(lowest, np.arange(n_items + 1)).all():
        raise ValueError(f"cuts must be rising whole scores from 0 to {n_items}, got {cuts!r}")
    return lowest


def as_true_cuts(true_cuts: ArrayLike) -> Floats:
    cuts = np.atleast_1d(np.asarray(true_cuts, dtype=float))
    if cuts.ndim != 1 or not (np.diff(cuts, prepend=0, append=1) >= 0).all():
        raise ValueError(f"true cuts must be rising proportions from 0 to 1, got {cuts}")
    return cuts


def at_or_above(n_items: int, boundaries: ArrayLike, true_cuts: ArrayLike) -> Floats:
    """The part of each score (rows), spread over its unit interval, above each boundary."""
    lines = np.atleast_1d(np.asarray(boundaries, dtype=float))
    in_order = lines.ndim == 1 and lines.size > 0 and (np.diff(lines) >= 0).all()
    if not in_order or not np.isfinite(lines).all():
        raise ValueError(f"boundaries must be finite and rising, got {boundaries!r}")
    if np.size(true_cuts) != lines.size:
        raise ValueError(f"give one true cut for each of the {lines.size} cuts, got {true_cuts!r}")
    parts: Floats = np.clip(np.arange(n_items + 1)[:, None] + 0.5 - lines, 0, 1)
    return parts


def exact(model: ScoreModel, boundaries: ArrayLike, true_cuts: ArrayLike) -> tuple[Floats, Floats]:
    """The consistency table and the accuracy table."""
    in_level = -np.diff(at_or_above(model.n_items, boundaries, true_cuts), prepend=1, append=0)
    consistency = in_level.T @ model.two_sitting_distribution() @ in_level
    return (consistency + consistency.T) / 2, model.true_level_distribution(true_cuts) @ in_level


def adjusted(tables: Floats, shares: Floats) -> Floats:
    """Scale each column to its observed share. One that cannot be scaled becomes NaN."""
    margins = tables.sum(axis=-2)
    factors = np.where(shares > 0, shares / np.where(margins > 0, margins, np.nan), 0)
    return tables * factors[..., None, :]


def indices(consistency: Floats, accuracy: Floats) -> Floats:
    """For stacks of tables, the `INDICES` (last axis) over all levels and then at each cut.

    An undefined kappa is NaN.
    """
    level = np.arange(consistency.shape[-1])
    chance = consistency.sum(axis=-1)[..., :, None] * consistency.sum(axis=-2)[..., None, :]
    # For each decision, the cells whose column lies in a higher class than their row.
    higher = np.array([np.less.outer(c, c) for c in [level, *(level > cut for cut in level[:-1])]])
    lower = higher.transpose(0, 2, 1)

    def total(tables: Floats, cells: ArrayLike) -> Floats:
        return np.tensordot(tables, np.asarray(cells, dtype=float), axes=([-2, -1], [1, 2]))

    differ, by_chance = total(consistency, higher | lower), total(chance, higher | lower)
    too_high, too_low = total(accuracy, higher), total(accuracy, lower)
    kappa = 1 - differ / np.where(by_chance > 1e-12, by_chance, np.nan)
    return np.stack(
        [1 - differ, 1 - by_chance, kappa, 1 - too_high - too_low, too_high, too_low], axis=-1
    )


def place(index: Index, cut: int | None, decisions: int) -> tuple[int, int]:
    """Where `indices` puts an index: at a cut, or over all levels for None."""
    if index not in INDICES:
        raise ValueError(f"index must be one of {', '.join(INDICES)}; got {index!r}")
    if cut is not None and not 0 <= cut < decisions - 1:
        raise ValueError(f"cut must be numbered from 0 to {decisions - 2}, got {cut}")
    return 0 if cut is None else cut + 1, INDICES.index(index)
