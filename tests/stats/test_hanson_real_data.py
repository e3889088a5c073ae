"""Fits against Hanson's own routines, and indices against quadrature of his equations."""

import numpy as np
import pandas as pd
import pytest

from formwise.stats.classification import hanson_classification
from formwise.stats.true_scores import fit_true_scores, goodness_of_fit, lords_k
from tests.decisions import classified
from tests.forms import form_data
from tests.real_data import DATA, needs_real_data, peer_values

pytestmark = needs_real_data
TOLERANCE = 1e-8
INDICES = {
    "consistency": "p",
    "chance_agreement": "p_chance",
    "kappa": "kappa",
    "accuracy": "accuracy",
    "false_positive": "true_below_observed_above",
    "false_negative": "true_above_observed_below",
    "consistency_table": "consistency_table",
    "accuracy_table": "accuracy_table",
}


def scores_of(data_set, part):
    responses = pd.read_csv(DATA / data_set / "responses.csv", dtype=str)
    items = pd.read_csv(DATA / data_set / "key.csv", dtype=str)
    if column := peer_values(data_set)["settings"]["results_by"]:
        responses = responses[responses[column] == part]
        items = items[items[column] == part] if column in items else items
    return (responses[items["item"]].to_numpy() == items["key"].to_numpy()).astype(int)


def check_fit(frequencies, peer, parameters=4):
    k = lords_k(frequencies, reliability=peer["reliability"]) if peer["reliability"] else 0
    fit = fit_true_scores(frequencies, lords_k=k, parameters=parameters)
    model, moments = fit.model, fit.moments
    assert fit.moments_fitted == peer["moments_fit"]
    assert [k, model.alpha, model.beta, model.lower, model.upper] == pytest.approx(
        [peer[name] for name in ("lords_k", "alpha", "beta", "l", "u")], abs=TOLERANCE
    )
    on_raw_scale = model.n_items * np.array([moments.mean, moments.variance**0.5])
    assert [*on_raw_scale, moments.skewness, moments.kurtosis] == pytest.approx(
        peer["true_moments"], abs=TOLERANCE
    )
    fitted = model.score_distribution()
    if "fitted_proportions" in peer:
        assert fitted == pytest.approx(peer["fitted_proportions"], abs=TOLERANCE)
    if k == 0:  # with negative probabilities an unpooled chi-square means nothing
        test = goodness_of_fit(frequencies, fitted, n_parameters=4, min_expected=0)
        assert (test.pearson, test.likelihood_ratio) == pytest.approx(
            (peer["chi_square_pearson"], peer["chi_square_lr"]), abs=1e-5
        )
    return model


def check_indices(result, peer):
    for ours, theirs in INDICES.items():
        assert getattr(result, ours) == pytest.approx(np.array(peer[theirs]), abs=TOLERANCE), ours


@pytest.mark.parametrize(
    ("data_set", "part"),
    [
        ("credential_exam", "all"),
        ("hci_retest", "test"),
        ("hci_retest", "retest"),
        ("orev_vocabulary", "A"),
        ("orev_vocabulary", "B"),
        ("sat12", "all"),
        ("spm_ls", "all"),
    ],
)
def test_item_response_data(data_set, part):
    peers, scores = peer_values(data_set), scores_of(data_set, part)
    frequencies = np.bincount(scores.sum(axis=1), minlength=scores.shape[1] + 1)
    settings, results = peers["settings"], peers["results"][part]
    for name, parameters in [
        ("four_parameter_compound", 4),
        ("four_parameter_binomial", 4),
        ("two_parameter_binomial", 2),
    ]:
        model = check_fit(frequencies, results["hanson_fit"][name], parameters)
        expected = results["direct_hb"][name]
        check_indices(hanson_classification(model, [settings["single_cut"]]), expected["single"])
        check_indices(hanson_classification(model, settings["multi_cuts"]), expected["multi"])

    stored = classified(form_data(scores, levels={"cuts": settings["multi_cuts"]})).results
    assert stored.classification.primary == "four_parameter_compound"
    for name in ("four_parameter_compound", "four_parameter_binomial"):
        ours, theirs = stored.classification.of(name), results["direct_hb"][name]["multi"]
        assert (ours.kappa.estimate, ours.accuracy.estimate) == pytest.approx(
            (theirs["kappa"], theirs["accuracy"]), abs=TOLERANCE
        )


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("bbclass_hb_example", "count"),
        ("act_math_two_forms", "form_x"),
        ("act_math_two_forms", "form_y"),
    ],
)
def test_score_distributions(table, column):
    peer = peer_values("score_distributions")[table]
    peer = peer.get(column, peer)
    frequencies = pd.read_csv(DATA / "score_distributions" / f"{table}.csv")[column]
    model = check_fit(frequencies, peer["hanson_fit"])
    check_indices(hanson_classification(model, [24]), peer["direct_hb"])


def test_the_bb_class_manual_to_its_five_decimals():
    published = peer_values("score_distributions")["bbclass_hb_example"]["published"]
    frequencies = pd.read_csv(DATA / "score_distributions" / "bbclass_hb_example.csv")["count"]
    result = hanson_classification(fit_true_scores(frequencies).model, [24])
    for ours, theirs in INDICES.items():
        printed = published[ours if ours in published else theirs]
        assert getattr(result, ours) == pytest.approx(np.array(printed), abs=5e-6), ours
