"""The Python peers' side of each comparison. Nothing here imports Formwise."""

from importlib import import_module
from typing import Any

import numpy as np

from benchmarks._call import SEM_SAMPLE, Answer, Call, Scores


def pingouin(scores: Scores) -> Call:
    peer = import_module("pingouin")
    frame = import_module("pandas").DataFrame(scores.matrix.astype(float))

    def call() -> Answer:
        estimate, interval = peer.cronbach_alpha(data=frame)
        return {"alpha": estimate, "interval": interval, "version": peer.__version__}

    return call


def mirt(scores: Scores) -> Call:
    return _mirt(scores)


def mirt_accelerated(scores: Scores) -> Call:
    return _mirt(scores, accelerate="squarem")


def _mirt(scores: Scores, **options: Any) -> Call:
    peer = import_module("mirt")
    matrix = scores.matrix.astype(np.int_)

    def call() -> Answer:
        fit = peer.fit_mirt(
            matrix, model="2PL", n_quadpts=61, compute_standard_errors=False, **options
        )
        return {
            "slopes": fit.model.parameters["discrimination"],
            "difficulties": fit.model.parameters["difficulty"],
            "converged": bool(fit.converged),
            "version": peer.__version__,
        }

    return call


def recursion(scores: Scores) -> Call:
    """The compound multinomial SEM as it is usually coded: an examinee and an item at a time."""
    strata = [(np.flatnonzero(scores.maxima == top), top + 1) for top in np.unique(scores.maxima)]

    def sem(row: Any) -> float:
        chances = np.ones(1)
        plug_in = unbiased = 0.0
        for columns, categories in strata:
            shares = np.bincount(row[columns], minlength=categories) / columns.size
            for _ in columns:
                chances = np.convolve(chances, shares)
            points = np.arange(categories)
            variance = columns.size * shares @ (points - shares @ points) ** 2
            plug_in += variance
            unbiased += variance * columns.size / (columns.size - 1)
        scale_variance = chances @ (scores.scale - chances @ scores.scale) ** 2
        return float(np.sqrt(scale_variance * unbiased / plug_in)) if plug_in else 0.0

    return lambda: {"sems": [sem(row) for row in scores.matrix[:SEM_SAMPLE]]}
