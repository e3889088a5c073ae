"""Items, and the responses that each can receive."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

ItemType = Literal["choice", "points", "rating"]
Status = Literal["scored", "pretest", "withdrawn"]
ResponseKind = Literal["option", "multiple", "omitted", "not_reached", "not_presented"]


@dataclass(frozen=True)
class Response:
    """One thing an examinee can do with an item, and the score it earns."""

    label: str
    category: int
    """Index into the item's points, after any reversal."""
    kind: ResponseKind = "option"
    keyed: bool = False


@dataclass(frozen=True, kw_only=True)
class Item:
    name: str
    type: ItemType
    points: tuple[Fraction, ...]
    """The two or more possible scores in rising order, before the weight."""
    responses: tuple[Response, ...]
    """Every option or score point, chosen or not, then the kinds of non-answer."""
    key: str | None = None
    weight: Fraction = Fraction(1)
    reverse: bool = False
    section: str | None = None
    status: Status = "scored"

    @property
    def weighted_range(self) -> Fraction:
        return self.weight * (self.points[-1] - self.points[0])
