"""What follows from a model: score distributions, error, classification, and checks of fit."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from formwise.stats import UndefinedStatistic, irt
from tests.irt_models import mixed_model, simulate, textbook_curve, textbook_posteriors

POINTS = ([0, 1], [0, 3], [1, 2, 6], [0, 2, 4, 5])
SMALL = mixed_model((1, 1, 2, 3), slopes=[1.4, -0.5, 0.9, 1.1], mean=0.3, sd=1.2)
PATTERNS = np.array(list(product(*(range(len(own)) for own in POINTS))))


def test_the_recursion_agrees_with_a_list_of_all_patterns():
    theta = np.array([-2.0, 0.1, 3.0])
    chances = 3 * textbook_posteriors(PATTERNS, SMALL.slopes, SMALL.steps, theta, np.ones(3))
    totals = sum(np.take(own, column) for own, column in zip(POINTS, PATTERNS.T, strict=True))
    listed = np.array([np.bincount(totals, own) for own in chances.T])
    model = SMALL.rescored(POINTS)
    assert_allclose(model.score_distribution(theta), listed, atol=1e-15)
    assert_allclose(model.expected_scores(theta).sum(axis=1), totals @ chances)

    scale = np.sqrt(np.arange(16))
    error = irt.score_error(model, theta, scales={"root": scale})["root"]
    assert_allclose(error.expected, listed @ scale)
    assert_allclose(error.conditional_sem**2, listed @ scale**2 - (listed @ scale) ** 2)


def test_information_is_the_expected_squared_derivative():
    theta, h = np.array([-1.0, 0.5]), 1e-5
    for item, (a, b) in enumerate(zip(SMALL.slopes, SMALL.steps, strict=True)):
        rate = (textbook_curve(a, b, theta + h) - textbook_curve(a, b, theta - h)) / (2 * h)
        fisher = (rate**2 / textbook_curve(a, b, theta)).sum(axis=1)
        assert_allclose(SMALL.information(theta)[:, item], fisher, rtol=1e-7)


def test_reliability_and_lees_tables_match_two_simulated_sittings():
    model, size = mixed_model(mean=0.4, sd=1.3), 100_000
    theta = np.random.default_rng(9).normal(0.4, 1.3, size)
    first, second = (simulate(model, size, seed, theta).sum(axis=1) for seed in (1, 2))
    scale = np.round(np.arange(22) ** 2 / 30)
    errors = irt.score_error(model, [], scales={"own": scale})
    for name, values in {"raw": np.arange(22), "own": scale}.items():
        retest = np.corrcoef(values[first], values[second])[0, 1]
        assert errors[name].reliability() == pytest.approx(retest, abs=0.003)

    cuts, true_cuts = [7, 14], [6.5, 15]
    tables = irt.lee_classification(model, cuts, true_cuts=true_cuts)
    one, two = (np.digitize(totals, cuts) for totals in (first, second))
    true = np.digitize(model.expected_scores(theta).sum(axis=1), true_cuts)
    assert_allclose(tables.consistency_table.ravel(), np.bincount(3 * one + two) / size, atol=0.004)
    assert_allclose(tables.accuracy_table.ravel(), np.bincount(3 * true + one) / size, atol=0.004)


def test_rudners_table_matches_simulated_normal_estimates():
    model, random = mixed_model(), np.random.default_rng(3)
    theta = random.normal(size=100_000)
    estimate = random.normal(theta, model.information(theta).sum(axis=1) ** -0.5)
    cut, true_cut = irt.ability_at_score(model, 8), irt.ability_at_score(model, 10)
    assert model.expected_scores([cut]).sum() == pytest.approx(8, abs=1e-9)
    simulated = np.bincount(2 * (theta > true_cut) + (estimate > cut)) / theta.size
    table = irt.rudner_classification(model, [8], true_cuts=[10]).accuracy_table
    assert_allclose(table.ravel(), simulated, atol=0.004)


def test_a_cut_at_the_maximum_has_no_ability_but_still_a_table():
    model = mixed_model((1,) * 6)
    with pytest.raises(UndefinedStatistic, match="no place on the ability scale"):
        irt.rudner_classification(model, [6])
    tables = irt.lee_classification(model, [6])
    assert tables.true_shares[1] == 0
    assert tables.false_positive == pytest.approx(tables.observed_shares[1])


def test_a_constant_scale_has_no_reliability():
    error = irt.score_error(SMALL, [0], scales={"flat": np.full(8, 0.1)})["flat"]
    with pytest.raises(UndefinedStatistic, match="same score"):
        error.reliability()


def test_expected_item_means_agree_with_a_list_of_all_patterns():
    z = np.linspace(-6, 6, 201)
    chances = textbook_posteriors(
        PATTERNS, SMALL.slopes, SMALL.steps, 0.3 + 1.2 * z, np.exp(-(z**2) / 2)
    ).sum(axis=1)
    totals, fit = PATTERNS.sum(axis=1), irt.item_fit(PATTERNS, SMALL)
    listed = [
        np.bincount(totals, chances * own) / np.bincount(totals, chances) for own in PATTERNS.T
    ]
    assert_allclose(fit.expected / fit.examinees, listed, atol=1e-7)


@pytest.mark.parametrize(("name", "estimated"), [("2pl", 2), ("rasch", 1)])
def test_item_fit_rejects_about_one_fitting_item_in_twenty(name, estimated):
    true, p_values = mixed_model(slopes=np.ones(15) if name == "rasch" else None), []
    for seed in range(100):
        scores = simulate(true, 600, seed)
        model = irt.calibrate(scores, model=name).model
        p_values.append(irt.item_fit(scores, model, estimated=estimated).p_value)
    assert 0.03 < (np.array(p_values) < 0.05).mean() < 0.07


def test_the_effect_size_singles_out_a_planted_misfit_in_a_large_sample():
    random = np.random.default_rng(4)
    theta = random.normal(size=30_000)
    scores = simulate(mixed_model((1,) * 25), theta.size, theta=theta)
    scores[:, 3] = random.random(theta.size) < np.where(np.abs(theta) > 1, 0.8, 0.3)
    fit = irt.item_fit(scores, irt.calibrate(scores).model)
    assert fit.rmsd[3] > 0.1
    assert np.delete(fit.rmsd, 3).max() < 0.02


def test_residual_correlations_vanish_under_the_model():
    scores = simulate(SMALL, 200_000)
    check = irt.dimensionality(np.cov(scores.T), SMALL, n_examinees=len(scores))
    assert np.abs(check.residuals).max() < 0.008
    assert_allclose(check.simulated_eigenvalues.mean(axis=0), check.eigenvalues, atol=0.03)
