import numpy as np
import pytest
from scipy import optimize, stats

from formwise.stats import UndefinedStatistic
from formwise.stats.beta_binomial import (
    BetaBinomial,
    fit_maximum_likelihood,
    fit_moments,
    from_kr21,
    from_mean_sd,
)


@pytest.mark.parametrize("shapes", [(1, 2.0, 3.0), (20, 12.0, 8.0), (300, 0.3, 0.6)])
def test_model_agrees_with_scipy(shapes):
    model, peer = BetaBinomial(*shapes), stats.betabinom(*shapes)
    items, alpha, beta = shapes
    score = np.arange(items + 1)
    posterior = stats.beta(alpha + score, beta + items - score)
    assert model.score_distribution() == pytest.approx(peer.pmf(score), rel=1e-9)
    assert (model.mean, model.sd) == pytest.approx((peer.mean(), peer.std()))
    assert model.probability_below(0.6) == pytest.approx(posterior.cdf(0.6), rel=1e-9, abs=0)
    assert model.probability_at_or_above(0.6) == pytest.approx(posterior.sf(0.6), rel=1e-9, abs=0)


@pytest.mark.parametrize("ddof", [0, 1])
def test_moment_fit_has_the_moments_of_the_scores(ddof):
    counts = [3, 4, 8, 9, 15, 11]
    scores, model = np.repeat(np.arange(6), counts), fit_moments(counts, ddof=ddof)
    assert (model.mean, model.sd) == pytest.approx((scores.mean(), scores.std(ddof=ddof)))
    assert from_kr21(5, model.mean, model.kr21).beta == pytest.approx(model.beta)


@pytest.mark.parametrize("shapes", [(5, 1.6, 0.9), (40, 0.4, 0.5), (30, 40.0, 25.0)])
def test_maximum_likelihood_agrees_with_a_general_optimiser(shapes):
    items = shapes[0]
    counts = np.random.default_rng(1).multinomial(200, BetaBinomial(*shapes).score_distribution())
    best = optimize.minimize(
        lambda logs: -counts @ stats.betabinom.logpmf(np.arange(items + 1), items, *np.exp(logs)),
        np.log(shapes[1:]),
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-10},
    )
    model = fit_maximum_likelihood(counts)
    assert (model.alpha, model.beta) == pytest.approx(np.exp(best.x), rel=1e-4)


@pytest.mark.parametrize("fit", [fit_moments, fit_maximum_likelihood])
@pytest.mark.parametrize(
    ("counts", "reason"),
    [
        ([0, 9, 0], "same score"),
        ([1, 20, 1], "not above 0"),
        ([9, 0, 0, 9], "not below 1"),
        ([4, 5], "two items"),
    ],
)
def test_scores_without_a_fit_give_the_reason(fit, counts, reason):
    with pytest.raises(UndefinedStatistic, match=reason):
        fit(counts)


def test_an_impossible_mean_is_refused():
    with pytest.raises(ValueError, match="from 0 to 10"):
        from_mean_sd(10, 11.0, 2.0)
