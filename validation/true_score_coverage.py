"""Measure the coverage of the true-score and bootstrap intervals, and rerun Lee's simulation.

    python validation/true_score_coverage.py

All data are simulated and seeded. The tables are printed as Markdown.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from formwise.stats import UndefinedStatistic, scales
from formwise.stats.generalized import generalized_reliability
from formwise.stats.multinomial import multinomial_error, stratify
from formwise.stats.polynomial_sem import polynomial_sem
from formwise.stats.true_score_intervals import Limits, normal_interval, score_intervals

Floats = NDArray[np.float64]
Random = np.random.Generator


@dataclass(frozen=True)
class Design:
    """A form, and a population whose true chances of each item score are known."""

    lengths: tuple[int, ...]
    chances: Callable[[Random, int], list[Floats]]
    """For each stratum, an examinees-by-score-points matrix."""


def _right_wrong(a: float, b: float) -> Callable[[Random, int], list[Floats]]:
    return lambda rng, n: [rng.dirichlet([b, a], n)]


def _graded(ability: Floats, thresholds: Sequence[float], slope: float | Floats) -> Floats:
    above = special.expit(np.reshape(slope, (-1, 1)) * (ability[:, None] - thresholds))
    return -np.diff(above, prepend=1, append=0)


def _mixed(rng: Random, n: int) -> list[Floats]:
    ability = rng.normal(size=n)
    written = 0.9 * ability + np.sqrt(0.19) * rng.normal(size=n)
    return [_graded(ability, [-0.5], 1.0), _graded(written, [-1.6, -0.5, 0.5, 1.6], 1.5)]


def _ratings(rng: Random, n: int) -> list[Floats]:
    # Some people answer more consistently than others, which no interval here knows.
    return [_graded(rng.normal(size=n), [-2, -1, 0, 1], rng.lognormal(0.5, 0.3, n))]


DESIGNS = {
    "40 right/wrong items": Design((40,), _right_wrong(6, 4)),
    "15 easy right/wrong items": Design((15,), _right_wrong(8, 1.5)),
    "30 right/wrong and 5 items 0-4": Design((30, 5), _mixed),
    "12 ratings of 5 points": Design((12,), _ratings),
    "Lee's 10 items 0-4": Design((10,), lambda rng, n: [rng.dirichlet([0.3] * 5, n)]),
}


def _sitting(rng: Random, lengths: Sequence[int], chances: Sequence[Floats]) -> NDArray[np.intp]:
    return np.hstack(
        [
            (rng.random((len(own), length, 1)) > own.cumsum(axis=1)[:, None, :-1]).sum(axis=2)
            for length, own in zip(lengths, chances, strict=True)
        ]
    )


def _distributions(lengths: Sequence[int], chances: Sequence[Floats]) -> Floats:
    """Each examinee's true distribution of raw scores, by adding one item at a time."""
    total = np.ones((len(chances[0]), 1))
    for length, own in zip(lengths, chances, strict=True):
        for _ in range(length):
            before, total = total, np.zeros((len(own), total.shape[1] + own.shape[1] - 1))
            for point, chance in enumerate(own.T):
                total[:, point : point + before.shape[1]] += before * chance[:, None]
    return total


def _norms(frequencies: Floats) -> dict[str, Floats]:
    return {
        "percentile rank": scales.as_reported(scales.percentile_ranks(frequencies), limits=(1, 99)),
        "normalized": scales.as_reported(scales.normalized_scores(frequencies)),
        "stanine": scales.stanines(frequencies),
    }


def true_score_coverage(design: Design, examinees: int, seed: int = 1) -> dict[str, Floats]:
    """Coverage of 95% intervals by method and score: overall, and in the worst tenth.

    One sitting gives the intervals. Each examinee's chance of being covered on another is then
    exact, from their true distribution of raw scores.
    """
    rng = np.random.default_rng(seed)
    chances = design.chances(rng, examinees)
    scores, truth = _sitting(rng, design.lengths, chances), _distributions(design.lengths, chances)
    raw, totals = np.arange(truth.shape[1], dtype=float), scores.sum(axis=1)
    norms = _norms(np.bincount(totals, minlength=raw.size).astype(float))
    points = [
        range(own.shape[1])
        for n, own in zip(design.lengths, chances, strict=True)
        for _ in range(n)
    ]
    error = multinomial_error(scores, stratify(points), scales=norms)
    found = score_intervals(raw, error.frequencies, error.raw.error_variance, scales=norms)
    tenths = np.array_split(np.argsort(truth @ raw), 10)

    def coverage(limits: Limits, values: Floats) -> Floats:
        true = (truth @ values)[:, None]
        covered = (truth * ((limits.lower - 1e-9 <= true) & (true <= limits.upper + 1e-9))).sum(1)
        return np.array([covered.mean(), min(covered[tenth].mean() for tenth in tenths)])

    result = {}
    for name, values in {"raw": raw, **norms}.items():
        own = error.scales.get(name, error.raw)
        sems = own.sem_by_raw_score
        if len(points[-1]) > 2:
            sems = polynomial_sem(totals, own.examinee_sems(), raw).sem
        sems[[0, -1]] = 0
        known = ~np.isnan(sems)
        band = normal_interval(values, np.interp(raw, raw[known], sems[known]))
        result[f"score {name}"] = coverage(found.scales.get(name, found.raw), values)
        result[f"normal {name}"] = coverage(band, values)
    return result


