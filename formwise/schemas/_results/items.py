"""Item analysis."""

from typing import Literal

from formwise.schemas._results.base import Number, Record

Flag = Literal[
    "possible_wrong_key",
    "negative_discrimination",
    "no_variance",
    "weak_discrimination",
    "many_omits",
    "hard",
    "easy",
    "weak_upper_lower",
    "thin_score_point",
    "idle_distractor",
]
"""From the most serious to the least."""


class OptionResult(Record):
    """One option, score point or kind of non-answer."""

    label: str
    kind: str
    """option, or else omitted, not_reached, not_presented or multiple."""
    score: float
    keyed: bool
    count: int
    share: float
    mean_rest_score: Number
    rest_r: Number
    """Correlation between giving this response and the rest score."""
    share_by_band: list[float]
    """Share giving this response in each band of total score, from the lowest band up."""


class ItemResult(Record):
    item: str
    type: str
    status: str
    section: str | None = None
    key: str | None = None
    reverse: bool
    weight: float
    minimum: float
    maximum: float
    categories: int
    """How many different scores the item can give."""
    examinees: int
    mean: Number
    """Of the item's score, after any reversal and before any weight."""
    sd: Number
    difficulty: Number
    """The mean as a share of the item's range: the p value of a right/wrong item."""
    item_rest_r: Number
    upper_lower: Number
    """Difficulty in the top third by total score, minus that in the bottom third."""
    alpha_if_deleted: Number
    omit_rate: float
    not_reached_rate: float
    flags: list[Flag]
    suggested_key: str | None = None
    """With possible_wrong_key: the option that behaves most like a key."""
    options: list[OptionResult]
