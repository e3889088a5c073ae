"""The Monte Carlo studies of Huynh and Saunders' papers 10 and 12, run again."""

from functools import cache

import numpy as np
import pytest
from scipy import special, stats

from formwise.stats import _cross_tables, _true_score_grid, huynh
from formwise.stats.beta_binomial import BetaBinomial
from tests.stats.test_huynh_reference import CASES, INDICES


@cache
def estimates(model, cut, true_cut, examinees, replications):
    """Each simulated sample's indices from its moment fit; all but a binomial if KR-21 <= 0."""
    n, score, true = model.items, np.arange(model.items + 1), np.array([true_cut])
    random = np.random.default_rng([n, examinees])
    counts = random.multinomial(examinees, model.score_distribution(), replications)
    mean = counts @ score / examinees
    variance = (counts @ score**2 - examinees * mean**2) / (examinees - 1)
    kr21 = n / (n - 1) * (1 - mean * (n - mean) / (n * variance))
    pairs = np.array([mean, kr21])[:, kr21 < 1]
    (mean, kr21), which = np.unique(pairs, axis=1, return_inverse=True)
    size = 1 / np.maximum(kr21, 1e-3) - 1
    betas = np.column_stack([size * mean, size * (n - mean), 0 * mean, 0 * mean + 1])
    nodes = _true_score_grid.nodes_for(n, true)
    chances = _true_score_grid.level_chances(n, np.array([cut - 0.5]), nodes)
    weights = _true_score_grid.node_weights(betas, nodes)
    values = _cross_tables.indices(*_true_score_grid.tables(weights, chances, nodes, true))
    return dict(zip(_cross_tables.INDICES, values[which, 0].T, strict=True)), betas[:, :2], which


def unit_errors(n, cut, shapes):
    """Paper 7's analytic G of consistency, for many pairs of shapes at once."""
    alpha, beta = shapes.T[..., None]

    def distribution(length):
        x, psi = np.arange(length + 1), special.digamma
        own = [psi(alpha + x) - psi(alpha), psi(beta + length - x) - psi(beta)]
        slopes = np.array(own) + psi(alpha + beta) - psi(alpha + beta + length)
        return stats.betabinom.pmf(x, length, alpha, beta), slopes

    x, y = np.indices((n + 1, n + 1)).reshape(2, -1)
    agree = np.bincount(x + y, stats.hypergeom.pmf(x, 2 * n, n, x + y) * ((x < cut) == (y < cut)))
    gradient = np.einsum("rs,irs,s->ri", *distribution(2 * n), agree)
    shares, slopes = distribution(n)
    information = np.einsum("rs,irs,jrs->rij", shares, slopes, slopes)
    return np.sqrt((gradient * np.linalg.solve(information, gradient[..., None])[..., 0]).sum(1))


@pytest.mark.parametrize(
    "case", [c for c in CASES if c["method"].startswith("simulated")], ids=lambda c: c["id"]
)
def test_published_simulation(case):
    given = case["inputs"]
    model, cut = BetaBinomial(given["items"], given["alpha"], given["beta"]), given["cut"]
    true_cut = given.get("true_cut", cut / model.items)
    ours = {}
    for m in np.atleast_1d(given["examinees"]).tolist():
        theory = huynh.huynh_classification(model, cut, true_cuts=true_cut, examinees=m)
        values, shapes, which = estimates(model, cut, true_cut, m, given["replications"])
        for short, index in INDICES.items():
            unit_error = values[index].std() * m**0.5
            for name, figure in {
                f"mean_{short}": values[index].mean(),
                f"G_{short}": unit_error,
                f"{short}_error_percent": 100 * (1 - theory.unit_error(index) / unit_error),
            }.items():
                ours.setdefault(name, []).append(figure)
    if "levels" in given:  # each sample's interval has that sample's own standard error
        population = unit_errors(model.items, cut, np.array([[model.alpha, model.beta]]))
        assert population == pytest.approx(theory.unit_error("consistency"))
        se = unit_errors(model.items, cut, shapes)[which] / m**0.5
        ratios = (np.abs(values["consistency"] - theory.consistency) / se)[:, None]
        # Where KR-21 is not above 0 there is no standard error, and so no interval to cover.
        ratios[shapes.sum(axis=1)[which] > 998 * model.items] = np.inf
        z = special.ndtri((1 + np.array(given["levels"])) / 2)
        for name, factor in ("", 1), ("adjusted_", huynh.small_sample_factor(m)):
            ours[f"{name}coverage_percent"] = 100 * (ratios <= z * factor).mean(axis=0)
    for name, expected in case["expected"].items():
        assert ours[name] == pytest.approx(expected, abs=case["tolerance"], rel=0), name
