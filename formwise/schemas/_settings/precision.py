"""Conditional standard errors of measurement, and the reliability of scale scores."""

from pydantic import Field, field_validator

from formwise.schemas._settings.base import Table


class Precision(Table):
    """Conditional standard errors of measurement, and the reliability of scale scores."""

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
