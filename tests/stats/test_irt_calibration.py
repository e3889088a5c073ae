import numpy as np
import pytest
from numpy.testing import assert_allclose

from formwise.stats import UndefinedStatistic
from formwise.stats._irt import em
from formwise.stats.irt import (
    ItemResponseModel,
    calibrate,
    estimate_abilities,
    fit_ability_distribution,
)
from tests.irt_models import mixed_model, simulate, textbook_log_likelihood, textbook_posteriors


def numerical_errors(function, at, h=1e-3):
    """Standard errors from a central-difference Hessian, after checking that it is a maximum."""
    moves = h * np.eye(len(at))
    assert max(abs(function(at + u) - function(at - u)) / (2 * h) for u in moves) < 0.02
    hessian = [
        [sum(s * t * function(at + s * u + t * v) for s in (1, -1) for t in (1, -1)) for v in moves]
        for u in moves
    ]
    return np.linalg.inv(-np.array(hessian) / (4 * h * h))


def test_known_parameters_are_recovered_within_their_standard_errors():
    slopes = np.append(np.linspace(0.5, 2.2, 14), -0.8)
    true = mixed_model(slopes=slopes)
    fit = calibrate(simulate(true, 60_000))
    assert (fit.converged, fit.prior) == (True, False)
    assert_allclose(fit.model.slopes, slopes, atol=0.06)
    gaps = np.concatenate(
        [fit.model.slopes - slopes, *map(np.subtract, fit.model.steps, true.steps)]
    )
    z = gaps / np.concatenate([fit.slope_se, *fit.step_se])
    assert np.abs(z).max() < 3.5
    assert 0.6 < np.sqrt((z**2).mean()) < 1.4


@pytest.mark.parametrize("sd", [0.4, 1.0, 2.5])
def test_rasch_recovers_the_spread_and_the_steps(sd):
    true = mixed_model(slopes=np.ones(15), sd=sd)
    fit = calibrate(simulate(true, 20_000), model="rasch")
    assert (fit.converged, fit.prior) == (True, False)
    assert abs(fit.model.sd - sd) < 3.5 * fit.sd_se < 0.07 * max(sd, 1)
    assert_allclose(np.concatenate(fit.model.steps), np.concatenate(true.steps), atol=0.12)
    assert (fit.model.slopes == 1).all()


@pytest.mark.parametrize(("name", "prior"), [("2pl", False), ("2pl", True), ("rasch", False)])
def test_standard_errors_are_those_of_a_numerical_hessian(name, prior):
    scores = simulate(mixed_model((1, 1, 1, 3)), 250, seed=2)
    fit = calibrate(scores, model=name, prior=prior)
    first = fit.model.slopes if name == "2pl" else [fit.model.sd]

    def objective(values):
        head, steps = values[: len(first)], np.split(values[len(first) :], [1, 2, 3])
        if name == "rasch":
            return textbook_log_likelihood(scores, np.ones(4), steps, sd=head[0])
        return textbook_log_likelihood(scores, head, steps) - prior * ((head - 1) ** 2).sum() / 2

    covariance = numerical_errors(objective, np.concatenate([first, *fit.model.steps]))
    ours = np.concatenate([fit.slope_se if name == "2pl" else [fit.sd_se], *fit.step_se])
    assert_allclose(ours, np.sqrt(np.diag(covariance)), rtol=1e-3)
    assert fit.difficulty_se[3] == pytest.approx(np.sqrt(covariance[-3:, -3:].mean()), rel=1e-3)


@pytest.mark.parametrize("copies", [61, 403], ids=["one core", "two cores"])
def test_the_interpolation_for_large_samples_changes_nothing(copies):
    scores = simulate(mixed_model(), 499)
    small, large = calibrate(scores), calibrate(np.tile(scores, (copies, 1)))
    assert large.log_likelihood / copies == pytest.approx(small.log_likelihood, abs=1e-5)
    assert_allclose(large.model.slopes, small.model.slopes, atol=2e-4)
    assert_allclose(large.slope_se * np.sqrt(copies), small.slope_se, rtol=1e-3)


