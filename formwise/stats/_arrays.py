"""Array types and argument checks that the method families share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.integer]


def as_frequencies(frequencies: ArrayLike) -> Floats:
    """Check a score distribution: one count for every score from the lowest to the highest."""
    counts = np.asarray(frequencies, dtype=float)
    if counts.ndim != 1 or counts.size < 2:
        raise ValueError(
            f"frequencies must hold a count per score, for 2 or more; got shape {counts.shape}"
        )
    if not np.isfinite(counts).all() or (counts < 0).any() or counts.sum() == 0:
        raise ValueError("frequencies must be finite, not negative, and not all zero")
    return counts


def as_item_scores(item_scores: ArrayLike) -> NDArray[np.number]:
    """Check a complete examinees-by-items matrix, leaving small integer types as they are."""
    scores = np.asarray(item_scores)
    if scores.ndim != 2 or 0 in scores.shape:
        raise ValueError(f"item scores must be an examinees-by-items matrix, got {scores.shape}")
    if scores.dtype.kind not in "iu":
        scores = scores.astype(float, copy=False)
        if not np.isfinite(scores).all():
            raise ValueError("item scores must be complete: score or drop the missing ones first")
    return scores


def check_proportion(name: str, value: float) -> None:
    """Refuse a confidence level, true cut or the like that is not strictly between 0 and 1."""
    if not 0 < value < 1:
        raise ValueError(f"{name} must lie between 0 and 1, got {value}")
