import contextlib

import numpy as np
import pytest
from scipy import integrate, special, stats

from formwise.stats import UndefinedStatistic
from formwise.stats.classification import Classification, hanson_classification
from formwise.stats.true_scores import TrueScoreModel, fit_true_scores

THREE_LEVELS = Classification(
    consistency_table=np.array([[20, 5, 0], [5, 30, 10], [0, 10, 20]]) / 100,
    accuracy_table=np.array([[21, 6, 1], [4, 35, 5], [0, 4, 24]]) / 100,
)


def model_of(n_items, lords_k, alpha, beta, lower, upper):
    return TrueScoreModel(
        n_items=n_items, lords_k=lords_k, alpha=alpha, beta=beta, lower=lower, upper=upper
    )


def indices(result):
    names = ("consistency", "kappa", "accuracy", "false_positive", "false_negative")
    return [getattr(result, name) for name in names]


def test_indices_of_a_small_table():
    chance = 0.25**2 + 0.45**2 + 0.3**2
    assert THREE_LEVELS.chance_agreement == pytest.approx(chance)
    kappa = (0.7 - chance) / (1 - chance)
    assert indices(THREE_LEVELS) == pytest.approx([0.7, kappa, 0.8, 0.12, 0.08])
    assert THREE_LEVELS.true_shares == pytest.approx([0.28, 0.44, 0.28])
    assert THREE_LEVELS.observed_shares == pytest.approx([0.25, 0.45, 0.3])
    assert THREE_LEVELS.consistency_in_level(1) == pytest.approx(30 / 45)
    assert THREE_LEVELS.accuracy_in_observed_level(0) == pytest.approx(21 / 25)
    assert THREE_LEVELS.accuracy_in_true_level(0) == pytest.approx(21 / 28)


def test_collapsing_to_a_cut_equals_classifying_at_that_cut():
    model, cuts = model_of(25, 1.1, 0.7, 0.6, 0.15, 0.98), [10, 15, 21]
    together = hanson_classification(model, cuts)
    for index, cut in enumerate(cuts):
        alone = hanson_classification(model, [cut])
        assert indices(together.at_cut(index)) == pytest.approx(indices(alone), abs=1e-12)


# Hanson (1991) prints no example; these figures come from adaptive integration of Eq. 42-50.
@pytest.mark.parametrize(
    ("parameters", "cuts", "expected"),
    [
        (
            (40, 1.7, 2.3, 1.4, 0.2, 0.93),
            [24],
            [0.85622185, 0.68173863, 0.89582653, 0.06004644, 0.04412703],
        ),
        (
            (25, 0.0, 0.7, 0.6, 0.15, 0.98),
            [10, 15, 21],
            [0.71284092, 0.61227416, 0.78354551, 0.14188098, 0.07457351],
        ),
        (
            (120, 4.0, 5.0, 2.0, 0.25, 1.0),
            [84],
            [0.90931044, 0.74460373, 0.93518518, 0.03363311, 0.0311817],
        ),
    ],
)
def test_known_models(parameters, cuts, expected):
    result = hanson_classification(model_of(*parameters), cuts)
    assert indices(result) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("parameters", "cut", "true_cut"),
    [
        ((2, 0.1, 1.5, 2.0, 0.1, 0.9), 1, 0.5),
        ((20, 0.0, 0.0033, 0.0015, 0.439, 0.736), 13, 0.65),
        ((30, 2.0, 0.4, 3.0, 0.3, 1.0), 14, 0.55),
        ((1000, 30.0, 6.0, 0.8, 0.1, 0.95), 700, 0.7),
    ],
)
def test_tables_equal_adaptive_integration(parameters, cut, true_cut):
    n_items, k, alpha, beta, lower, upper = parameters

    def sides(t):  # Eq. 3, summed below the cut
        tau = lower + (upper - lower) * t
        shorter = stats.binom.cdf([cut - 1, cut - 2, cut - 3], n_items - 2, tau) @ [1, -2, 1]
        below = stats.binom.cdf(cut - 1, n_items, tau) - k * tau * (1 - tau) * shorter
        return np.array([below, 1 - below])

    def by_true_side(f):  # QUADPACK's algebraic weight takes the infinite density at each limit
        split = (true_cut - lower) / (upper - lower)
        rule = {"weight": "alg", "epsabs": 1e-12, "epsrel": 1e-11}
        low = integrate.quad(
            lambda t: f(t) * (1 - t) ** (beta - 1), 0, split, wvar=(alpha - 1, 0), **rule
        )
        high = integrate.quad(
            lambda t: f(t) * t ** (alpha - 1), split, 1, wvar=(0, beta - 1), **rule
        )
        return np.array([low[0], high[0]]) / special.beta(alpha, beta)

    result = hanson_classification(model_of(*parameters), [cut], true_cuts=[true_cut])
    placed_above = by_true_side(lambda t: sides(t)[1])
    disagree = by_true_side(lambda t: sides(t).prod()).sum()
    assert result.accuracy_table[:, 1] == pytest.approx(placed_above, abs=1e-10)
    assert result.consistency_table[0, 1] == pytest.approx(disagree, abs=1e-10)


