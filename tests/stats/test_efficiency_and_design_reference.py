"""Every numerical example in papers 15 to 17 of Huynh and Saunders (1980)."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from formwise.stats import efficiency, irt_minimax, sensitivity
from formwise.stats.beta_binomial import BetaBinomial, from_kr21, from_mean_sd
from formwise.stats.item_selection import item_risks, select_items

REFERENCE = json.loads(
    (Path(__file__).parents[1] / "reference/efficiency_and_design.json").read_text()
)
A, B = (np.array(values) for values in REFERENCE["bank"].values())


def beta_from_kr21(n_items, mean, kr21):
    return asdict(from_kr21(n_items, mean, kr21))


def beta_moment_estimates(n_items, mean, sd):
    model = from_mean_sd(n_items, mean, sd)
    return asdict(model) | {"kr21": model.kr21}


def four_cell_table(n_items, alpha, beta, true_cutoff, passing_score):
    model = BetaBinomial(n_items, alpha, beta)
    cells = efficiency.decision_cells(model, true_cut=true_cutoff, passing_score=passing_score)
    return asdict(cells) | {
        "fail_rate": cells.true_negative + cells.false_negative,
        "true_nonmaster_rate": cells.true_negative + cells.false_positive,
    }


def decision_efficiency(n_items, alpha, beta, true_cutoff, passing_score, loss_ratio, loss):
    risks = efficiency.decision_risks(
        BetaBinomial(n_items, alpha, beta),
        true_cut=true_cutoff,
        loss_ratio=loss_ratio,
        powers=(1, 1) if loss == "linear" else (0, 0),
    )
    return {
        "risk": risks.risk[passing_score],
        "random_risk": risks.random_risk[passing_score],
        "maximum_risk": risks.maximum_risk,
        "epsilon1": risks.corrected_efficiency(passing_score),
        "epsilon2": risks.raw_efficiency(passing_score),
    }


def epsilon2_from_livingston_wingersky(livingston_wingersky_e):
    # The paper gives no population, so find one whose index is the printed one.
    from scipy.optimize import brentq

    def excess(shape):
        model = BetaBinomial(11, shape, shape)
        index = efficiency.livingston_wingersky(model, true_cut=0.5, passing_score=6)
        return index - livingston_wingersky_e

    shape = brentq(excess, 0.5, 50)
    return decision_efficiency(11, shape, shape, 0.5, 6, 1, "linear")


def point_biserial(sd_divisor, **given):
    # Half of a group one SD either side of its mean has the printed moments.
    scores, counts = [], []
    for row, group in enumerate(["pretest", "posttest"]):
        for sign in (-1, 1):
            scores.append(given[f"{group}_mean"] + sign * given[f"{group}_sd"])
            counts.append(np.eye(2)[row] * given[f"{group}_n"] / 2)
    contrast = sensitivity.group_contrast(*np.transpose(counts), scores=scores)
    return {"point_biserial": sensitivity.point_biserial(contrast)}


def p_index(pretest_fail, pretest_pass, posttest_fail, posttest_pass):
    counts = [pretest_fail, pretest_pass], [posttest_fail, posttest_pass]
    return {"p": sensitivity.p_max(sensitivity.group_contrast(*counts)).maximum}


def groups(scores, pretest_counts, posttest_counts, **_):
    return sensitivity.group_contrast(pretest_counts, posttest_counts, scores=scores)


def p_max(**given):
    found = sensitivity.p_max(groups(**given))
    return {"p_by_cut": found.values, "p_max": found.maximum}


def delta_index(scores, counts_pretest_rows_posttest_columns, cut=1):
    contrast = sensitivity.paired_contrast(counts_pretest_rows_posttest_columns, scores=scores)
    found, at = sensitivity.delta_max(contrast), cut - 1
    return {
        "delta": found.values[at],
        "n00": found.failed_before[at] - found.gained[at],
        "n01": found.gained[at],
        "n10": found.lost[at],
        "n11": found.passed_before[at] - found.lost[at],
        "delta_max": found.maximum,
        "best_cut": found.best_cuts.item(),
    }


delta_max = delta_index


def monotone_chi_square(**given):
    contrast = groups(**given)
    test = sensitivity.monotone_test(contrast, permutations=1)
    return asdict(test) | {
        "level_totals": test.examinees,
        "percent": 100 * test.shares,
        "adjusted_percent": 100 * test.monotone_shares,
        "adjusted_successes": test.examinees * test.monotone_shares,
        "expected_successes": test.examinees * contrast.share,
        "success_cell_contributions": test.contributions * (1 - contrast.share),
    }


def logit_least_squares(**given):
    line = sensitivity.logit_line(groups(**given))
    return {"alpha": line.slope, "beta": line.midpoint()}


def logistic_sensitivity_ml(**given):
    fit = sensitivity.logistic_fit(groups(**given), permutations=1)
    return asdict(fit) | {"alpha": fit.slope, "beta": fit.midpoint()}


def losses(zone_lower=1.2, zone_upper=2.2, loss_ratio=1, **_):
    return irt_minimax.Losses(zone=(zone_lower, zone_upper), loss_ratio=loss_ratio)


def weighted_score_moments(zone_lower, zone_upper):
    low, high = (irt_minimax.score_moments(A, B, ability=end) for end in (zone_lower, zone_upper))
    return {"mean_lower": low[0], "sd_lower": low[1], "mean_upper": high[0], "sd_upper": high[1]}


def minimax_from_moments(mean_lower, sd_lower, mean_upper, sd_upper, loss_ratio):
    found = irt_minimax.minimax_from_moments(
        (mean_lower, mean_upper), (sd_lower, sd_upper), losses(loss_ratio=loss_ratio)
    )
    return asdict(found) | {"minimax_risk": found.risk}


def minimax_newton_start(z=None, **given):
    # We bisect. The paper's Newton iteration, from its start, must end at our cut.
    m0, s0, m1, s1, ratio = given.values()
    z = norm.ppf(1 / (1 + ratio)) if z is None else z
    path = [(m0 + z * s0 + m1 + z * s1) / 2]
    for _ in range(8):
        gap = norm.sf(path[-1], m0, s0) - ratio * norm.cdf(path[-1], m1, s1)
        path.append(
            path[-1] + gap / (norm.pdf(path[-1], m0, s0) + ratio * norm.pdf(path[-1], m1, s1))
        )
    assert path[-1] == pytest.approx(minimax_from_moments(**given)["passing_score"], abs=1e-10)
    return {"z": z, "start": path[0], "first_update": path[1]}


def minimax_constant_loss_normal(item_numbers=range(1, 11), **given):
    keep = np.array(item_numbers) - 1
    found = irt_minimax.minimax_cut(A[keep], B[keep], losses(**given), method="normal")
    return asdict(found) | {"minimax_risk": found.risk}


def item_delta(**given):
    return {"delta": item_risks(A, B, losses(**given))}


def select_by_delta(n_select, rule="item_risk", **given):
    chosen = select_items(A, B, losses(**given), length=n_select, rule=rule)
    return {"item_numbers": np.add(chosen.items, 1)}


def select_by_information(**given):
    return select_by_delta(rule="information", **given)


@pytest.mark.parametrize("case", REFERENCE["cases"], ids=lambda c: f"{c['method']}: {c['where']}")
def test_published_example(case):
    found = globals()[case["method"]](**case["inputs"])
    for name, expected in case["expected"].items():
        # A recomputed figure has six decimals, whatever the print had.
        tolerance = 1e-6 if name in case.get("printed", ()) else case["tolerance"]
        assert found[name] == pytest.approx(expected, abs=tolerance), name
