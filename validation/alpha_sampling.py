"""Rerun every figure of Bay (1971), and measure how often each interval for alpha covers it.

From the root of the checkout: python -m validation.alpha_sampling
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import get_args

import numpy as np
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats.alpha import coefficient_alpha, stratified_alpha
from formwise.stats.alpha_inference import (
    IntervalMethod,
    alpha_inference,
    compare_alphas,
    feldt_two_groups,
    two_part_interval,
)
from formwise.stats.alpha_simulation import simulate_scores
from formwise.stats.factor_models import LinearModel
from formwise.stats.moments import ItemMoments
from formwise.stats.normal_ogive import OgiveModel
from tests.bay_cases import load_cases

SIZES = (30, 200, 500, 2000)
METHODS = get_args(IntervalMethod)


@dataclass(frozen=True)
class Population:
    name: str
    draw: Callable[[np.random.Generator, int], np.ndarray]
    covariance: np.ndarray
    strata: str | None = None

    @property
    def alpha(self) -> float:
        moments = ItemMoments(2, np.zeros(len(self.covariance)), self.covariance)
        if self.strata:
            return stratified_alpha(moments, self.strata)
        return coefficient_alpha(moments).estimate


def modelled(name: str, model: LinearModel | OgiveModel) -> Population:
    linear = isinstance(model, LinearModel)
    covariance = model.covariance() if linear else model.scores().item_covariance
    return Population(name, lambda random, n: simulate_scores(model, n, seed=random)[0], covariance)


def binomial(name: str, maxima: list[int], easiness: np.ndarray, strata: str | None) -> Population:
    """Each item counts successes whose chance rises with a normal trait."""
    trait, weights = special.roots_hermitenorm(80)
    weights, tries = weights / weights.sum(), np.array(maxima)

    def chance(traits: np.ndarray) -> np.ndarray:
        return special.expit(traits[:, None] + easiness)

    p = chance(trait)
    covariance = np.cov(tries * p, rowvar=False, aweights=weights, ddof=0)
    covariance += np.diag(weights @ (tries * p * (1 - p)))
    return Population(
        name,
        lambda random, n: random.binomial(tries, chance(random.normal(size=n))),
        covariance,
        strata,
    )


def populations() -> Iterator[Population]:
    ones, middling = np.ones(8), np.linspace(0.4, 0.7, 40)[np.arange(40) * 7 % 40]
    yield modelled("Normal, 8 parts", LinearModel.of(ones, ones))
    yield modelled(
        "Exponential trait, 8 parts", LinearModel.of(ones, ones, true_shape="exponential")
    )
    for low, high in (0.3, 0.9), (0.8, 0.97):
        model = OgiveModel.of(np.linspace(low, high, 40), middling)
        yield modelled(f"40 right/wrong items, p {low} to {high}", model)
    yield binomial("10 skewed ratings", [4] * 10, np.linspace(1, 2.2, 10), None)
    easiness = np.r_[np.linspace(-1, 2, 30), -0.5, 0, 0.5, 1]
    yield binomial("Stratified: 30 + 4 essays", [1] * 30 + [6] * 4, easiness, "a" * 30 + "b" * 4)


def check_cases() -> int:
    """A near miss may be this run's own noise, so a miss is judged again on 25 times as much."""
    tally: Counter[str] = Counter()
    for case in load_cases():
        misses = case.misses()
        if misses and case.simulated:
            tally["rerun at 500 times"] += 1
            misses = case.misses(times=500)
        tally[f"{'simulations' if case.simulated else 'formulas'} met"] += not misses
        tally["missed"] += bool(misses)
        if misses:
            print(f"{case.name}: (ours, expected) {misses}")
    print(", ".join(f"{name}: {count}" for name, count in tally.items()), flush=True)
    return tally["missed"]


def coverage(population: Population, n: int, samples: int) -> dict[str, float]:
    """Coverage by method, and how often two samples of this population are found to differ."""
    random, target = np.random.default_rng([1971, n]), population.alpha
    hits: Counter[str] = Counter()
    alphas = []
    while len(alphas) < samples:
        try:
            alpha = alpha_inference(population.draw(random, n), strata=population.strata)
            limits = {method: alpha.interval(method=method) for method in METHODS}
        except UndefinedStatistic:
            continue
        alphas.append(alpha)
        hits.update(method for method, (low, high) in limits.items() if low <= target <= high)
    pairs = list(zip(alphas[::2], alphas[1::2], strict=False))
    wald = [compare_alphas([a.estimate, b.estimate], [a.se(), b.se()]) for a, b in pairs]
    return {method: hits[method] / samples for method in METHODS} | {
        "compare_alphas": float(np.mean([test.p_value < 0.05 for test in wald])),
        "feldt_two_groups": float(np.mean([feldt_two_groups(*p).p_value < 0.05 for p in pairs])),
    }


def two_part_coverage(n: int, samples: int) -> float:
    model = LinearModel.of([1, 2], [0.5, 3])
    draws = simulate_scores(model, n, samples=samples, seed=n)
    low, high = np.transpose([two_part_interval(scores) for scores in draws])
    return float(np.mean((low <= model.alpha()) & (model.alpha() <= high)))


def print_coverage(samples: int) -> None:
    print(f"Percentages of {samples} samples at N = {' / '.join(map(str, SIZES))}")
    print("| Scores |", " | ".join([*METHODS, "compare_alphas", "feldt_two_groups"]), "|")
    for population in populations():
        rows = [coverage(population, n, samples) for n in SIZES]
        cells = [" / ".join(f"{100 * row[name]:.1f}" for row in rows) for name in rows[0]]
        print(f"| {population.name} |", " | ".join(cells), "|", flush=True)
    shares = [f"{100 * two_part_coverage(n, samples):.1f}" for n in SIZES]
    print("Two unequal normal parts, Kristof's interval:", " / ".join(shares))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=4000, help="for each coverage; 0 to skip")
    samples = parser.parse_args().samples
    missed = check_cases()
    if samples:
        print_coverage(samples)
    print(f"CPU seconds: {time.process_time():.0f}")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
