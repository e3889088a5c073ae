"""The value of every reported score at each raw score."""

import numpy as np
from numpy.typing import NDArray

from formwise._data.form import FormData
from formwise._data.grid import ScoreGrid
from formwise.schemas._settings.scales import Scale
from formwise.stats import UndefinedStatistic, scales


def reported_scales(
    data: FormData, grid: ScoreGrid, frequencies: NDArray[np.int64]
) -> dict[str, NDArray[np.float64]]:
    values = {"raw": grid.scores}
    for name, scale in data.settings.scales.items():
        values[name] = normed(scale, frequencies) if scale.kind else data.conversions[name]
    return values


def normed(scale: Scale, frequencies: NDArray[np.int64]) -> NDArray[np.float64]:
    """A built-in scale at each grid point, with these examinees as its norm group."""
    mean, sd = scale.mean_and_sd
    if scale.kind == "stanine":
        return scales.stanines(frequencies)
    if scale.kind == "percentile_rank":
        values = scales.percentile_ranks(frequencies)
    elif scale.kind == "normalized":
        values = scales.normalized_scores(frequencies, mean=mean, sd=sd)
    else:
        try:
            values = scales.standard_scores(frequencies, mean=mean, sd=sd)
        except UndefinedStatistic:  # everybody is at the mean; the report says so
            values = np.full(frequencies.size, float(mean))
    return scales.as_reported(values, decimals=scale.decimals or 0, limits=scale.reported_limits)
