from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from formwise._analysis.classification import for_subset
from formwise.report._sections import classification, retest
from formwise.stats.alpha import coefficient_alpha
from formwise.stats.livingston_lewis import fit_livingston_lewis
from tests.decisions import classified
from tests.forms import form_data, report_context, simulated_scores
from tests.real_data import DATA, needs_real_data, peer_values
from tests.real_forms import PARTS

MIXED, LEVELS = (1,) * 12 + (4, 4), {"cuts": [8, 14]}


@needs_real_data
@pytest.mark.parametrize(("data_set", "part"), PARTS)
def test_livingston_lewis_against_direct_quadrature(data_set, part):
    peers = peer_values(data_set)
    responses, key = (
        pd.read_csv(DATA / data_set / f"{name}.csv", dtype=str) for name in ("responses", "key")
    )
    if by := peers["settings"]["results_by"]:
        responses = responses[responses[by] == part] if by in responses else responses
        key = key[key[by] == part] if by in key else key
    cells = responses[key["item"]]
    if data_set in ("bfi", "cz_matura"):
        scores = cells.dropna().to_numpy().astype(int)
        if data_set == "bfi":
            flipped = key["reverse"].str.lower().isin(["1", "true", "yes"]).to_numpy()
            scores = np.where(flipped, 7 - scores, scores)
    else:
        scores = (cells.to_numpy() == key["key"].to_numpy()).astype(int)
    low, high = peers["results"][part]["possible_range"]
    fit = fit_livingston_lewis(
        np.bincount(scores.sum(axis=1) - low, minlength=high - low + 1),
        scores=range(low, high + 1),
        reliability=coefficient_alpha(scores).estimate,
    )
    settings, peer = peers["settings"], peers["results"][part]["direct_ll"]
    for cuts, name in ([settings["single_cut"]], "single"), (settings["multi_cuts"], "multi"):
        for table in "consistency_table", "accuracy_table":
            ours = getattr(fit.classification(cuts), table)
            assert ours == pytest.approx(np.array(peer[name][table]), abs=1e-7)


def test_a_mixed_form_gets_livingston_lewis_with_alpha():
    scores = simulated_scores(maxima=MIXED)
    found = classified(
        form_data(scores + 1, points=[range(1, m + 2) for m in MIXED], levels={"cuts": [22, 28]})
    )
    counts, found = np.bincount(scores.sum(axis=1), minlength=21), found.results.classification
    fit = fit_livingston_lewis(counts, reliability=coefficient_alpha(scores).estimate)
    assert found.primary == "livingston_lewis"
    assert found.preferred.accuracy_table == pytest.approx(
        fit.classification([8, 14]).accuracy_table
    )
    at_cut = found.by_cut.accuracy[found.by_cut.raw.index(28)]
    assert at_cut == pytest.approx(found.preferred.cuts[1].accuracy.estimate)
    margins = np.sum(found.livingston_lewis_adjusted.accuracy_table, axis=0)
    assert margins == pytest.approx(np.add.reduceat(counts, [0, 8, 14]) / 300)


def test_livingston_lewis_on_the_stated_scale_with_a_set_reliability():
    scores, scale = simulated_scores(maxima=MIXED), np.maximum(np.arange(21) ** 1.5, 5).round()
    analysis = classified(
        form_data(
            scores,
            conversions={"s": scale},
            levels={"cuts": [40], "on": "s"},
            classification={"score": "stated", "reliability": 0.8},
        )
    )
    counts = np.bincount(scores.sum(axis=1), minlength=21)
    expected = fit_livingston_lewis(counts, scores=scale, reliability=0.8).classification([40])
    assert analysis.results.classification.preferred.accuracy_table == pytest.approx(
        expected.accuracy_table
    )


@pytest.mark.parametrize("maxima", [MIXED, (1,) * 20])
def test_a_subset_is_classified_as_a_form_of_its_own(maxima):
    scores, groups = simulated_scores(maxima=maxima), ["a", "b"] * 150
    analysis = classified(form_data(scores, groups={"g": groups}, levels=LEVELS))
    ours = for_subset(analysis, analysis.form.group_codes("g") == 0, purpose="classification")
    alone = classified(form_data(scores[::2], levels=LEVELS)).results.classification.preferred
    assert (ours.kappa.estimate, ours.kappa.se) == pytest.approx(
        (alone.kappa.estimate, alone.kappa.se)
    )


def test_the_bernstein_model_leads_when_the_beta_clearly_fails():
    random = np.random.default_rng(3)
    scores = random.binomial(1, random.choice([0.15, 0.5, 0.85], (900, 1)), (900, 60))
    analysis = classified(
        form_data(
            scores, levels={"cuts": [40]}, classification={"failure_gap": 0.03, "lengths": [30]}
        )
    )
    found = analysis.results.classification
    assert (found.primary, found.rule, found.preferred.errors) == ("bernstein", "fit", "bootstrap")
    assert found.preferred.accuracy.estimate > 0.99
    assert found.projections[0].cuts == [20]
    assert "clearly misses" in classification.build(report_context(analysis)).blocks[2].text


def test_sittings_are_paired_by_person():
    first, second = np.hsplit(simulated_scores(maxima=(1,) * 40), 2)
    data, again = form_data(first, levels=LEVELS), form_data(second, levels=LEVELS).sitting
    back = np.arange(299, 49, -1)
    later = replace(again, codes=again.codes[back], persons=again.persons.iloc[back], occasion="2")
    analysis = classified(replace(data, later_sittings=(later,)))
    paired = analysis.results.retest.sittings[0]
    before, after = first[50:].sum(axis=1), second[50:].sum(axis=1)
    assert (paired.examinees, paired.only_first) == (250, 50)
    assert paired.correlation == pytest.approx(np.corrcoef(before, after)[0, 1])
    assert paired.agreement.counts[0][1] == ((before < 8) & (after >= 8) & (after < 14)).sum()
    row = paired.agreement.cuts[1]
    assert row.observed.consistency.estimate == np.mean((before >= 14) == (after >= 14))
    alone = [classified(form_data(s[50:], levels=LEVELS)).results for s in (first, second)]
    kappas = [results.classification.preferred.cuts[1].kappa.estimate for results in alone]
    assert row.modelled.kappa.estimate == pytest.approx(np.mean(kappas))
    assert "the model expects" in retest.build(report_context(analysis)).blocks[1].text
