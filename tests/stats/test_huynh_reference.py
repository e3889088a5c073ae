"""Every figure of Huynh and Saunders' papers 7 to 13 that follows from its printed inputs."""

import json
from pathlib import Path

import numpy as np
import pytest

from formwise.stats import beta_binomial, huynh, index_tests
from formwise.stats.agreement import Agreement
from formwise.stats.bernstein import BernsteinModel, fit_bernstein
from formwise.stats.beta_binomial import BetaBinomial
from formwise.stats.classification import hanson_classification

REFERENCE = Path(__file__).parents[1] / "reference" / "decision_consistency.json"
CASES = json.loads(REFERENCE.read_text(encoding="utf-8"))["cases"]
INDICES = {
    "p": "consistency",
    "kappa": "kappa",
    "accuracy": "accuracy",
    "fp": "false_positive",
    "fn": "false_negative",
}


def model_of(given):
    if "frequencies" in given:
        return beta_binomial.fit_moments(given["frequencies"])
    if "alpha" in given:
        return BetaBinomial(given["items"], given["alpha"], given["beta"])
    if "sd" in given:
        return beta_binomial.from_mean_sd(given["items"], given["mean"], given["sd"])
    return beta_binomial.from_kr21(given["items"], given["mean"], given["kr21"])


def classified(given, model=None):
    return huynh.huynh_classification(
        model or model_of(given),
        given.get("cuts") or given["cut"],
        true_cuts=given.get("true_cut"),
        examinees=given.get("examinees") or sum(given.get("frequencies", [1])),
        small_sample=False,
    )


def fit(given):
    model = model_of(given)
    covariance = model.covariance() / given.get("examinees", 1)
    figures = {name: getattr(model, name) for name in ("alpha", "beta", "mean", "sd", "kr21")}
    return figures | {
        "var_alpha": covariance[0, 0],
        "cov_alpha_beta": covariance[0, 1],
        "var_beta": covariance[1, 1],
    }


def indices(given):
    model, found = model_of(given), classified(given)
    figures = {"kr21": model.kr21}
    for short, index in INDICES.items():
        figures[short] = getattr(found, index)
        figures[f"G_{short}"] = found.unit_error(index)
        figures[f"se_{short}"] = found.standard_error(index)
    if "true_cut" in given:
        figures["rho"] = found.error_correlation()
    if "true_cut" in given and "alpha" in given:
        for shape, step in ("alpha", (1e-5, 0)), ("beta", (0, 1e-5)):
            up, down = (
                classified(given, BetaBinomial(model.items, model.alpha + a, model.beta + b))
                for a, b in (step, -np.array(step))
            )
            for rate in "fp", "fn":
                change = getattr(up, INDICES[rate]) - getattr(down, INDICES[rate])
                figures[f"d{rate}_d{shape}"] = change / 2e-5
    return figures


def two_sittings(given):
    agreement = Agreement(classified(given).consistency_table)
    return {"G_p": agreement.consistency_se, "G_kappa": agreement.kappa_se}


def one_sample(given):
    lower, upper = index_tests.normal_interval(given["estimate"], given["se"], given["level"])
    test = index_tests.one_sample_test(given["estimate"], given["se"], null=given["null_value"])
    return {"lower": lower, "upper": upper, "z": test.z}


def two_samples(given):
    test = index_tests.two_sample_test(given["estimates"], given["standard_errors"])
    lower, upper = test.interval(given["level"])
    return {"se_difference": test.se, "lower": lower, "upper": upper, "z": test.z}


def homogeneity(given):
    test = index_tests.homogeneity_test(given["estimates"], given["standard_errors"])
    weight = test.pooled_se**-2
    sums = {"B": weight, "T1": weight * test.pooled, "T2": test.statistic + weight * test.pooled**2}
    return {"H": test.statistic, "df": test.degrees_of_freedom} | sums


def guess(given):
    rule = "sixth" if "sixth" in given["sd_rule"] else "quarter"
    mean, sd = huynh.guess_mean_sd(given["items"], given["options"], sd_rule=rule)
    return fit({"items": given["items"], "mean": mean, "sd": sd})


def sample_size(given):
    index, unit = (1, given["R"] ** 0.5) if "R" in given else (given["index_value"], given["G"])
    return vars(huynh.sample_size(index, unit, relative_error=given["relative_error"]))


def bernstein(given):
    found = fit_bernstein(given["frequencies"], degree=given["degree"])
    return {
        "H": found.misfit,
        "z": np.multiply(found.model.weights, given["degree"] + 1),
        "fitted_frequencies": found.model.score_distribution() * sum(given["frequencies"]),
    }


def projection(given):
    weights = tuple(z / len(given["z"]) for z in given["z"])
    model = BernsteinModel(n_items=given["items"], weights=weights)
    found = hanson_classification(model, given.get("cuts", 1))
    return {"pmf": model.score_distribution(), "p": found.consistency, "kappa": found.kappa}


def factor(given):
    factors = np.array([huynh.small_sample_factor(m) for m in given["examinees"]])
    left = 100 - np.array(given["unadjusted_error_percent"])
    return {"adjusted_error_percent": 100 - left * factors}


METHODS = {
    "beta-binomial fit": fit,
    "consistency": indices,
    "error rates": indices,
    "accuracy and consistency": indices,
    "two-administration consistency under the model": two_sittings,
    "one-sample inference": one_sample,
    "two-sample inference": two_samples,
    "homogeneity test": homogeneity,
    "planning guess": guess,
    "sample size": sample_size,
    "bernstein fit": bernstein,
    "bernstein projection": projection,
    "small-sample factor": factor,
}


@pytest.mark.parametrize(
    "case", [c for c in CASES if not c["method"].startswith("simulated")], ids=lambda c: c["id"]
)
def test_published_figure(case):
    ours = METHODS[case["method"]](case["inputs"])
    for name, expected in case["expected"].items():
        assert ours[name] == pytest.approx(expected, abs=case["tolerance"], rel=0), name


def test_the_papers_interpolations_are_near_the_direct_results():
    found = indices({"items": 10, "mean": 4, "kr21": 0.22, "cut": 6, "true_cut": 0.6})
    assert found["fp"] == pytest.approx(0.1891, abs=1e-4)


def test_paper_13s_rule_of_thumb_follows_from_our_figures():
    rows = [
        case["inputs"]
        for case in CASES
        if case["method"] == "accuracy and consistency" and "accuracy" in case["expected"]
    ]
    accuracy = np.array([indices(row)["accuracy"] for row in rows])
    # The fifth row's printed consistency belongs to a cut of 12, and the line was fitted to it.
    rows[4] = rows[4] | {"cut": 12}
    p = np.array([indices(row)["p"] for row in rows])
    # Recomputed from the 16 printed pairs. The paper has 0.25 + 0.75 p, from rows it does not name.
    assert np.polyfit(p, accuracy, 1) == pytest.approx([0.760318, 0.242966], abs=0.005)
    assert np.mean(p / accuracy) == pytest.approx(0.944387, abs=0.005)
    assert np.corrcoef(p, accuracy)[0, 1] == pytest.approx(0.997443, abs=0.0006)
