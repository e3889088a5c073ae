"""Every published figure of Huynh and Saunders' papers 1 to 6 that has its inputs in print."""

import json
from pathlib import Path

import numpy as np
import pytest

from formwise.stats import bayes_cuts, budget, judges, minimax, normal_cuts
from formwise.stats.beta_binomial import BetaBinomial, fit_moments
from formwise.stats.joint_decisions import joint_model
from formwise.stats.moments import score_moments

CASES = json.loads((Path(__file__).parents[1] / "reference/passing_scores.json").read_text())
del CASES["source"]


def policy(given):
    return {"true_cut": given["criterion_level"], "loss_ratio": given["loss_ratio"]}


def exponents(given):
    return given.get("false_positive_exponent", 0), given.get("false_negative_exponent", 0)


def minimax_cut(given):
    level, ratio, zone = given["criterion_level"], given["loss_ratio"], None
    if "indifference_below" in given:
        zone = level - given["indifference_below"], level + given["indifference_above"]
    found = minimax.minimax_passing_score(
        given["n_items"],
        **policy(given),
        indifference_zone=zone,
        exponents=exponents(given),
        options=given.get("n_options"),
    )
    below = found.false_positive_risk < ratio / (1 + ratio)
    return vars(found) | {
        "false_positive_risk_by_cut": found.false_positive_risk,
        "false_negative_risk_by_cut": found.false_negative_risk,
        "max_risk_by_cut": found.max_risk,
        "smallest_cut_with_tail_below_threshold": below.argmax(),
    }


def beta_fit(given):
    counts = np.array(given["score_frequencies"])
    model, moments = fit_moments(counts, ddof=0), score_moments(counts)
    gaps = np.cumsum(counts / counts.sum() - model.score_distribution())
    return {
        "n_examinees": moments.examinees,
        "sd": model.sd,
        "skewness": moments.skewness(),
        "max_cdf_gap_percent": 100 * np.abs(gaps).max(),
    }


def bayes_cut(given):
    counts = given["score_frequencies"]
    if "prior_df" in given:
        prior = {"prior_items": given["prior_equivalent_items"], "prior_df": given["prior_df"]}
        found = bayes_cuts.bayesian_passing_score(counts, **policy(given), **prior)
    else:
        model = fit_moments(counts, ddof=0)
        found = bayes_cuts.empirical_bayes_passing_score(model, **policy(given))
    return {"passing_score_capped_at_n": min(found.passing_score, len(counts) - 1)}


def agreement(*tables):
    return {
        "n_examinees": tables[0].examinees,
        "n_classified_differently": sum(table.classified_differently for table in tables),
        "proportion_consistent": np.mean([table.agreement for table in tables]),
    }


def normal_model(given):
    return normal_cuts.NormalModel(
        mean=given["score_mean"],
        sd=given["score_sd"],
        reliability=given["reliability"],
        true_cut_z=given["criterion_level_z"],
        spread=given.get("referral_sigma", given.get("cost_sigma")),
    )


def normal_cut(given):
    model = normal_model(given)
    cut = model.passing_score(given["loss_ratio"])
    z, rho = (cut - model.mean) / model.sd, model.reliability
    xi = (rho * z - model.true_cut_z) / np.sqrt(rho - rho**2 + model.spread**2)
    return {"passing_score": cut, "passing_score_z": z, "xi": xi}


def referral(given):
    counted = "successes" in given
    outcomes = given["successes" if counted else "probits"]
    fit = (normal_cuts.fit_referral if counted else normal_cuts.fit_referral_probits)(
        given["scores"], given["examinees"], outcomes, reliability=given["reliability"]
    )
    return vars(fit) | {
        "raw_proportions": outcomes / fit.examinees,
        "pooled_proportions": fit.pooled_proportions,
        "probit_mean": fit.intercept,
        "probit_sd": fit.slope / fit.correlation,
        "criterion_level_z": fit.model.true_cut_z,
        "referral_variance": fit.model.spread**2,
    }


