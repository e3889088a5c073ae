"""Decision efficiency, sensitivity to instruction and test design."""

from typing import Literal

from formwise.schemas._results.base import Number, Record, Unavailable


class DecisionCells(Record):
    """Shares of examinees by true status and decision, under the model."""

    true_positive: float
    false_positive: float
    false_negative: float
    true_negative: float


class LossEfficiency(Record):
    """One form of loss. The risks and indices are at the passing score of the study."""

    loss: Literal["constant", "linear", "quadratic", "power", "referral"]
    powers: tuple[float, float]
    """Of the distance from the true cut: for a false positive, then a false negative."""
    referral_slope: float | None = None
    risk: float
    random_risk: float
    maximum_risk: float
    corrected_efficiency: Number
    """Huynh's epsilon 1, which is also the coefficient delta."""
    raw_efficiency: Number
    """Huynh's epsilon 2."""
    best_cut: float
    """The raw score with the least risk. One step above the highest score fails everyone."""
    best_risk: float
    best_efficiency: Number
    """Huynh's epsilon: the best cut against the better of passing all and failing all."""
    corrected_by_cut: list[float | None]
    raw_by_cut: list[float | None]


class Efficiency(Record):
    """How much of the cost of wrong decisions the test removes, under the beta-binomial model."""

    true_cut: float
    loss_ratio: float
    alpha: float
    beta: float
    passing_score: float
    """The raw score at which the indices are given."""
    cut_given: bool
    """False when no passing score was stated, and the first loss's best cut stands in."""
    cells: DecisionCells
    livingston_wingersky: Number
    cuts: list[float]
    """The raw scores that the lists by cut refer to, from passing all to failing all."""
    losses: list[LossEfficiency]


class ContrastGroup(Record):
    name: str
    examinees: int
    mean: float
    counts: list[int]
    """At each of the scores."""


class IndexByCut(Record):
    values: list[float]
    """With each score but the lowest as the cut."""
    maximum: float
    best_cuts: list[float]
    """Every cut that ties for the maximum."""


class ChangeByCut(IndexByCut):
    failed_before: list[int]
    passed_before: list[int]
    """With failed_before, the two denominators of each value."""


class MonotoneTest(Record):
    """Whether the instructed group's share rises from one band of scores to the next."""

    bands: list[tuple[float, float]]
    """The lowest and highest score of each."""
    mean_scores: list[float]
    examinees: list[int]
    shares: list[float]
    monotone_shares: list[float]
    chi_square: float
    df: int
    p_value: float
    """By permutation."""
    chi_square_p_value: float
    """On df degrees of freedom, as published: conservative, and for independent groups only."""


class SensitivityCurve(Record):
    """The chance that a score belongs to the instructed group, as a logistic curve."""

    slope: float
    midpoint: Number
    peak: float
    """The greatest local sensitivity, a quarter of the slope."""
    shares: list[float]
    local_sensitivity: list[float]
    """This and shares are given at each of the scores."""
    chi_square: float
    """Likelihood ratio against a flat curve."""
    p_value: float
    """One-sided, by permutation."""
    least_squares_slope: float
    least_squares_midpoint: Number


class Sensitivity(Record):
    """How well scores tell two groups, or two occasions, apart."""

    column: str | None = None
    """The group column. Absent when occasions are compared."""
    paired: bool
    left_out: int
    """Examinees in neither group, or who do not fit the pairing of the occasions."""
    scores: list[float]
    """The raw scores that occur."""
    uninstructed: ContrastGroup
    instructed: ContrastGroup
    p_max: IndexByCut
    delta_max: ChangeByCut | None = None
    """For paired scores only."""
    point_biserial: float
    monotone: MonotoneTest
    logistic: SensitivityCurve | Unavailable


class MinimaxCut(Record):
    """A cut and its worst case. Scores are sums of item weights unless said otherwise."""

    passing_score: float
    false_positive: float
    """The chance of passing at lower_ability, where a false positive's risk is greatest."""
    false_negative: float
    """The chance of failing at upper_ability, where a false negative's risk is greatest."""
    lower_ability: float
    upper_ability: float
    risk: float
    no_test_risk: float
    efficiency: float


class RiskCurves(Record):
    """The worst risk of each error, at a sample of the attainable weighted scores."""

    cuts: list[float]
    false_positive: list[float]
    false_negative: list[float]


class DesignItem(Record):
    item: str
    a: float
    b: float
    weight: float
    """The slope to two decimals, which is what a right answer adds to the weighted score."""
    item_risk: float
    """Huynh's delta for the item."""
    information: float


class Selection(Record):
    rule: Literal["search", "information", "item_risk"]
    items: list[str]
    exact: MinimaxCut
    normal: MinimaxCut
    proven: bool
    """Whether every rival was ruled out: all sets of this length, or all shorter tests."""


class LengthCurves(Record):
    """Exact efficiency of the tests that each rule gives."""

    lengths: list[int]
    information: list[float]
    item_risk: list[float]


class Design(Record):
    """Minimax decisions and item selection under the two-parameter logistic model."""

    bank: str | None = None
    """The bank file. Absent when the form's own items are used."""
    zone: tuple[float, float]
    loss_ratio: float
    ogive_slopes: tuple[float, float] | None = None
    centre: float
    """The ability at which information is taken: mid-zone, or where ogive losses cross."""
    items: list[DesignItem]
    left_out: list[str] = []
    """The form's items that are not right/wrong items with a positive slope."""
    test_items: int
    """How many items the cuts are for: all, or the 200 most informative of a larger bank."""
    maximum_score: float
    exact: MinimaxCut
    normal: MinimaxCut
    normal_attained: MinimaxCut
    """The first attainable score at or above the normal cut, judged exactly."""
    number_correct: MinimaxCut
    """The exact minimax cut when every item counts one."""
    raw_passing_score: float | None = None
    """That cut as a raw score, when the items are the whole form and count equally."""
    operational: MinimaxCut | None = None
    """The form's own passing score as a number correct, on the same condition."""
    curves: RiskCurves
    by_length: LengthCurves | None = None
    selections: list[Selection] | Unavailable | None = None
    target: float | None = None
    shortest: Selection | Unavailable | None = None
