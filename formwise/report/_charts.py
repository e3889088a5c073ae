"""What a chart shows. How it looks is decided once, where it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Series:
    kind: Literal["bars", "line", "points", "band"]
    x: Sequence[float]
    y: Sequence[float | None]
    """None leaves a gap."""
    label: str = ""
    """For the legend. A series without one is left out of it."""
    colour: int | Literal["muted", "alert"] = 0
    """A place in the palette, or a role."""
    dashed: bool = False
    bold: bool = False
    upper: Sequence[float | None] = ()
    """The top of a band, whose bottom is y."""
    names: Sequence[str] = ()
    """Text beside each point. An empty name prints nothing."""


@dataclass(frozen=True)
class Marker:
    """A line across the chart, such as a cut score or a threshold."""

    at: float
    label: str = ""
    axis: Literal["x", "y"] = "x"


@dataclass(frozen=True)
class Axis:
    label: str
    low: float | None = None
    high: float | None = None
    """A limit that is not given is taken from the data."""
    percent: bool = False
    """Print shares from 0 to 1 as percentages."""
    ticks: Sequence[tuple[float, str]] = ()
    """Named positions, in place of numbers."""


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    markers: tuple[Marker, ...] = ()
    title: str = ""
