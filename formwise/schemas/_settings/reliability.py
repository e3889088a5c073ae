"""Choices about the reliability of the raw score and of section scores."""

from typing import Annotated, Literal

from pydantic import Field

from formwise.schemas._settings.base import OpenProportion, Proportion, Table

ModelName = Literal["parallel", "tau_equivalent", "congeneric", "multi_factor", "normal_ogive"]
ShapeName = Literal[
    "normal",
    "exponential",
    "uniform",
    "sum_of_2_uniforms",
    "sum_of_3_uniforms",
    "sum_of_6_uniforms",
]


class CriticalPoints(Table):
    """The alphas that groups of given sizes will produce. Giving this table switches it on."""

    group_sizes: list[Annotated[int, Field(ge=6)]] = Field(default=[20, 50, 100, 200], min_length=1)
    """Examinees in a group. The figure shows the smallest size."""
    tail: float = Field(default=0.05, gt=0, lt=0.5)
    """Share of alphas beyond each of the two critical points."""
    replications: int = Field(default=2000, ge=100, le=1_000_000)
    """Simulated groups of each size."""
    model: Literal["auto"] | ModelName = "auto"
    """The fitted model to simulate; auto is normal_ogive on right/wrong forms, else congeneric."""
    true_shape: ShapeName = "normal"
    """Distribution of the simulated true scores."""
    error_shape: ShapeName = "normal"
    """Distribution of the simulated errors."""


class Reliability(Table):
    """Reliability of the raw score and of section scores."""

    coefficient: Literal["auto", "alpha", "stratified_alpha", "omega"] = "auto"
    """What the report leads with; auto is stratified_alpha on mixed formats, else alpha."""
    standard: OpenProportion | None = None
    """A required or published value to test alpha against; by default flags.low_reliability."""
    low_section_reliability: Proportion = 0.70
    """Lowest reliability at which a section's score is fit to report to an examinee."""
    critical_points: CriticalPoints | None = None
