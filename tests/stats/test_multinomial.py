"""Lee's error model against a plain recursion, identities, his figures and emreliability."""

import itertools
import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from formwise.stats import UndefinedStatistic
from formwise.stats.multinomial import (
    Stratum,
    data_free_sem,
    multinomial_error,
    possible_scores,
    stratify,
)
from tests.real_data import DATA, needs_real_data, peer_values

BINARY = (0, 1)
FORMS = {
    "dichotomous": stratify([BINARY] * 9),
    "ratings from 1": stratify([(1, 2, 3, 4)] * 5),
    "mixed": stratify([BINARY, (0, 1, 2, 3)] * 3 + [BINARY]),
    "uneven points": stratify([(0, 2)] * 3 + [(0, 1, 5)] * 2),
    "negative and half points": stratify([(-0.25, 0, 1)] * 3 + [(0, 0.5, 1)] * 2),
    "fractional weights": stratify([BINARY] * 4 + [(0, 1, 2)] * 2, weights=[0.7] * 4 + [1 / 3] * 2),
    "fine weights": stratify([BINARY] * 3 + [(0, 1, 3)] * 3, weights=[1.23] * 3 + [0.85] * 2 + [2]),
    "a weight each": stratify([BINARY] * 5 + [range(3)], weights=[1, 2, 3, 5, 8, 1]),
    "content": stratify([BINARY] * 7, content="aabbbcc"),
    "one essay": stratify([BINARY] * 5 + [range(5)], weights=[1] * 5 + [1.5]),
    "lone items": stratify([BINARY] * 3 + [(0, 2), (0, 1, 4)]),
}


def draw(strata, n_examinees, seed=0):
    rng = np.random.default_rng(seed)
    scores = np.empty((n_examinees, sum(len(stratum.items) for stratum in strata)))
    for stratum in strata:
        scores[:, stratum.items] = rng.choice(stratum.points, (n_examinees, len(stratum.items)))
    return scores


def total(row, strata):
    return sum(s.weight * row[item] for s in strata for item in s.items)


def variance(distribution, convert=float):
    mean = sum(chance * convert(score) for score, chance in distribution)
    return sum(chance * (convert(score) - mean) ** 2 for score, chance in distribution)


def plain_error_variance(row, strata, convert):
    """Eq. 16 to 24 for one examinee, adding one item at a time."""
    lowest = sum(s.weight * s.points[0] * len(s.items) for s in strata)
    highest = sum(s.weight * s.points[-1] * len(s.items) for s in strata)
    distribution, unbiased = {0.0: 1.0}, 0.0
    for stratum in strata:
        own = [row[item] for item in stratum.items]
        n, steps = len(own), len(stratum.points) - 1
        chances = [own.count(point) / n for point in stratum.points]
        if n == 1:
            p, n = stratum.points.index(own[0]) / steps, steps
            if steps == 1:
                p, n = (total(row, strata) - lowest) / (highest - lowest), len(row)
            chances = [
                math.comb(steps, k) * p**k * (1 - p) ** (steps - k) for k in range(steps + 1)
            ]
        item = [(stratum.weight * x, c) for x, c in zip(stratum.points, chances, strict=True)]
        unbiased += len(own) * variance(item) * n / (n - 1)
        for _ in own:
            before, distribution = distribution, defaultdict(float)
            for (so_far, reached), (score, chance) in itertools.product(before.items(), item):
                distribution[round(so_far + score, 12)] += reached * chance
    biased = variance(distribution.items())
    return variance(distribution.items(), convert) * unbiased / biased if biased > 1e-15 else 0.0


def curved(raw):
    return 1000 + math.floor(8 * math.sqrt(raw + 1.01))


def conversions(strata):
    raw = possible_scores(strata)
    return {"curved": [curved(score) for score in raw], "linear": 200 - 2.5 * raw}


@pytest.mark.parametrize("strata", FORMS.values(), ids=FORMS)
def test_agrees_with_a_recursion_per_examinee(strata):
    scores = draw(strata, 60)
    result = multinomial_error(scores, strata, scales=conversions(strata))
    totals = np.array([total(row, strata) for row in scores])
    for error, convert in [(result.raw, float), (result.scales["curved"], curved)]:
        expected = np.array([plain_error_variance(row, strata, convert) for row in scores])
        assert_allclose(error.examinee_sems() ** 2, expected, atol=1e-10, rtol=0)
        spread = np.var([convert(score) for score in totals])
        assert error.reliability() == pytest.approx(1 - expected.mean() / spread, abs=1e-10)
        at = [np.isclose(totals, raw) for raw in result.raw_scores]
        means = [expected[rows].mean() if rows.any() else np.nan for rows in at]
        assert_allclose(error.sem_by_raw_score**2, means, atol=1e-10, rtol=0)
        assert_array_equal(result.frequencies, np.sum(at, axis=1))
    # Eq. 19 goes through the distribution and Eq. 20 does not.
    assert_allclose(
        result.scales["linear"].examinee_sems(), 2.5 * result.raw.examinee_sems(), atol=1e-10
    )
    assert result.stratum_error_variances.sum() == pytest.approx(result.raw.error_variance)


