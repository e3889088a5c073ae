from itertools import combinations, product

import numpy as np
import pytest
from scipy import optimize, special, stats

from formwise.stats import UndefinedStatistic
from formwise.stats.sensitivity import (
    delta_max,
    group_contrast,
    logistic_fit,
    logit_line,
    monotone_test,
    p_max,
    paired_contrast,
    point_biserial,
)

EXAMPLE = group_contrast([20, 10, 8, 7, 5], [3, 1, 7, 20, 19])


def from_scores(low, high, size=4):
    return group_contrast(np.bincount(low, minlength=size), np.bincount(high, minlength=size))


def statistics(low, high):
    return monotone_test(from_scores(low, high), permutations=1).chi_square, sum(high)


def test_indices_agree_with_scipy():
    random = np.random.default_rng(0)
    low, high = random.binomial(30, 0.4, 70), random.binomial(30, 0.55, 130)
    contrast, label = from_scores(low, high, 31), np.repeat([0, 1], [70, 130])
    scores = np.append(low, high)
    assert point_biserial(contrast) == pytest.approx(stats.pointbiserialr(label, scores)[0])
    youden = stats.ks_2samp(low, high, alternative="greater").statistic
    assert 2 * p_max(contrast).maximum - 1 == pytest.approx(youden)
    best = optimize.minimize(
        lambda line: -special.log_expit((2 * label - 1) * (line[0] + line[1] * scores)).sum(),
        [0, 0],
    )
    fit = logistic_fit(contrast, permutations=1)
    assert (fit.intercept, fit.slope) == pytest.approx(best.x, rel=1e-4)
    assert fit.local_sensitivity(fit.midpoint()) == pytest.approx(fit.slope / 4)


def test_the_monotone_statistic_is_pearsons_on_the_adjusted_table():
    test = monotone_test(EXAMPLE, permutations=1)
    table = test.examinees * np.array([test.monotone_shares, 1 - test.monotone_shares])
    pearson = stats.chi2_contingency(table)
    assert (test.chi_square, test.chi_square_p_value) == pytest.approx(pearson[:2])


def test_a_pooled_block_is_checked_against_its_other_neighbour():
    test = monotone_test(group_contrast([5, 4, 10, 1], [5, 6, 0, 9]), permutations=1)
    assert test.monotone_shares == pytest.approx([11 / 30] * 3 + [0.9])


@pytest.mark.parametrize("paired", [False, True])
def test_p_values_agree_with_every_relabelling(paired):
    low, high = [0, 1, 2, 0, 3], [1, 3, 1, 2, 3]
    if paired:
        pairs = np.zeros((4, 4))
        np.add.at(pairs, (low, high), 1)
        contrast = paired_contrast(pairs)
        orders = product(*[[(x, y), (y, x)] for x, y in zip(low, high, strict=True)])
        everything = [statistics(*zip(*order, strict=True)) for order in orders]
    else:
        contrast, both = from_scores(low, high), np.array(low + high)
        picks = map(list, combinations(range(10), 5))
        everything = [statistics(np.delete(both, pick), both[pick]) for pick in picks]
    exact = (np.array(everything) >= np.array(statistics(low, high)) - 1e-9).mean(axis=0)
    found = [test(contrast, permutations=9999).p_value for test in (monotone_test, logistic_fit)]
    assert found == pytest.approx(exact, abs=0.015)


def test_bands_hold_about_equal_numbers_and_everyone():
    counts = np.arange(1, 61)
    test = monotone_test(group_contrast(counts, counts), bands=5, permutations=1)
    assert test.examinees.sum() == 2 * counts.sum()
    assert test.examinees == pytest.approx([2 * counts.sum() / 5] * 5, rel=0.15)
    lopsided = group_contrast([1, 1, 1, 900], [1, 1, 1, 900])
    assert monotone_test(lopsided, bands=2, permutations=1).df == 1


def test_separated_groups():
    contrast = paired_contrast([[0, 0, 3, 1], [0, 0, 2, 4], [0] * 4, [0] * 4])
    assert p_max(contrast).maximum == delta_max(contrast).maximum == 1
    for separated in contrast, group_contrast([4, 2, 0], [0, 2, 4]), group_contrast([0, 3], [3, 1]):
        with pytest.raises(UndefinedStatistic, match="overlap"):
            logistic_fit(separated)


def test_a_falling_or_flat_curve_is_no_evidence():
    falling = logistic_fit(group_contrast(EXAMPLE.instructed, EXAMPLE.uninstructed))
    assert falling.chi_square > 35
    assert falling.p_value == 1
    flat = group_contrast([3, 7, 3], [5, 2, 5])
    for curve in logistic_fit(flat), logit_line(flat):
        with pytest.raises(UndefinedStatistic, match="flat"):
            curve.midpoint()


def test_nearly_separated_millions_still_converge():
    contrast = group_contrast([10**6, 10**6, 1, 0], [0, 1, 10**6, 10**6])
    fit = logistic_fit(contrast, permutations=1)
    assert fit.midpoint() == pytest.approx(1.5)
    assert fit.slope == pytest.approx(2 * np.log(10**6), rel=1e-3)


def test_ties_are_listed_and_empty_scores_dropped():
    assert p_max(group_contrast([2, 0, 1, 0], [0, 0, 1, 2])).best_cuts.tolist() == [2, 3]


@pytest.mark.parametrize(
    ("low", "high", "error", "words"),
    [
        ([0, 0], [1, 1], UndefinedStatistic, "no examinees"),
        ([0, 3], [0, 1], UndefinedStatistic, "the same"),
        ([1, 2], [1, 2, 3], ValueError, "each score"),
        ([1, -2], [1, 2], ValueError, "whole"),
    ],
)
def test_unusable_counts(low, high, error, words):
    with pytest.raises(error, match=words):
        group_contrast(low, high)
