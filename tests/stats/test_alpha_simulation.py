from typing import get_args

import numpy as np
import pytest
from scipy import stats

from formwise.stats.alpha import alpha_anova, coefficient_alpha
from formwise.stats.alpha_distribution import AlphaDistribution
from formwise.stats.alpha_simulation import critical_points, simulate_alpha, simulate_scores
from formwise.stats.factor_models import LinearModel, ShapeName
from formwise.stats.normal_ogive import OgiveModel
from validation.alpha_sampling import coverage, populations

PARALLEL = LinearModel.of([1] * 8, [2] * 8)


@pytest.mark.parametrize("model", [PARALLEL, OgiveModel.of([0.3, 0.5, 0.8, 0.6], [0.7] * 4)])
def test_the_batched_statistics_equal_those_of_each_sample(model):
    run = simulate_alpha(model, 25, replications=20, seed=3)
    samples = simulate_scores(model, 25, samples=20, seed=3)
    assert run.alphas == pytest.approx([coefficient_alpha(s).estimate for s in samples], abs=1e-5)
    errors = [alpha_anova(s).mean_squares[2] for s in samples]
    assert run.error_mean_squares == pytest.approx(errors, rel=1e-5)


@pytest.mark.parametrize("shape", get_args(ShapeName))
def test_draws_have_the_models_covariance_and_kurtosis(shape):
    model = LinearModel.of([2] * 3, [1] * 3, true_shape=shape, error_shape=shape)
    scores = simulate_scores(model, 400_000)[0].astype(float)
    assert np.cov(scores.T) == pytest.approx(model.covariance(), rel=0.02)
    kurtosis = stats.kurtosis(scores.sum(axis=1))
    assert kurtosis == pytest.approx(model.total_kurtosis(), abs=0.03, rel=0.07)


def test_the_f_law_fits_normal_scores_and_not_skewed_ones():
    (normal,) = critical_points(PARALLEL, [20], replications=20_000)
    assert normal.fit.p_value > 0.01
    assert vars(normal.simulated) == pytest.approx(vars(normal.normal_theory), abs=0.005)
    assert normal.simulated.unbiased(20).mean == pytest.approx(0.8, abs=0.002)
    (skewed,) = critical_points(LinearModel.of([1] * 8, [2] * 8, true_shape="exponential"), [20])
    assert skewed.fit.p_value < 1e-6
    assert skewed.share_below > 0.1


@pytest.mark.parametrize("first_order", [False, True])
def test_the_se_from_known_shapes_is_near_the_simulated_one(first_order):
    model = LinearModel.of([1] * 4, [1] * 4, true_shape="uniform", error_shape="exponential")
    simulated = simulate_alpha(model, 400, replications=4000).alphas.std()
    assert model.alpha_se(400, first_order=first_order) == pytest.approx(simulated, rel=0.05)


def test_pooling_equal_item_means_has_its_own_law():
    samples = simulate_scores(LinearModel.of([1] * 2, [1] * 2), 4, samples=4000)
    pooled = [alpha_anova(sample).alpha_with_equal_means() for sample in samples]
    assert stats.kstest(pooled, AlphaDistribution(2 / 3, 4, 2, equal_means=True).cdf).pvalue > 0.01


def test_groups_without_spread_are_dropped_and_counted():
    run = simulate_alpha(OgiveModel.of([0.9, 0.9], [0, 0]), 6, replications=5000)
    assert run.dropped + run.alphas.size == 5000
    assert run.dropped / 5000 == pytest.approx(0.81**6 + 0.18**6, abs=0.02)


def test_adding_a_group_size_changes_no_other_row():
    alone, among = critical_points(PARALLEL, [30])[0], critical_points(PARALLEL, [10, 30])[1]
    assert alone.simulated == among.simulated


def test_on_an_easy_test_bays_interval_covers_alpha_and_feldts_does_not():
    easy = next(p for p in populations() if "0.97" in p.name)
    covered = coverage(easy, 200, 1000)
    assert covered["feldt"] < 0.88
    assert covered["bay"] == pytest.approx(0.96, abs=0.02)
