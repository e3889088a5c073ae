"""The conditional SEM step, from a scored form to its results."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from formwise.stats.multinomial import data_free_sem, multinomial_error, possible_scores, stratify
from tests.forms import analyse, form_data, simulated_scores
from tests.real_data import DATA, needs_real_data


def test_dichotomous_form_has_lords_sem_at_every_score_and_cut():
    scores = simulated_scores(25)
    results = analyse(form_data(scores, levels={"names": ["Fail", "Pass"], "cuts": [12]})).results
    right, totals = np.arange(21), scores.sum(axis=1)
    lord = np.sqrt(right * (20 - right) / 19)
    assert results.precision.model == "binomial"
    assert set(results.precision.basis) == {"examinees", "all_patterns"}
    assert_allclose(results.precision.scales["raw"].conditional_sem, lord, atol=1e-12)
    (cut,) = results.precision.cuts
    assert cut.sem == {"raw": pytest.approx(lord[12])}
    assert cut.share_within_sem == pytest.approx(np.mean(abs(totals - 12) <= lord[12]))
    assert results.precision.zero_sem_examinees == np.isin(totals, [0, 20]).sum()
    # With divisor N throughout, Lee's coefficient is KR-21.
    kr21 = 20 / 19 * (1 - totals.mean() * (20 - totals.mean()) / (20 * totals.var()))
    assert results.reliability.scales["raw"].multinomial.estimate == pytest.approx(kr21)


def test_weights_uneven_points_and_gaps_reach_the_results_in_their_own_units():
    points = [(0, 2)] * 4 + [(1, 2, 6)] * 2 + [(0, 1, 2, 3)]
    weights = [1] * 4 + [0.5] * 2 + [1.5]
    categories = simulated_scores(30, [len(own) - 1 for own in points])
    scores = np.column_stack([np.array(p)[c] for p, c in zip(points, categories.T, strict=True)])
    strata = stratify(points, weights=weights)
    raw = possible_scores(strata)
    expected = multinomial_error(scores, strata, scales={"root": np.sqrt(raw)})
    empty = expected.frequencies == 0
    row = np.flatnonzero(empty)[3]
    analysis = analyse(
        form_data(
            scores,
            points=points,
            weights=weights,
            conversions={"root": np.sqrt(np.arange(1, 18.75, 0.5))},
            levels={"names": ["Low", "High"], "cuts": [raw[row]]},
        )
    )
    precision = analysis.results.precision
    free = data_free_sem(strata, scales={"root": np.sqrt(raw)})
    assert analysis.results.distribution.raw == raw.tolist()
    for name, error, filler in [
        ("raw", expected.raw, free.raw),
        ("root", expected.scales["root"], free.scales["root"]),
    ]:
        own = precision.scales[name]
        assert_allclose(
            np.square(own.conditional_sem),
            np.where(empty, filler, error.sem_by_raw_score) ** 2,
            atol=1e-12,
        )
        assert (own.sem, own.error_variance, own.score_variance) == pytest.approx(
            (error.sem, error.error_variance, error.score_variance)
        )
        assert precision.cuts[0].sem[name] == pytest.approx(filler[row])
        reliability = analysis.results.reliability.scales[name].multinomial
        assert reliability.estimate == pytest.approx(error.reliability())
        column = analysis.form.in_file_order(analysis.examinee_columns[f"{name}_sem"])
        assert_allclose(column, error.examinee_sems(), atol=1e-10)
    assert precision.cuts[0].examinees == 0
    assert [s.items for s in precision.strata] == [["i1", "i2", "i3", "i4"], ["i5", "i6"], ["i7"]]
    assert_allclose([s.error_variance for s in precision.strata], expected.stratum_error_variances)


def test_sampled_patterns_do_not_depend_on_row_order():
    scores = simulated_scores(15, (1,) * 20 + (5,) * 10)
    one, other = (analyse(form_data(rows)).results.precision for rows in (scores, scores[::-1]))
    assert "sampled_patterns" in one.basis
    assert one == other


def test_one_item_is_unavailable_with_the_reason():
    results = analyse(form_data([[0], [1], [1]])).results
    assert "single item" in results.precision.unavailable
    assert results.reliability.scales["raw"].multinomial == results.precision


def test_equal_totals_spare_the_sems():
    results = analyse(form_data([[0, 1], [1, 0]])).results
    assert results.precision.scales["raw"].sem == pytest.approx(1)
    assert "same score" in results.reliability.scales["raw"].multinomial.unavailable


@needs_real_data
def test_matura_with_its_single_four_point_item():
    key = pd.read_csv(DATA / "cz_matura" / "key.csv")
    scores = pd.read_csv(DATA / "cz_matura" / "responses.csv")[key["item"]].to_numpy()
    maxima = key["max"].to_numpy()
    results = analyse(form_data(scores, points=[range(top + 1) for top in maxima])).results
    lone = scores[:, maxima == 4]
    expected = np.mean(lone * (4 - lone) / 3) + sum(
        (maxima == top).sum() * scores[:, maxima == top].var(axis=1, ddof=1).mean()
        for top in (1, 2, 3)
    )
    assert results.precision.scales["raw"].error_variance == pytest.approx(expected, abs=1e-10)
