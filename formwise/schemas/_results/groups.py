"""Results by group. What privacy forbids is taken out before these are made."""

from formwise.schemas._results.base import Estimate, Number, Record, Unavailable


class Group(Record):
    group: str | None = None
    """Absent for the examinees who are in none of the named groups, taken together."""
    examinees: int
    mean: Estimate
    sd: Number
    scale_means: dict[str, float]
    level_shares: list[Estimate] | None = None
    pass_rate: Estimate | None = None
    alpha: Estimate
    sem: Estimate
    consistency: Estimate | None = None
    kappa: Estimate | None = None
    accuracy: Estimate | None = None
    """With the two before it: at the pass/fail cut where there is one, else over all levels."""


class EqualityTest(Record):
    statistic: float
    degrees_of_freedom: list[float]
    p_value: float


class FormsTest(EqualityTest):
    forms: list[str]
    """Those that were compared."""


class GroupColumn(Record):
    groups: list[Group]
    withheld: Unavailable | None = None
    """Present when some groups are not named."""
    tests: dict[str, EqualityTest | Unavailable]
    """Whether the named groups are alike in mean, levels, alpha, sem, consistency and accuracy."""
    method: str | None = None
    """The classification method, fitted afresh in each group."""
