"""Scores that are reported besides the raw score."""

from typing import Literal, Self

from pydantic import Field, model_validator

from formwise.schemas._settings.base import Table

Kind = Literal["percentile_rank", "standard", "normalized", "stanine"]

_OPTIONS: dict[Kind | None, tuple[str, ...]] = {
    "standard": ("mean", "sd", "limits", "decimals"),
    "normalized": ("mean", "sd", "limits", "decimals"),
    "percentile_rank": ("limits", "decimals"),
    "stanine": (),
    None: (),
}


class Scale(Table):
    """One reported scale: a conversion table, or a kind computed from the form's examinees."""

    table: str | None = None
    """A conversion table with the columns raw, scale and optionally form."""
    kind: Kind | None = None
    """In place of a table: a scale whose norm group is this form's examinees."""
    mean: float | None = None
    """Mean of a standard or normalized scale. Absent: 50."""
    sd: float | None = Field(default=None, gt=0)
    """SD of a standard or normalized scale. Absent: 10."""
    limits: tuple[float, float] | None = None
    """Lowest and highest score reported. Absent: 1 and 99 for whole percentile ranks, else none."""
    decimals: int | None = Field(default=None, ge=0, le=4)
    """Decimals to which a computed scale is rounded. Absent: 0."""

    @property
    def mean_and_sd(self) -> tuple[float, float]:
        return 50 if self.mean is None else self.mean, self.sd or 10

    @property
    def reported_limits(self) -> tuple[float, float] | None:
        if self.limits is None and self.kind == "percentile_rank" and not self.decimals:
            return 1, 99
        return self.limits

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if (self.table is None) == (self.kind is None):
            raise ValueError(
                "a scale needs either a table or a kind; give exactly one, such as "
                'table = "conversion.csv" or kind = "stanine"'
            )
        for option in _OPTIONS["standard"]:
            if getattr(self, option) is not None and option not in _OPTIONS[self.kind]:
                raise ValueError(
                    f"{option} does not apply to a {self.kind or 'table'} scale; remove it"
                )
        if self.limits is not None:
            low, high = self.limits
            if low >= high:
                raise ValueError("the limits are not in rising order; give the lowest score first")
            centre = self.mean_and_sd[0]
            if not low < centre < high:
                raise ValueError(
                    f"the scale's middle, {centre:g}, lies outside its limits; "
                    "change the limits or set the mean"
                )
        return self
