"""Performance levels and their cut scores."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from formwise.schemas._settings.base import OpenProportion, Table


class Levels(Table):
    """Performance levels. Without this table the report has no classification section."""

    names: tuple[str, ...] = ()
    """From lowest to highest. Absent: Fail and Pass for one cut, else Level 1, Level 2, ..."""
    cuts: tuple[float, ...] = Field(min_length=1)
    """The lowest score of each higher level."""
    on: str = "raw"
    """What the cuts are stated in: raw, percent, or the name of a scale."""
    passing: str | None = None
    """The lowest level that passes. Absent: the upper of two levels; no pass rate with more."""
    true_cuts: tuple[OpenProportion, ...] | None = None
    """True cuts as shares of the score range. Absent: (cut - min) / (max - min), in raw scores."""
    origin: str | None = None
    """How and when the cuts were set, in the programme's words. Printed in the report."""

    @property
    def level_names(self) -> tuple[str, ...]:
        if self.names:
            return self.names
        if len(self.cuts) == 1:
            return ("Fail", "Pass")
        return tuple(f"Level {number}" for number in range(1, len(self.cuts) + 2))

    @model_validator(mode="after")
    def _agree(self) -> Self:
        names = self.level_names
        if len(names) != len(self.cuts) + 1:
            raise ValueError(
                f"{len(self.cuts)} cuts make {len(self.cuts) + 1} levels, but {len(names)} are "
                "named; give one more name than there are cuts"
            )
        if len(set(names)) != len(names):
            raise ValueError("two levels have the same name; give each its own")
        if not _rising(self.cuts):
            raise ValueError("the cuts are not in rising order; list them from lowest to highest")
        if self.passing is not None and self.passing not in names[1:]:
            raise ValueError(f"passing must be one of the higher levels: {', '.join(names[1:])}")
        true_cuts = self.true_cuts
        if true_cuts is not None and (len(true_cuts) != len(self.cuts) or not _rising(true_cuts)):
            raise ValueError("give one true cut for each cut, in rising order")
        return self


def _rising(values: Sequence[float]) -> bool:
    return all(low < high for low, high in pairwise(values))
