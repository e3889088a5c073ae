"""Lays a chart out and writes it as SVG. Figures and the cards' small charts both come here."""

from dataclasses import dataclass, replace
from pathlib import Path

from markupsafe import Markup

from formwise.report._charts import Chart, Series
from formwise.report._render import labels, marks
from formwise.report._render.assets import COLOURS, environment
from formwise.report._render.axes import Scale, scale
from formwise.report._render.canvas import Box, Canvas, Label, Point, Shape, polyline
from formwise.report._render.text import shorten, width, wrap

_INK = COLOURS["ink"]


@dataclass(frozen=True)
class Size:
    """In points."""

    width: float
    height: float
    text: float = 8.5


def svg(chart: Chart, size: Size, overrides: Path | None = None) -> Markup:
    template = environment(overrides).get_template("chart.svg.j2")
    return Markup(template.render(canvas=draw(chart, size)))


def draw(chart: Chart, size: Size) -> Canvas:
    """Margins are measured from the text in them, and the plot takes the rest."""
    canvas = Canvas(size.width, size.height, size.text)
    em, small = size.text, size.height < 110
    across, up = _scales(chart, size)
    named_at_ends = _named_at_ends(chart, em)

    titles = wrap(chart.y.label, em, size.height * 0.8, 2)
    heights = [(at, shorten(text, em, size.width / 3)) for at, text in up.ticks]
    left = len(titles) * em * 1.15 + max((width(t, em) for _, t in heights), default=0)
    left += em if titles else 4.5
    spare = max((width(s.label, em, bold=True) + 7 for s in named_at_ends), default=em)
    right = size.width - spare

    def along(x: float) -> float:
        return left + across.share(x) * (right - left)

    alone = len(chart.series) == 1 and chart.series[0].kind == "bars" and bool(chart.y.label)
    top = _heading(canvas, chart, left, legend=not (named_at_ends or alone), small=small)
    top, tips = _marker_names(canvas, chart, [along(m.at) for m in chart.markers], top)
    top += em * 0.6
    ticks = [(along(at), text) for at, text in across.ticks]
    below = labels.under_axis(ticks, canvas, named=bool(chart.x.ticks))
    captions = wrap(chart.x.label, em, size.width - 2, 2)
    drop = em / 2 + 0.5
    depth = max((label.box.bottom for label in below), default=0) + drop
    foot = depth + len(captions) * em * 1.15 + (1 if small else 4)
    # The drawing grows for a long legend, and to give each named row a line of its own.
    least = max(size.height * 0.45, min(len(chart.y.ticks) * em * 1.3, 480))
    canvas.height = round(max(size.height, top + foot + least), 1)
    plot = Box(left, top, right, canvas.height - foot)

    def place(x: float, y: float) -> Point:
        return along(x), plot.bottom - up.share(y) * (plot.bottom - plot.top)

    levels = [Label(left - 3.5, place(0, at)[1], text, em, "end") for at, text in heights]
    canvas.labels += labels.thinned(levels, 0)
    canvas.labels += [replace(label, y=label.y + plot.bottom + drop) for label in below]
    for row, line in enumerate(titles):
        middle = max((plot.top + plot.bottom) / 2, width(line, em) / 2 + 1)
        canvas.labels.append(
            Label(em * (0.6 + 1.15 * row), middle, line, em, "middle", _INK, upright=True)
        )
    for row, line in enumerate(reversed(captions)):
        y = canvas.height - em * (0.65 + 1.15 * row)
        canvas.labels.append(
            labels.inside(Label((left + right) / 2, y, line, em, "middle", _INK), canvas)
        )

    grid = "".join(polyline([(left, level.y), (right, level.y)]) for level in levels)
    canvas.shapes.append(Shape(grid, stroke=COLOURS["grid"]))
    for series in sorted(chart.series, key=lambda s: (marks.LAYERS.index(s.kind), s.bold)):
        canvas.shapes += marks.draw(series, chart, place, small)
    signed = up.low < 0 < up.high and not chart.y.ticks
    _baseline(canvas, plot, [x for x, _ in ticks], place(0, 0)[1] if signed else None)
    _annotate(canvas, chart, place, plot, tips)
    _name_ends(canvas, named_at_ends, place, plot)
    if not any(marks.points(series) for series in chart.series):
        centre = (left + right) / 2, (plot.top + plot.bottom) / 2 - em
        canvas.labels.append(Label(*centre, "No values to show", em, "middle"))
    return canvas


def _scales(chart: Chart, size: Size) -> tuple[Scale, Scale]:
    data = [p for s in chart.series for p in (*marks.points(s), *marks.points(s, s.upper))]
    xs = [x for s in chart.series for x in s.x if marks.known(x)]
    xs += [marker.at for marker in chart.markers if marker.axis == "x"]
    ys = [y for _, y in data] + [marker.at for marker in chart.markers if marker.axis == "y"]
    pitch = marks.bar_pitch(chart)
    if pitch:
        ys.append(0)
    scatter = all(series.kind == "points" for series in chart.series)
    columns, rows = max(round(size.width / 42), 4), max(round(size.height / 28), 4)
    across = scale(chart.x, xs, columns, margin=pitch * 0.6, snap=scatter)
    up = scale(chart.y, ys, 2 if size.height < 80 else rows)
    if scatter and ys and chart.y.low is None:
        # A point that sat on the axis would be half hidden by it.
        up = replace(up, low=min(up.low, min(ys) - (up.high - up.low) / 25))
    return across, up


def _named_at_ends(chart: Chart, em: float) -> list[Series]:
    """Lines with short names are named where they end, which is easier to read than a legend."""
    named = [series for series in chart.series if series.label and marks.points(series)]
    short = all(s.kind == "line" and width(s.label, em) < 4.2 * em for s in named)
    ends = {max(marks.points(series))[0] for series in named}
    return named if short and len(ends) == 1 and 1 < len(named) <= 7 else []


