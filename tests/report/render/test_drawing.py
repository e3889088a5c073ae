import itertools
import math
import random
from xml.etree import ElementTree

import pytest

from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.report._render.axes import scale
from formwise.report._render.canvas import Box
from formwise.report._render.drawing import Size, draw, svg
from tests import documents

LONG = "an_unbroken_name_" * 12


def plain(*series, markers=()):
    return Chart(Axis("x"), Axis("y"), series, markers)


CHARTS = {
    "distribution": documents.distribution(),
    "1,000 bars": documents.distribution(1000),
    "scatter": documents.scatter(170),
    "options": documents.card(1).chart,
    "no series": plain(),
    "one point": plain(Series("line", [3], [0.4])),
    "one bar": plain(Series("bars", [0], [5])),
    "constant": plain(Series("line", [1, 2, 3], [0.3, 0.1 + 0.2, 0.3])),
    "zeros": plain(Series("bars", [1, 2], [0, 0])),
    "all missing": plain(Series("line", [1, 2], [None, None], "Fitted")),
    "not finite": plain(Series("points", [1, 2, 3], [math.nan, math.inf, 2], names="abc")),
    "band": plain(Series("band", [1, 2, 3, 4], [0, 1, None, 1], upper=[2, 3, 3, 4])),
    "equal cuts": plain(markers=(Marker(5, "Basic"), Marker(5, "Proficient"), Marker(0, "Low"))),
    "long names": Chart(
        Axis(LONG, ticks=[(i, f"{LONG}{i}") for i in range(12)]),
        Axis(LONG),
        (Series("bars", range(12), range(12), LONG),),
        (Marker(11, LONG), Marker(11, LONG, "y")),
        LONG,
    ),
}


@pytest.mark.parametrize("size", [Size(486, 215), Size(236, 180, 8), Size(150, 84, 6.5)], ids=str)
@pytest.mark.parametrize("name", CHARTS)
def test_labels_neither_collide_nor_leave_the_drawing(name, size):
    canvas = draw(CHARTS[name], size)
    frame = Box(0, 0, canvas.width, canvas.height)
    assert [label.text for label in canvas.labels if not frame.holds(label.box)] == []
    pairs = itertools.combinations(canvas.labels, 2)
    assert [(a.text, b.text) for a, b in pairs if a.box.overlaps(b.box)] == []
    assert not any("nan" in shape.path or "inf" in shape.path for shape in canvas.shapes)


@pytest.mark.parametrize(
    ("axis", "values", "ticks"),
    [
        (Axis(""), [0.03, 0.94], "0.0 0.2 0.4 0.6 0.8 1.0"),
        (Axis(""), [0, 1, 2], "0 1 2"),
        (Axis(""), [-0.13, 0.25], "−0.2 −0.1 0.0 0.1 0.2 0.3"),
        (Axis("", percent=True), [0, 0.012], "0.0% 0.5% 1.0% 1.5%"),
        (Axis("", 0, 45), [3, 40], "0 10 20 30 40"),
    ],
)
def test_ticks_are_round(axis, values, ticks):
    assert [text for _, text in scale(axis, values, 5).ticks] == ticks.split()


def test_an_axis_holds_its_data_and_its_ticks_say_where_they_are():
    rng = random.Random(0)
    for _ in range(300):
        values = [rng.gauss(0, 1) * 10 ** rng.randint(-4, 6) for _ in range(rng.randint(1, 4))]
        found = scale(Axis("", rng.choice([None, 0]), rng.choice([None, 1])), values, 5)
        assert all(-1e-9 <= found.share(value) <= 1 + 1e-9 for value in values)
        for at, text in found.ticks:
            assert float(text.replace("−", "-").replace(",", "")) == pytest.approx(at)


def test_a_point_is_drawn_level_with_its_ticks():
    chart = Chart(Axis("", 0, 100), Axis("", 0, 1), (Series("line", [20, 60], [0.2, 0.8]),))
    canvas = draw(chart, Size(486, 215))
    at = {label.text: label for label in canvas.labels}
    path = f"M{at['20'].x:.1f} {at['0.2'].y:.1f}L{at['60'].x:.1f} {at['0.8'].y:.1f}"
    assert path in [shape.path for shape in canvas.shapes]


def test_every_named_row_and_a_lone_named_point_keep_their_names():
    names = [f"Group {i}" for i in range(30)]
    rows = Axis("", ticks=list(enumerate(names)))
    chart = Chart(Axis(""), rows, (Series("points", [1], [4], names=["Lone"]),))
    assert {*names, "Lone"} <= {label.text for label in draw(chart, Size(236, 180)).labels}


def test_a_missing_value_leaves_a_gap():
    canvas = draw(plain(Series("line", range(5), [1, 2, None, 2, 1], dashed=True)), Size(486, 215))
    (line,) = [shape for shape in canvas.shapes if shape.dash]
    assert line.path.count("M") == 2


def test_names_stay_text():
    name = "<script>&{{ 7*7 }}\x00"
    root = ElementTree.fromstring(svg(plain(Series("line", [1], [1], name)), Size(486, 215)))
    assert "<script>&{{ 7*7 }} " in [element.text for element in root]
