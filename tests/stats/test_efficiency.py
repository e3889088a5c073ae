import numpy as np
import pytest
from scipy import integrate, special, stats

from formwise.stats import UndefinedStatistic
from formwise.stats.beta_binomial import BetaBinomial
from formwise.stats.efficiency import (
    decision_cells,
    decision_coefficient,
    decision_risks,
    livingston_wingersky,
    referral_risks,
)

# Example 1 of paper 15. The six-decimal figures come from an independent recomputation.
MODEL = BetaBinomial(10, 10.5, 4.5)
POLICY = {"true_cut": 0.6, "loss_ratio": 0.5}
HARD = [(10, 1.77, 0.68), (20, 0.05, 0.08), (200, 3.0, 2.0), (40, 900.0, 500.0), (1000, 6.0, 0.4)]


def six(*figures):
    return pytest.approx(figures, abs=5e-7)


def indices(risks):
    return risks.corrected_efficiency(8), risks.raw_efficiency(8)


def test_delta_for_losses_that_are_not_regrets():
    found = decision_coefficient(
        MODEL, passing_score=8, failing_loss=lambda t: 3 + t, passing_loss=lambda t: 4.8 - 2 * t
    )
    figures = found.risk, found.random_risk, found.perfect_risk, found.delta, found.true_cut
    assert figures == six(3.485318, 3.571405, 3.357637, 0.402712, 0.6)
    linear = decision_risks(MODEL, true_cut=0.6, loss_ratio=1, powers=(1, 1))
    assert found.delta == pytest.approx(linear.corrected_efficiency(8))


@pytest.mark.parametrize(("power", "epsilon"), [(0, 0.294969), (1, 0.396917)])
def test_the_best_cut_against_no_test(power, epsilon):
    risks = decision_risks(MODEL, **POLICY, powers=(power, power))
    assert (risks.best_cut, risks.best_efficiency()) == six(6, epsilon)


def test_other_losses():
    assert indices(decision_risks(MODEL, **POLICY, powers=(2, 2))) == six(0.540234, 0.746543)
    assert indices(referral_risks(MODEL, **POLICY, slope=10)) == six(0.231056, 0.612337)
    assert (livingston_wingersky(MODEL, true_cut=0.6, passing_score=8),) == six(0.336249)


@pytest.mark.parametrize("shape", HARD)
@pytest.mark.parametrize("true_cut", [0.05, 0.65, 0.97])
def test_quadrature_agrees_with_incomplete_betas(shape, true_cut):
    model = BetaBinomial(*shape)
    score = np.arange(model.items + 1)
    u, v = model.alpha + score, model.beta + score[::-1]
    mean, shares = u / (u + v), model.score_distribution()
    short = true_cut * special.betainc(u, v, true_cut) - mean * special.betainc(u + 1, v, true_cut)
    over = mean * special.betaincc(u + 1, v, true_cut) - true_cut * special.betaincc(u, v, true_cut)
    risks = decision_risks(model, true_cut=true_cut, loss_ratio=3, powers=(1, 1))
    close = {"rel": 1e-7, "abs": 1e-60}
    assert risks.false_positive[:-1] == pytest.approx(
        np.cumsum((shares * short)[::-1])[::-1], **close
    )
    assert risks.false_negative[1:] == pytest.approx(3 * np.cumsum(shares * over), **close)


def test_each_power_belongs_to_its_own_error():
    def risk(loss, low, high):
        return integrate.quad(lambda t: loss(t) * stats.beta.pdf(t, 10.5, 4.5), low, high)[0]

    risks = decision_risks(MODEL, **POLICY, powers=(0.5, 2.5))
    positive = risk(lambda t: (0.6 - t) ** 0.5 * stats.binom.sf(7, 10, t), 0, 0.6)
    negative = risk(lambda t: 0.5 * (t - 0.6) ** 2.5 * stats.binom.cdf(7, 10, t), 0.6, 1)
    assert (risks.false_positive[8], risks.false_negative[8]) == pytest.approx((positive, negative))


@pytest.mark.parametrize("shape", HARD[:3])
def test_equal_constant_losses_give_accuracy_and_kappa(shape):
    model, cut = BetaBinomial(*shape), shape[0] * 7 // 10
    cells = decision_cells(model, true_cut=0.7, passing_score=cut)
    accuracy = cells.true_positive + cells.true_negative
    passed = cells.true_positive + cells.false_positive
    masters = cells.true_positive + cells.false_negative
    chance = passed * masters + (1 - passed) * (1 - masters)
    risks = decision_risks(model, true_cut=0.7, loss_ratio=1)
    assert risks.raw_efficiency(cut) == pytest.approx(accuracy)
    assert risks.corrected_efficiency(cut) == pytest.approx((accuracy - chance) / (1 - chance))
    assert risks.corrected_efficiency(0) == pytest.approx(0, abs=1e-12)
    assert risks.corrected_efficiency(model.items + 1) == pytest.approx(0, abs=1e-12)


def test_a_steep_referral_task_is_a_step():
    steep = referral_risks(MODEL, **POLICY, slope=1e5)
    assert steep.risk == pytest.approx(decision_risks(MODEL, **POLICY).risk, abs=1e-6)


def test_a_population_of_masters_has_nothing_to_save():
    risks = decision_risks(BetaBinomial(10, 5000, 50), true_cut=0.1, loss_ratio=1)
    with pytest.raises(UndefinedStatistic, match="one side"):
        risks.best_efficiency()


@pytest.mark.parametrize("bad", [{"true_cut": 1}, {"loss_ratio": 0}, {"powers": (-1, 0)}])
def test_impossible_policy(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        decision_risks(MODEL, **POLICY | bad)


@pytest.mark.parametrize("cut", [-1, 12, 7.5])
def test_impossible_cut(cut):
    with pytest.raises(ValueError, match="from 0 to 11"):
        decision_risks(MODEL, **POLICY).raw_efficiency(cut)
