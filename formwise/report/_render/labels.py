"""Places a chart's labels so that none covers another or leaves the drawing."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from formwise.report._render.assets import COLOURS
from formwise.report._render.canvas import Anchor, Box, Canvas, Label, Point, Shape, polyline
from formwise.report._render.text import shorten, width, wrap

_AROUND: tuple[tuple[float, float, Anchor], ...] = (
    (1, 0, "start"),
    (-1, 0, "end"),
    (0, -1.6, "middle"),
    (0, 1.6, "middle"),
    (0.8, -1.2, "start"),
    (0.8, 1.2, "start"),
    (-0.8, -1.2, "end"),
    (-0.8, 1.2, "end"),
)


def inside(label: Label, canvas: Canvas) -> Label:
    """The label, moved sideways if it would cross an edge."""
    box = label.box
    return replace(label, x=label.x + max(1 - box.left, 0) - max(box.right + 1 - canvas.width, 0))


def in_lanes(labels: Sequence[Label]) -> list[int]:
    """For labels on one line, the lowest lane in which each touches no other."""
    ends: list[float] = []
    lanes = [0] * len(labels)
    for index in sorted(range(len(labels)), key=lambda i: labels[i].box.left):
        box = labels[index].box
        lanes[index] = next((i for i, end in enumerate(ends) if end + 4 < box.left), len(ends))
        ends[lanes[index] : lanes[index] + 1] = [box.right]
    return lanes


def spread(labels: Sequence[Label], top: float, bottom: float) -> list[Label]:
    """Labels in one column, moved apart but kept in order."""
    ordered = sorted(labels, key=lambda label: label.y)
    heights: list[float] = []
    for label in ordered:
        heights.append(max(label.y, heights[-1] + label.size + 0.1 if heights else top))
    for index in reversed(range(len(ordered))):
        heights[index] = min(heights[index], bottom)
        bottom = heights[index] - ordered[index].size - 0.1
    return [replace(label, y=y) for label, y in zip(ordered, heights, strict=True)]


def thinned(labels: Sequence[Label], gap: float) -> list[Label]:
    """Every label along an axis, or every second, fifth, tenth and so on, until none touch."""
    for stride in (1, 2, 5, *range(10, len(labels) + 10, 10)):
        kept = labels[::stride]
        boxes = [label.box for label in kept]
        wide = [Box(b.left - gap, b.top, b.right + gap, b.bottom) for b in boxes]
        if not any(first.overlaps(second) for first, second in pairwise(wide)):
            break
    return list(kept)


def under_axis(ticks: Sequence[tuple[float, str]], canvas: Canvas, named: bool) -> list[Label]:
    """Labels for the horizontal axis, hanging from y = 0. Names wrap, or else turn upright."""
    size = canvas.size
    level = [inside(Label(x, size / 2, text, size, "middle"), canvas) for x, text in ticks]
    if not named or all(len(text) <= 4 for _, text in ticks):
        return thinned(level, 1.5)
    room = min((b[0] - a[0] for a, b in pairwise(ticks)), default=canvas.width / 2) - 3
    longest = max(width(word, size) for _, text in ticks for word in text.split(" "))
    if longest <= room or room > 7 * size:
        return [
            inside(Label(x, size * (0.5 + 1.1 * row), line, size, "middle"), canvas)
            for x, text in ticks
            for row, line in enumerate(wrap(text, size, room, 3))
        ]
    names = [(x, shorten(text, size, canvas.height / 4)) for x, text in ticks]
    return thinned([Label(x, 0, text, size, "end", upright=True) for x, text in names], 0)


def beside_points(
    canvas: Canvas, named: Sequence[tuple[Point, str]], obstacles: Sequence[Box], plot: Box
) -> None:
    """Names each point from the nearest free place. A name with no free place is left out."""
    size = canvas.size - 0.5
    bounds = Box(plot.left + 1, plot.top - 3, canvas.width, plot.bottom - 1)
    taken = [*obstacles, *(label.box for label in canvas.labels)]
    for (x, y), name in named:
        text = shorten(name, size, canvas.width / 4)
        reach = width(text, size) + 45
        zone = Box(x - reach, y - 55, x + reach, y + 55)
        near = [box for box in taken if box.overlaps(zone)]
        places = (
            (far, Label(x + dx * far, y + dy * far, text, size, anchor, COLOURS["ink"]))
            for far in (4.6, 11, 18, 26)
            for dx, dy, anchor in _AROUND
        )
        for far, label in places:
            box = label.box
            if bounds.holds(box) and not any(box.overlaps(other) for other in near):
                canvas.labels.append(label)
                taken.append(box)
                if far > 5:
                    end = min(max(x, box.left), box.right), min(max(y, box.top), box.bottom)
                    canvas.shapes.append(Shape(polyline([(x, y), end]), stroke=COLOURS["muted"]))
                break
