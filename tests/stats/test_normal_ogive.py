import numpy as np
import pytest
from scipy import stats

from formwise.stats.alpha import coefficient_alpha
from formwise.stats.alpha_simulation import simulate_scores
from formwise.stats.moments import ItemMoments
from formwise.stats.normal_ogive import OgiveModel, fit_ogive, tetrachoric


@pytest.mark.parametrize("r", [-0.9, -0.3, 0, 0.45, 0.98])
@pytest.mark.parametrize("p", [(0.5, 0.5), (0.35, 0.45), (0.6, 0.5)])
def test_the_tetrachoric_inverts_scipys_bivariate_normal(p, r):
    p = np.array(p)
    both = stats.multivariate_normal([0, 0], [[1, r], [r, 1]]).cdf(stats.norm.ppf(p))
    covariance = np.array([[p[0], both], [both, p[1]]]) - np.outer(p, p)
    assert tetrachoric(ItemMoments(10**9, p, covariance))[0, 1] == pytest.approx(r, abs=1e-6)


def test_an_empty_cell_gets_half_an_examinee_but_never_turns_the_sign():
    def table(*counts):
        return np.repeat([[0, 0], [0, 1], [1, 0], [1, 1]], counts, axis=0)

    assert tetrachoric(table(20, 10, 0, 20)) == pytest.approx(tetrachoric(table(39, 21, 1, 39)))
    assert tetrachoric(table(0, 1, 1, 200))[0, 1] == pytest.approx(0, abs=1e-9)


def test_the_fit_recovers_signed_biserials_and_keeps_constant_items():
    true = OgiveModel.of([0.2, 0.5, 1, 0.9, 0.6, 0], [0.7, -0.4, 0, 0.6, 0.8, 0])
    scores = simulate_scores(true, 100_000)[0]
    fitted = fit_ogive(scores)
    assert fitted.biserials == pytest.approx(true.biserials, abs=0.02)
    assert fitted.alpha() == pytest.approx(coefficient_alpha(scores).estimate, abs=0.005)


def test_kr20_is_the_reliability_only_for_identical_items():
    same = OgiveModel.of([0.7] * 5, [0.6] * 5, true_shape="exponential", error_shape="uniform")
    assert same.alpha() == pytest.approx(same.reliability())
    spread = OgiveModel.of([0.1, 0.3, 0.5, 0.7, 0.9], [0.6] * 5)
    assert spread.alpha() < spread.reliability() - 0.01


def test_scores_other_than_0_and_1_are_refused():
    with pytest.raises(ValueError, match="0 or 1"):
        fit_ogive([[0, 1, 2], [1, 0, 0], [1, 1, 1]])
