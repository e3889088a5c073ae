"""Differential item functioning."""

from typing import Literal

from formwise.schemas._results.base import Estimate, Number, Record, Unavailable


class ItemDif(Record):
    """One item, for one focal group against the reference group."""

    item: str
    focal: str
    odds_ratio: Number
    """Mantel and Haenszel's, for an item with two scores. Above 1 favours the reference group."""
    delta: Estimate
    """ETS's MH D-DIF. Below 0 favours the reference group."""
    smd: Number
    """The standardized mean difference in item points. Below 0 favours the reference group."""
    effect_size: Number
    """The SMD in SDs of the item's score."""
    chi_square: Number
    p_value: Number
    """Of the Mantel-Haenszel test where there is an odds ratio, else of Mantel's."""
    dif_class: Literal["A", "B", "C"] | Unavailable
    favours: str | None = None
    """For classes B and C: the group that scores higher than its matches."""


class DifComparison(Record):
    reference: str
    focal: str
    reference_examinees: int | Unavailable
    focal_examinees: int | Unavailable
    left_out: list[str] | None = None
    """With purification: the items that the matching score leaves out."""
    settled: bool | None = None
    """With purification: whether the last round flagged just those items."""


class DifDesign(Record):
    """Which groups of one column were compared."""

    comparisons: list[DifComparison]
    too_small: list[str]
    """Named groups with too few examinees to compare."""
