import numpy as np
import pandas as pd
import pytest

from formwise._analysis import reliability, score_and_tabulate
from formwise.stats.alpha import coefficient_alpha, stratified_alpha
from formwise.stats.alpha_inference import alpha_inference
from tests.forms import analyse, form_data, simulated_scores
from tests.programmes import load_forms, real_programme
from tests.real_data import DATA, needs_real_data, peer_values
from tests.real_forms import PARTS, part_programme


def estimated(data):
    analysis = score_and_tabulate(data)
    reliability.estimate(analysis)
    return analysis


def reliability_of(scores, **options):
    return estimated(form_data(scores, **options)).results.reliability


@pytest.mark.parametrize(("examinees", "method"), [(499, "bay"), (500, "distribution_free")])
def test_alpha_has_the_default_interval_with_feldts_beside_it(examinees, method):
    scores = simulated_scores(examinees)
    results = analyse(form_data(scores, confidence=0.9)).results
    r, direct = results.reliability, alpha_inference(scores)
    assert r.alpha.interval == pytest.approx(direct.interval(0.9, method=method))
    assert r.feldt_interval == pytest.approx(coefficient_alpha(scores).feldt_interval(0.9))
    assert (r.recommended["raw"].coefficient, r.stratified_alpha) == ("alpha", None)
    assert (results.headline.alpha, results.headline.alpha_se) == (r.alpha.estimate, r.alpha.se)


def test_a_mixed_form_leads_with_stratified_alpha_and_a_lone_item_joins_its_nearest():
    maxima = (1,) * 10 + (6, 3, 3)
    scores = simulated_scores(400, maxima)
    results = analyse(form_data(scores, points=[range(m + 1) for m in maxima])).results
    expected = stratified_alpha(scores, "a" * 10 + "bbb")
    assert results.reliability.strata[1] == ["i11", "i12", "i13"]
    assert results.headline.reliability == pytest.approx(expected)
    assert results.headline.reliability_name == "stratified alpha"
    assert results.headline.sem == pytest.approx(scores.sum(1).std(ddof=1) * (1 - expected) ** 0.5)
    assert results.headline.alpha == pytest.approx(coefficient_alpha(scores).estimate)


@pytest.mark.parametrize(
    ("maxima", "choice", "expected"),
    [
        ((1, 1, 1, 4), "auto", ("alpha", "one_stratum")),
        ((1, 1, 4, 5), "auto", ("stratified_alpha", "mixed_formats")),
        ((1, 1, 4, 4), "alpha", ("alpha", "chosen")),
        ((1, 1, 4, 4), "omega", ("omega", "chosen")),
        ((1, 1), "omega", ("alpha", "choice_failed")),
        ((1, 1, 1), "stratified_alpha", ("alpha", "choice_failed")),
    ],
)
def test_the_recommendation(maxima, choice, expected):
    r = reliability_of(simulated_scores(maxima=maxima), reliability={"coefficient": choice})
    raw = r.recommended["raw"]
    assert (raw.coefficient, raw.reason) == expected
    assert raw.reliability == getattr(r, raw.coefficient)


@pytest.mark.parametrize(("last", "curved"), [(1, "generalized_alpha"), (2, "multinomial")])
def test_each_scale_and_the_level_get_a_recommendation(last, curved):
    raw = np.arange(11 + 2 * last)
    data = form_data(
        simulated_scores(maxima=(1,) * 10 + (last,) * 2),
        conversions={"line": 100 + 2.5 * raw, "curve": np.sqrt(raw)},
        levels={"cuts": [7]},
    )
    r = analyse(data).results.reliability
    assert r.recommended["line"].reliability == r.recommended["raw"].reliability
    assert r.recommended["line"].sem == pytest.approx(2.5 * r.recommended["raw"].sem)
    for name in "curve", "level":
        assert r.recommended[name].reliability == getattr(r.scales[name], curved)


