"""Decision efficiency, sensitivity to instruction and test design."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from formwise.schemas._settings.base import Holds, OpenProportion, Table

LossShape = Literal["constant", "linear", "quadratic"]
Power = Annotated[float, Field(ge=0, le=10)]
Slope = Annotated[float, Field(gt=0)]


class Efficiency(Table):
    """Decision efficiency, reported whenever passing.true_cut and passing.loss_ratio are given."""

    losses: tuple[LossShape, ...] = Field(default=("constant", "linear", "quadratic"), min_length=1)
    """How a loss grows with the distance from the true cut. The report leads with the first."""
    powers: tuple[Power, Power] | None = None
    """Adds a loss that grows with these powers of the distance: false positives, then negatives."""
    referral_slope: Slope | None = None
    """Adds a constant loss in which later success is logistic in the true score, at this slope."""


class Sensitivity(Table):
    """Sensitivity to instruction. Without this table, the first two occasions are compared."""

    column: str | None = None
    """The group column that tells who was instructed. Absent: two occasions are compared."""
    uninstructed: str | None = None
    """The group, or the occasion, without instruction. Absent: the first occasion."""
    instructed: str | None = None
    """The group, or the occasion, with instruction. Absent: the second occasion."""
    bands: int = Field(default=10, ge=2, le=100)
    """The monotone test pools scores into at most this many bands of about equal size."""
    permutations: int = Field(default=1999, ge=99, le=100_000)
    """Random relabellings behind each p-value."""

    @model_validator(mode="after")
    def _name_two(self) -> Self:
        named = [self.uninstructed, self.instructed]
        if named.count(None) == 1 or (self.column is not None and None in named):
            raise ValueError("two groups or occasions are needed; give uninstructed and instructed")
        if self.instructed is not None and self.instructed == self.uninstructed:
            raise ValueError("uninstructed and instructed are the same; name two different values")
        return self


class Design(Table):
    """Minimax cut, item selection and test length under the 2PL. Needs passing.loss_ratio."""

    zone: tuple[float, float]
    """The indifference zone, on the items' ability scale: best non-master, then weakest master."""
    ogive_slopes: tuple[Slope, Slope] | None = None
    """Slopes of ogive losses of passing and failing, centred on the zone's ends. Absent: steps."""
    bank: Annotated[str | None, Holds("item bank")] = None
    """A file with columns item, a and b (logistic, no 1.7). Absent: the form's own items."""
    length: int | None = Field(default=None, ge=1)
    """How many items to select. Absent: no selection."""
    target: OpenProportion | None = None
    """The efficiency that the shortest test must reach. Absent: no search for one."""

    @model_validator(mode="after")
    def _zone_has_width(self) -> Self:
        if self.zone[0] >= self.zone[1]:
            raise ValueError(
                f"the indifference zone from {self.zone[0]:g} to {self.zone[1]:g} is empty; give "
                "zone a lower ability and then a higher one"
            )
        return self