def test_true_cuts_outside_the_limits_leave_levels_empty():
    result = hanson_classification(model_of(20, 0, 2, 2, 0.3, 0.7), [4, 16])
    assert result.true_shares == pytest.approx([0, 1, 0])
    assert result.false_positive == pytest.approx(result.observed_shares[2])
    with pytest.raises(UndefinedStatistic, match="nobody truly belongs"):
        result.accuracy_in_true_level(2)


def test_kappa_keeps_its_precision_at_an_extreme_cut():
    once, twice = (stats.betabinom.pmf(0, n, 12, 3) for n in (40, 80))
    result = hanson_classification(model_of(40, 0, 12, 3, 0, 1), [1])
    assert once < 1e-9
    assert result.kappa == pytest.approx((twice - once**2) / (once - once**2), rel=1e-7)


def test_kappa_is_undefined_when_everyone_passes():
    result = hanson_classification(model_of(10, 0, 2, 2, 0, 1), [0])
    assert (result.consistency, result.accuracy) == pytest.approx((1, 1))
    with pytest.raises(UndefinedStatistic, match="one level"):
        _ = result.kappa


def test_a_level_spoilt_by_a_negative_cell_is_not_called_empty():
    result = hanson_classification(model_of(3, 0.64, 7.8, 9.7, 0, 1), [1, 3])
    assert result.true_shares[0] > 0.15
    with pytest.raises(UndefinedStatistic, match="negative probabilities"):
        result.accuracy_in_true_level(0)


def test_clearly_negative_cells_are_refused():
    with pytest.raises(UndefinedStatistic, match="negative probabilities"):
        hanson_classification(model_of(6, 5, 2, 2, 0.2, 0.8), [1, 3, 6])


@pytest.mark.parametrize("n_items", [2, 3, 4, 5, 20, 170, 1000])
@pytest.mark.parametrize("shapes", [(0.1, 0.1), (0.3, 5), (9, 0.4), (40, 40)])
def test_any_sample_gives_proper_tables_or_a_reason(n_items, shapes):
    rng = np.random.default_rng(n_items)
    scores = rng.binomial(n_items, rng.beta(*shapes, size=20_000))
    fit = fit_true_scores(np.bincount(scores, minlength=n_items + 1), lords_k=(n_items - 2) / 50)
    cuts = sorted({1, n_items // 2, n_items})
    result = hanson_classification(fit.model, cuts)

    margin = np.add.reduceat(fit.model.score_distribution(), [0, *cuts])
    assert margin.sum() == pytest.approx(1, abs=1e-10)
    for table in (result.consistency_table, result.consistency_table.T, result.accuracy_table):
        assert table.sum(axis=0) == pytest.approx(margin, abs=1e-10)
    for part in (result, *map(result.at_cut, range(len(cuts)))):
        assert part.accuracy + part.false_positive + part.false_negative == pytest.approx(1, 1e-4)
        with contextlib.suppress(UndefinedStatistic):
            assert -0.01 < part.kappa <= 1


@pytest.mark.parametrize(
    ("cuts", "true_cuts"),
    [([], None), ([4, 4], None), ([11], None), ([2.5], None), ([3], [0.1, 0.2]), ([3], [3])],
)
def test_impossible_cuts_are_refused(cuts, true_cuts):
    with pytest.raises(ValueError, match="cut"):
        hanson_classification(model_of(10, 0, 2, 2, 0, 1), cuts, true_cuts=true_cuts)


@pytest.mark.parametrize(
    "table", [[[1.0]], [[40, 10], [10, 40]], [[0.7, -0.1], [-0.1, 0.5]], np.eye(3) / 3]
)
def test_impossible_tables_are_refused(table):
    with pytest.raises(ValueError, match="table"):
        Classification(consistency_table=table, accuracy_table=np.eye(2) / 2)