@pytest.mark.parametrize("examinees", [50, 9_000])
def test_abilities_are_the_posterior_means_and_sds(examinees):
    model = mixed_model(mean=0.7, sd=1.3)
    scores, z = simulate(model, examinees), np.linspace(-6, 6, 241)
    theta = 0.7 + 1.3 * z
    joint = textbook_posteriors(scores, model.slopes, model.steps, theta, np.exp(-(z**2) / 2))
    joint /= joint.sum(axis=1, keepdims=True)
    found = estimate_abilities(scores, model)
    assert_allclose(found.theta, joint @ theta, atol=1e-5)
    assert_allclose(found.se, np.sqrt(joint @ theta**2 - (joint @ theta) ** 2), atol=1e-5)


def test_a_long_sharp_test_gets_enough_quadrature_points():
    true = mixed_model((1,) * 150, slopes=np.full(150, 2.0))
    scores = simulate(true, 400)
    fit, z = calibrate(scores), np.linspace(-6, 6, 801)
    joint = textbook_posteriors(scores, fit.model.slopes, fit.model.steps, z, np.exp(-(z**2) / 2))
    assert fit.converged
    assert fit.log_likelihood == pytest.approx(np.log(joint.sum(axis=1)).sum(), abs=1e-4)


def test_constant_items_and_unused_scores_do_not_disturb_the_rest():
    scores = simulate(mixed_model(), 400)
    plain = calibrate(scores)
    fit = calibrate(np.column_stack([np.full(400, 3), scores[:, 0] * 2 + 1, scores[:, 1:]]))
    assert fit.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-8)
    assert_allclose(fit.model.slopes, [0, *plain.model.slopes], atol=1e-8)
    assert_allclose(fit.slope_se[1:], plain.slope_se)
    assert [own.tolist() for own in fit.model.scores[:2]] == [[3], [1, 3]]


def test_a_runaway_slope_is_not_called_converged_and_brings_in_the_prior():
    scores = simulate(mixed_model((1,) * 10), 80)
    scores[:, 0] = scores[:, 1:].sum(axis=1) > 4
    plain, fit = calibrate(scores, prior=False), calibrate(scores)
    assert not plain.converged
    assert np.isnan(plain.slope_se).all()
    assert (fit.converged, fit.prior) == (True, True)
    model = fit.model
    expected = textbook_log_likelihood(scores, model.slopes, model.steps)
    assert fit.log_likelihood == pytest.approx(expected, abs=1e-5)


def test_running_out_of_steps_is_not_convergence(monkeypatch):
    monkeypatch.setattr(em, "_MOST_STEPS", 2)
    assert not calibrate(simulate(mixed_model(), 300)).converged


@pytest.mark.parametrize(("mean", "sd"), [(0.6, 0.7), (-2.0, 1.5)])
def test_known_items_give_the_ability_distribution(mean, sd):
    bank = mixed_model()
    scores = simulate(mixed_model(mean=mean, sd=sd), 1_500)
    fit = fit_ability_distribution(scores, bank)
    assert abs(fit.model.mean - mean) < 3.5 * fit.mean_se
    assert abs(fit.model.sd - sd) < 3.5 * fit.sd_se
    covariance = numerical_errors(
        lambda values: textbook_log_likelihood(scores, bank.slopes, bank.steps, *values),
        np.array([fit.model.mean, fit.model.sd]),
    )
    assert_allclose([fit.mean_se, fit.sd_se], np.sqrt(np.diag(covariance)), rtol=1e-3)


@pytest.mark.parametrize(
    ("scores", "name", "reason"),
    [
        (np.eye(19, 5), "2pl", "at least 20 examinees"),
        (np.eye(50, 2), "2pl", "at least 3 items"),
        (np.ones((50, 8)), "rasch", "there are 0"),
        (np.tile(np.eye(2), (15, 1_000)), "2pl", "at most 1,200"),
        (np.tile(np.eye(5), (20, 1)), "rasch", "do not rise together"),
    ],
)
def test_data_without_a_model_give_the_reason(scores, name, reason):
    with pytest.raises(UndefinedStatistic, match=reason):
        calibrate(scores, model=name)


def test_impossible_arguments_are_refused():
    model = ItemResponseModel.from_steps([1, 1], [[0], [1]])
    with pytest.raises(ValueError, match="whole numbers"):
        calibrate(np.full((30, 4), 0.5))
    with pytest.raises(ValueError, match="3pl"):
        calibrate(np.eye(30, 4), model="3pl")
    with pytest.raises(ValueError, match="item 1 has scores other"):
        estimate_abilities([[0, 2]], model)
    with pytest.raises(ValueError, match="rising whole numbers"):
        model.rescored([[0, 1], [1, 1]])
