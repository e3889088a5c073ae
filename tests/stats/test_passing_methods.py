"""The passing-score statistics against slow versions, simulation and SciPy."""

from itertools import combinations

import numpy as np
import pytest
from scipy import integrate, stats

from formwise.stats import UndefinedStatistic, _orthant, bayes_cuts, budget, judges
from formwise.stats.beta_binomial import BetaBinomial
from formwise.stats.joint_decisions import joint_model
from formwise.stats.minimax import minimax_passing_score
from formwise.stats.normal_cuts import NormalModel, fit_referral

PRICES = {"cost_weak": 150, "cost_able": 50}


@pytest.mark.parametrize("options", [None, 2, 4])
@pytest.mark.parametrize("powers", [(0, 0), (0.5, 2), (1, 0), (2, 1)])
def test_minimax_risks_match_a_grid_search(powers, options):
    found = minimax_passing_score(12, true_cut=0.6, loss_ratio=2, exponents=powers, options=options)
    weak, able = np.linspace(0, 0.6, 3001), np.linspace(0.6, 1, 3001)
    cuts, chance = np.arange(14)[:, None], 1 / options if options else 0
    passing = stats.binom.sf(cuts - 1, 12, weak + (1 - weak) * chance)
    failing = stats.binom.cdf(cuts - 1, 12, able + (1 - able) * chance)
    positive = ((0.6 - weak) ** powers[0] * passing).max(axis=1)
    negative = 2 * ((able - 0.6) ** powers[1] * failing).max(axis=1)
    assert found.false_positive_risk == pytest.approx(positive, rel=1e-4)
    assert found.false_negative_risk == pytest.approx(negative, rel=1e-4)


@pytest.mark.parametrize("power", [0, 1.5])
def test_minimax_takes_the_lower_of_tied_cuts(power):
    found = minimax_passing_score(10, true_cut=0.5, loss_ratio=1, exponents=(power, power))
    assert (found.passing_score, found.tied_scores) == (5, (6,))


def test_minimax_finds_the_cut_when_its_risks_underflow():
    found = minimax_passing_score(9999, true_cut=0.5, loss_ratio=1, indifference_zone=(0.2, 0.8))
    assert (found.passing_score, found.tied_scores) == (5000, ())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"true_cut": 70}, "between 0 and 1"),
        ({"loss_ratio": 0}, "above 0"),
        ({"indifference_zone": (0.7, 0.7)}, "is empty"),
        ({"indifference_zone": (0.5, 0.6)}, "hold the true cut"),
        ({"indifference_zone": (0.6, 0.8), "exponents": (1, 1)}, "not both"),
    ],
)
def test_minimax_refuses_impossible_input(change, message):
    with pytest.raises(ValueError, match=message):
        minimax_passing_score(10, **{"true_cut": 0.7, "loss_ratio": 1} | change)


def test_the_empirical_bayes_cut_has_the_least_loss_and_implies_its_ratio():
    random, seen = np.random.default_rng(0), set()
    for _ in range(200):
        model = BetaBinomial(12, *random.uniform(0.5, 20, 2))
        policy = {"true_cut": random.uniform(0.3, 0.8)}
        ratio = np.exp(random.normal())
        cut = bayes_cuts.empirical_bayes_passing_score(
            model, loss_ratio=ratio, **policy
        ).passing_score
        losses = bayes_cuts.error_rates(model, **policy).expected_loss(ratio)
        assert losses[cut] == pytest.approx(losses.min())
        if 0 < cut < 13:
            low, high = bayes_cuts.implied_loss_ratios(model, cut, **policy)
            assert low <= ratio < high
        seen.add(cut)
    assert {0, 13} < seen


def test_bayesian_probabilities_tend_to_the_known_variance_in_a_huge_group():
    shares = BetaBinomial(20, 4, 2).score_distribution()
    angles, error = np.arcsin(np.sqrt((np.arange(21) + 0.375) / 20.75)), 1 / 82
    centre = shares @ angles
    trust = 1 - error / (shares @ (angles - centre) ** 2)
    expected = stats.norm.sf(
        np.arcsin(0.7**0.5), centre + trust * (angles - centre), np.sqrt(error * trust)
    )
    found = bayes_cuts.bayesian_passing_score(
        1e7 * shares, true_cut=0.7, loss_ratio=1, prior_items=5
    )
    assert found.mastery_probability == pytest.approx(expected, abs=1e-6)


def test_normal_check_values():
    sharp = NormalModel(reliability=0.9, true_cut_z=1)
    assert sharp.passing_score(0.5) == pytest.approx(1.254687, abs=1e-6)
    curved = NormalModel(reliability=0.9, true_cut_z=1, spread=0.5)
    assert curved.implied_loss_ratio(1) == pytest.approx(1.315266, abs=1e-6)


def test_normal_errors_and_costs_match_integration_over_ability():
    model = NormalModel(mean=50, sd=10, reliability=0.8, true_cut_z=0.4, spread=0.7)

    def over_ability(value):
        def integrand(t):
            passes, succeeds = stats.norm.sf(0.2, t, 0.2**0.5), stats.norm.cdf(t, 0.4, 0.7)
            return stats.norm.pdf(t, 0, 0.8**0.5) * value(passes, succeeds)

        return pytest.approx(integrate.fixed_quad(integrand, -8, 8, n=200)[0])

    assert model.false_positive_rate(52) == over_ability(lambda p, s: p * (1 - s))
    assert model.false_negative_rate(52) == over_ability(lambda p, s: (1 - p) * s)
    cost = budget.normal_costs(model, 52, **PRICES)
    assert cost == over_ability(lambda p, s: (1 - p) * (150 - 100 * s))


