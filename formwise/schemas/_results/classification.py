"""True-score models, and the consistency and accuracy of decisions."""

from typing import get_args

from formwise.schemas._results.base import Estimate, Number, Record, Unavailable
from formwise.schemas._settings.classification import MethodName

METHODS: tuple[MethodName, ...] = get_args(MethodName)
"""In order of preference."""


class FitTest(Record):
    """Observed against fitted frequencies, pooled until each group expects over 5 examinees."""

    pearson: float
    likelihood_ratio: float
    degrees_of_freedom: int
    p_value: float
    """Of the Pearson statistic."""
    largest_gap: float
    """Between the observed and fitted shares at or below any score."""
    poor: bool
    """Whether the p-value and the gap are both past the limits in the settings."""


class BetaModel(Record):
    """A beta distribution of proportion-correct true scores, fitted with variance divisor N."""

    alpha: float
    beta: float
    lower: float
    upper: float
    lords_k: float
    moments_fitted: int
    reason: str
    """Why that many moments were fitted."""
    fitted: list[float]
    """The model's share of examinees at each raw score of the score distribution."""
    negative_probability: float
    """The total size of the negative entries in fitted, which Lord's approximation can give."""
    fit: FitTest | Unavailable


class Models(Record):
    """The fitted true-score models."""

    primary: MethodName | None = None
    """The model that the report leads with. Absent when none could be fitted."""
    four_parameter_compound: BetaModel | Unavailable
    four_parameter_binomial: BetaModel | Unavailable

    def of(self, method: MethodName) -> BetaModel | Unavailable:
        model: BetaModel | Unavailable = getattr(self, method)
        return model

    @property
    def preferred(self) -> BetaModel | Unavailable:
        return self.of(self.primary or METHODS[-1])


class Indices(Record):
    consistency: Estimate
    """The share of examinees who would get the same decision on a parallel form."""
    chance_agreement: Estimate
    kappa: Estimate
    accuracy: Estimate
    """The share whose decision is the one their true score would give."""
    false_positive: Estimate
    """The share of all examinees placed too high."""
    false_negative: Estimate
    """The share of all examinees placed too low."""


class CutIndices(Indices):
    """For the two-way decision at one cut."""

    level: str
    """The level that begins at this cut."""


class LevelIndices(Record):
    level: str
    true_share: float
    fitted_share: float
    """The share that the model expects to be placed in the level."""
    consistency: Number
    """Of those placed in the level, the share placed there again on a parallel form."""
    accuracy_given_observed: Number
    """Of those placed in the level, the share who truly belong there."""
    accuracy_given_true: Number
    """Of those who truly belong in the level, the share placed there."""


class MethodResult(Indices):
    """One method's indices over all levels, then by cut and by level."""

    cuts: list[CutIndices]
    levels: list[LevelIndices]
    consistency_table: list[list[float]]
    """Shares of all examinees by level on one form (rows) and on a parallel one (columns)."""
    accuracy_table: list[list[float]]
    """Shares of all examinees by true level (rows) and observed level (columns)."""

    def at(self, cut: int | None) -> Indices:
        """The indices at a cut, or over all levels for None."""
        return self if cut is None else self.cuts[cut]


class Classification(Record):
    """Consistency and accuracy by each method."""

    primary: MethodName | None = None
    """The method that the report leads with. Absent when no method applies."""
    four_parameter_compound: MethodResult | Unavailable
    four_parameter_binomial: MethodResult | Unavailable

    def of(self, method: MethodName) -> MethodResult | Unavailable:
        result: MethodResult | Unavailable = getattr(self, method)
        return result

    @property
    def preferred(self) -> MethodResult | Unavailable:
        return self.of(self.primary or METHODS[-1])
