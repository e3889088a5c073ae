"""From the real data sets' files to results, against other programs' values."""

import json
from functools import cache

import pytest

from formwise._pipeline.order import Runner, run_administration
from tests.forms import analyse
from tests.programmes import load_forms, real_programme
from tests.real_data import DATA_SETS, needs_real_data, peer_values
from tests.real_forms import PARTS, part_programme

pytestmark = needs_real_data
each_part = pytest.mark.parametrize(("data_set", "part"), PARTS)


@pytest.fixture(scope="module")
def results_of(tmp_path_factory):
    @cache
    def results(data_set, part, cuts="single"):
        path, form = part_programme(tmp_path_factory.mktemp(data_set), data_set, part, cuts)
        return json.loads(analyse(load_forms(path)[form]).results.to_json())

    return results


def close(value, tolerance=1e-9):
    return pytest.approx(value, abs=tolerance, rel=0)


@pytest.mark.parametrize("data_set", DATA_SETS)
def test_every_data_set_is_reported(data_set, tmp_path):
    cut = 100 if data_set == "bfi" else peer_values(data_set)["settings"]["single_cut"]
    programme = real_programme(tmp_path, data_set, levels={"cuts": [cut]})
    summary = run_administration(programme, None, (), Runner())
    for entry in summary.forms:
        assert (entry.status, entry.warnings) == ("reported", [])
        assert (summary.out / entry.folder / "report.pdf").read_bytes().startswith(b"%PDF")


@each_part
def test_scores_and_alpha(results_of, data_set, part):
    results, peer = results_of(data_set, part), peer_values(data_set)["results"][part]
    assert results["examinees"] == peer["descriptives"]["n"]
    assert results["scores"]["raw"]["mean"] == close(peer["descriptives"]["mean"])
    assert results["scores"]["raw"]["sd"] == close(peer["descriptives"]["sd"])
    reliability = results["reliability"]
    assert reliability["alpha"]["estimate"] == close(peer["direct"]["alpha"])
    assert reliability["feldt_interval"] == close(peer["direct"]["feldt_95"])
    assert reliability["sem"] == close(peer["direct"]["sem"])
    if "kr21" in peer["direct"]:
        assert reliability["kr21"]["estimate"] == close(peer["direct"]["kr21"])
    else:
        assert "right/wrong" in reliability["kr21"]["unavailable"]


@each_part
def test_item_statistics(results_of, data_set, part):
    items = {item["item"]: item for item in results_of(data_set, part)["items"]}
    peer = peer_values(data_set)["results"][part]
    ctt = peer["ctt_item_analysis"]
    assert set(items) == set(ctt["item"])
    for name, mean, r in zip(
        ctt["item"], ctt["item_mean"], ctt["corrected_item_total_r"], strict=True
    ):
        assert items[name]["mean"] == close(mean)
        if r is None:
            assert "same score" in items[name]["item_rest_r"]["unavailable"]
            assert "no_variance" in items[name]["flags"]
        else:
            assert items[name]["item_rest_r"] == close(r)

    # psych drops constant items, which changes alpha only through the factor k / (k - 1).
    psych = peer["psych_alpha"]
    ours, theirs = len(items) - 1, psych["items_used"] - 1
    factor = (ours / (ours - 1)) / (theirs / (theirs - 1))
    for name, alpha in zip(psych["item"], psych["alpha_if_deleted"], strict=True):
        assert items[name]["alpha_if_deleted"] == close(alpha * factor)


@pytest.mark.parametrize("cuts", ["single", "multi"])
@pytest.mark.parametrize(
    ("data_set", "part"), [p for p in PARTS if p[0] not in ("bfi", "cz_matura")]
)
def test_hansons_indices(results_of, data_set, part, cuts):
    results, peer = results_of(data_set, part, cuts), peer_values(data_set)["results"][part]
    names = {
        "consistency": "p",
        "kappa": "kappa",
        "accuracy": "accuracy",
        "false_positive": "true_below_observed_above",
        "false_negative": "true_above_observed_below",
    }
    for method in ("four_parameter_compound", "four_parameter_binomial"):
        model, fit = results["models"][method], peer["hanson_fit"][method]
        assert [model[name] for name in ("alpha", "beta", "lower", "upper")] == close(
            [fit[name] for name in ("alpha", "beta", "l", "u")], 1e-5
        )
        for ours, theirs in names.items():
            expected = peer["direct_hb"][method][cuts][theirs]
            assert results["classification"][method][ours]["estimate"] == close(expected, 1e-5)


def test_sat12_item_32_is_flagged_with_the_key_that_its_source_suggests(results_of):
    item = results_of("sat12", "all")["items"][31]
    assert item["item"] == "item32"
    assert (item["flags"][0], item["suggested_key"]) == ("possible_wrong_key", "3")
