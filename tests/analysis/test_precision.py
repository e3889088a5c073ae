"""The conditional SEM step, from a scored form to its results."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from formwise.errors import InputError
from formwise.stats.multinomial import data_free_sem, multinomial_error, possible_scores, stratify
from tests.forms import analyse, form_data, simulated_scores
from tests.programmes import load_forms, real_programme, write_programme
from tests.real_data import DATA, needs_real_data


def test_dichotomous_form_has_lords_sem_at_every_score_and_cut():
    scores = simulated_scores(25)
    results = analyse(form_data(scores, levels={"names": ["Fail", "Pass"], "cuts": [12]})).results
    right, totals = np.arange(21), scores.sum(axis=1)
    lord = np.sqrt(right * (20 - right) / 19)
    assert results.precision.model == "binomial"
    assert set(results.precision.scales["raw"].basis) == {"examinees", "all_patterns"}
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
            precision={"route": "mean"},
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
    assert "sampled_patterns" in one.scales["raw"].basis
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


MIXED = (1,) * 14 + (3,) * 4


def test_a_mixed_form_shows_the_fitted_polynomial_unless_another_route_is_set():
    scores = simulated_scores(400, MIXED)
    totals = scores.sum(axis=1)
    own = 14 * scores[:, :14].var(axis=1, ddof=1) + 4 * scores[:, 14:].var(axis=1, ddof=1)

    def precision(**settings):
        data = form_data(scores, weights=[0.5] * 18, levels={"cuts": [7.5]}, precision=settings)
        return analyse(data).results.precision

    default = precision()
    inner = (totals > 0) & (totals < 26)
    curve = np.polyfit(totals[inner], own[inner], default.scales["raw"].polynomial.degree)
    assert default.route == "polynomial"
    assert default.cuts[0].sem["raw"] == pytest.approx(np.sqrt(np.polyval(curve, 15)) / 2)
    assert precision(degree=5).scales["raw"].polynomial.degree == 5
    mean = precision(route="mean").cuts[0].sem["raw"]
    assert mean == pytest.approx(np.sqrt(own[totals == 15].mean()) / 2)
    assert default.scales["raw"].examinees_sem[15] == pytest.approx(mean)
    free = data_free_sem(stratify([range(top + 1) for top in MIXED])).raw
    assert_allclose(precision(route="data_free").scales["raw"].conditional_sem, free / 2)


def test_too_few_scores_for_a_polynomial_fall_back_on_the_mean():
    assert analyse(form_data([[0, 1, 2], [1, 1, 2]])).results.precision.route == "mean"


def test_content_strata_give_feldts_sem_beside_lords_and_keats():
    scores = simulated_scores(200, (1,) * 12)
    totals, sections = scores.sum(axis=1), ["a"] * 5 + ["b"] * 7
    settings = {"strata": "content", "route": "mean"}
    data = form_data(scores, sections=sections, weights=[2] * 12, precision=settings)
    results = analyse(data).results
    precision, obtained = results.precision, np.unique(totals)
    feldt = 4 * sum(x.shape[1] * x.var(axis=1, ddof=1) for x in np.hsplit(scores, [5]))
    expected = [np.sqrt(feldt[totals == total].mean()) for total in obtained]
    assert [stratum.section for stratum in precision.strata] == ["a", "b"]
    assert_allclose(np.array(precision.scales["raw"].conditional_sem)[obtained], expected)
    assert_allclose([precision.dichotomous.feldt[total] for total in obtained], expected)
    assert precision.dichotomous.lord[6] == pytest.approx(2 * np.sqrt(36 / 11))
    keats = np.square(precision.dichotomous.keats)[totals].mean()
    assert keats == pytest.approx(4 * totals.var() * (1 - results.reliability.alpha.estimate))
    with pytest.raises(InputError, match="has no sections"):
        analyse(form_data(scores, precision={"strata": "both"}))


def test_each_examinee_gets_the_interval_at_their_score():
    scores = 2 * simulated_scores(30, (1,) * 10) + 1
    options = {"points": [(1, 3)] * 10, "conversions": {"down": 50 - np.arange(11)}}
    analysis = analyse(form_data(scores, confidence=0.9, **options))
    columns = {k: analysis.form.in_file_order(v) for k, v in analysis.examinee_columns.items()}
    right = (scores == 3).sum(axis=1)
    wilson = np.array([stats.binomtest(x, 10).proportion_ci(0.9, "wilson") for x in right])
    assert_allclose(np.c_[columns["raw_lower"], columns["raw_upper"]], 10 + 20 * wilson)
    assert_allclose(np.c_[columns["down_upper"], columns["down_lower"]], 50 - 10 * wilson)
    band = analyse(form_data(scores, precision={"interval": "normal"}, **options)).results
    reach = 1.959964 * 2 * 5 / 3
    limits = band.precision.scales["raw"].true_score_intervals[5]
    assert limits == pytest.approx((20 - reach, 20 + reach))


def test_a_scale_named_like_another_column_overwrites_nothing():
    tables = {"t": 2 * np.arange(21), "t_sem": 100 + np.arange(21), "RAW_lower": -np.arange(21)}
    analysis = analyse(form_data(simulated_scores(40), conversions=tables))
    columns = analysis.examinee_columns
    assert_allclose(columns["t_sem"], 100 + columns["raw"])
    assert_allclose(columns["t_sem_2"], 2 * columns["raw_sem"], atol=1e-6)
    renamed = {"t_sem": "t_sem_2", "raw_lower": "raw_lower_2"}
    assert analysis.results.precision.renamed_columns == renamed


def test_fine_weights_on_few_strata_have_every_data_free_value():
    weights = [1.237] * 14 + [0.853] * 4
    data = form_data(
        simulated_scores(60, MIXED),
        weights=weights,
        scales={"t": {"kind": "standard", "decimals": 4}},
        precision={"route": "data_free"},
    )
    results = analyse(data).results
    raw, scale = results.precision.scales.values()
    slope = 10 / results.scores["raw"].sd
    assert_allclose(scale.conditional_sem, slope * np.array(raw.conditional_sem), atol=1e-4)
    assert "interpolated" not in raw.basis
    exact = data_free_sem(stratify([range(top + 1) for top in MIXED], weights=weights)).raw
    assert_allclose(raw.conditional_sem, exact, atol=1e-9)


def test_thousands_of_data_free_values_are_interpolated():
    weights = 1 + np.random.default_rng(0).permutation(100)[:45] / 100
    settings = {"route": "data_free"}
    scales = {"t": {"kind": "standard", "decimals": 4}}
    scores = simulated_scores(20, (1,) * 45)
    data = form_data(scores, weights=list(weights.round(2)), scales=scales, precision=settings)
    results = analyse(data).results
    raw, scale = results.precision.scales.values()
    assert "interpolated" in raw.basis
    # Every item is alone in its stratum, so the SEM follows from the share of points earned.
    share = np.array(results.distribution.raw) / results.distribution.raw[-1]
    expected = np.sqrt(share * (1 - share) * (weights**2).sum() * 45 / 44)
    assert_allclose(raw.conditional_sem, expected, rtol=0.005)
    slope = 10 / results.scores["raw"].sd
    assert_allclose(scale.conditional_sem, slope * np.array(raw.conditional_sem), atol=1e-4)


def composite_form(folder, rows, weights):
    scores = simulated_scores(80, (1,) * 5 + (2,) * 3 + (1,))
    names = [f"q{j}" for j in range(9)]
    items = [["item", "type", "min", "max", "section"]]
    items += [[q, "points", 0, 1 + (s == "W"), s] for q, s in zip(names, "RRRRRWWWX", strict=True)]
    responses = [["person", *names], *([row, *own] for row, own in enumerate(scores.tolist()))]
    path = write_programme(
        folder,
        responses,
        items,
        files={"parts.csv": [["section", "raw", "scale"], *rows]},
        precision={"composites": {"total": {"table": "parts.csv", "weights": weights}}},
    )
    return scores, load_forms(path)["all"]


PARTS = [["R", x, 10 + 3 * x] for x in range(6)] + [["W", x, x * x] for x in range(7)]


def test_a_composite_of_scaled_sections(tmp_path):
    scores, data = composite_form(tmp_path, PARTS[::-1], {"R": 2, "W": 0.5})
    analysis = analyse(data)
    reading, writing = scores[:, :5], scores[:, 5:8]
    total = 2 * (10 + 3 * reading.sum(axis=1)) + 0.5 * writing.sum(axis=1) ** 2
    # Every way of drawing three of an examinee's own three scores.
    retests = writing[:, :, None, None] + writing[:, None, :, None] + writing[:, None, None, :]
    errors = 36 * 5 * reading.var(axis=1, ddof=1) + 0.25 * 1.5 * (retests**2).var(axis=(1, 2, 3))
    columns = {k: analysis.form.in_file_order(v) for k, v in analysis.examinee_columns.items()}
    assert_allclose(columns["total"], total)
    assert_allclose(columns["total_sem"] ** 2, errors, atol=1e-9)
    composite = analysis.results.precision.composites["total"]
    assert composite.reliability.estimate == pytest.approx(1 - errors.mean() / total.var())


@pytest.mark.parametrize(
    ("rows", "weights", "message"),
    [
        (PARTS[:-1], {"R": 1, "W": 1}, 'no row, or more than one, for "6"'),
        ([*PARTS, ["R", 6, 40]], {"R": 1, "W": 1}, "row 15.*Nobody can get this score"),
        (PARTS, {"R": 1, "w": 1}, 'Did you mean "W"'),
    ],
)
def test_a_composite_that_does_not_fit_the_form(tmp_path, rows, weights, message):
    _, data = composite_form(tmp_path, rows, weights)
    with pytest.raises(InputError, match=message):
        analyse(data)


def test_a_composite_with_a_section_of_one_item_is_unavailable(tmp_path):
    _, data = composite_form(tmp_path, PARTS, {"R": 1, "X": 1})
    assert "single item" in analyse(data).results.precision.composites["total"].unavailable


@needs_real_data
def test_bfi_with_reversed_items_and_blanks(tmp_path):
    key = pd.read_csv(DATA / "bfi" / "key.csv")
    ratings = pd.read_csv(DATA / "bfi" / "responses.csv")[key["item"]].dropna().to_numpy()
    ratings = np.where(key["reverse"], 7 - ratings, ratings)
    results = analyse(load_forms(real_programme(tmp_path, "bfi"))["all"]).results
    error = 25 * ratings.var(axis=1, ddof=1).mean()
    assert results.precision.scales["raw"].error_variance == pytest.approx(error)
    raw, variance = results.reliability.scales["raw"], ratings.sum(axis=1).var(ddof=1)
    alpha = 25 / 24 * (1 - ratings.var(axis=0, ddof=1).sum() / variance)
    assert raw.generalized_alpha.estimate == pytest.approx(alpha, abs=1e-10)
    assert raw.generalized_beta.estimate == pytest.approx(1 - error / variance, abs=1e-10)
