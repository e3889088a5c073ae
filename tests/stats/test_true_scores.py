import numpy as np
import pytest
from scipy import stats

from formwise.stats import UndefinedStatistic
from formwise.stats.true_scores import (
    TrueScoreModel,
    fit_true_scores,
    goodness_of_fit,
    lords_k,
    true_score_moments,
)


@pytest.mark.parametrize(
    "known",
    [
        (4, 2.0, 3.0, 0.1, 0.8, 0.0),
        (12, 0.7, 0.6, 0.15, 0.98, 0.3),
        (40, 2.3, 1.4, 0.05, 0.93, 1.7),
        (30, 3.0, 3.0, 0.0, 1.0, 0.0),
        (1000, 0.5, 4.0, 0.2, 0.9, 20.0),
    ],
)
def test_an_exact_distribution_returns_its_parameters(known):
    known = dict(zip(("n_items", "alpha", "beta", "lower", "upper", "lords_k"), known, strict=True))
    frequencies = np.maximum(TrueScoreModel(**known).score_distribution(), 0)
    fit = fit_true_scores(frequencies, lords_k=known["lords_k"])
    assert fit.moments_fitted == 4
    assert vars(fit.model) == pytest.approx(known, abs=1e-7)


@pytest.mark.parametrize("n_items", [2, 17, 1000])
def test_without_limits_it_is_the_beta_binomial(n_items):
    expected = stats.betabinom.pmf(np.arange(n_items + 1), n_items, 0.4, 6)
    model = TrueScoreModel(n_items=n_items, alpha=0.4, beta=6)
    assert model.score_distribution() == pytest.approx(expected, rel=1e-9, abs=0)


def test_vanishing_shapes_give_two_binomials():
    model = TrueScoreModel(n_items=20, alpha=3e-10, beta=1e-10, lower=0.4, upper=0.7)
    low, high = stats.binom.pmf(np.arange(21), 20, [[0.4], [0.7]])
    assert model.score_distribution() == pytest.approx(0.25 * low + 0.75 * high, abs=1e-9)
    by_level = np.array([0.25 * low, 0.75 * high])
    assert model.true_level_distribution([0.5]) == pytest.approx(by_level, abs=1e-9)


def test_lords_k_gives_the_model_the_stated_reliability():
    frequencies = [2, 5, 9, 14, 20, 22, 17, 15, 12, 9, 4]
    model = fit_true_scores(frequencies, lords_k=lords_k(frequencies, reliability=0.62)).model
    joint, score = model.two_sitting_distribution(), np.arange(11)
    deviation = score - joint.sum(axis=0) @ score
    parallel_forms_r = deviation @ joint @ deviation / (joint.sum(axis=0) @ deviation**2)
    assert parallel_forms_r == pytest.approx(0.62, abs=1e-12)


def test_kr21_gives_no_k_and_less_is_undefined():
    frequencies = np.array([3, 5, 9, 4, 8, 6])
    scores = np.repeat(np.arange(6), frequencies)
    kr21 = 5 / 4 * (1 - scores.mean() * (5 - scores.mean()) / (5 * scores.var()))
    assert lords_k(frequencies, reliability=kr21) == pytest.approx(0, abs=1e-12)
    with pytest.raises(UndefinedStatistic, match="below KR-21"):
        lords_k(frequencies, reliability=kr21 - 0.01)


def test_every_fit_matches_the_moments_it_claims():
    rng = np.random.default_rng(1991)
    seen = set()
    for _ in range(300):
        n_items = int(rng.integers(2, 40))
        scores = rng.binomial(n_items, rng.beta(*rng.uniform(0.2, 8, 2), size=40))
        try:
            fit = fit_true_scores(np.bincount(scores, minlength=n_items + 1))
        except UndefinedStatistic:
            continue
        seen.add(fit.moments_fitted)
        for order in range(1, fit.moments_fitted + 1):
            fitted = fit.model.score_distribution() @ np.arange(n_items + 1.0) ** order
            assert fitted == pytest.approx(np.mean(scores**order), rel=1e-9)
    assert seen == {2, 3, 4}


@pytest.mark.parametrize(
    ("frequencies", "moments", "why"),
    [
        ([4, 3, 3, 5], 2, "fewer than four items"),
        ([9, 0, 0, 0, 0, 3, 20, 40, 20, 3, 0], 2, "estimated skewness"),
        ([3, 8, 14, 17, 16, 13, 10, 7, 5, 4, 3], 3, "above a perfect score"),
    ],
)
def test_a_fallback_says_why(frequencies, moments, why):
    fit = fit_true_scores(frequencies)
    assert fit.moments_fitted == moments
    assert why in fit.reason


def test_negative_probabilities_are_totalled():
    model = TrueScoreModel(n_items=2, alpha=1, beta=1, lords_k=3)
    # Uniform scores, less k E[t(1 - t)] = 1/2 at each end.
    assert model.score_distribution() == pytest.approx([-1 / 6, 4 / 3, -1 / 6])
    assert model.negative_probability() == pytest.approx(1 / 3)


def test_the_fit_test_pools_thin_scores():
    fitted = np.array([-0.01, 0.03, 0.08, 0.3, 0.4, 0.16, 0.03, 0.01])
    test = goodness_of_fit([1, 2, 9, 25, 45, 12, 4, 2], fitted, n_parameters=1)
    pooled = ([12, 25, 45, 18], [10, 30, 40, 20])
    assert (test.pearson, test.p_value) == pytest.approx(tuple(stats.chisquare(*pooled, ddof=1)))
    assert test.likelihood_ratio == pytest.approx(stats.power_divergence(*pooled, lambda_=0)[0])
    assert test.degrees_of_freedom == 2
    assert test.largest_gap == pytest.approx(0.03)  # 37% at or below 3, against 40%
    with pytest.raises(UndefinedStatistic, match="too few"):
        goodness_of_fit([1, 2, 9, 25, 45, 12, 4, 2], fitted, n_parameters=3)


@pytest.mark.parametrize(
    ("frequencies", "why"),
    [
        ([5, 5], "two items"),
        ([0, 0, 9, 0], "same score"),
        ([0, 1, 8, 1, 0], "measurement error alone"),
        ([4, 0, 0, 0, 0, 6], "zero and the maximum"),
    ],
)
def test_undefined_fits_give_the_reason(frequencies, why):
    with pytest.raises(UndefinedStatistic, match=why):
        fit_true_scores(frequencies)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: TrueScoreModel(n_items=5, alpha=0, beta=1), "positive"),
        (lambda: TrueScoreModel(n_items=5.5, alpha=1, beta=1), "whole number"),
        (lambda: TrueScoreModel(n_items=5, alpha=1, beta=1, lower=0.6, upper=0.5), "limits"),
        (lambda: true_score_moments([1, 2, 3], lords_k=-1), "lords_k"),
        (lambda: lords_k([1, 2, 3], reliability=np.nan), "reliability"),
        (lambda: fit_true_scores([1, 2, 3], parameters=3), "2 or 4"),
        (lambda: goodness_of_fit([1, 2], [1, 2], n_parameters=0), "sum to 1"),
    ],
)
def test_impossible_arguments_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
