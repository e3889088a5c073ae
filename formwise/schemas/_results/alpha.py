"""What lies behind coefficient alpha: its sampling error, its checks and the items' models."""

from typing import Literal

from formwise.schemas._results.base import Estimate, Number, Record, Unavailable
from formwise.schemas._settings.reliability import ModelName, ShapeName

IntervalMethod = Literal["feldt", "bay", "distribution_free"]
CheckName = Literal["kurtosis", "alpha_as_reliability", "one_factor", "difficulty_spread", "length"]


class StandardTest(Record):
    """Alpha against a required or published value."""

    standard: float
    f: float
    p_value: float
    """One-sided, from F: small when alpha is above the standard. It assumes normal scores."""
    verdict: Literal["above", "below", "undecided"]
    """Decided only when both the default interval and Feldt's lie wholly to one side."""


class AlphaSampling(Record):
    """How alpha varies from one sample of examinees to the next."""

    method: IntervalMethod
    """The default for this many examinees, used for every alpha of the form."""
    by_method: dict[IntervalMethod, Estimate]
    two_part: Estimate | None = None
    """Kristof's interval, on a form of two items."""
    kurtosis: Number
    """Excess kurtosis of the raw score, corrected for sample size (G2)."""
    true_score_kurtosis: Number
    feldt_coverage: Number
    """Roughly how often Feldt's interval covers alpha at that kurtosis."""
    standard: StandardTest | Unavailable


class Check(Record):
    """One condition for trusting Feldt's interval, or for reading alpha as the reliability."""

    value: Number
    limit: float
    """The most that is harmless; for length, the least."""
    met: bool | None = None


class AnovaRow(Record):
    sum_of_squares: float
    degrees_of_freedom: int
    mean_square: float
    component: float
    """Variance on the scale of one item. A negative estimate is kept as it is."""


class Anova(Record):
    """The examinees-by-items analysis of the weighted item scores."""

    examinees: AnovaRow
    items: AnovaRow
    error: AnovaRow
    single_item: float
    """Alpha stepped down to one item."""
    alpha_with_equal_means: float
    saturation: float
    homogeneity: float


class ModelFit(Record):
    chi_square: float
    degrees_of_freedom: int
    p_value: float | None = None
    rmsea: float | None = None


class ItemModel(Record):
    """A model fitted to the scored items. Lists follow the item file's order."""

    reliability: float
    alpha: float
    """With reliability: the values in a population that follows the model."""
    fit: ModelFit | None = None
    loadings: list[list[float]] | None = None
    """Items by factors, in raw-score points."""
    error_variances: list[float] | None = None
    proportions_correct: list[float] | None = None
    biserials: list[float] | None = None
    """With proportions_correct: the normal ogive's parameters."""
    boundary_items: list[str] = []
    """Items with an error variance at its floor, or a biserial at its limit."""


class Spread(Record):
    """Where an estimate falls from sample to sample."""

    lower: float
    upper: float
    mean: float
    se: float


class GroupSize(Record):
    examinees: int
    simulated: Spread
    normal_theory: Spread
    """From the F law centred on the model's reliability."""
    unbiased_simulated: Spread
    unbiased_normal_theory: Spread
    share_below: float
    share_above: float
    """With share_below: simulated alphas beyond normal theory's points."""
    fit: ModelFit
    """Pearson's test of the F law against the simulated alphas."""
    dropped: int
    """Simulated groups in which everyone had the same total."""


class Histogram(Record):
    """Simulated alphas of the smallest group size, but for the lowest 0.5%."""

    midpoints: list[float]
    simulated: list[float]
    normal_theory: list[float]
    """With simulated: the share of all groups in each class."""


class CriticalPoints(Record):
    """The range of sample alphas by group size. These are not confidence limits."""

    model: ModelName | Literal["linear"]
    true_shape: ShapeName
    error_shape: ShapeName
    reliability: float
    alpha: float
    tail: float
    replications: int
    sizes: list[GroupSize]
    histogram: Histogram