@pytest.mark.parametrize("strata", FORMS.values(), ids=FORMS)
def test_data_free_sem_averages_every_count_pattern(strata):
    by_score = defaultdict(list)
    choices = [itertools.combinations_with_replacement(s.points, len(s.items)) for s in strata]
    for pattern in itertools.product(*choices):
        row = {}
        for stratum, own in zip(strata, pattern, strict=True):
            row.update(zip(stratum.items, own, strict=True))
        by_score[round(total(row, strata), 9)].append(
            [plain_error_variance(row, strata, convert) for convert in (float, curved)]
        )
    expected = np.array([np.mean(by_score[raw], axis=0) for raw in sorted(by_score)])
    result = data_free_sem(strata, scales=conversions(strata))
    assert_allclose(result.raw_scores, sorted(by_score), atol=1e-9)
    assert_allclose(np.c_[result.raw, result.scales["curved"]] ** 2, expected, atol=1e-10, rtol=0)
    assert result.exact.all()


def test_a_sample_of_patterns_comes_close_to_all_of_them():
    strata = stratify([BINARY] * 30 + [range(5)] * 12)
    every = data_free_sem(strata, raw_scores=[50, 2, 35, 50], max_patterns=5000)
    some = data_free_sem(strata, raw_scores=[50, 2, 35, 50], max_patterns=500)
    assert every.exact.all()
    assert some.exact.tolist() == [False, True, False, False]
    assert_allclose(some.raw, every.raw, rtol=0.02)
    assert some.raw[1] == pytest.approx(every.raw[1])


