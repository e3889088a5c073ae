"""Reliability coefficients."""

from typing import Literal

from formwise.schemas._results.alpha import (
    AlphaSampling,
    Anova,
    Check,
    CheckName,
    CriticalPoints,
    ItemModel,
)
from formwise.schemas._results.base import Estimate, Number, Record, Unavailable
from formwise.schemas._settings.reliability import ModelName

CoefficientName = Literal["alpha", "stratified_alpha", "omega", "generalized_alpha", "multinomial"]
Reason = Literal[
    "one_format", "mixed_formats", "one_stratum", "chosen", "choice_failed", "linear", "converted"
]


class ScaleReliability(Record):
    """Reliability of one reported score."""

    multinomial: Estimate | None = None
    """Lee's multinomial or compound multinomial coefficient."""
    generalized_alpha: Estimate | None = None
    generalized_beta: Estimate | None = None
    """With generalized_alpha: Almehrizi's coefficients."""


class Recommended(Record):
    """The coefficient to quote for a score."""

    coefficient: CoefficientName
    reason: Reason
    reliability: Estimate
    sem: Number
    """In the score's own units."""


class SectionScore(Recommended):
    """The weighted sum of a section's scored items."""

    section: str
    items: int
    possible: tuple[float, float]
    mean: float
    sd: Number
    alpha: Estimate


class SectionPair(Record):
    first: str
    second: str
    observed: Number
    disattenuated: Number
    """Divided by the root of both sections' reliabilities. It can exceed 1."""


class Subscores(Record):
    sections: list[SectionScore]
    correlations: list[SectionPair] | Unavailable
    unassigned_items: list[str]
    """Scored items that belong to no section."""


class Reliability(Record):
    """Coefficients are of the raw score, except under scales, recommended and subscores."""

    recommended: dict[str, Recommended] = {}
    """By the same names as scales."""
    alpha: Estimate
    """Coefficient alpha, which is KR-20 on right/wrong items, with its default interval."""
    feldt_interval: tuple[float, float] | Unavailable
    sem: Number
    """SD (divisor N - 1) times the root of 1 - alpha, in raw-score points."""
    unbiased_alpha: Estimate
    kr21: Estimate
    lambda2: Estimate
    feldt_congeneric: Estimate
    omega: Estimate
    """From one factor, in the items' own units."""
    omega_method: Literal["likelihood", "least_squares"]
    """Least squares where the congeneric model has no maximum likelihood fit."""
    standardized_omega: Estimate
    """Of the sum of the items' z-scores, by least squares."""
    stratified_alpha: Estimate | None = None
    """By item format, on a form with several."""
    strata: list[list[str]] | None = None
    """The items in each stratum of stratified_alpha."""
    stratified_alpha_by_section: Estimate | None = None
    scales: dict[str, ScaleReliability]
    """The raw score under raw, each scale under its name, and the level's number under level."""
    subscores: Subscores | None = None
    sampling: AlphaSampling | None = None
    checks: dict[CheckName, Check] = {}
    anova: Anova | None = None
    models: dict[ModelName, ItemModel | Unavailable] = {}
    """With the three before: absent when there is no alpha. multi_factor has two factors."""
    critical_points: CriticalPoints | Unavailable | None = None
