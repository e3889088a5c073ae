"""Observed agreement between sittings."""

from formwise.schemas._results.base import Number, Record, Unavailable
from formwise.schemas._results.classification import ObservedAgreement


class PairedSittings(Record):
    """The first sitting and a later one, for the examinees who took both."""

    occasion: str
    """The later one."""
    examinees: int
    only_first: int
    only_later: int
    means: tuple[float, float]
    sds: tuple[Number, Number]
    """With means: of raw scores, first and later."""
    mean_change: float
    change_interval: tuple[float, float] | Unavailable
    """Student's, for the mean change."""
    correlation: Number
    agreement: ObservedAgreement | None = None
    """Absent without levels."""


class Retest(Record):
    """Observed agreement between sittings."""

    first_occasion: str
    sittings: list[PairedSittings]
    unpaired: list[str] = []
    """Later occasions that share no examinee with the first."""
    withheld: list[str] = []
    """Later occasions that share so few that their scores may not be shown."""
