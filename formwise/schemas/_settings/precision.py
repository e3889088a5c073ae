"""Conditional standard errors of measurement, and the reliability of scale scores."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from formwise.schemas._settings.base import Holds, Table
from formwise.schemas._settings.scales import Scale


class Composite(Scale):
    """A weighted sum of sections, each first put on a scale by a table or a kind."""

    table: Annotated[str | None, Holds("section conversion table")] = None
    """A conversion table with the columns section, raw, scale and optionally form."""
    weights: dict[str, PositiveFloat] = Field(min_length=2)
    """By section, what its scale score is multiplied by."""


class Precision(Table):
    """Conditional standard errors of measurement, and the reliability of scale scores."""

    strata: Literal["type", "content", "both"] = "type"
    """Groups items by score points and weight (type), or also by section (content or both)."""
    route: Literal["auto", "polynomial", "mean", "data_free"] = "auto"
    """How to get one SEM per raw score. auto: the polynomial, unless the score fixes the SEM."""
    degree: int | None = Field(default=None, ge=1, le=12)
    """Degree of the polynomial. Absent: chosen from 2 to 8 by the gain in R²."""
    interval: Literal["score", "normal"] = "score"
    """True-score intervals: score takes the SEM at the true score; normal is score ± z SEM."""
    composites: dict[str, Composite] = {}
    """By name, weighted sums of scaled sections."""
    replicates: int = Field(default=1000, ge=0, le=100_000)
    """Bootstrap samples for generalized alpha and beta; 0 for none."""
    superseded_alpha: bool = False
    """Whether to print the 2013 formula for generalized alpha too, which can exceed 1."""

    @field_validator("replicates")
    @classmethod
    def _enough(cls, replicates: int) -> int:
        if 0 < replicates < 100:
            raise ValueError("an interval needs more replicates; give 100 or more, or 0 for none")
        return replicates

    @model_validator(mode="after")
    def _degree_has_a_polynomial(self) -> Self:
        if self.degree is not None and self.route in ("mean", "data_free"):
            raise ValueError(f"the {self.route} route fits no polynomial; remove degree")
        return self
