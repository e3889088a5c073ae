"""Item response models: Rasch and partial credit, 2PL and generalized partial credit."""

from formwise.stats._irt.calibration import (
    Abilities,
    Calibration,
    calibrate,
    estimate_abilities,
    fit_ability_distribution,
)
from formwise.stats._irt.dimensions import Dimensionality, dimensionality
from formwise.stats._irt.item_fit import ItemFit, item_fit
from formwise.stats._irt.model import ItemResponseModel
from formwise.stats._irt.precision import (
    ScoreError,
    ability_at_score,
    lee_classification,
    rudner_classification,
    score_error,
)

__all__ = [
    "Abilities",
    "Calibration",
    "Dimensionality",
    "ItemFit",
    "ItemResponseModel",
    "ScoreError",
    "ability_at_score",
    "calibrate",
    "dimensionality",
    "estimate_abilities",
    "fit_ability_distribution",
    "item_fit",
    "lee_classification",
    "rudner_classification",
    "score_error",
]