def test_many_content_strata_and_many_examinees_go_through_chunks():
    strata = stratify([(0, 1, 2)] * 90, content=[item // 3 for item in range(90)])
    scores = draw(strata, 6000).astype(np.int8)
    result = multinomial_error(scores, strata, scales=conversions(strata))
    expected = 3 * scores.reshape(-1, 30, 3).var(axis=2, ddof=1).sum(axis=1)
    assert_allclose(result.scales["linear"].examinee_sems(), 2.5 * np.sqrt(expected), rtol=1e-10)


def test_a_stratum_with_too_many_patterns_to_cache():
    strata = stratify([range(21)] * 40 + [BINARY] * 2)
    scores = draw(strata, 6000).astype(np.int8)
    result = multinomial_error(scores, strata, scales=conversions(strata))
    expected = 40 * scores[:, :40].var(axis=1, ddof=1) + 2 * scores[:, 40:].var(axis=1, ddof=1)
    assert_allclose(result.scales["linear"].examinee_sems(), 2.5 * np.sqrt(expected), rtol=1e-10)


def test_dichotomous_items_give_lords_sem_beyond_255_items():
    n = 300
    right = np.tile(np.arange(n + 1), 13)
    scores = (np.arange(n) < right[:, None]).astype(np.int8)
    sems = multinomial_error(scores, stratify([BINARY] * n)).raw.examinee_sems()
    assert_allclose(sems, np.sqrt(right * (n - right) / (n - 1)), atol=1e-12)


def test_dichotomous_strata_give_feldts_sem():
    scores = draw(FORMS["content"], 50)
    parts = [(scores[:, s.items].sum(axis=1), len(s.items)) for s in FORMS["content"]]
    expected = sum(y * (n - y) / (n - 1) for y, n in parts)
    assert_allclose(multinomial_error(scores, FORMS["content"]).raw.examinee_sems() ** 2, expected)


def test_lone_items_reduce_to_lords_sem():
    singles = stratify([BINARY] * 6, content=range(6))
    assert_allclose(data_free_sem(singles).raw, data_free_sem(stratify([BINARY] * 6)).raw)
    scores = [[1, 1, essay] for essay in range(5)]
    error = multinomial_error(scores, stratify([BINARY, BINARY, range(5)]))
    assert_allclose(error.raw.examinee_sems() ** 2, [0, 1, 4 / 3, 1, 0])


def test_equal_scores_within_each_stratum_have_an_sem_of_exactly_zero():
    strata = stratify([BINARY] * 2 + [(0, 1, 2)] * 3)
    result = multinomial_error(
        [[1, 1, 1, 1, 1], [0, 0, 2, 2, 2]], strata, scales=conversions(strata)
    )
    assert result.raw.sem == result.scales["curved"].sem == 0


def test_row_order_changes_nothing():
    strata = FORMS["mixed"]
    scores = draw(strata, 300)
    one, other = (
        multinomial_error(rows, strata, scales=conversions(strata)).scales["curved"]
        for rows in (scores, scores[::-1])
    )
    assert one.reliability() == other.reliability()
    assert_array_equal(one.examinee_sems(), other.examinee_sems()[::-1])


def test_lees_simulation():
    """Lee (2005), section 4.2: an average RMSE of 1.008 for the raw-score SEM."""
    rng = np.random.default_rng(1)
    shares = rng.dirichlet([0.3] * 5, 2000)
    points = np.arange(5)
    true_sems = np.sqrt(10 * (shares @ points**2 - (shares @ points) ** 2))
    scores = (rng.random((100, 2000, 10, 1)) > shares.cumsum(axis=1)[:, None, :-1]).sum(axis=3)
    error = multinomial_error(scores.reshape(-1, 10), stratify([points] * 10))
    misses = error.raw.examinee_sems().reshape(100, 2000) - true_sems
    assert np.sqrt(np.mean(misses**2)) == pytest.approx(1.008, abs=0.03)


@pytest.mark.parametrize(
    ("score_variance", "error_variance", "published"),
    [
        (65.616, 4.630, 0.929),
        (103.867, 10.440, 0.899),
        (1759.235, 236.283, 0.866),
        (26.658, 3.182, 0.881),
        (31.239, 7.257, 0.768),
    ],
)
def test_lees_reliabilities(score_variance, error_variance, published):
    """Lee (2005), tables 1 and 2, which give the variances but not the responses."""
    error = multinomial_error([[0, 1], [1, 1]], stratify([BINARY] * 2)).raw
    error = replace(error, score_variance=score_variance, error_variance=error_variance)
    assert error.reliability() == pytest.approx(published, abs=0.0006)


def test_a_constant_scale_has_an_sem_but_no_reliability():
    scales = {"level": [0.1, 0.1, 0.1, 0.7]}
    result = multinomial_error(
        [[0, 0, 1], [0, 1, 1], [1, 1, 0]], stratify([BINARY] * 3), scales=scales
    )
    assert result.scales["level"].sem > 0
    with pytest.raises(UndefinedStatistic, match="same score"):
        result.scales["level"].reliability()


def test_forms_without_an_estimate():
    with pytest.raises(UndefinedStatistic, match="single item"):
        multinomial_error([[0], [1]], stratify([BINARY]))
    with pytest.raises(UndefinedStatistic, match="fewer decimals"):
        possible_scores(stratify([BINARY] * 2, weights=[1, math.pi]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: multinomial_error([[0, 2], [2, 1]], s), "1 in row 1, column 1"),
        (lambda s: multinomial_error([[0, 2, 0]], s), "hold 2 items"),
        (lambda s: multinomial_error([[0, 2]], s, scales={"a": range(5)}), "each of the 3"),
        (lambda s: multinomial_error([[0, 2]], s * 2), "exactly once"),
        (lambda s: data_free_sem(s, raw_scores=[3]), "3.0 is not a possible"),
        (lambda s: data_free_sem(s, raw_scores=[6]), "6.0 is not a possible"),
        (lambda s: data_free_sem(s, max_patterns=0), "at least 1"),
        (lambda s: Stratum((0,), (1, 1)), "ascending"),
        (lambda s: Stratum((0,), BINARY, 0), "positive"),
        (lambda s: stratify([BINARY], weights=[1, 2]), "one entry"),
    ],
)
def test_impossible_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call(stratify([(0, 2)] * 2))


@needs_real_data
class TestAgainstEmreliability:
    @pytest.mark.parametrize(
        "data_set", ["credential_exam", "hci_retest", "orev_vocabulary", "sat12", "spm_ls"]
    )
    def test_binomial_sem(self, data_set):
        for results in peer_values(data_set)["results"].values():
            if "emreliability" in results:
                expected = results["emreliability"]["binomial_csem_by_raw_score"]
                sems = data_free_sem(stratify([BINARY] * (len(expected) - 1))).raw
                assert_allclose(sems, expected, atol=1e-10, rtol=0)

    @pytest.mark.parametrize("form", ["A", "B"])
    def test_compound_binomial_error_variance(self, form):
        key = pd.read_csv(DATA / "orev_vocabulary" / "key.csv").query("form == @form")
        responses = pd.read_csv(DATA / "orev_vocabulary" / "responses.csv").query("form == @form")
        scores = responses[key["item"]].to_numpy() == key["key"].to_numpy()
        error = multinomial_error(scores, stratify([BINARY] * 52, content=list(key["section"])))
        peer = peer_values("orev_vocabulary")["results"][form]["emreliability"]
        expected = peer["compound_binomial_mean_error_variance"]
        assert error.raw.error_variance == pytest.approx(expected, abs=1e-12)

    def test_act_scale_scores(self):
        table = pd.read_csv(DATA / "score_distributions" / "act_math_form_y_conversion.csv")
        peer = peer_values("score_distributions")["act_math_two_forms"]["emreliability_csem"]
        scales = {name: table[name] for name in ("scale", "scale_unrounded")}
        result = multinomial_error(np.tri(41, 40, -1), stratify([BINARY] * 40), scales=scales)
        assert_allclose(result.raw.sem_by_raw_score, peer["raw_csem"], atol=1e-10, rtol=0)
        for name, error in result.scales.items():
            expected = np.square(peer[f"{name}_csem"])
            assert_allclose(error.sem_by_raw_score**2, expected, atol=1e-10, rtol=0)
