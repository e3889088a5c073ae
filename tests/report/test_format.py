import pytest

from formwise.report import _format as fmt
from formwise.schemas._results.base import Est, Unavailable


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (fmt.number(2.675), "2.68"),
        (fmt.number(-0.001), "0.00"),
        (fmt.number(-1234.5, 0), "−1,235"),
        (fmt.score(12.50), "12.5"),
        (fmt.score(100.0), "100"),
        (fmt.percent(0), "0.0%"),
        (fmt.percent(0.0001), "<0.1%"),
        (fmt.percent(0.9999), ">99.9%"),
        (fmt.percent(1), "100.0%"),
        (fmt.p_value(1e-9), "<0.001"),
        (fmt.interval(Est(estimate=0.5, interval=(0.25, 0.75))), "0.250 to 0.750"),
        (fmt.listing("ABC"), "A, B and C"),
        (fmt.listing("ABCDE", 3), "A, B and 3 more"),
    ],
)
def test_printing(cell, text):
    assert str(cell) == text


def test_zero_undefined_and_suppressed_differ_and_reasons_reach_the_footnotes():
    values = [0, Unavailable(unavailable="Why."), Unavailable(unavailable="Few.", suppressed=True)]
    table = fmt.table("t", "T", "abc", [map(fmt.count, values)])
    assert [cell.text for cell in table.rows[0]] == ["0", "n/a", "*"]
    assert table.footnotes == ("n/a: Why.", "*: Few.")


@pytest.mark.parametrize(
    ("name", "score", "sem"),
    [
        ("raw", "Raw score", "Raw SEM"),
        ("level", "Performance level", "Performance level SEM"),
        ("percentile_rank", "Percentile rank", "Percentile rank SEM"),
        ("scale_score", "Scale score", "Scale SEM"),
        ("T", "T score", "T SEM"),
    ],
)
def test_a_scale_has_one_name(name, score, sem):
    assert (fmt.score_name(name), fmt.score_name(name, "SEM")) == (score, sem)


@pytest.mark.parametrize(
    ("value", "text"), [(0.79996, "0.79996"), (0.7984, "0.798"), (0.8, "0.800")]
)
def test_a_coefficient_below_its_threshold_never_prints_as_the_threshold(value, text):
    assert fmt.against(value, 0.8).text == text
