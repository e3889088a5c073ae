import numpy as np
import pytest

from formwise.stats import UndefinedStatistic
from formwise.stats.alpha import coefficient_alpha
from formwise.stats.items import item_analysis, option_analysis
from tests.forms import simulated_scores


def test_item_analysis_equals_deleting_each_item_in_turn():
    scores = simulated_scores(80, (1, 1, 4, 2, 1)) * [1, 0.5, 1, 2.5, 1]
    analysis = item_analysis(scores)
    for item in range(5):
        rest = np.delete(scores, item, axis=1)
        plain = np.corrcoef(scores[:, item], rest.sum(axis=1))[0, 1]
        assert analysis.item_rest_r(item) == pytest.approx(plain, abs=1e-12)
        assert analysis.alpha_if_deleted(item) == pytest.approx(coefficient_alpha(rest).estimate)


@pytest.mark.parametrize("weight", [0, 1, 2.5])
def test_option_analysis_equals_a_pass_over_examinees(weight):
    random = np.random.default_rng(3)
    chosen, rest = random.integers(4, size=200), random.integers(20, size=200)
    earns = np.array([0, 1, 0, 2, 0])
    totals, column = np.unique(rest + weight * earns[chosen], return_inverse=True)
    table = np.zeros((5, totals.size))
    np.add.at(table, (chosen, column), 1)
    options = option_analysis(table, totals=totals, scores=earns, weight=weight)
    assert options.item_rest_r() == pytest.approx(np.corrcoef(earns[chosen], rest)[0, 1])
    for option in range(4):
        assert options.mean_rest_score(option) == pytest.approx(rest[chosen == option].mean())
        plain = np.corrcoef(chosen == option, rest)[0, 1]
        assert options.option_rest_r(option) == pytest.approx(plain)
    with pytest.raises(UndefinedStatistic, match="Nobody"):
        options.option_rest_r(4)


def test_ties_are_shared_between_thirds():
    # Six examinees. The lower third is the one at 0 and a quarter of the four at 1.
    options = option_analysis([[1, 1, 0], [0, 3, 1]], totals=[0, 1, 2], scores=[0, 1])
    np.testing.assert_allclose(options.shares_by_band(3)[1], [0.375, 0.75, 0.875])
    assert options.upper_lower() == pytest.approx(0.5)


def test_a_constant_item_or_rest_score_has_no_correlation():
    analysis = item_analysis([[1, 0, 1], [1, 1, 1]])
    with pytest.raises(UndefinedStatistic, match="on the item"):
        analysis.item_rest_r(0)
    with pytest.raises(UndefinedStatistic, match="other items"):
        analysis.item_rest_r(1)
