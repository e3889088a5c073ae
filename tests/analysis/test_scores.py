import json

import numpy as np
import pytest

from formwise.errors import InputError
from formwise.report._document import build_document
from tests.forms import analyse, form_data, report_context, simulated_scores


def cuts_of(scores, **options):
    return [cut.raw for cut in analyse(form_data(scores, **options)).results.levels.cuts]


def test_weighted_totals_are_exact():
    # In floating point, 0.1 + 0.7 is below 0.8 and the first examinee would fail.
    scores = [[1, 1, 0], [0, 1, 0], [1, 1, 1]]
    analysis = analyse(form_data(scores, weights=[0.1, 0.7, 1], levels={"cuts": [0.8]}))
    assert analysis.results.levels.pass_rate == pytest.approx(2 / 3)
    assert analysis.results.distribution.raw == [0, 0.1, 0.7, 0.8, 1, 1.1, 1.7, 1.8]
    assert analysis.form.in_file_order(analysis.examinee_columns["raw"]).tolist() == [0.8, 0.7, 1.8]


def test_a_cut_is_the_lowest_possible_raw_score_that_reaches_it():
    scores = simulated_scores(maxima=(1,) * 30)
    assert cuts_of(scores, levels={"cuts": [10.2, 20]}) == [11, 20]
    assert cuts_of(scores, levels={"cuts": [10, 70, 70.1], "on": "percent"}) == [3, 21, 22]
    halves = {"s": np.arange(31) // 2}
    assert cuts_of(scores, levels={"cuts": [5], "on": "s"}, conversions=halves) == [10]
    gaps = [[0, 0], [1, 5]]
    assert cuts_of(gaps, points=[[0, 1], [0, 5]], levels={"cuts": [3]}) == [5]


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        ({"cuts": [0]}, "divides nobody"),
        ({"cuts": [21]}, "divides nobody"),
        ({"cuts": [5.2, 5.7]}, "both fall at raw score 6"),
        ({"cuts": [5], "on": "scaled"}, "no such score"),
        ({"cuts": [3], "on": "saw"}, "falls below it again"),
    ],
)
def test_an_impossible_cut_is_refused(levels, message):
    with pytest.raises(InputError, match=message):
        cuts_of(simulated_scores(), levels=levels, conversions={"saw": np.arange(21) % 5})


def test_no_result_depends_on_the_order_of_rows():
    scores = simulated_scores(200, (1,) * 12 + (3, 3))
    sex = np.random.default_rng(0).choice(["f", "m"], 200)
    shuffled = np.random.default_rng(1).permutation(200)
    first, second = (
        analyse(form_data(scores[rows], groups={"sex": sex[rows]}, levels={"cuts": [9]}))
        for rows in (slice(None), shuffled)
    )
    assert first.results.to_json() == second.results.to_json()


@pytest.mark.parametrize(
    "scores",
    [
        pytest.param([[1, 0, 1]], id="one examinee"),
        pytest.param([[0], [1], [1]], id="one item"),
        pytest.param([[1, 1, 1]] * 4, id="all perfect"),
        pytest.param([[0, 0, 0]] * 4, id="all zero"),
        pytest.param([[1, 0, 0], [0, 1, 0], [0, 0, 1]], id="equal totals"),
        pytest.param([[1, 0, 1], [0, 1, 0], [1, 0, 0], [0, 1, 1]], id="negative alpha"),
        pytest.param([[0, 0, 0], [1, 1, 1]] * 5, id="identical items"),
        pytest.param(simulated_scores(5), id="five examinees"),
    ],
)
def test_degenerate_data_give_strict_json_and_a_report(scores):
    analysis = analyse(form_data(scores, levels={"cuts": [1]}))
    results = json.loads(analysis.results.to_json(), parse_constant=pytest.fail)
    assert results["scores"]["raw"]["mean"] == pytest.approx(np.sum(scores, axis=1).mean())
    assert [item["mean"] for item in results["items"]] == pytest.approx(np.mean(scores, axis=0))
    assert build_document(report_context(analysis)).chapters[0].title == "Summary"
