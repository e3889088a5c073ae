import numpy as np
import pytest
from scipy import stats

from formwise.stats.alpha import coefficient_alpha
from formwise.stats.groups import compare_means, compare_shares, mean_interval, sem_se, wilson
from formwise.stats.moments import score_moments
from tests.forms import simulated_scores


def test_intervals_and_tests_equal_scipy():
    random = np.random.default_rng(0)
    samples = [random.binomial(20, p, size) for p, size in ((0.5, 12), (0.6, 90), (0.9, 30))]
    moments = [score_moments(np.bincount(sample)) for sample in samples]
    ours, welch = compare_means(moments), stats.f_oneway(*samples, equal_var=False)
    assert (ours.statistic, ours.p_value) == pytest.approx(tuple(welch), rel=1e-9, abs=0)
    student = stats.ttest_1samp(samples[0], 0).confidence_interval(0.9)
    assert mean_interval(moments[0], confidence=0.9) == pytest.approx(tuple(student))
    for count in 0, 3, 17:
        score = stats.binomtest(count, 17).proportion_ci(method="wilson")
        assert wilson(count, 17) == pytest.approx(tuple(score), abs=1e-12)
    table = [[5, 9, 20], [11, 7, 3]]
    with_an_empty_level = [[*row, 0] for row in table]
    expected = stats.chi2_contingency(table).pvalue
    assert compare_shares(with_an_empty_level).p_value == pytest.approx(expected)


def test_the_sems_standard_error_matches_its_spread_over_simulated_samples():
    samples = simulated_scores(200 * 800, (1,) * 10 + (3, 4)).reshape(800, 200, -1)
    spread = np.std([coefficient_alpha(sample).sem for sample in samples], ddof=1)
    three_standard_errors = 3 / np.sqrt(2 * 800)
    stated = np.mean([sem_se(sample) for sample in samples])
    assert stated == pytest.approx(spread, rel=three_standard_errors)
