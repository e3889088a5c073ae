"""Items whose difficulty moved between two administrations, net of the change in examinees."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit, ndtri

from formwise.stats import UndefinedStatistic

_FEWEST_ITEMS = 5
_LEAST_SHIFT = 0.5
_LEAST_Z = 3.0


@dataclass(frozen=True)
class DifficultyDrift:
    shift: NDArray[np.float64]
    """Change in the logit of each item's mean, minus the median change."""
    z: NDArray[np.float64]
    flagged: NDArray[np.bool_]


def difficulty_drift(before: NDArray[np.float64], after: NDArray[np.float64]) -> DifficultyDrift:
    """Screen common items. A row has an item's mean and SD, as shares of its range, and its N.

    A stronger group raises every logit, so the median change is taken off. It raises those of
    discriminating items most, and that spread does not shrink with N. So a shift is divided by
    its sampling error or by the robust SD of all the shifts, whichever is larger.
    """
    if len(before) < _FEWEST_ITEMS:
        raise UndefinedStatistic(f"Fewer than {_FEWEST_ITEMS} items are common to both.")
    (old, old_variance), (new, new_variance) = _logits(before), _logits(after)
    shift = new - old - np.median(new - old)
    spread = np.median(np.abs(shift)) / ndtri(0.75)
    z = shift / np.maximum(np.sqrt(old_variance + new_variance), spread)
    return DifficultyDrift(shift, z, (np.abs(shift) >= _LEAST_SHIFT) & (np.abs(z) >= _LEAST_Z))


def _logits(items: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    mean, sd, n = items.T
    # Half an examinee at each end keeps the logit of an item that all pass finite.
    p = (mean * n + 0.5) / (n + 1)
    # The delta method. A polytomous item varies less than a right/wrong one of the same mean.
    dispersion = np.divide(sd**2, mean * (1 - mean), out=np.ones_like(p), where=sd > 0)
    return logit(p), dispersion / (n * p * (1 - p))
