"""Passing-score studies. Every cut is a raw score, and error rates are shares of all examinees."""

from typing import Literal

from formwise.schemas._results.base import Number, Record, Unavailable
from formwise.schemas._settings.passing import Average, CostModel


class PassingScore(Record):
    passing_score: float
    """The lowest raw score that passes; one step above the maximum if nobody does."""
    passes: Literal["everyone", "nobody"] | None = None
    """Present when the cut is at or beyond an end of the score range."""
    pass_rate: float | None = None
    """The share of the examinees who reached it."""


class Consequences(PassingScore):
    false_positive: Number | None = None
    false_negative: Number | None = None
    expected_loss: Number | None = None
    """False positives, plus the loss ratio times false negatives."""
    cost: Number | None = None
    """Expected cost of remediation in all."""
    affordable: bool | None = None
    changed: int | None = None
    """Examinees whose result differs from that under the operational cut."""


class ComparedCut(Record):
    method: Literal[
        "operational",
        "minimax",
        "empirical_bayes",
        "bayesian",
        "normal",
        "referral",
        "least_risk",
        "contrasting_groups",
        "nedelsky",
        "angoff",
        "budget",
    ]
    cut: Consequences | Unavailable


class NoTest(Record):
    """Passing examinees by lot."""

    loss_if_all_pass: float
    loss_if_all_fail: float
    pass_probability: float
    max_expected_loss: float


class MinimaxStudy(PassingScore):
    tied_scores: list[float]
    max_expected_loss: float
    approximation: float | None = None
    """The normal approximation, which exists for constant losses without a zone or guessing."""
    no_test: NoTest
    beats_no_test: bool | None = None
    """Absent for constant losses without a zone, where no test of any length can."""
    cuts: list[float]
    false_positive_risk: list[float]
    false_negative_risk: list[float]
    """The worst expected loss of each kind at each of the cuts."""


class BetaFit(Record):
    """The beta-binomial model, with the score variance divided by N."""

    alpha: float
    beta: float
    reliability: float
    substituted: bool
    """Whether a given reliability stands in for KR-21."""
    observed: list[float]
    fitted: list[float]
    """Shares at each number correct."""
    largest_gap: float
    """Between the observed and the fitted cumulative shares."""


class BayesStudy(PassingScore):
    scores: list[float]
    mastery_probability: list[float]
    approximation: float | None = None


class NormalCurve(Record):
    """The bivariate normal model. The last two are in SDs of the observed score."""

    mean: float
    sd: float
    reliability: float
    true_cut_z: float
    spread: float


class CandidateCut(Record):
    cut: float
    success_probability: float
    implied_loss_ratio: Number


class NormalStudy(PassingScore):
    unrounded: float
    model: NormalCurve
    candidates: list[CandidateCut]


class ReferralOutcomes(Record):
    scores: list[float]
    examinees: list[int]
    proportions: list[float]
    pooled_proportions: list[float]
    slope: float
    intercept: float
    truncated: bool
    """Whether the curve's variance came out negative and was set to 0."""


class ReferralStudy(NormalStudy):
    outcomes: ReferralOutcomes | None = None


class ImpliedLossRatio(Record):
    """The loss ratios under which the operational cut is the best one."""

    model: Literal["beta_binomial", "normal"]
    low: float
    high: float


class PolicyVariant(Record):
    """The cuts under a neighbouring policy."""

    true_cut: float
    loss_ratio: float
    cuts: dict[str, PassingScore | Unavailable]
    bayes_agreement: float | None = None
    """The share classified alike by the empirical Bayes and Bayesian cuts."""


class CrossTable(Record):
    """Examinees by their result under a first rule, then under a second."""

    first: str
    second: str
    fail_fail: int
    fail_pass: int
    pass_fail: int
    pass_pass: int
    agreement: float


class JointSection(Record):
    name: str
    possible: tuple[float, float]
    mean: float
    sd: float
    reliability: float
    true_cut: float
    """In the section's points."""
    share_reaching: float


class JointRule(Record):
    rule: Literal["joint", "separate", "operational"]
    pass_rate: float
    false_positive: float
    false_negative: float
    """Mastery here means reaching the true cut on every section."""


class Contour(Record):
    loss_ratio: float
    points: list[tuple[float, float]]


class JointStudy(Record):
    sections: list[JointSection]
    rules: list[JointRule]
    agreement: list[CrossTable]
    contours: list[Contour] = []
    passing_profiles: list[tuple[float, float]] = []
    failing_profiles: list[tuple[float, float]] = []
    """With two sections: the pairs of scores obtained, up to the commonest 2,000 in all."""


class JudgeScore(Record):
    judge: str
    panel: str | None = None
    score: float
    passing_score: float


class PanelResult(PassingScore):
    panel: str | None = None
    judges: int
    mean: float
    median: float
    sd: Number
    standard_error: Number


class PanelTest(Record):
    """A Kolmogorov-Smirnov test on two panels' judges' cuts."""

    first: str
    second: str
    statistic: float
    p_value: float
    asymptotic_p_value: float


class Achievement(Record):
    """The correlation of the judges' own achievement with their cuts."""

    correlation: float
    p_value: float


class JudgesStudy(PanelResult):
    """All the judges together, then each panel."""

    average: Average
    round_judges: bool
    undecided: float | None = None
    """Present when some Nedelsky rating is undecided."""
    scores: list[JudgeScore]
    panels: list[PanelResult] = []
    tests: list[PanelTest] = []
    agreement: list[CrossTable] = []
    achievement: Achievement | Unavailable | None = None


class CostCurve(PassingScore):
    """Its passing score is the highest that the budget allows."""

    limited: bool
    """False when the budget would cover failing everyone."""
    unrounded: float | None = None
    """Where a normal model's cost meets the budget."""
    cuts: list[float]
    fail_rate: list[float]
    cost_per_examinee: list[float]


class BudgetStudy(Record):
    total: float
    examinees: int
    model: CostModel
    models: dict[CostModel, CostCurve | Unavailable]


class PassingStudies(Record):
    """Each study is present when the programme gives its policy inputs."""

    comparison: list[ComparedCut]
    by_cut: list[Consequences]
    error_model: Literal["beta_binomial", "normal"] | None = None
    """The one model behind every error rate in the two lists above."""
    beta_binomial: BetaFit | Unavailable | None = None
    implied_loss_ratio: ImpliedLossRatio | Unavailable | None = None
    minimax: MinimaxStudy | Unavailable | None = None
    empirical_bayes: BayesStudy | Unavailable | None = None
    bayesian: BayesStudy | Unavailable | None = None
    normal: NormalStudy | Unavailable | None = None
    referral: ReferralStudy | Unavailable | None = None
    variants: list[PolicyVariant] = []
    joint: JointStudy | Unavailable | None = None
    nedelsky: JudgesStudy | Unavailable | None = None
    angoff: JudgesStudy | Unavailable | None = None
    budget: BudgetStudy | None = None
