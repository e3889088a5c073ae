import json
import re
import shlex

import pytest
from typer.testing import CliRunner

from formwise.cli import app
from tests.runs import ROOT

GUIDE = (ROOT / "docs/setting-a-cut.md").read_text(encoding="utf-8").replace("\\\n", "")
MONEY = "budget --total 4000 --examinees 100 --cost-weak 150 --cost-able 50 --model"
NORMAL = "--mean 50 --sd 20 --reliability .64 --true-cut-z 1"
MINIMAX = "minimax --items 15 --true-cut .6 --loss-ratio .25"
JOINT = "joint --means 0,0 --sds 1,1 --correlations .6 --true-cuts 0,0 --loss-ratio 1"
NEDELSKY = "nedelsky ratings.csv --key key.csv"
RATINGS = (
    "judge,item,option,rejected\n"
    "J1,a,B,yes\nJ1,a,C,yes\nJ1,a,D,yes\n"
    "J1,b,A,yes\nJ1,b,C,no\nJ1,b,D,no\n"
    "J1,c,A,yes\nJ1,c,B,undecided\nJ1,c,D,no\n"
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Table 1 of paper 3, and set A1 of paper 2.
    outcomes = [1, 4, 10, 21, 16, 23, 21, 16, 8, 5], [0, 0, 1, 3, 4, 8, 15, 10, 7, 5]
    rows = "".join(f"{x},{n},{s}\n" for x, n, s in zip(range(1, 11), *outcomes, strict=True))
    (tmp_path / "later.csv").write_text("score,examinees,successes\n" + rows)
    (tmp_path / "a1.csv").write_text("score,count\n5,1\n6,3\n7,6\n8,8\n9,11\n10,11\n")
    (tmp_path / "key.csv").write_text("item,key\na,A\nb,B\nc,C\n")
    (tmp_path / "ratings.csv").write_text(RATINGS)
    return tmp_path


def plan(command):
    return CliRunner().invoke(app, ["plan", *shlex.split(command)])


def answered(command):
    assert plan(command).exit_code == 0
    return json.loads(plan(f"{command} --json").stdout)


def refused(command):
    result = plan(command)
    assert result.exit_code == 2
    return " ".join(result.output.split())


@pytest.mark.parametrize(
    ("command", "cut"),
    [
        (f"{MINIMAX} --exponents .5 .5 --options 4", 12),
        ("minimax --items 10 --true-cut .75 --loss-ratio 1 --indifference-zone .7 .8", 8),
        ("empirical-bayes --items 10 --frequencies a1.csv --true-cut .6 --loss-ratio .25", 4),
        (
            "bayesian --items 10 --frequencies a1.csv --true-cut .6 --loss-ratio 1 "
            "--prior-items 8.875",
            2,
        ),
        (
            "normal --mean 100 --sd 15 --reliability .9 --true-cut-z 1 --spread .5 --loss-ratio .5",
            120.86,
        ),
        (f"{MONEY} step --items 5 --alpha 3 --beta 2 --true-cut .6", 2),
        (f"{MONEY} linear --items 5 --alpha 3 --beta 2", 3),
        (f"{MONEY} normal_step {NORMAL}", 37.55),
        (f"{MONEY} normal_ogive {NORMAL} --spread 2", 39.99),
        (NEDELSKY, 2),
    ],
)
def test_published_cuts(command, cut):
    found = answered(command)["passing_score"]
    assert (found, type(found)) == (pytest.approx(cut, abs=0.01), type(cut))


def test_the_other_answers():
    curve = answered("referral later.csv --reliability .9 --loss-ratio 1")["model"]
    assert curve["true_cut_z"] == pytest.approx(0.247688, abs=1e-6)
    implied = answered("implied-loss-ratio --cut 1 --reliability .9 --true-cut-z 1 --spread .5")
    assert implied["loss_ratio"] == pytest.approx(1.315266)
    (decision,) = answered(f"{JOINT} --reliabilities .9,.9 --scores .5,.2")["decisions"]
    assert decision["mastery_probability"] == pytest.approx(0.725720, abs=1e-6)
    assert answered(f"{NEDELSKY} --undecided 1")["mean"] == pytest.approx(5 / 3)
    assert answered(f"{MONEY} normal_step {NORMAL} --total 1e6")["limited"] is False


def test_the_ends_are_said_in_words():
    command = "minimax --items 5 --true-cut .8 --loss-ratio .25 --exponents .5 2"
    assert "passes nobody" in " ".join(plan(command).output.split())
    assert answered(command)["passes"] == "nobody"


@pytest.mark.parametrize(
    ("command", "cut"), re.findall(r"^formwise plan (.*) # (\d+)$", GUIDE, re.M)
)
def test_the_guide(command, cut, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert answered(command)["passing_score"] == int(cut)


@pytest.mark.parametrize(
    ("command", "flag"),
    [
        (f"{MINIMAX} --true-cut 70", "--true-cut"),
        (f"{MINIMAX} --loss-ratio nan", "--loss-ratio"),
        (f"{MINIMAX} --indifference-zone .6 .6", "--indifference-zone"),
        (f"{MINIMAX} --indifference-zone .7 .8", "--indifference-zone"),
        (f"{MINIMAX} --exponents -1 1", "--exponents"),
        (f"{MONEY} normal_step --mean 5", "--sd"),
        (f"{MONEY} normal_ogive {NORMAL}", "--spread"),
        (f"{MONEY} step --items 5 --alpha 3 --beta 2", "--true-cut"),
        (f"{MONEY} linear --items 5 --alpha 3 --beta 2 --cost-able 200", "--cost-able"),
        (f"{JOINT} --reliabilities .9", "--reliabilities"),
        (f"{NEDELSKY} --undecided 2", "--undecided"),
    ],
)
def test_impossible_input_names_the_flag(command, flag):
    assert f"'{flag}'" in refused(command)


@pytest.mark.parametrize(
    ("ratings", "message"),
    [
        (RATINGS + "J1,a,A,yes\n", 'row 11, column "rejected" The rating rejects'),
        (RATINGS + "J1,a,B,no\n", 'row 11, column "item" The judge has rated this already'),
        (RATINGS + "J1,z,B,no\n", 'row 11, column "item" There is no item "z"'),
        (RATINGS + "J2,a,B,no\n", 'has not rated "a option C"'),
        (RATINGS.replace("undecided", "maybe"), 'row 9, column "rejected"'),
    ],
)
def test_faulty_ratings(folder, ratings, message):
    (folder / "ratings.csv").write_text(ratings)
    assert message in refused(NEDELSKY)


def test_other_faulty_files(folder):
    (folder / "angoff.csv").write_text("judge,item,rating\nJ1,a,0.5\nJ1,b,60\n")
    assert 'row 3, column "rating"' in refused("angoff angoff.csv")
    (folder / "later.csv").write_text("score,examinees,successes\n1,4,1\n2,4,5\n")
    assert 'row 3, column "successes"' in refused(
        "referral later.csv --reliability .9 --loss-ratio 1"
    )
