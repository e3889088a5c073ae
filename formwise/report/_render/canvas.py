"""The shapes and text of a drawing, in points from its top left corner."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from formwise.report._render.assets import COLOURS
from formwise.report._render.text import width

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def overlaps(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def holds(self, other: "Box") -> bool:
        across = self.left <= other.left and other.right <= self.right
        return across and self.top <= other.top and other.bottom <= self.bottom

    @property
    def path(self) -> str:
        return (
            f"M{self.left:.2f} {self.top:.1f}H{self.right:.2f}V{self.bottom:.1f}H{self.left:.2f}Z"
        )


@dataclass(frozen=True)
class Shape:
    path: str
    fill: str = ""
    stroke: str = ""
    weight: float = 0.5
    dash: str = ""
    opacity: float = 1


@dataclass(frozen=True)
class Label:
    """One line of text, centred on y."""

    x: float
    y: float
    text: str
    size: float
    anchor: Anchor = "start"
    colour: str = COLOURS["quiet"]
    bold: bool = False
    upright: bool = False
    """Turned to read from the bottom up."""

    @property
    def box(self) -> Box:
        length, half = width(self.text, self.size, bold=self.bold), self.size / 2
        before = length * {"start": 0, "middle": 0.5, "end": 1}[self.anchor]
        if self.upright:
            return Box(self.x - half, self.y + before - length, self.x + half, self.y + before)
        return Box(self.x - before, self.y - half, self.x - before + length, self.y + half)


@dataclass
class Canvas:
    width: float
    height: float
    size: float
    """Of its text."""
    shapes: list[Shape] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


def polyline(points: Iterable[Point]) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)


def symbols(points: Sequence[Point], radius: float, kind: int = 0) -> str:
    """Circles, diamonds, squares or triangles, so that colour is not the only difference."""
    r, d = radius, radius * 1.3
    outline = (
        f"m{-r:.2f} 0a{r:.2f} {r:.2f} 0 1 0 {2 * r:.2f} 0a{r:.2f} {r:.2f} 0 1 0 {-2 * r:.2f} 0z",
        f"m0 {-d:.2f}l{d:.2f} {d:.2f} {-d:.2f} {d:.2f} {-d:.2f} {-d:.2f}z",
        f"m{-r:.2f} {-r:.2f}h{2 * r:.2f}v{2 * r:.2f}h{-2 * r:.2f}z",
        f"m0 {-d:.2f}l{d:.2f} {d + r:.2f}h{-2 * d:.2f}z",
    )[kind % 4]
    return "".join(f"M{x:.1f} {y:.1f}{outline}" for x, y in points)
