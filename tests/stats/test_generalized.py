"""Generalized alpha and beta against the paper's recursion, identities and a plain bootstrap."""

from collections import defaultdict

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from formwise.stats import UndefinedStatistic
from formwise.stats.alpha import coefficient_alpha
from formwise.stats.generalized import generalized_reliability
from formwise.stats.multinomial import multinomial_error, possible_scores, stratify
from tests.forms import simulated_scores

POINTS = [(0, 1), (1, 2, 3, 4), (0, 2), (-0.5, 0, 2)]


def form(points, examinees=40, items=6, seed=0):
    scores = np.array(points)[simulated_scores(examinees, [len(points) - 1] * items, seed)]
    return scores, possible_scores(stratify([points] * items))


def curved(raw):
    return np.round(30 * np.tanh(np.asarray(raw) / 7 - 0.8))


def independent_variance(chances, points):
    """Eq. 16 and 17: add one item at a time."""
    distribution = {0: 1.0}
    for item in chances:
        before, distribution = distribution, defaultdict(float)
        for total, so_far in before.items():
            for point, chance in zip(points, item, strict=True):
                distribution[total + point] += so_far * chance
    return np.cov(curved(list(distribution)), aweights=list(distribution.values()), ddof=0).item()


@pytest.mark.parametrize("points", POINTS)
def test_terms_and_coefficients_follow_the_papers_recursion(points):
    scores, raw = form(points)
    n, k = scores.shape
    hits = scores[:, :, None] == np.array(points)
    person = np.mean([independent_variance([own] * k, points) for own in hits.mean(axis=1)])
    item = independent_variance(hits.mean(axis=0), points)
    total = independent_variance([hits.mean(axis=(0, 1))] * k, points)
    observed = curved(scores.sum(axis=1)).var(ddof=1)
    terms = generalized_reliability(scores, points, scales={"s": curved(raw)}).scales["s"]
    assert (terms.person_term, terms.item_term, terms.total_term) == pytest.approx(
        (person, item, total), rel=1e-10
    )
    error = n / (n - 1) * k / (k - 1) * (person + item - total)
    assert terms.alpha().estimate == pytest.approx(1 - error / observed, abs=1e-10)
    assert terms.alpha().sem() == pytest.approx(np.sqrt(error))
    assert terms.beta().estimate == pytest.approx(1 - k / (k - 1) * person / observed, abs=1e-10)
    old = k / (k - 1) * (1 - n / (n - 1) * item / observed)
    assert terms.superseded_alpha().estimate == pytest.approx(old, abs=1e-10)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("points", POINTS)
def test_identities(points, seed):
    scores, raw = form(points, 60, 5 + 4 * seed, seed)
    scales = {"linear": 1000 - 3 * raw, "curved": curved(raw)}
    result = generalized_reliability(scores, points, scales=scales, max_units=7)
    cronbach = coefficient_alpha(scores)
    for terms in (result.raw, result.scales["linear"]):
        assert terms.alpha().estimate == pytest.approx(cronbach.estimate, abs=1e-10)
        assert terms.superseded_alpha().estimate == pytest.approx(cronbach.estimate, abs=1e-10)
    assert result.scales["linear"].alpha().sem() == pytest.approx(3 * cronbach.sem)
    lee = multinomial_error(scores, stratify([points] * scores.shape[1]), scales=scales)
    for name, terms in result.scales.items():
        unreliability = (1 - lee.scales[name].reliability()) * 59 / 60
        assert 1 - terms.beta().estimate == pytest.approx(unreliability, abs=1e-10)


def test_each_replicate_is_the_coefficient_of_a_resampled_matrix():
    scores, raw = form((0, 1, 2))
    scales = {"s": curved(raw)}
    result = generalized_reliability(
        scores, (0, 1, 2), scales=scales, replicates=5, sort_rows=False
    )
    rng = np.random.default_rng(0)
    row_of_unit = np.argsort(rng.permutation(40))
    plain = [
        generalized_reliability(scores[row_of_unit[units]], (0, 1, 2), scales=scales).scales["s"]
        for units in rng.integers(40, size=(5, 40))
    ]
    assert_allclose(result.scales["s"].alpha().replicates, [p.alpha().estimate for p in plain])
    assert_allclose(result.scales["s"].beta().replicates, [p.beta().estimate for p in plain])


def test_resampling_groups_gives_the_standard_error_of_resampling_examinees():
    scores, _ = form((0, 1), 4000, 12)
    single, grouped = (
        generalized_reliability(scores, (0, 1), replicates=1500, max_units=units).raw.alpha()
        for units in (4000, 900)
    )
    assert grouped.estimate == pytest.approx(single.estimate, abs=1e-12)
    assert grouped.se() == pytest.approx(single.se(), rel=0.1)
    assert np.diff(single.interval(0.9))[0] == pytest.approx(2 * 1.645 * single.se(), rel=0.05)


def test_row_order_changes_no_replicate():
    scores, _ = form((0, 1, 2), 200)
    one, other = (
        generalized_reliability(rows, (0, 1, 2), replicates=30).raw.alpha().replicates
        for rows in (scores, scores[::-1])
    )
    assert_array_equal(one, other)


def test_undefined_coefficients_give_their_reason():
    scores = np.vstack([np.eye(4), np.ones((1, 4))])
    scales = {"flat": [7.1] * 5, "top": [0, 0, 0, 0, 0.3]}
    result = generalized_reliability(scores, (0, 1), scales=scales, replicates=100)
    with pytest.raises(UndefinedStatistic, match="same score"):
        result.scales["flat"].alpha()
    with pytest.raises(UndefinedStatistic, match="did not vary"):
        result.scales["top"].beta().interval()
    with pytest.raises(UndefinedStatistic, match="two examinees"):
        generalized_reliability([[0, 1]], (0, 1))
    with pytest.raises(ValueError, match="not one of that item's points"):
        generalized_reliability([[0, 1], [2, 1]], (0, 1))
