import json
import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from formwise import _analysis
from formwise._analysis import passing, reliability
from formwise.errors import InputError
from formwise.readers import read_table
from formwise.report._blocks import Paragraph
from formwise.report._sections import passing as section
from formwise.schemas._settings.passing import Passing
from tests.forms import form_data, report_context, simulated_scores
from tests.runs import ROOT, run

STUDY = ROOT / "data/passing-study"
POLICY = {"true_cut": 0.6, "loss_ratio": 2}
BUDGET = {"total": 9000, "cost_weak": 100, "cost_able": 40, "model": "normal_step"}


def studied(scores, policy, tables=None, **options):
    """The analysis, and the section that must be able to report it."""
    data = replace(form_data(scores, passing=policy, **options), tables=tables or {})
    analysis = _analysis.score_and_tabulate(data)
    reliability.estimate(analysis)
    passing.study(analysis)
    return analysis, section.build(report_context(analysis))


def cuts(analysis):
    return {compared.method: compared.cut for compared in analysis.results.passing.comparison}


def test_the_example_turns_on_every_section(tmp_path):
    assert run(STUDY, "--direct", "--out", tmp_path).exit_code == 0
    results = json.loads((tmp_path / "all/results.json").read_bytes())
    for study in results["efficiency"], results["sensitivity"], results["design"]:
        assert "unavailable" not in study
    found = results["passing"]
    assert "unavailable" not in json.dumps(found)
    assert (len(found["comparison"]), len(found["budget"]["models"])) == (11, 4)

    scores = pd.read_csv(tmp_path / "all/restricted/scores.csv")
    for cut in (compared["cut"] for compared in found["comparison"]):
        passed = scores["raw"] >= cut["passing_score"]
        assert (cut["pass_rate"], cut["changed"]) == (
            passed.mean(),
            (passed != (scores["raw"] >= 18)).sum(),
        )
    least = min(found["by_cut"], key=lambda cut: cut["expected_loss"])
    assert least["passing_score"] == found["empirical_bayes"]["passing_score"]
    assert (scores["joint_pass"] == (scores["joint_mastery_probability"] >= 2 / 3)).all()
    assert scores["joint_pass"].mean() == found["joint"]["rules"][0]["pass_rate"]
    assert scores["joint_mastery_probability"].corr(scores["raw"]) > 0.8
    for contour in found["joint"]["contours"]:
        assert np.max(contour["points"], axis=0) == pytest.approx([15, 15])

    guide = (ROOT / "docs/setting-a-cut.md").read_text(encoding="utf-8")
    for cut in found["by_cut"][18:22]:
        shares = (f"{cut[name]:.1%}" for name in ("pass_rate", "false_positive", "false_negative"))
        assert " | ".join([f"{cut['passing_score']:g}", *shares, f"{cut['cost']:,.0f}"]) in guide


def test_the_example_is_what_its_script_makes():
    for name, rows in runpy.run_path(str(STUDY / "simulate.py"))["simulate"]().items():
        assert (STUDY / name).read_text().split() == [",".join(map(str, row)) for row in rows]


def test_no_policy_is_invented():
    assert studied(simulated_scores(), None, levels={"cuts": [12]})[1] is None
    analysis, _ = studied(simulated_scores(), {"true_cut": 0.6}, levels={"cuts": [12]})
    assert list(cuts(analysis)) == ["operational"]
    implied = analysis.results.passing.implied_loss_ratio
    again, _ = studied(simulated_scores(), POLICY | {"loss_ratio": implied.low * 1.001})
    assert cuts(again)["empirical_bayes"].passing_score == 12


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        ({"bayesian": {"prior_items": 3}}, "needs passing.true_cut"),
        ({"true_cut": 0.5, "joint": {}}, "needs passing.loss_ratio"),
        (POLICY | {"minimax": {"indifference_zone": [0.6, 0.5]}}, "is empty"),
        (POLICY | {"minimax": {"indifference_zone": [0.7, 0.8]}}, "leaves out the true cut"),
    ],
)
def test_incomplete_policy_is_refused(policy, message):
    with pytest.raises(ValidationError, match=message):
        Passing(**policy)