def bootstrap_coverage(
    top: int, items: int, examinees: int, samples: int, *, replicates: int = 1000, seed: int = 1
) -> dict[str, Floats]:
    """By score, how often the 95% intervals of alpha and of beta hold the population's value.

    The population is 400,000 simulated examinees on fixed items that differ in difficulty. A
    sample that gives no interval counts as a miss.
    """
    rng = np.random.default_rng(seed)
    logits = 1.2 * rng.normal(size=(400_000, 1)) + np.linspace(-1, 2, items)
    population = rng.binomial(top, special.expit(logits)).astype(np.uint8)
    norms = _norms(np.bincount(population.sum(axis=1, dtype=int)).astype(float))
    norms = {name: norms[name] for name in ("percentile rank", "stanine")}
    norms["three levels"] = np.digitize(norms["stanine"], [4, 7]).astype(float)
    whole = generalized_reliability(population, range(top + 1), scales=norms, sort_rows=False)
    hits = {name: np.zeros(2) for name in ("raw", *norms)}
    for _ in range(samples):
        rows = population[rng.integers(len(population), size=examinees)]
        result = generalized_reliability(
            rows, range(top + 1), scales=norms, replicates=replicates, seed=rng, sort_rows=False
        )
        for name, own in hits.items():
            terms, true = result.scales.get(name, result.raw), whole.scales.get(name, whole.raw)
            try:
                limits = np.array([terms.alpha().interval(), terms.beta().interval()])
            except UndefinedStatistic:
                continue
            values = [true.alpha().estimate, true.beta().estimate]
            own += (limits[:, 0] <= values) & (values <= limits[:, 1])
    return {name: own / samples for name, own in hits.items()}


def lees_rmse(examinees: int = 2000, replications: int = 100, seed: int = 1) -> float:
    """The average RMSE of the raw SEM in the simulation of Lee (2005, section 4)."""
    design, rng = DESIGNS["Lee's 10 items 0-4"], np.random.default_rng(seed)
    (chances,) = design.chances(rng, examinees)
    points = np.arange(5)
    true = np.sqrt(10 * np.maximum(chances @ points**2 - (chances @ points) ** 2, 0))
    strata = stratify([range(5)] * 10)
    errors = [
        multinomial_error(_sitting(rng, [10], [chances]), strata).raw.examinee_sems() - true
        for _ in range(replications)
    ]
    return float(np.sqrt(np.mean(np.square(errors))))


def _row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def _lines() -> Iterator[str]:
    yield f"Lee's simulation: average RMSE of the raw SEM {lees_rmse():.3f} (published: 1.008)\n"
    yield "True-score intervals, 20,000 examinees: % covered (in the worst tenth of true scores)\n"
    names = ("raw", "percentile rank", "normalized", "stanine")
    yield _row("Form", "Interval", *map(str.capitalize, names))
    yield "|---" * 6 + "|"
    for form, design in DESIGNS.items():
        found = true_score_coverage(design, 20_000)
        for method in ("score", "normal"):
            cells = ("{:.1f} ({:.1f})".format(*100 * found[f"{method} {name}"]) for name in names)
            yield _row(form, method, *cells)

    yield "\nBootstrap intervals, 1,000 replicates: % covered, alpha / beta\n"
    yield _row("Form", "Examinees", "Samples", "Raw", "Percentile rank", "Stanine", "Three levels")
    yield "|---" * 7 + "|"
    for form, top, items, examinees, samples in [
        ("20 right/wrong items", 1, 20, 50, 1000),
        ("20 right/wrong items", 1, 20, 300, 1000),
        ("8 items 0-4", 4, 8, 50, 1000),
        ("8 items 0-4", 4, 8, 300, 1000),
        ("20 right/wrong items", 1, 20, 20_000, 300),
    ]:
        found = bootstrap_coverage(top, items, examinees, samples)
        cells = ("{:.1f} / {:.1f}".format(*100 * own) for own in found.values())
        yield _row(form, f"{examinees:,}", f"{samples:,}", *cells)


if __name__ == "__main__":
    for line in _lines():
        print(line, flush=True)
