"""Built-in scales against SciPy and their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from formwise.stats import UndefinedStatistic, scales

TOTALS = np.random.default_rng(0).binomial(30, np.random.default_rng(1).beta(6, 3, 400))
COUNTS = np.bincount(TOTALS, minlength=31)


def test_percentile_ranks_are_scipys_mean_ranks():
    expected = stats.percentileofscore(TOTALS, np.arange(31), kind="mean")
    assert_allclose(scales.percentile_ranks(COUNTS), expected)


def test_standard_scores_have_the_mean_and_sd_asked_for():
    values = scales.standard_scores(COUNTS, mean=100, sd=15)[TOTALS]
    assert_allclose(values, 100 + 15 * stats.zscore(TOTALS, ddof=1))


def test_normalized_scores_are_rankits_and_finite_beyond_the_data():
    values = scales.normalized_scores(COUNTS, mean=200, sd=15)
    assert_allclose(values[TOTALS], stats.norm.ppf((stats.rankdata(TOTALS) - 0.5) / 400, 200, 15))
    assert COUNTS[0] == 0
    assert values[0] == pytest.approx(stats.norm.ppf(1 / 800, 200, 15))
    assert (np.diff(values) >= 0).all()


def test_stanines_hold_their_conventional_shares():
    _, sizes = np.unique(scales.stanines(np.ones(100)), return_counts=True)
    assert sizes.tolist() == [4, 7, 12, 17, 20, 17, 12, 7, 4]
    assert scales.stanines([8, 92])[0] == 2  # a rank of exactly 4


def test_halves_round_up_even_where_binary_falls_short():
    assert_array_equal(scales.as_reported([0.5, 2.5, -0.5]), [1, 3, 0])
    assert scales.as_reported([1.005], decimals=2)[0] == 1.01


def test_scores_that_do_not_vary():
    assert scales.normalized_scores([0, 1, 0]).tolist() == [50, 50, 50]
    assert scales.stanines([0, 7, 0]).tolist() == [1, 5, 9]
    with pytest.raises(UndefinedStatistic, match="do not vary"):
        scales.standard_scores([0, 7, 0])
    with pytest.raises(ValueError, match="positive SD"):
        scales.standard_scores(COUNTS, sd=0)
