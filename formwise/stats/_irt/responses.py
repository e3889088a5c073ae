"""From item scores to the category ranks that the model works with."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from formwise.stats._arrays import Floats, as_item_scores

_HIGHEST_SCORE = 1_000_000


def whole_scores(item_scores: ArrayLike) -> NDArray[Any]:
    scores: NDArray[Any] = as_item_scores(item_scores)
    fractional = scores.dtype.kind == "f" and (scores % 1).any()
    if fractional or scores.min() < 0 or scores.max() > _HIGHEST_SCORE:
        raise ValueError(f"item scores must be whole numbers from 0 to {_HIGHEST_SCORE:,}")
    if scores.dtype.itemsize > 2:
        return scores.astype(np.min_scalar_type(int(scores.max())), order="F")
    return scores


def score_counts(scores: NDArray[Any]) -> list[NDArray[np.intp]]:
    """Per item, the examinees at each score from 0 up."""
    return [_count(column) for column in scores.T]


def ranked(
    scores: NDArray[Any], counts: Sequence[NDArray[np.intp]], points: Sequence[NDArray[Any]]
) -> tuple[NDArray[Any], Floats]:
    """Each score's place among its item's ``points``, and the examinees in every category."""
    if len(points) != scores.shape[1]:
        raise ValueError(f"the model has {len(points)} items, the scores {scores.shape[1]}")
    ranks, in_category = scores, []
    for item, (count, own) in enumerate(zip(counts, points, strict=True)):
        in_category.append(np.append(count, 0)[np.minimum(own, count.size)])
        if in_category[-1].sum() != len(scores):
            raise ValueError(f"item {item} has scores other than the model's {own.tolist()}")
        if own[-1] >= own.size:
            ranks = scores.copy(order="F") if ranks is scores else ranks
            ranks[:, item] = np.searchsorted(own, np.arange(count.size))[scores[:, item]]
    return ranks, np.concatenate(in_category).astype(float)


def model_ranks(
    item_scores: ArrayLike, points: Sequence[NDArray[Any]]
) -> tuple[NDArray[Any], Floats]:
    """`ranked`, for scores that have not been checked yet."""
    scores = whole_scores(item_scores)
    return ranked(scores, score_counts(scores), points)


def _count(column: NDArray[Any]) -> NDArray[np.intp]:
    if column.max() == 1:  # far quicker than bincount, which widens its input
        right = np.count_nonzero(column)
        return np.array([column.size - right, right])
    return np.bincount(column)