def test_a_rating_form_gets_the_normal_methods_and_angoff(tmp_path):
    (tmp_path / "r.csv").write_text(
        "judge,item,rating\n" + "".join(f"J1,i{n},3.1\n" for n in range(1, 9))
    )
    analysis, _ = studied(
        simulated_scores(400, (4,) * 8) + 1,
        POLICY | {"budget": BUDGET, "angoff": {"ratings": "r"}, "nedelsky": {"ratings": "r"}},
        {"r": read_table(tmp_path / "r.csv", "r")},
        points=[range(1, 6)] * 8,
        weights=[2] + [1] * 7,
        levels={"cuts": [30]},
    )
    found, results = cuts(analysis), analysis.results
    assert "right/wrong" in found["minimax"].unavailable
    assert "multiple choice" in found["nedelsky"].unavailable
    assert (results.passing.angoff.mean, found["angoff"].passing_score) == (pytest.approx(27.9), 28)
    model = results.passing.normal.model
    assert model.mean + model.sd * model.true_cut_z == pytest.approx(9 + 0.6 * 36)
    least = min(results.passing.by_cut, key=lambda cut: cut.expected_loss)
    assert least.passing_score == found["normal"].passing_score
    limit = results.passing.budget.models["normal_step"].unrounded
    assert found["budget"].passing_score == np.floor(limit)


def test_doubling_every_weight_doubles_every_cut():
    policy = POLICY | {"bayesian": {"prior_items": 4}, "budget": BUDGET}
    plain, doubled = (
        cuts(studied(simulated_scores(), policy, weights=[w] * 20)[0]) for w in (1, 2)
    )
    assert [2 * cut.passing_score for cut in plain.values()] == [
        cut.passing_score for cut in doubled.values()
    ]


@pytest.mark.parametrize("examinees", [1, 30])
def test_constant_scores_spare_the_minimax_cut(examinees):
    policy = POLICY | {"budget": BUDGET, "joint": {}, "referral": {"spread": 1}}
    scores, sections = np.tile([1, 0], (examinees, 5)), ["a", "b"] * 5
    analysis, _ = studied(scores, policy, sections=sections, levels={"cuts": [6]})
    placed = [name for name, cut in cuts(analysis).items() if hasattr(cut, "passing_score")]
    assert placed == ["operational", "minimax"]


def test_a_budget_of_nothing_is_said_in_words_and_raises_a_concern():
    policy = {"budget": BUDGET | {"total": 0, "model": "linear"}}
    _, built = studied(simulated_scores(), policy, levels={"cuts": [12]})
    assert any("passes everyone" in b.text for b in built.blocks if isinstance(b, Paragraph))
    assert [concern.lead for concern in built.concerns] == ["Remediation is over budget"]


def test_joint_results_follow_the_examinee_whatever_the_row_order():
    scores = np.hstack([simulated_scores(300, (2,) * 5, seed) for seed in range(3)])
    sections, chances = [name for name in "abc" for _ in range(5)], []
    for rows in scores, scores[::-1]:
        analysis, _ = studied(rows, POLICY | {"joint": {}}, sections=sections)
        column = analysis.examinee_columns["joint_mastery_probability"]
        chances.append(analysis.form.in_file_order(column))
    assert chances[0].tolist() == chances[1][::-1].tolist()
    assert np.corrcoef(chances[0], scores.reshape(300, 3, 5).sum(axis=2).min(axis=1))[0, 1] > 0.6
    with pytest.raises(InputError, match=r"passing\.joint\.true_cuts"):
        studied(scores, POLICY | {"joint": {"true_cuts": {"a": 0.5, "z": 0.5}}}, sections=sections)
