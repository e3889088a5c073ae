"""What ``formwise classify`` finds in score distributions without item data."""

from typing import Literal

from formwise.schemas._results.base import Number, Record, Unavailable
from formwise.schemas._results.classification import (
    Classification,
    Homogeneity,
    MethodResult,
    Models,
)


class IndexTest(Record):
    """A two-sided z test of the primary method's index over all levels."""

    index: str
    against: float | str
    """A stated value, or the other column."""
    difference: float
    se: float
    interval: tuple[float, float]
    z: float
    p_value: float


class ClassifiedDistribution(Record):
    examinees: int
    mean: float
    sd: Number
    """Divides by N - 1."""
    level_shares: list[float]
    models: Models
    classification: Classification
    adjusted: MethodResult | Unavailable
    """The primary method, with its tables scaled to the observed shares in each level."""
    tests: list[IndexTest | Unavailable] = []


class ClassifiedDistributions(Record):
    format_version: Literal[1] = 1
    scores: list[float]
    """Every score that the models' fitted shares refer to."""
    number_right: bool
    levels: list[str]
    cuts: list[float]
    true_cuts: list[float]
    confidence: float
    distributions: dict[str, ClassifiedDistribution]
    """By the heading of the column of counts."""
    homogeneity: dict[str, Homogeneity | Unavailable] | None = None
    """Across the columns, for each index over all levels."""