def _name_ends(canvas: Canvas, named: list[Series], place: marks.Place, plot: Box) -> None:
    ends = sorted(((place(*max(marks.points(s))), s) for s in named), key=lambda end: end[0][1])
    names = [Label(x + 6, y, s.label, canvas.size, colour=_INK, bold=s.bold) for (x, y), s in ends]
    for label, (end, series) in zip(labels.spread(names, plot.top, plot.bottom), ends, strict=True):
        canvas.labels.append(label)
        leader = polyline([end, (label.x - 1, label.y)])
        canvas.shapes.append(Shape(leader, stroke=marks.colour(series), weight=0.4))


def _heading(canvas: Canvas, chart: Chart, left: float, *, legend: bool, small: bool) -> float:
    """Sets the title and the legend, and returns the height they take."""
    em, top = canvas.size, 0.0
    for line in wrap(chart.title, (em + 1) * 1.05, canvas.width - left, 2):
        canvas.labels.append(Label(left, top + em * 0.7, line, em + 1, colour=_INK, bold=True))
        top += em * 1.5
    entries = {s.label: s for s in chart.series if legend and s.label and marks.points(s)}
    x = canvas.width
    for name, series in entries.items():
        text = shorten(name, em, canvas.width - left - 18)
        if x + 17 + width(text, em) > canvas.width:
            x, top = left, top + em * 1.35
        canvas.shapes.append(marks.swatch(series, chart, x, top - em * 0.7, small))
        canvas.labels.append(Label(x + 17, top - em * 0.7, text, em, colour=_INK))
        x += 17 + width(text, em) + em * 1.2
    return top + (2 if entries and not small else 0)


def _marker_names(
    canvas: Canvas, chart: Chart, places: list[float], top: float
) -> tuple[float, dict[int, float]]:
    """Names upright markers above the plot. Returns the plot's top and where each line ends."""
    em = canvas.size
    names = {
        index: labels.inside(
            Label(x, 0, shorten(marker.label, em, canvas.width / 2), em, "middle", _INK), canvas
        )
        for index, (marker, x) in enumerate(zip(chart.markers, places, strict=True))
        if marker.axis == "x" and marker.label
    }
    lanes = labels.in_lanes(list(names.values()))
    top += (max(lanes, default=-1) + 1) * em * 1.2
    for index, lane in zip(names, lanes, strict=True):
        names[index] = replace(names[index], y=top - (lane + 0.5) * em * 1.2)
    canvas.labels += names.values()
    # A line stops under the lowest name in its way, so that it strikes through none.
    boxes = [label.box for label in names.values()]
    return top, {
        index: max((b.bottom for b in boxes if b.left - 1 <= x <= b.right + 1), default=top) + 1
        for index, x in enumerate(places)
    }


def _baseline(canvas: Canvas, plot: Box, ticks: list[float], zero: float | None) -> None:
    path = polyline([(plot.left, plot.bottom), (plot.right, plot.bottom)])
    if len(ticks) < canvas.width / 4:
        path += "".join(polyline([(x, plot.bottom), (x, plot.bottom + 2.5)]) for x in ticks)
    canvas.shapes.append(Shape(path, stroke=COLOURS["quiet"]))
    if zero is not None:
        line = polyline([(plot.left, zero), (plot.right, zero)])
        canvas.shapes.append(Shape(line, stroke=COLOURS["muted"]))


def _annotate(
    canvas: Canvas, chart: Chart, place: marks.Place, plot: Box, tips: dict[int, float]
) -> None:
    """Draws the markers, and names the level ones and the points."""
    em = canvas.size
    spots = [place(*p) for s in chart.series if s.kind == "points" for p in marks.points(s)]
    dots = [Box(x - 2.5, y - 2.5, x + 2.5, y + 2.5) for x, y in spots]
    uprights = [place(marker.at, 0)[0] for marker in chart.markers if marker.axis == "x"]
    dots += [Box(x - 1, plot.top, x + 1, plot.bottom) for x in uprights]
    for index, marker in enumerate(chart.markers):
        x, y = place(marker.at, marker.at)
        upright = marker.axis == "x"
        ends = (
            [(x, plot.bottom), (x, tips[index])] if upright else [(plot.left, y), (plot.right, y)]
        )
        canvas.shapes.append(Shape(polyline(ends), stroke=COLOURS["quiet"], weight=0.7, dash="3 2"))
        if marker.label and not upright:
            text = shorten(marker.label, em, plot.right - plot.left - 4)
            room = plot.right - plot.left - width(text, em) - 4
            options = [
                Label(plot.left + 2 + share * room, y + side * em * 0.7, text, em)
                for share in (1, 0, 0.5, 0.75, 0.25)
                for side in (-1, 1)
                if plot.top <= y + side * em * 0.7 <= plot.bottom - em / 2
            ]
            taken = [label.box for label in canvas.labels]
            canvas.labels.append(min(options, key=lambda o: _crowding(o.box, taken, dots)))
    named = [
        (place(x, y), name)
        for series in chart.series
        for x, y, name in zip(series.x, series.y, series.names, strict=False)
        if name and y is not None and marks.known(x) and marks.known(y)
    ]
    levels = [place(0, marker.at)[1] for marker in chart.markers if marker.axis == "y"]
    dots += [Box(plot.left, y, plot.right, y) for y in levels]
    labels.beside_points(canvas, named, dots, plot)


def _crowding(box: Box, texts: list[Box], dots: list[Box]) -> tuple[int, int]:
    return sum(map(box.overlaps, texts)), sum(map(box.overlaps, dots))