def standard_joint(covariance, reliabilities):
    return joint_model(
        means=[0, 0], covariance=covariance, reliabilities=reliabilities, true_cuts=[0, 0]
    )


def posterior(given):
    model = standard_joint(given["observed_covariance"], given["reliabilities"])
    return vars(model) | {
        "regression_weights": model.weights,
        "posterior_sd": model.posterior_sd,
        "posterior_correlation": model.posterior_correlation,
        "contour_map": -np.linalg.pinv(model.weights) * model.posterior_sd,
    }


def composite(given):
    r = given["observed_correlation"]
    line = standard_joint([[1, r], [r, 1]], [r, r]).contour(loss_ratio=3)
    return {"coefficient": line.sum(axis=1) / 0.6744897501960817}  # P(Y > y0) = 1/4


def listed(frequencies, lowest=0):
    return np.repeat(lowest + np.arange(len(frequencies)), frequencies)


def panel(given):
    found = judges.summarise_panel(listed(given["judge_score_frequencies"], given["lowest_score"]))
    return vars(found) | {
        "n_judges": found.judges,
        "sd": found.sd(),
        "cut_from_median": found.passing_score(),
    }


def panel_test(given):
    found = judges.compare_panels(listed(given["frequencies_a"]), listed(given["frequencies_b"]))
    return {"ks_statistic": found.statistic, "ks_p_value": found.asymptotic_p_value}


def correlation(given):
    found = judges.Correlation(given["correlation"], given["n_judges"])
    return {"variance_explained": found.estimate**2, "p_value": found.p_value}


def prices(given):
    return {"cost_weak": given["cost_low_ability"], "cost_able": given["cost_high_ability"]}


def beta_budget(given):
    model = BetaBinomial(given["n_items"], given["alpha"], given["beta"])
    if "criterion_level" in given:
        costs = budget.step_costs(model, true_cut=given["criterion_level"], **prices(given))
    else:
        costs = budget.linear_costs(model, **prices(given))
    highest = budget.highest_affordable_cut(costs, given["budget_per_examinee"])
    return {"cost_at_cuts_1_to_n": costs[1:-1], "highest_affordable_cut": highest}


def normal_budget(given):
    model = normal_model(given)
    limit = budget.normal_budget_limit(model, given["budget_per_examinee"], **prices(given))
    z = (limit - model.mean) / model.sd
    return {"highest_affordable_cut": limit, "highest_affordable_cut_z": z}


METHODS = {
    "minimax_constant_loss": minimax_cut,
    "minimax_power_loss": minimax_cut,
    "minimax_no_test_rule": lambda g: vars(
        minimax.no_test_rule(**policy(g), exponents=exponents(g))
    ),
    "beta_binomial_fit": beta_fit,
    "empirical_bayes_passing_score": bayes_cut,
    "bayesian_passing_score": bayes_cut,
    "cut_agreement": lambda g: agreement(
        *(judges.cut_agreement(g["score_frequencies"], *pair) for pair in g["cut_pairs"])
    ),
    "normal_passing_score": normal_cut,
    "referral_fit": referral,
    "referral_fit_from_probits": referral,
    "multivariate_posterior": posterior,
    "composite_contour": composite,
    "panel_summary": panel,
    "panel_comparison": panel_test,
    "decision_table_agreement": lambda given: agreement(judges.DecisionTable(**given)),
    "correlation_test": correlation,
    "budget_beta_binomial_constant": beta_budget,
    "budget_beta_binomial_linear": beta_budget,
    "budget_normal": normal_budget,
}


@pytest.mark.parametrize(
    ("method", "case"),
    [pytest.param(m, case, id=case["id"]) for m, cases in CASES.items() for case in cases],
)
def test_published_case(method, case):
    found = METHODS[method](case["inputs"])
    for name, expected in case["expected"].items():
        # The 1e-12 is for figures exactly half a unit from their rounding, such as 0.875.
        np.testing.assert_allclose(
            found[name], expected, 0, case["tolerance"] + 1e-12, err_msg=name
        )
