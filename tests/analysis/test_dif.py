from dataclasses import replace

import numpy as np
import pytest

from formwise._analysis import dif, score_and_tabulate
from formwise.errors import InputError
from tests.forms import form_data
from tests.programmes import load_forms
from tests.real_data import needs_real_data, peer_values
from tests.real_forms import PARTS, part_programme

WITH_GROUPS = [part for part in PARTS if part[0] not in ("hci_retest", "sat12", "spm_ls")]


def screened(data):
    analysis = score_and_tabulate(data)
    dif.screen(analysis)
    return analysis.results


def planted(shifts, **options):
    """Simulated: the focal group is less able, and finds some items harder still."""
    random = np.random.default_rng(4)
    focal = np.arange(4000) % 2
    logits = random.normal(-0.4 * focal)[:, None] + np.linspace(-1, 1, 30)[random.permutation(30)]
    for item, shift in shifts.items():
        logits[:, item] -= shift * focal
    scores = random.binomial([1] * 28 + [3, 3], 1 / (1 + np.exp(-logits)))
    return form_data(scores, groups={"sex": np.array(["m", "f"])[focal]}, **options)


@needs_real_data
@pytest.mark.parametrize(("data_set", "part"), WITH_GROUPS)
def test_mantel_haenszel_equals_r_and_difr(data_set, part, tmp_path):
    peers = peer_values(data_set)
    column, reference, _ = peers["settings"]["dif_groups"].values()
    path, form = part_programme(tmp_path, data_set, part, dif={"reference": {column: reference}})
    results, peer = screened(load_forms(path)[form]), peers["results"][part]["dif"]
    ours = {item.item: item for item in results.dif[column]}
    assert results.dif_design[column].comparisons[0].focal_examinees == peer["n_focal"]

    r = peer["mantelhaen_test"]
    for name, odds, chi_square in zip(r["item"], r["odds_ratio"], r["chi_square"], strict=True):
        if isinstance(odds, float | int) and 0 < odds < np.inf:
            assert ours[name].odds_ratio == pytest.approx(odds, abs=1e-9, rel=0)
            assert ours[name].chi_square == pytest.approx(chi_square, abs=1e-9, rel=0)
        else:
            assert ours[name].odds_ratio.unavailable
    difr = peer.get("difR", {"item": [], "var_log_odds_ratio": []})
    for name, variance in zip(difr["item"], difr["var_log_odds_ratio"], strict=True):
        if isinstance(ours[name].odds_ratio, float):
            assert (ours[name].delta.se / 2.35) ** 2 == pytest.approx(variance, abs=1e-9, rel=0)


def test_planted_items_are_found_and_no_others():
    results = screened(planted({3: 1.1, 28: 0.7, 9: -1.1}, dif={"reference": {"sex": "M"}}))
    flagged = {i.item: (i.dif_class, i.favours) for i in results.dif["sex"] if i.favours}
    assert flagged == {"i4": ("C", "m"), "i10": ("C", "f"), "i29": ("C", "m")}
    assert results.dif["sex"][3].odds_ratio > 1


def test_purification_removes_the_pull_of_biased_items_on_the_rest():
    shifts = dict.fromkeys(range(6), 1.6)

    def run(purify):
        results = screened(planted(shifts, dif={"reference": {"sex": "m"}, "purify": purify}))
        sound = np.mean([item.delta.estimate for item in results.dif["sex"][6:28]])
        return sound, results.dif_design["sex"].comparisons[0]

    (pulled, _), (pure, comparison) = run(False), run(True)
    assert abs(pure) < 0.15 < 0.45 < pulled
    assert (comparison.left_out, comparison.settled) == ([f"i{n}" for n in range(1, 7)], True)


def test_a_pretest_item_is_matched_as_if_it_were_scored():
    data = planted({3: 1.1})
    items = tuple(replace(i, status="pretest") if i.name == "i4" else i for i in data.items)
    assert screened(replace(data, items=items)).dif["sex"][3] == screened(data).dif["sex"][3]


def test_a_pretest_item_finer_than_the_scored_ones_stays_in_its_matching_score():
    data = planted({3: 1.1})
    items = tuple(
        replace(i, status="pretest") if i.name == "i4" else replace(i, weight=2 * i.weight)
        for i in data.items
    )
    assert screened(replace(data, items=items)).dif["sex"][3] == screened(data).dif["sex"][3]


def test_groups_that_cannot_be_compared_say_why():
    small = screened(planted({}, dif={"minimum_focal": 2001}))
    assert (small.dif["sex"], small.dif_design["sex"].unavailable) == (
        [],
        "No focal group has 2001 examinees.",
    )
    misspelt = screened(planted({}, dif={"reference": {"sex": "male"}}))
    assert 'No group named "male"' in misspelt.dif_design["sex"].unavailable
    with pytest.raises(InputError, match="not one of the group columns"):
        screened(planted({}, dif={"reference": {"gender": "m"}}))
