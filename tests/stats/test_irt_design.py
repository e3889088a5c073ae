"""Minimax cuts and item selection. Figures for the paper's bank were recomputed independently."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy.special import expit

from formwise.stats import UndefinedStatistic
from formwise.stats.irt_minimax import (
    Losses,
    cut_risk,
    minimax_cut,
    minimax_from_moments,
    risk_curves,
)
from formwise.stats.item_selection import item_risks, select_items, shortest_test

A = np.array([3.0, 1.0, 1.0, 0.6, 0.6, 0.3, 0.3, 0.2, 0.2, 0.1])
B = np.array([-2.0, -2.0, -1.5, -1.0, 0.3, 0.6, 0.8, 2.0, 3.0, 5.0])
STEPS = Losses(zone=(1.2, 2.2), loss_ratio=2)
OGIVES = Losses(zone=(1.2, 2.2), loss_ratio=2, ogive_slopes=(2, 2))
NARROW = Losses(zone=(-0.25, 0.25), loss_ratio=2)


def bank(size, seed):
    random = np.random.default_rng(seed)
    return random.lognormal(0, 0.35, size), random.normal(size=size)


def efficiency(keep, losses=STEPS, method="exact", a=A, b=B):
    return minimax_cut(a[list(keep)], b[list(keep)], losses, method=method).efficiency


def as_in_1980(keep):
    """With the program's slip: a p q in place of a squared p q."""
    a, b = A[list(keep)], B[list(keep)]
    p = expit(a * (np.array([[1.2], [2.2]]) - b))
    return minimax_from_moments(p @ a, np.sqrt(p * (1 - p) @ a), STEPS)


def test_the_ten_item_example():
    exact = minimax_cut(A, B, STEPS)
    figures = exact.passing_score, exact.risk, exact.efficiency
    assert figures == pytest.approx((6.3, 0.557054, 0.164419), abs=5e-7)
    assert cut_risk(A, B, STEPS, passing_score=6.251873) == exact
    printed = as_in_1980(range(10))
    assert (printed.passing_score, printed.risk) == pytest.approx((6.14872, 0.57067), abs=1e-5)


@pytest.mark.parametrize(
    ("method", "cut", "eta"),
    [("normal", 6.2646, 0.5995), ("logistic", 6.2676, 0.6100), ("exact", 6.3, 0.5636)],
)
def test_ogive_losses(method, cut, eta):
    found = minimax_cut(A, B, OGIVES, method=method)
    assert (found.passing_score, found.efficiency) == pytest.approx((cut, eta), abs=5e-5)


def test_the_ogive_rule_keeps_the_lowest_risks():
    lowest = select_items(A, B, OGIVES, length=5, rule="item_risk", method="normal")
    highest = np.argsort(item_risks(A, B, OGIVES))[5:]
    assert lowest.minimax.efficiency == pytest.approx(0.573, abs=5e-4)
    assert efficiency(highest, OGIVES, "normal") == pytest.approx(0.417, abs=5e-4)


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        ((3, 4, 5, 6, 7), (0.1411, 0.1927, 0.1272)),
        ((4, 5, 6, 7, 8), (0.1163, 0.1722, 0.0685)),
        ((1, 3, 4, 8, 10), (0.1086, 0.1546, -0.1092)),
        ((2, 3, 4, 5, 7), (0.1570, 0.1998, 0.0233)),
        ((1, 2, 3, 4, 5), (0.1641, 0.1943, -0.0940)),
        ((2, 3, 4, 5, 6), (0.1572, 0.1998, 0.0148)),
        ((3, 4, 5, 7, 9), (0.1379, 0.1888, 0.1695)),
    ],
)
def test_five_item_tests(numbers, expected):
    keep = np.subtract(numbers, 1)
    found = as_in_1980(keep).efficiency, efficiency(keep, method="normal"), efficiency(keep)
    assert found == pytest.approx(expected, abs=5e-5)


def test_a_coin_toss_at_the_cut_would_help_the_published_test():
    curves = risk_curves(A[2:7], B[2:7], STEPS)
    gap = curves.false_negative - curves.false_positive
    risk = np.interp(0, gap, curves.false_positive)
    assert 1 - risk / STEPS.no_test_risk == pytest.approx(0.1758, abs=5e-5)


@pytest.mark.parametrize("max_tests", [5000, 0])
@pytest.mark.parametrize(
    ("method", "best"), [("exact", (2, 3, 4, 6, 8)), ("normal", (1, 2, 3, 4, 5))]
)
def test_the_search_beats_both_rules(method, best, max_tests):
    found = select_items(A, B, STEPS, length=5, method=method, max_tests=max_tests)
    assert (found.items, found.proven) == (best, max_tests > 0)


