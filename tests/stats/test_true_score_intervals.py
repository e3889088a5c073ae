"""True-score intervals against SciPy's Wilson interval, and a quick part of the simulations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from formwise.stats import UndefinedStatistic
from formwise.stats.true_score_intervals import score_intervals
from validation.true_score_coverage import DESIGNS, bootstrap_coverage, true_score_coverage

RIGHT = np.arange(26)
COUNTS = np.random.default_rng(0).integers(0, 20, 26)
LORD = np.average(RIGHT * (25 - RIGHT) / 24, weights=COUNTS)
WILSON = np.array([stats.binomtest(x, 25).proportion_ci(0.9, "wilson") for x in RIGHT])


def test_right_wrong_items_give_wilsons_interval():
    found = score_intervals(RIGHT, COUNTS, LORD, confidence=0.9)
    assert found.effective_items == pytest.approx(25)
    assert_allclose(np.c_[found.raw.lower, found.raw.upper], 25 * WILSON, atol=1e-12)


@pytest.mark.parametrize("scale", [np.round(20 * np.sqrt(RIGHT)), -((RIGHT - 10.0) ** 2) / 2])
def test_a_scales_interval_holds_the_expected_scale_scores(scale):
    found = score_intervals(RIGHT, COUNTS, LORD, scales={"s": scale}, confidence=0.9).scales["s"]
    chances = np.linspace(*WILSON.T, 200)
    expected = np.vstack([stats.binom.pmf(RIGHT, 25, chances[..., None]) @ scale, scale])
    assert_allclose(found.lower, expected.min(axis=0), atol=0.005)
    assert_allclose(found.upper, expected.max(axis=0), atol=0.005)


def test_a_linear_scale_on_uneven_scores_moves_the_raw_interval():
    raw = np.array([1, 1.5, 3, 3.5, 4, 6, 6.5, 9])
    found = score_intervals(raw, np.ones(8), 0.8, scales={"s": 100 + 7 * raw})
    assert_allclose(found.scales["s"].lower, 100 + 7 * found.raw.lower)
    assert_allclose(found.scales["s"].upper, 100 + 7 * found.raw.upper)


def test_no_error_gives_no_interval():
    with pytest.raises(UndefinedStatistic, match="any error"):
        score_intervals(range(3), [2, 0, 2], 0)


@pytest.mark.parametrize("form", DESIGNS)
def test_score_intervals_cover_in_every_part_of_the_range(form):
    for name, (overall, worst) in true_score_coverage(DESIGNS[form], 2000).items():
        if name.startswith("score"):
            assert 0.93 < overall < 0.965
            assert worst > 0.88


def test_bootstrap_intervals_cover():
    for coverage in bootstrap_coverage(1, 10, 150, 150, replicates=200).values():
        assert_allclose(coverage, 0.95, atol=0.055)  # three standard errors
