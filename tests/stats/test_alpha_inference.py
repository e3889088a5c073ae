import numpy as np
import pytest
from scipy import stats

from formwise.stats import UndefinedStatistic
from formwise.stats.alpha import coefficient_alpha, stratified_alpha
from formwise.stats.alpha_inference import (
    alpha_inference,
    compare_alphas,
    feldt_two_groups,
    two_part_interval,
    two_part_test,
)
from tests.forms import simulated_scores

ROWS = ["0001", "1012", "2112", "1221", "2322", "3233", "2334", "4443"]
SMALL = np.array([[int(score) for score in row] for row in ROWS])


def test_a_worked_example():
    alpha = alpha_inference(SMALL)
    errors = [alpha.se(method=m) for m in ("feldt", "bay", "distribution_free")]
    assert errors == pytest.approx([0.094535, 0.091804, 0.031596], abs=1e-6)
    assert alpha.kurtosis == pytest.approx(stats.kurtosis(SMALL.sum(axis=1), bias=False))
    assert alpha.interval(method="feldt") == pytest.approx([0.77936, 0.98331], abs=1e-5)
    assert alpha.interval() == pytest.approx([0.925676 - 1.959964 * 0.091804, 1], abs=1e-5)
    assert coefficient_alpha(SMALL).unbiased() == pytest.approx(0.946911, abs=1e-6)


@pytest.mark.parametrize(
    ("examinees", "method"), [(5, "feldt"), (6, "bay"), (499, "bay"), (500, "distribution_free")]
)
def test_the_default_method_follows_the_sample_size(examinees, method):
    alpha = alpha_inference(simulated_scores(examinees))
    assert alpha.interval(0.9) == alpha.interval(0.9, method=method)


@pytest.mark.parametrize("strata", [None, "aaabbbcc"])
def test_the_distribution_free_se_is_close_to_the_jackknifes(strata):
    scores = simulated_scores(600, (1, 1, 1, 4, 4, 4, 9, 9))
    left_out = [stratified_alpha(np.delete(scores, i, 0), strata or "a" * 8) for i in range(600)]
    jackknife = np.sqrt(599 * np.var(left_out))
    assert alpha_inference(scores, strata=strata).se() == pytest.approx(jackknife, rel=0.01)


def test_categories_with_values_equal_the_scores_they_stand_for_over_several_chunks():
    categories = simulated_scores(70_000, (1, 2, 2, 1)).astype(np.uint8)
    values = [(0, 2), (1, 1.5, 4), (0, 1, 2), (-1, 1)]
    scores = np.column_stack([np.take(v, c) for v, c in zip(values, categories.T, strict=True)])
    alpha = alpha_inference(categories, values=values)
    d = scores - scores.mean(axis=0)
    q, t = (d**2).sum(axis=1), d.sum(axis=1) ** 2
    w = 4 / 3 * (q.mean() * t / t.mean() - q) / t.mean()
    assert alpha.se() == pytest.approx(stats.sem(w), rel=1e-9)


def test_a_standard_is_cleared_only_when_feldts_limit_clears_it_too():
    alpha = alpha_inference(simulated_scores(200))
    (low, _), (feldt_low, feldt_high) = alpha.interval(), alpha.interval(method="feldt")
    assert feldt_low < low
    assert alpha.against((low + feldt_low) / 2).verdict == "undecided"
    assert alpha.against(feldt_low - 1e-6).verdict == "above"
    assert alpha.against(0.99).verdict == "below"
    assert alpha.against(feldt_low).p_value == pytest.approx(0.025)
    assert alpha.against(feldt_high).p_value == pytest.approx(0.975)


def test_comparing_groups_holds_its_level_and_finds_a_real_difference():
    random = np.random.default_rng(0)

    def p_value(spreads):
        groups = [
            alpha_inference(spread * random.normal(size=(n, 1)) + random.normal(size=(n, 6)))
            for n, spread in zip((80, 200, 600), spreads, strict=True)
        ]
        return compare_alphas([g.estimate for g in groups], [g.se() for g in groups]).p_value

    rejected = np.mean([p_value((1, 1, 1)) < 0.1 for _ in range(600)])
    assert rejected == pytest.approx(0.1, abs=3 * np.sqrt(0.09 / 600))
    assert p_value((1, 0.6, 1)) < 0.001


def test_feldts_two_group_test_is_the_variance_ratio_test_when_errors_are_equal():
    random = np.random.default_rng(1)
    errors = random.normal(size=(40, 5))
    errors -= errors.mean(axis=1, keepdims=True)
    first, second = 2 * random.normal(size=(40, 1)), 1.5 * random.normal(size=(40, 1))
    test = feldt_two_groups(coefficient_alpha(first + errors), coefficient_alpha(second + errors))
    ratio = first.var() / second.var()
    assert test.statistic == pytest.approx(ratio)
    assert test.p_value == pytest.approx(2 * stats.f.sf(max(ratio, 1 / ratio), 39, 39))


def test_the_two_part_test_at_zero_is_the_test_of_a_correlation_and_inverts_to_the_interval():
    scores = simulated_scores(25, (3, 9))
    assert two_part_test(scores, 0).p_value == pytest.approx(stats.pearsonr(*scores.T).pvalue)
    for limit in two_part_interval(scores, confidence=0.9):
        assert two_part_test(scores, limit).p_value == pytest.approx(0.1)


def test_what_does_not_exist_says_why():
    with pytest.raises(UndefinedStatistic, match="Alpha is 1"):
        alpha_inference([[0, 0], [1, 1]] * 5).interval()
    with pytest.raises(UndefinedStatistic, match="6 examinees"):
        alpha_inference(SMALL[:5]).se()
    with pytest.raises(UndefinedStatistic, match="any sample"):
        alpha_inference([[0, 1], [1, 1]] * 300).se()
    with pytest.raises(UndefinedStatistic, match="every stratum"):
        alpha_inference(SMALL, strata="aaab")
    with pytest.raises(ValueError, match="method must be"):
        alpha_inference(SMALL).se(method="bootstrap")
