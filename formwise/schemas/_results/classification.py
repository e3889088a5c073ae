"""True-score models, and the consistency and accuracy of decisions."""

from typing import Literal, get_args

from formwise.schemas._results.base import Estimate, Number, Record, Unavailable
from formwise.schemas._settings.classification import MethodName

ModelName = Literal[
    "four_parameter_compound",
    "four_parameter_binomial",
    "livingston_lewis",
    "beta_binomial",
    "bernstein",
]
MODELS: tuple[ModelName, ...] = get_args(ModelName)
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


class FittedModel(Record):
    fitted: list[float]
    """The model's share of examinees at each raw score of the score distribution."""
    fit: FitTest | Unavailable


class BetaModel(FittedModel):
    """A beta distribution of true scores, as shares of the score range."""

    alpha: float
    beta: float
    lower: float
    upper: float
    lords_k: float
    moments_fitted: int
    """0 for a maximum-likelihood fit."""
    reason: str
    """Why that many moments were fitted."""
    negative_probability: float
    """The total size of the negative entries in fitted, which Lord's approximation can give."""
    score: str | None = None
    """For Livingston-Lewis, with the next three: raw, or the scale that was modelled."""
    reliability: float | None = None
    effective_length: float | None = None
    rounded_length: int | None = None


class BernsteinModel(FittedModel):
    """A mixture of Beta(k + 1, degree - k + 1) distributions of true scores."""

    degree: int
    weights: list[float]
    misfit: float
    """The sum of squared gaps between the observed and fitted shares."""


class Models(Record):
    """The fitted true-score models."""

    primary: ModelName | None = None
    """The model that the report draws. Absent when none could be fitted."""
    four_parameter_compound: BetaModel | Unavailable
    four_parameter_binomial: BetaModel | Unavailable
    livingston_lewis: BetaModel | Unavailable
    beta_binomial: BetaModel | Unavailable
    bernstein: BernsteinModel | Unavailable

    def of(self, name: ModelName) -> BetaModel | BernsteinModel | Unavailable:
        model: BetaModel | BernsteinModel | Unavailable = getattr(self, name)
        return model

    def behind(self, method: MethodName) -> BetaModel | BernsteinModel | Unavailable | None:
        name = model_of(method)
        return self.of(name) if name else None

    @property
    def preferred(self) -> BetaModel | BernsteinModel | Unavailable:
        return self.of(self.primary or "livingston_lewis")


def model_of(method: MethodName) -> ModelName | None:
    """The true-score model behind a method. The IRT methods have none."""
    return next((name for name in MODELS if method.removesuffix("_adjusted") == name), None)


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
    error_correlation: Number | None = None
    """Between the estimates of the two error rates, under the beta-binomial model."""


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
    errors: Literal["asymptotic", "bootstrap"] | Unavailable | None = None
    """Where the standard errors and intervals come from, or why an attempt gave none."""
    resamples: int | None = None
    """How many of the bootstrap's resamples could be fitted."""
    note: str | None = None

    def at(self, cut: int | None) -> Indices:
        """The indices at a cut, or over all levels for None."""
        return self if cut is None else self.cuts[cut]


class CutCurve(Record):
    """Parallel lists: a two-way decision at each possible cut, with the true cut moving too."""

    raw: list[float]
    consistency: list[float]
    accuracy: list[float]
    share_at_or_above: list[float]
    """As observed."""


class TrueLevels(Record):
    raw: float
    probabilities: list[float] | Unavailable
    """That an examinee with this score truly belongs in each level."""


class Projection(Record):
    """The Bernstein model's forecast for a test of like items and another length."""

    items: int
    cuts: list[int]
    distribution: list[float]
    share_at_or_above: list[float]
    """For each cut."""
    result: MethodResult


class ObservedIndices(Record):
    consistency: Estimate
    kappa: Estimate


class AgreementRow(Record):
    """Observed agreement on one decision, beside the estimate from single sittings."""

    level: str | None = None
    """The level that begins at the cut. Absent for the decision over all levels."""
    observed: ObservedIndices
    modelled: ObservedIndices
    """The mean of the estimates from each of the two scores alone."""
    consistency_bias: Number
    kappa_bias: Number
    """With consistency_bias: (modelled - observed) / observed."""


class ObservedAgreement(Record):
    """Between two scores of the same examinees."""

    method: MethodName | None = None
    """Of the modelled figures."""
    counts: list[list[int]]
    """Examinees by level on the first score (rows) and the second (columns)."""
    overall: AgreementRow
    cuts: list[AgreementRow]

    def at(self, cut: int | None) -> AgreementRow:
        return self.overall if cut is None else self.cuts[cut]


class HalfForms(Record):
    """Two half-length tests, matched on difficulty within sections."""

    items: tuple[list[str], list[str]]
    cuts: list[int]
    agreement: ObservedAgreement


class Homogeneity(Record):
    """Whether separate groups of examinees share one value of an index."""

    statistic: float
    degrees_of_freedom: int
    p_value: float
    pooled: float


class Classification(Record):
    """Consistency and accuracy by each method."""

    primary: MethodName | None = None
    """The method that the report leads with. Absent when no method applies."""
    rule: Literal["setting", "item_types", "fit"] | None = None
    """What decided the primary method."""
    four_parameter_compound: MethodResult | Unavailable
    four_parameter_binomial: MethodResult | Unavailable
    livingston_lewis: MethodResult | Unavailable
    livingston_lewis_adjusted: MethodResult | Unavailable
    """With both tables scaled to the observed shares in each level."""
    beta_binomial: MethodResult | Unavailable
    bernstein: MethodResult | Unavailable
    irt: MethodResult | Unavailable | None = None
    irt_rudner: MethodResult | Unavailable | None = None
    by_cut: CutCurve | None = None
    true_levels: list[TrueLevels] | None = None
    """With by_cut: from the model that models.primary names."""
    projections: list[Projection] | Unavailable | None = None
    half_forms: HalfForms | Unavailable | None = None

    def of(self, method: MethodName) -> MethodResult | Unavailable:
        result: MethodResult | Unavailable | None = getattr(self, method)
        return result or Unavailable(unavailable="No item response model was fitted.")

    @property
    def preferred(self) -> MethodResult | Unavailable:
        return self.of(self.primary or "livingston_lewis")
