"""Efficiency, sensitivity and design, from a programme to its results and report sections."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from formwise import _analysis
from formwise._analysis import design, efficiency, irt, sensitivity
from formwise.errors import InputError
from formwise.report._blocks import Paragraph
from formwise.report._sections import design as design_section
from formwise.report._sections import efficiency as efficiency_section
from formwise.report._sections import sensitivity as sensitivity_section
from tests.forms import form_data, report_context, simulated_scores
from tests.programmes import load_forms, write_programme

SCORES = simulated_scores(300, (1,) * 10)
POLICY = {"true_cut": 0.6, "loss_ratio": 2}
TAUGHT = {"column": "taught", "uninstructed": "no", "instructed": "yes", "permutations": 99}
KEY = [["item", "type", "min", "max"], *([f"i{j}", "points", 0, 1] for j in range(10))]


def studied(data):
    analysis = _analysis.score_and_tabulate(data)
    if data.settings.design:
        irt.fit(analysis)
    for step in efficiency, sensitivity, design:
        step.study(analysis)
    return analysis


def words(section):
    return " ".join(block.text for block in section.blocks if isinstance(block, Paragraph))


def on_occasions(folder, sittings, **settings):
    """Each sitting is an occasion, its persons and their item scores."""
    rows = [
        [f"P{person}", occasion, *row]
        for occasion, persons, scores in sittings
        for person, row in zip(persons, scores, strict=True)
    ]
    np.random.default_rng(0).shuffle(rows)
    header = ["person", "occasion", *(row[0] for row in KEY[1:])]
    path = write_programme(
        folder, [header, *rows], KEY, columns={"occasion": "occasion"}, **settings
    )
    return studied(load_forms(path)["all"])


def test_no_policy_no_section():
    analysis = studied(form_data(SCORES, passing={"true_cut": 0.6}))
    for section in efficiency_section, sensitivity_section, design_section:
        assert section.build(report_context(analysis)) is None


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"efficiency": {}}, "passing.true_cut"),
        ({"design": {"zone": [0, 1]}}, "passing.loss_ratio"),
        ({"sensitivity": TAUGHT}, "sensitivity.column"),
        ({"sensitivity": {}}, "columns.occasion"),
    ],
)
def test_a_study_without_its_inputs_names_them(settings, named):
    with pytest.raises(InputError, match=named):
        studied(form_data(SCORES, **settings))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"design": {"zone": [1, 1]}}, "zone from 1 to 1 is empty"),
        ({"sensitivity": {"column": "taught"}}, "give uninstructed and instructed"),
        ({"sensitivity": TAUGHT | {"instructed": "no"}}, "the same"),
    ],
)
def test_impossible_settings(settings, message):
    with pytest.raises(ValueError, match=message):
        form_data(SCORES, **settings)


def test_efficiency_agrees_with_simulated_true_scores():
    random = np.random.default_rng(1)
    true = random.beta(5, 3, 100_000)
    scores = random.random((len(true), 10)) < true[:, None]
    # Two points an item, so that a raw score is not a number correct.
    data = form_data(scores, weights=[2] * 10, levels={"cuts": [14]}, passing=POLICY)
    study, passed = studied(data).results.efficiency, scores.sum(axis=1) >= 7
    assert (study.passing_score, study.cuts[-1], study.cut_given) == (14, 22, True)
    for power, loss in enumerate(study.losses):
        costs = np.abs(true - 0.6) ** power * np.where(true >= 0.6, 2, 1)
        assert loss.risk == pytest.approx(np.mean(costs * (passed != (true >= 0.6))), rel=0.03)


def test_without_a_cut_the_least_risky_stands_in():
    analysis = studied(form_data(SCORES, passing=POLICY, efficiency={"losses": ["linear"]}))
    study = analysis.results.efficiency
    assert (study.passing_score, study.cut_given) == (study.losses[0].best_cut, False)
    assert "No passing score was stated" in words(
        efficiency_section.build(report_context(analysis))
    )


@pytest.mark.parametrize(("cut", "concerns"), [(6, 0), (10, 1)])
def test_a_cut_that_is_worse_than_no_test_is_a_concern(cut, concerns):
    analysis = studied(
        form_data(SCORES, passing=POLICY | {"loss_ratio": 3}, levels={"cuts": [cut]})
    )
    assert len(efficiency_section.build(report_context(analysis)).concerns) == concerns


def test_efficiency_declines_items_with_several_points():
    analysis = studied(form_data(simulated_scores(100, (2,) * 5), passing=POLICY))
    assert "right/wrong" in words(efficiency_section.build(report_context(analysis)))


def by_group(sizes, order=slice(None)):
    labels = np.repeat(["no", "yes", "other", None], sizes)
    scores = SCORES[: len(labels)].copy()
    scores[labels == "yes", :3] = 1
    data = form_data(scores[order], groups={"taught": labels[order]}, sensitivity=TAUGHT)
    return studied(data), scores.sum(axis=1), labels


def test_two_groups():
    analysis, totals, labels = by_group([120, 100, 6, 6])
    study = analysis.results.sensitivity
    expected = stats.pointbiserialr(labels[:220] == "yes", totals[:220])[0]
    assert (study.point_biserial, study.left_out) == pytest.approx((expected, 12))
    assert study.delta_max is None
    assert study == by_group([120, 100, 6, 6], slice(None, None, -1))[0].results.sensitivity
    section = sensitivity_section.build(report_context(analysis))
    assert "higher by more than chance" in words(section)
    assert not section.concerns


@pytest.mark.parametrize(
    "sizes", [[9, 100, 0, 0], [100, 9, 50, 0], [50, 50, 9, 0], [50, 50, 0, 1], [0, 5, 50, 0]]
)
def test_small_groups_are_withheld(sizes):
    analysis = by_group(sizes)[0]
    assert analysis.results.sensitivity.suppressed
    section = sensitivity_section.build(report_context(analysis))
    assert (len(section.blocks), section.appendices) == (1, [])


def test_a_missing_group_names_its_setting():
    reason = by_group([50, 0, 50, 0])[0].results.sensitivity.unavailable
    assert "sensitivity.instructed" in reason


def test_occasions_are_paired_by_person(tmp_path):
    before, after = SCORES[:100], SCORES[20:120] | SCORES[200:]
    analysis = on_occasions(tmp_path, [(1, range(100), before), (2, range(20, 120), after)])
    study, low, high = analysis.results.sensitivity, before[20:].sum(1), after[:80].sum(1)
    assert (study.paired, study.left_out, study.instructed.examinees) == (True, 40, 80)
    delta = np.mean(high[low < 6] >= 6) - np.mean(high[low >= 6] < 6)
    assert study.delta_max.values[study.scores.index(6) - 1] == pytest.approx(delta)


def test_a_plain_retest_is_not_faulted(tmp_path):
    sittings = [(occasion, range(60), SCORES[:60]) for occasion in (1, 2)]
    section = sensitivity_section.build(report_context(on_occasions(tmp_path, sittings)))
    assert "instruction" not in section.title
    assert not section.concerns
    taught = on_occasions(tmp_path / "taught", sittings, sensitivity={"permutations": 99})
    assert len(sensitivity_section.build(report_context(taught)).concerns) == 1


def test_named_occasions_with_different_people(tmp_path):
    sittings = [(1, range(50), SCORES[:50]), (2, range(3), SCORES[:3])]
    sittings.append((3, range(48, 100), SCORES[48:100]))
    assert on_occasions(tmp_path, sittings).results.sensitivity.suppressed
    named = {"uninstructed": "1", "instructed": "3", "permutations": 99}
    study = on_occasions(tmp_path / "named", sittings, sensitivity=named).results.sensitivity
    assert (study.paired, study.left_out) == (False, 2)
    assert study.instructed.mean == pytest.approx(SCORES[50:100].sum(axis=1).mean())


def test_design_on_the_forms_own_items():
    options = {"zone": [-0.5, 0.5], "length": 3, "target": 0.99}
    analysis = studied(form_data(SCORES, passing=POLICY, levels={"cuts": [6]}, design=options))
    study = analysis.results.design
    a, b = np.array([(item.slope, item.difficulty) for item in analysis.results.irt.items]).T
    chances = 1 / (1 + np.exp(-a * (-0.5 - b)))
    assert study.operational.false_positive == pytest.approx(stats.poisson_binom.sf(5, chances))
    assert study.number_correct.risk <= study.operational.risk
    search, *rules = (selection.exact.efficiency for selection in study.selections)
    assert search >= max(rules)
    assert study.by_length.information[-1] == pytest.approx(study.exact.efficiency)
    section = design_section.build(report_context(analysis))
    assert "Every possible choice was tried" in words(section)
    assert "0.99" in section.concerns[0].text


def test_unusable_items_are_left_out_and_named():
    scores = np.column_stack([SCORES, 1 - SCORES[:, 0] * SCORES[:, 1], SCORES[:, 2] + SCORES[:, 3]])
    scores[::2, 10:] = np.roll(scores[::2, 10:], 1, axis=0)
    analysis = studied(form_data(scores, passing=POLICY, design={"zone": [0, 1], "length": 11}))
    study = analysis.results.design
    assert (study.left_out, study.raw_passing_score) == (["i11", "i12"], None)
    text = words(design_section.build(report_context(analysis)))
    assert "i11 and i12 cannot be used" in text
    assert "design.length asks for 11" in text


def test_design_from_a_bank(tmp_path):
    rows = [[row[0] for row in KEY[1:]], *SCORES[:50]]
    bank = [["item", "a", "b"], *([f"q{j}", 1, j / 100] for j in range(-110, 111))]
    options = {"bank": "bank.csv", "zone": [-1, 1], "target": 0.7}
    path = write_programme(
        tmp_path, rows, KEY, files={"bank.csv": bank}, passing={"loss_ratio": 1}, design=options
    )
    data = load_forms(path)["all"]
    analysis = studied(data)
    assert len(analysis.results.design.shortest.items) == 5
    assert "200 most informative of the 221" in words(
        design_section.build(report_context(analysis))
    )
    with pytest.raises(InputError, match="no items"):
        studied(
            replace(data, tables={"bank.csv": data.tables["bank.csv"].where(np.zeros(221, bool))})
        )
