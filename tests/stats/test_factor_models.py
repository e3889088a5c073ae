import numpy as np
import pytest
from scipy import optimize

from formwise.stats import UndefinedStatistic
from formwise.stats.alpha import coefficient_alpha
from formwise.stats.factor_models import LinearModel, fit_linear_model, omega
from formwise.stats.moments import ItemMoments, item_moments
from tests.forms import simulated_scores

ERRORS = [0.5, 1, 2, 1.5, 30, 0.7]
POPULATIONS = {
    "parallel": LinearModel.of([2] * 6, [3] * 6),
    "tau_equivalent": LinearModel.of([2] * 6, ERRORS),
    "congeneric": LinearModel.of([1, 2, -0.5, 1, 8, 0.3], ERRORS),
    "multi_factor": LinearModel.of([[1, 0], [2, 0], [1, 0.2], [0, 1], [3, 8], [0.1, 1]], ERRORS),
}


def moments_of(covariance):
    return ItemMoments(500, np.zeros(len(covariance)), np.asarray(covariance, float))


@pytest.mark.parametrize(("name", "df"), list(zip(POPULATIONS, (19, 14, 9, 4), strict=True)))
def test_each_model_recovers_its_own_population(name, df):
    true = POPULATIONS[name]
    fit = fit_linear_model(moments_of(true.covariance()), model=name)
    assert fit.model.error_variances == pytest.approx(true.error_variances, rel=1e-5)
    assert fit.model.reliability() == pytest.approx(true.reliability(), abs=1e-7)
    assert (fit.degrees_of_freedom, fit.chi_square) == (df, pytest.approx(0, abs=1e-6))
    equal_loadings = name in ("parallel", "tau_equivalent")
    assert (true.alpha() == pytest.approx(true.reliability())) == equal_loadings


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", ["tau_equivalent", "congeneric"])
def test_the_fit_is_the_one_that_a_general_optimiser_finds(name, seed):
    moments = item_moments(simulated_scores(120, (1, 1, 2, 4, 6), seed))

    def discrepancy(x):
        loadings = np.broadcast_to(x[5:], 5)
        implied = np.outer(loadings, loadings) + np.diag(np.exp(x[:5]))
        ratio = np.linalg.solve(implied, moments.covariance)
        return ratio.trace() - np.linalg.slogdet(ratio)[1] - 5

    best = optimize.minimize(discrepancy, [-1] * 5 + [0.4] * (5 if name == "congeneric" else 1))
    fit = fit_linear_model(moments, model=name)
    assert fit.chi_square == pytest.approx(119 * best.fun, abs=1e-5)


def test_the_parallel_models_reliability_is_alpha():
    scores = simulated_scores(maxima=(1, 2, 3, 4))
    fitted = fit_linear_model(scores, model="parallel").model
    assert fitted.reliability() == pytest.approx(coefficient_alpha(scores).estimate)


def test_an_error_variance_at_its_floor_is_flagged_by_the_items_own_place():
    covariance = np.pad([[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]], (1, 0))
    fit = fit_linear_model(moments_of(covariance))
    assert fit.boundary_items == (1,)
    assert (fit.model.loadings[0, 0], fit.model.error_variances[0], fit.p_value) == (0, 0, None)


def test_least_squares_finds_omega_with_a_reversed_item_and_on_a_singular_matrix():
    true = POPULATIONS["congeneric"]
    found = omega(moments_of(true.covariance()), method="least_squares")
    assert found == pytest.approx(true.reliability(), abs=1e-7)
    doubled = simulated_scores()[:, [0, *range(20)]]
    with pytest.raises(UndefinedStatistic, match="follow exactly"):
        omega(doubled)
    alpha = coefficient_alpha(doubled).estimate
    assert omega(doubled, method="least_squares") == pytest.approx(alpha, abs=0.02)


@pytest.mark.parametrize(
    ("shape", "model", "reason"),
    [
        ((50, 2), "congeneric", "Too few"),
        ((50, 4), "multi_factor", "Too few"),
        ((5, 9), "parallel", "more examinees"),
    ],
)
def test_a_model_that_cannot_be_fitted_says_why(shape, model, reason):
    with pytest.raises(UndefinedStatistic, match=reason):
        fit_linear_model(simulated_scores(shape[0], (5,) * shape[1]), model=model)