def test_sections_equal_a_plain_computation_with_weights_and_an_unassigned_item():
    scores, weights = simulated_scores(200, (2,) * 9), [0.5] * 4 + [1] * 5
    sections = ["B", "B", "B", "B", "A", None, "A", "A", "A"]
    analysis = estimated(form_data(scores, weights=weights, sections=sections))
    subscores = analysis.results.reliability.subscores
    parts = {"B": scores[:, :4] * 0.5, "A": scores[:, [4, 6, 7, 8]]}
    for own, (name, part) in zip(subscores.sections, parts.items(), strict=True):
        direct = alpha_inference(part)
        assert (own.section, own.mean) == (name, pytest.approx(part.sum(1).mean()))
        assert (own.sem, *own.alpha.interval) == pytest.approx((direct.sem, *direct.interval()))
        column = analysis.form.in_file_order(analysis.examinee_columns[f"section:{name}"])
        assert (column == part.sum(1)).all()
    (pair,) = subscores.correlations
    observed = np.corrcoef([part.sum(1) for part in parts.values()])[0, 1]
    alphas = np.prod([coefficient_alpha(part).estimate for part in parts.values()])
    assert (pair.observed, pair.disattenuated) == pytest.approx((observed, observed / alphas**0.5))
    assert subscores.unassigned_items == ["i6"]


def test_the_ogive_ignores_the_origin_and_unit_of_right_wrong_items():
    scores = simulated_scores(maxima=(1,) * 6)
    plain, moved = reliability_of(scores), reliability_of(1 + 2 * scores, points=[(1, 3)] * 6)
    assert moved.models["normal_ogive"].biserials == pytest.approx(
        plain.models["normal_ogive"].biserials
    )
    assert moved.checks["difficulty_spread"].value == pytest.approx(scores.mean(0).var())


def test_the_checks_notice_two_traits_and_heavy_tails():
    two = np.hstack([simulated_scores(2000, (4,) * 4, seed) for seed in (1, 2)])
    assert reliability_of(two).checks["one_factor"].met is False
    assert reliability_of(simulated_scores(2000, (4,) * 8)).checks["one_factor"].met
    random = np.random.default_rng(0)
    easy = (random.normal(size=(2000, 1)) + random.normal(size=(2000, 20)) > -2).astype(int)
    assert reliability_of(easy).checks["kurtosis"].met is False


def test_a_very_long_form_declines_the_models_and_still_has_omega():
    r = reliability_of(simulated_scores(400, (1,) * 301))
    assert "300 items" in r.models["congeneric"].unavailable
    assert r.omega_method == "least_squares"
    assert r.omega.estimate == pytest.approx(r.alpha.estimate, abs=0.002)


@needs_real_data
@pytest.mark.parametrize(("data_set", "part"), PARTS)
def test_against_r(tmp_path, data_set, part):
    path, form = part_programme(tmp_path, data_set, part)
    r = estimated(load_forms(path)[form]).results.reliability
    peer = peer_values(data_set)["results"][part]
    if "error" in peer["factanal_omega"]:  # a singular matrix
        assert r.omega_method == "least_squares"
    else:
        assert r.omega.estimate == pytest.approx(peer["factanal_omega"]["omega_total"], abs=1e-6)
    standardized = peer["psych_omega"]["omega_total"]
    assert r.standardized_omega.estimate == pytest.approx(standardized, abs=1e-6)
    others = peer["emreliability"]
    assert r.feldt_congeneric.estimate == pytest.approx(others["feldt_coefficient"], abs=1e-12)
    if "stratified_alpha" in others:
        by_section = r.stratified_alpha_by_section.estimate
        assert by_section == pytest.approx(others["stratified_alpha"], abs=1e-12)


@needs_real_data
def test_the_bfi_scales_as_sections_equal_a_plain_computation(tmp_path):
    key = pd.read_csv(DATA / "bfi" / "key.csv").rename(columns={"scale": "section"})
    key.to_csv(tmp_path / "items.csv", index=False)
    data = load_forms(real_programme(tmp_path, "bfi", items="items.csv"))["all"]
    subscores = estimated(data).results.reliability.subscores
    ratings = pd.read_csv(DATA / "bfi" / "responses.csv")[key["item"]].dropna()
    reversed_items = key["item"][key["reverse"] == 1]
    ratings[reversed_items] = 7 - ratings[reversed_items]
    parts = {name: ratings[own["item"]] for name, own in key.groupby("section")}
    for own in subscores.sections:
        part = parts[own.section]
        alpha = 5 / 4 * (1 - part.var().sum() / part.sum(axis=1).var())
        assert own.reliability.estimate == pytest.approx(alpha)
    assert len(subscores.correlations) == 10
    for pair in subscores.correlations:
        first, second = (parts[name].sum(axis=1) for name in (pair.first, pair.second))
        assert pair.observed == pytest.approx(first.corr(second))
