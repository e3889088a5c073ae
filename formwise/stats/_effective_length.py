"""The number of right/wrong items that would measure as precisely as a given score."""

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats

# The table of two sittings has the square of this many cells.
_LONGEST = 3000


def as_shares(
    size: int, scores: ArrayLike | None, score_range: tuple[float, float] | None
) -> tuple[Floats, tuple[float, float]]:
    """The scores as shares of their range, and that range."""
    values = np.arange(size, dtype=float) if scores is None else np.asarray(scores, dtype=float)
    if values.shape != (size,) or not np.isfinite(values).all():
        raise ValueError(f"scores must be {size} finite numbers, one for each frequency")
    low, high = score_range or (float(values.min()), float(values.max()))
    if not -np.inf < low < high < np.inf or values.min() < low or values.max() > high:
        raise ValueError(f"the score range must rise and hold every score, got {low} to {high}")
    return (values - low) / (high - low), (low, high)


def effective_length(mean_powers: Floats, reliability: float) -> tuple[float, int]:
    """As it is and rounded, from the moments about zero of the scores as shares of the range."""
    mean = float(mean_powers[0])
    variance = float(mean_powers[1]) - mean**2
    if reliability <= 0 or variance <= 1e-14:
        raise UndefinedStatistic(
            "The scores vary no more than measurement error alone would make them, so there is "
            "no spread of true scores to model."
        )
    if reliability >= 1:
        raise UndefinedStatistic("The reliability is 1, so there is no measurement error to model.")
    length = (mean * (1 - mean) - reliability * variance) / (variance * (1 - reliability))
    rounded = int(length + 0.5)
    if not 2 <= rounded <= _LONGEST:
        raise UndefinedStatistic(
            f"The score is as precise as a test of {length:,.1f} right/wrong items, and the "
            f"Livingston-Lewis method is computed for 2 to {_LONGEST:,}."
        )
    return length, rounded
