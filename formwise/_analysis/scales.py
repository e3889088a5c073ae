"""The value of every reported score at each raw score."""

import numpy as np
from numpy.typing import NDArray

from formwise._data.form import FormData
from formwise._data.grid import ScoreGrid


def reported_scales(
    data: FormData, grid: ScoreGrid, frequencies: NDArray[np.int64]
) -> dict[str, NDArray[np.float64]]:
    return {"raw": grid.scores, **data.conversions}
