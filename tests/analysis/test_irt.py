"""The item response step, its settings and its section."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from formwise import _analysis
from formwise.errors import InputError
from formwise.report._blocks import Paragraph, Table
from formwise.report._sections import irt as section
from formwise.schemas._results.base import Unavailable
from formwise.stats._irt import em
from tests.forms import form_data, report_context
from tests.irt_models import mixed_model, simulate, textbook_curve
from tests.programmes import load_forms, write_programme

MODEL = mixed_model()
SCORES = simulate(MODEL, 600)


def run(data):
    analysis = _analysis.score_and_tabulate(data)
    _analysis.irt.fit(analysis)
    _analysis.reliability.estimate(analysis)
    _analysis.precision.estimate(analysis)
    _analysis.irt.estimate_precision(analysis)
    return analysis


def written(analysis):
    built = section.build(report_context(analysis))
    return built, " ".join(block.text for block in built.blocks if isinstance(block, Paragraph))


def test_weights_minimums_and_constant_items_count_in_the_score():
    scores = np.column_stack([SCORES + 1, np.full(600, 2)])
    points = [range(1, own.size + 2) for own in MODEL.steps] + [range(3)]
    weights = [0.5] * 12 + [2, 1, 1.5, 3]
    analysis = run(form_data(scores, points=points, weights=weights, levels={"cuts": [30]}))
    result, mean, variance = analysis.results.irt, 6.0, 0.0
    for item, weight in zip(result.items, weights, strict=False):
        curve = textbook_curve(item.slope, item.steps, result.theta)
        values = weight * np.array(item.scores)
        mean, variance = mean + curve @ values, variance + curve @ values**2 - (curve @ values) ** 2
    assert_allclose(result.scales["raw"].expected, mean)
    assert_allclose(result.scales["raw"].conditional_sem, np.sqrt(variance))
    assert np.interp(result.cuts[0].theta, result.theta, mean) == pytest.approx(30, abs=0.05)
    passing = analysis.fits["irt_classification"]["irt"].observed_shares[1]
    assert passing == pytest.approx((scores @ weights >= 30).mean(), abs=0.04)
    assert result.set_aside == ["i16"]
    assert "still counted in every score: i16" in written(analysis)[1]


def test_a_linear_scale_has_the_raw_scores_reliability():
    result = run(form_data(SCORES, conversions={"own": 100 + 5 * np.arange(22)})).results.irt
    raw, own = result.scales["raw"], result.scales["own"]
    assert own.reliability.estimate == pytest.approx(raw.reliability.estimate)
    assert own.sem == pytest.approx(5 * raw.sem)


def test_row_order_changes_nothing_and_abilities_stay_with_their_examinees():
    order = np.random.default_rng(1).permutation(600)
    one, other = run(form_data(SCORES)), run(form_data(SCORES[order]))
    assert one.results.irt == other.results.irt
    theta = one.form.in_file_order(one.examinee_columns["theta"])
    weighted = SCORES @ [item.slope for item in one.results.irt.items]
    assert (np.diff(theta[np.argsort(weighted)]) > -1e-9).all()


def test_none_leaves_no_trace():
    analysis = run(form_data(SCORES, irt={"model": "none"}, levels={"cuts": [10]}))
    assert analysis.results.irt is None
    assert "irt_classification" not in analysis.fits
    assert section.build(report_context(analysis)) is None


def test_a_fit_that_never_converges_is_unavailable_everywhere(monkeypatch):
    monkeypatch.setattr(em, "_MOST_STEPS", 1)
    analysis = run(form_data(SCORES, levels={"cuts": [10]}))
    assert isinstance(analysis.fits["irt_classification"]["irt"], Unavailable)
    assert "theta" not in analysis.examinee_columns
    assert "did not converge" in written(analysis)[1]


def test_priors_are_disclosed():
    scores = SCORES[:80, :10].copy()
    scores[:, 0] = scores[:, 1:].sum(axis=1) > 4
    built, text = written(run(form_data(scores)))
    assert "did not converge" in text
    assert (built.blocks[1].style, "weak priors" in built.blocks[1].text) == ("caution", True)
    assert "normal prior" in built.methods[0].text


def test_data_from_the_model_raise_no_concern():
    analysis = run(form_data(SCORES))
    assert analysis.results.irt.dimensionality.second_dimension == "none"
    assert written(analysis)[0].concerns == []


def test_a_second_dimension_is_found():
    half = mixed_model((1,) * 10)
    analysis = run(form_data(np.hstack([simulate(half, 800, 1), simulate(half, 800, 2)])))
    assert analysis.results.irt.dimensionality.second_dimension == "substantial"
    assert "More than one dimension" in [own.lead for own in written(analysis)[0].concerns]


def test_a_dependent_pair_and_a_misfitting_item_are_named():
    random = np.random.default_rng(5)
    theta = random.normal(size=2_000)
    scores = simulate(mixed_model((1,) * 25), 2_000, theta=theta)
    scores[:, 1] = np.where(random.random(2_000) < 0.6, scores[:, 0], scores[:, 1])
    scores[:, 4] = random.random(2_000) < np.where(np.abs(theta) > 1, 0.8, 0.3)
    text = written(run(form_data(scores)))[1]
    assert "Items i1 and i2 have more in common than ability explains." in text
    assert "range: i5." in text


@pytest.mark.parametrize("name", ["2pl", "rasch"])
def test_awkward_small_forms_give_a_section_or_a_reason(name):
    random, fitted = np.random.default_rng(6), 0
    for seed in range(40):
        sizes = random.choice([1, 1, 1, 2, 5], random.integers(2, 9))
        slopes = random.choice([-1, 0.01, 0.5, 1, 6], sizes.size)
        scores = simulate(mixed_model(sizes, seed, slopes), random.choice([5, 20, 60, 400]), seed)
        points, cut = [range(size + 1) for size in sizes], int(random.integers(sizes.sum())) + 1
        analysis = run(
            form_data(scores, points=points, irt={"model": name}, levels={"cuts": [cut]})
        )
        result, text = analysis.results.irt, written(analysis)[1]
        if isinstance(result, Unavailable):
            assert result.unavailable in text
        else:
            fitted += 1
            assert 0 <= analysis.fits["irt_classification"]["irt"].accuracy <= 1
    assert fitted >= 12


def bank():
    rows = [
        {"item": f"q{j}", "slope": slope}
        | (
            {f"step{k + 1}": b for k, b in enumerate(own)}
            if own.size > 1
            else {"difficulty": own[0]}
        )
        for j, (slope, own) in enumerate(zip(MODEL.slopes, MODEL.steps, strict=True))
    ]
    return pd.DataFrame(rows, dtype=object)


def supplied(folder, parameters, scores=SCORES, **settings):
    names = [f"q{j}" for j in range(15)]
    responses = pd.DataFrame(scores, columns=names).assign(person=range(len(scores)))
    maxima = [own.size for own in MODEL.steps]
    items = pd.DataFrame({"item": names, "type": "points", "min": 0, "max": maxima})
    own = {"parameters": "bank.csv", **settings}
    path = write_programme(folder, responses, items, files={"bank.csv": parameters}, irt=own)
    return run(load_forms(path)["all"])


def test_supplied_parameters_are_kept_and_place_the_examinees(tmp_path):
    table = bank().assign(slope=MODEL.slopes / 1.7).astype(object)[::-1]
    table.loc[99] = {"item": "on another form", "slope": "?"}
    scores = simulate(mixed_model(mean=0.8, sd=0.7), 2_000)
    analysis = supplied(tmp_path, table, scores, scaling=1.7)
    result = analysis.results.irt
    assert_allclose([item.slope for item in result.items], MODEL.slopes)
    assert_allclose(result.items[-1].steps, MODEL.steps[-1])
    assert_allclose([result.ability.mean, result.ability.sd], [0.8, 0.7], atol=0.06)
    built, text = written(analysis)
    assert "that the programme supplied" in text
    tables = [block for block in built.appendices[0].blocks if isinstance(block, Table)]
    assert not any("SE" in column for own in tables[-2:] for column in own.columns)
    assert [own.id for own in tables[-2:]] == ["irt-items", "irt-steps"]


@pytest.mark.parametrize(
    ("row", "column", "value", "message"),
    [
        (0, "item", "other", 'no row for 1 scored item: "q0"'),
        (0, "item", "q1", "listed twice"),
        (2, "slope", "steep", 'row 4, column "slope": The cell should hold a number'),
        (2, "slope", None, "blank or 0"),
        (2, "difficulty", None, "row 4: The item needs one step"),
        (12, "step3", 1.0, "row 14: The item needs one step"),
        (13, "difficulty", 5.0, "not the mean of the item's steps"),
        (1, "guessing", 0.2, "guessing parameter"),
    ],
)
def test_faulty_parameters_are_refused_with_their_place(tmp_path, row, column, value, message):
    table = bank()
    table.loc[row, column] = value
    with pytest.raises(InputError, match=message):
        supplied(tmp_path, table)


def test_rasch_parameters_need_no_slopes_and_refuse_other_ones(tmp_path):
    result = supplied(tmp_path / "plain", bank().drop(columns="slope"), model="rasch").results.irt
    assert {item.slope for item in result.items} == {1}
    with pytest.raises(InputError, match="slope of 1"):
        supplied(tmp_path / "sloped", bank(), model="rasch")