@pytest.mark.parametrize("successes", [[0, 0, 0], [5, 5, 5], [4, 2, 1], [0, 0, 5], [0, 2, 5]])
def test_outcomes_without_a_curve(successes):
    with pytest.raises(UndefinedStatistic):
        fit_referral([1, 2, 3], [5, 5, 5], successes, reliability=0.8)


def test_a_curve_too_steep_for_the_reliability_is_truncated():
    fit = fit_referral([3, 9, 1, 2], [100, 0, 100, 100], [99, 0, 1, 50], reliability=0.5)
    assert (fit.truncated, fit.model.spread, fit.scores.tolist()) == (True, 0, [1, 2, 3])


def two_tests(reliability):
    return joint_model(
        means=[0, 0],
        covariance=[[1, 0.6], [0.6, 1]],
        reliabilities=[reliability] * 2,
        true_cuts=[0, 0],
    )


@pytest.mark.parametrize(
    ("reliability", "ratio", "crossing"),
    [
        (0.9, 1 / 3, 0.338535),
        (0.9, 1, 0.160088),
        (0.9, 4, -0.056552),
        (0.95, 1, 0.117975),
        (0.8, 1, 0.199466),
        (0.65, 1, 0.150010),
        (1, 3, 0),
    ],
)
def test_contour_check_values(reliability, ratio, crossing):
    line = two_tests(reliability).contour(loss_ratio=ratio)
    assert line[len(line) // 2] == pytest.approx([crossing] * 2, abs=1e-6)


def test_joint_check_value_and_limits():
    found = two_tests(0.9).decide([0.5, 0.2], loss_ratio=1)
    assert found.mastery_probability == pytest.approx([0.725720], abs=1e-6)
    exact = two_tests(1).decide([[0, 0], [3, -0.01]], loss_ratio=1)
    assert exact.mastery_probability.tolist() == [1, 0]
    with pytest.raises(UndefinedStatistic, match=r"correlation is 1\.20"):
        two_tests(0.5)


@pytest.mark.parametrize("reliabilities", [[0.7, 0.9], [0.5, 0.5]])
def test_every_point_of_an_uneven_contour_breaks_even(reliabilities):
    model = joint_model(
        means=[10, 30], covariance=[[4, 6], [6, 36]], reliabilities=reliabilities, true_cuts=[9, 33]
    )
    found = model.decide(model.contour(loss_ratio=3), loss_ratio=3)
    assert found.mastery_probability == pytest.approx(0.25, abs=1e-6)


def test_joint_probabilities_are_calibrated_on_three_simulated_tests():
    random = np.random.default_rng(1)
    true, error = np.array([[4, 2, 1], [2, 9, 3], [1, 3, 2.5]]), np.array([2, 1, 1.5])
    abilities = random.multivariate_normal([5, 6, 7], true, 6000)
    model = joint_model(
        means=[5, 6, 7],
        covariance=true + np.diag(error),
        reliabilities=true.diagonal() / (true.diagonal() + error),
        true_cuts=[4, 5, 6.5],
    )
    found = model.decide(random.normal(abilities, np.sqrt(error)), loss_ratio=1)
    masters = (abilities >= model.true_cuts).all(axis=1)
    for side in found.passes, ~found.passes:
        assert found.mastery_probability[side].mean() == pytest.approx(
            masters[side].mean(), abs=0.02
        )


@pytest.mark.parametrize(
    ("size", "r", "tolerance"), [(2, -0.7, 1e-9), (2, 0.9, 1e-9), (5, 0.4, 2e-3)]
)
def test_orthants_match_scipy(size, r, tolerance):
    limits = np.random.default_rng(2).normal(0.7, 1, (12, size))
    limits[0], limits[1, 0] = 0, 0
    correlation = r + (1 - r) * np.eye(size)
    expected = stats.multivariate_normal(cov=correlation, seed=0).cdf(limits)
    assert _orthant.orthant(limits, correlation, 256) == pytest.approx(expected, abs=tolerance)


def test_nedelsky_check_value_and_exact_thirds():
    ratings = [["yes"] * 3, ["yes", "no", "no"], ["yes", "undecided", "no"]]
    assert judges.nedelsky_score(ratings) == pytest.approx(1.7333, abs=5e-5)
    assert judges.summarise_panel([judges.nedelsky_score(ratings)]).passing_score() == 2
    assert judges.summarise_panel([sum([0.1, 0.2] * 10) + 1e-15]).passing_score() == 3


def test_a_budget_of_nothing_and_of_plenty():
    costs = budget.linear_costs(BetaBinomial(5, 3, 2), **PRICES)
    assert costs[-1] == pytest.approx(90)  # the cost at the mean true score, 0.6
    assert [budget.highest_affordable_cut(costs, each) for each in (0, 90)] == [0, 6]
    model = NormalModel(reliability=0.8, true_cut_z=0)
    limits = [budget.normal_budget_limit(model, each, **PRICES) for each in (0, 100)]
    assert limits == [-np.inf, np.inf]


@pytest.mark.parametrize("seed", range(4))
def test_the_exact_panel_test_matches_enumeration_with_ties(seed):
    cuts = np.random.default_rng(seed).integers(10, 15, 9) + 2 * (np.arange(9) < 4)

    def gap(first):
        one, other = cuts[list(first), None], np.delete(cuts, first)[:, None]
        return np.abs((one <= cuts).mean(axis=0) - (other <= cuts).mean(axis=0)).max()

    gaps = np.array([gap(first) for first in combinations(range(9), 4)])
    found = judges.compare_panels(cuts[:4], cuts[4:])
    assert (found.statistic, found.p_value) == pytest.approx(
        (gaps[0], np.mean(gaps > gaps[0] - 1e-9))
    )