@pytest.mark.parametrize("slopes", [None, (2, 2), (40, 0.7), (0.5, 9), (300, 300)])
@pytest.mark.parametrize("ratio", [0.2, 3])
def test_exact_cuts_agree_with_listing_every_response_pattern(slopes, ratio):
    a, b = bank(7, seed=3)
    losses = Losses(zone=(-0.4, 0.3), loss_ratio=ratio, ogive_slopes=slopes)
    if slopes:
        theta = np.append(np.linspace(-12, 12, 4001), np.linspace(-1, 1, 8001))
        gap = expit(slopes[0] * (-0.4 - theta)) - ratio * expit(slopes[1] * (theta - 0.3))
    else:
        theta, gap = np.array([-0.4, 0.3]), np.array([1, -ratio])
    patterns = np.array(list(product([0, 1], repeat=7)))
    logits = a[:, None] * (theta - b[:, None])
    chances = np.exp(patterns @ logits - np.logaddexp(0, logits).sum(axis=0))
    scores = patterns @ np.rint(100 * a)
    cuts = np.append(np.unique(scores), scores.max() + 1)
    passing = (scores >= cuts[:, None]) @ chances
    worst = np.maximum(gap * passing, -gap * (1 - passing)).max(axis=1)
    found = minimax_cut(a, b, losses)
    assert found.passing_score == cuts[worst.argmin()] / 100
    assert found.risk == pytest.approx(worst.min(), rel=1e-4)


@pytest.mark.parametrize("method", ["exact", "normal"])
def test_the_unit_of_ability_does_not_matter(method):
    halved = Losses(zone=(0.6, 1.1), loss_ratio=2)
    rescaled = efficiency(range(10), halved, method, 2 * A, B / 2)
    assert rescaled == pytest.approx(efficiency(range(10), method=method))


def test_the_approximation_is_close_on_a_long_test():
    a, b = bank(150, seed=1)
    exact, normal = (minimax_cut(a, b, NARROW, method=m) for m in ("exact", "normal"))
    assert exact.efficiency == pytest.approx(normal.efficiency, abs=0.002)


def test_number_correct_on_equal_items_is_binomial():
    found = minimax_cut([1.3] * 3, [0] * 3, Losses(zone=(-1, 1), loss_ratio=1), weighted=False)
    p = expit(-1.3)
    assert (found.passing_score, found.risk) == pytest.approx((2, p**3 + 3 * p**2 * (1 - p)))


@pytest.mark.parametrize("method", ["exact", "normal"])
@pytest.mark.parametrize("slopes", [None, (3, 1)])
def test_a_proven_selection_is_the_best_of_all(method, slopes):
    a, b = bank(7, seed=5)
    losses = Losses(zone=(-0.5, 0.5), loss_ratio=2, ogive_slopes=slopes)
    best = max(efficiency(keep, losses, method, a, b) for keep in combinations(range(7), 3))
    found = select_items(a, b, losses, length=3, method=method)
    assert found.minimax.efficiency == pytest.approx(best)


def test_simulated_banks_rank_the_rules():
    rules = "item_risk", "information", "search"
    found = np.array(
        [
            [
                select_items(*bank(60, seed), NARROW, length=20, rule=rule, method="normal")
                for rule in rules
            ]
            for seed in range(8)
        ]
    )
    eta = np.vectorize(lambda selection: selection.minimax.efficiency)(found)
    assert (np.diff(eta, axis=1) >= 0).all()
    # Means over 50 other banks from the same distribution; one bank's SD is about 0.03.
    assert eta.mean(axis=0) == pytest.approx([0.436, 0.518, 0.518], abs=0.035)


def test_the_order_of_the_bank_does_not_matter():
    a, b = bank(30, seed=2)
    forward = select_items(a, b, NARROW, length=8)
    backward = select_items(a[::-1], b[::-1], NARROW, length=8)
    assert sorted(29 - place for place in backward.items) == list(forward.items)


@pytest.mark.parametrize("target", [0.05, 0.16, 0.18])
def test_the_shortest_test_against_every_subset(target):
    shortest = next(
        length
        for length in range(1, 11)
        if any(efficiency(keep) >= target for keep in combinations(range(10), length))
    )
    found = shortest_test(A, B, STEPS, target=target)
    assert (len(found.items), found.proven) == (shortest, True)
    assert efficiency(found.items) >= target


def test_a_large_bank_gives_the_best_found():
    a, b = bank(60, seed=4)
    found = shortest_test(a, b, NARROW, target=0.5, max_tests=100)
    shorter = select_items(a, b, NARROW, length=len(found.items) - 1)
    assert shorter.minimax.efficiency < 0.5 <= found.minimax.efficiency
    assert not found.proven


def test_a_target_out_of_reach():
    with pytest.raises(UndefinedStatistic, match=r"reaches an efficiency of 0\.9; .* 0\.164"):
        shortest_test(A, B, STEPS, target=0.9)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Losses(zone=(1, 1), loss_ratio=1), "zone"),
        (lambda: Losses(zone=(0, 1), loss_ratio=-1), "loss_ratio"),
        (lambda: Losses(zone=(0, 1), loss_ratio=1, ogive_slopes=(1, 0)), "ogive_slopes"),
        (lambda: minimax_cut([1, 0], [0, 0], STEPS), "item 2 has 0"),
        (lambda: minimax_cut([1, 1], [0], STEPS), "each item"),
        (lambda: select_items(A, B, STEPS, length=11), "bank's 10"),
        (lambda: shortest_test(A, B, STEPS, target=1), "target"),
    ],
)
def test_impossible_arguments(call, words):
    with pytest.raises(ValueError, match=words):
        call()
