import numpy as np
import pytest

from formwise.stats import UndefinedStatistic
from formwise.stats.alpha import (
    alpha_anova,
    coefficient_alpha,
    guttman_lambda2,
    kr21,
    stratified_alpha,
)
from tests.forms import simulated_scores


def test_alpha_equals_hoyts_analysis_of_variance():
    scores = simulated_scores(50, (1, 1, 3, 4, 2)).astype(float)
    n, k = scores.shape
    residuals = scores - scores.mean(0) - scores.mean(1, keepdims=True) + scores.mean()
    persons, error = k * scores.mean(1).var(ddof=1), (residuals**2).sum() / (n - 1) / (k - 1)
    alpha = coefficient_alpha(scores)
    assert alpha.estimate == pytest.approx(1 - error / persons, abs=1e-12)
    assert alpha.sem == pytest.approx(np.sqrt(k * error), abs=1e-12)
    anova = alpha_anova(scores)
    items = n * scores.mean(0).var(ddof=1)
    assert anova.mean_squares == pytest.approx((persons, items, error))
    assert sum(anova.sums_of_squares) == pytest.approx(scores.var() * n * k)
    assert anova.homogeneity / anova.saturation == pytest.approx(alpha.estimate)
    true, _, noise = anova.components
    assert true / (true + noise) == pytest.approx(alpha.single_item())
    within = scores.var(axis=1, ddof=1).mean()
    assert anova.alpha_with_equal_means() == pytest.approx(1 - within / persons)


@pytest.mark.parametrize("seed", range(5))
def test_lambda2_and_stratified_alpha_equal_their_definitions(seed):
    scores = simulated_scores(40, (1, 1, 1, 4, 4, 6), seed)
    covariance = np.cov(scores.T)
    between = [covariance[i, j] for i in range(6) for j in range(6) if i != j]
    bound = (sum(between) + np.sqrt(6 / 5 * sum(c**2 for c in between))) / covariance.sum()
    assert guttman_lambda2(scores) == pytest.approx(bound)
    assert guttman_lambda2(scores) >= coefficient_alpha(scores).estimate
    error = sum(coefficient_alpha(part).sem ** 2 for part in (scores[:, :3], scores[:, 3:]))
    assert stratified_alpha(scores, "aaabbb") == pytest.approx(1 - error / covariance.sum())


def test_feldts_interval_covers_alpha_at_its_nominal_rate_on_normal_data():
    random = np.random.default_rng(0)
    population = 6 / (6 + 1)
    samples = random.normal(size=(2000, 12, 1)) + random.normal(size=(2000, 12, 6))
    low, high = np.transpose([coefficient_alpha(s).feldt_interval(0.8) for s in samples])
    three_standard_errors = 3 * np.sqrt(0.1 * 0.9 / 2000)
    assert (low > population).mean() == pytest.approx(0.1, abs=three_standard_errors)
    assert (high < population).mean() == pytest.approx(0.1, abs=three_standard_errors)


def test_a_constant_item_counts_as_an_item():
    scores = simulated_scores(maxima=(1,) * 5)
    padded = np.column_stack([scores, np.ones(len(scores))])
    ratio = coefficient_alpha(padded).estimate / coefficient_alpha(scores).estimate
    assert ratio == pytest.approx((6 / 5) / (5 / 4))


def test_kr21_equals_kr20_when_items_are_equally_hard():
    scores = simulated_scores(maxima=(1,) * 6)
    rotated = np.vstack([np.roll(scores, shift, axis=1) for shift in range(6)])
    frequencies = np.bincount(rotated.sum(axis=1), minlength=7)
    assert kr21(frequencies) == pytest.approx(coefficient_alpha(rotated).estimate, abs=1e-12)


def test_a_negative_alpha_is_returned_as_it_is():
    assert coefficient_alpha([[1, 0], [0, 1], [1, 1]]).estimate == pytest.approx(-2)


@pytest.mark.parametrize(
    ("scores", "reason"),
    [
        ([[0], [1]], "two items"),
        ([[0, 1], [1, 0]], "same total"),
        ([[0.1, 0.2, 0], [0, 0, 0.3]], "same total"),
        ([[0, 1]], "same total"),
    ],
)
def test_undefined_alpha_says_why(scores, reason):
    with pytest.raises(UndefinedStatistic, match=reason):
        coefficient_alpha(scores)
