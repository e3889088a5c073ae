"""Draws a series as bars, a line, points or a band."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise

from formwise.report._charts import Chart, Series
from formwise.report._render.assets import COLOURS, PALETTE
from formwise.report._render.canvas import Box, Point, Shape, polyline, symbols

Place = Callable[[float, float], Point]
LAYERS = ("band", "bars", "line", "points")
"""From back to front."""


def known(value: float | None) -> bool:
    return value is not None and math.isfinite(value)


def points(series: Series, values: Sequence[float | None] | None = None) -> list[Point]:
    pairs = zip(series.x, series.y if values is None else values, strict=False)
    return [(x, y) for x, y in pairs if y is not None and known(x) and known(y)]


def colour(series: Series) -> str:
    if isinstance(series.colour, str):
        return COLOURS[series.colour]
    return PALETTE[series.colour % len(PALETTE)]


def bar_pitch(chart: Chart) -> float:
    """The least distance between two bars, or 0 for a chart without any."""
    places = sorted({x for s in chart.series if s.kind == "bars" for x in s.x if known(x)})
    return min((b - a for a, b in pairwise(places)), default=1 if places else 0)


def draw(series: Series, chart: Chart, place: Place, small: bool) -> list[Shape]:
    if series.kind == "bars":
        return [_area(series, chart, "".join(box.path for box in _bars(series, chart, place)))]
    if series.kind == "points":
        spots = [place(*point) for point in points(series)]
        return [_dots(series, spots, 1.5 if small or len(spots) > 300 else 2.3)]
    if series.kind == "band":
        return _band(series, chart, place)
    runs = [[place(x, y) for x, y in run] for run in _runs(series.x, series.y)]
    # A line of few points shows them, since they are the data and the line only joins them.
    dotted = len(series.x) <= 8 and len(series.x) != 2 and not series.dashed
    spots = [point for run in runs if dotted or len(run) == 1 for point in run]
    return [
        _line(series, "".join(polyline(run) for run in runs if len(run) > 1), small),
        _dots(series, spots, 1.2 if small else 1.9),
    ]


def swatch(series: Series, chart: Chart, x: float, y: float, small: bool) -> Shape:
    """The series in the legend, 14 points wide from x."""
    if series.kind == "line":
        return _line(series, polyline([(x, y), (x + 14, y)]), small)
    if series.kind == "points":
        return _dots(series, [(x + 10, y)], 2.3)
    return _area(series, chart, Box(x + 4, y - 3.5, x + 14, y + 3.5).path)


def _runs(*columns: Sequence[float | None]) -> list[list[tuple[float, ...]]]:
    """The stretches between gaps."""
    groups = groupby(zip(*columns, strict=False), key=lambda row: all(map(known, row)))
    return [list(run) for whole, run in groups if whole]


def _bars(series: Series, chart: Chart, place: Place) -> list[Box]:
    family = [s for s in chart.series if s.kind == "bars"]
    used = [x for s in family for x in {x for x, y in points(s) if y}]
    # Series that share a position stand side by side. Otherwise they only colour their bars.
    if len(used) == len(set(used)):
        family = [series]
    slot = next(index for index, other in enumerate(family) if other is series)
    pitch = place(bar_pitch(chart), 0)[0] - place(0, 0)[0]
    span = max(pitch, 0.5) if pitch < 2.5 else min(pitch * 0.84, 44 * len(family))
    each, base = span / len(family), place(0, 0)[1]
    tops = [place(x, y) for x, y in points(series) if y]
    lefts = [(x - span / 2 + slot * each, y) for x, y in tops]
    return [Box(x, min(y, base), x + each, max(y, base)) for x, y in lefts]


def _band(series: Series, chart: Chart, place: Place) -> list[Shape]:
    outlines, whiskers = "", ""
    for run in _runs(series.x, series.y, series.upper):
        edge = [place(x, low) for x, low, _ in run] + [place(x, up) for x, _, up in run[::-1]]
        if run[0][0] == run[-1][0]:
            whiskers += polyline(edge)
        else:
            outlines += polyline(edge) + "Z"
    return [_area(series, chart, outlines), Shape(whiskers, stroke=colour(series), weight=1)]


def _area(series: Series, chart: Chart, path: str) -> Shape:
    behind = chart.markers or any(other.kind in ("line", "points") for other in chart.series)
    opacity = 0.18 if series.kind == "band" else 0.45 if behind else 0.9
    return Shape(path, fill=colour(series), opacity=opacity)


def _line(series: Series, path: str, small: bool) -> Shape:
    weight = (2.2 if series.bold else 1.4) * (0.7 if small else 1)
    return Shape(path, stroke=colour(series), weight=weight, dash="4 2.5" if series.dashed else "")


def _dots(series: Series, spots: Sequence[Point], radius: float) -> Shape:
    kind = (
        {"muted": 0, "alert": 3}[series.colour] if isinstance(series.colour, str) else series.colour
    )
    path = symbols(spots, radius * (1.2 if series.bold else 1), kind)
    return Shape(path, fill=colour(series), opacity=0.85 if series.kind == "points" else 1)
