"""Reliability coefficients."""

from formwise.schemas._results.base import Estimate, Number, Record


class ScaleReliability(Record):
    """Reliability of one reported score."""

    multinomial: Estimate | None = None
    """Lee's multinomial or compound multinomial coefficient."""
    generalized_alpha: Estimate | None = None
    generalized_beta: Estimate | None = None
    """With generalized_alpha: Almehrizi's coefficients."""


class Reliability(Record):
    alpha: Estimate
    """Coefficient alpha, which is KR-20 on right/wrong items."""
    sem: Number
    """SD (divisor N - 1) times the root of 1 - alpha, in raw-score points."""
    kr21: Estimate
    scales: dict[str, ScaleReliability]
    """The raw score under raw, then each reported scale under its name."""
