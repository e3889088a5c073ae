"""Thresholds past which an item or a form is put up for review."""

from pydantic import Field

from formwise.schemas._settings.base import Proportion, Table


class Flags(Table):
    """A flag asks for review and never changes a score."""

    hard: Proportion = 0.25
    """An item is hard when its mean is below this share of its range."""
    easy: Proportion = 0.95
    """An item is easy when its mean is above this share of its range."""
    weak_discrimination: Proportion = 0.20
    """Lowest acceptable item-rest correlation."""
    weak_upper_lower: Proportion = 0.20
    """Lowest acceptable difference in difficulty between the upper and lower thirds."""
    idle_distractor: Proportion = 0.05
    """A wrong option is idle when a smaller share of examinees chose it."""
    many_omits: Proportion = 0.05
    """Highest acceptable omit rate on a choice item."""
    many_omits_constructed: Proportion = 0.15
    """Highest acceptable omit rate on any other item."""
    thin_score_point: Proportion = 0.03
    """A score point of a polytomous item is thin when a smaller share of examinees got it."""
    low_reliability: Proportion = 0.80
    """Lowest acceptable reliability of the total score."""
    low_consistency: Proportion = 0.85
    """Lowest acceptable decision consistency at a cut."""
    small_sample: int = Field(default=100, ge=0)
    """Below this many examinees the report warns that its figures are unstable."""
    small_group: int = Field(default=30, ge=0)
    """Below this many examinees a group's reliability and classification are left out."""
