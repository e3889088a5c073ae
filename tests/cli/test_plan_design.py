"""The commands, on the examples of Huynh and Saunders (1980), papers 15 to 17, as corrected."""

import json

import pytest
from typer.testing import CliRunner

from formwise.cli import app

A = [3.0, 1.0, 1.0, 0.6, 0.6, 0.3, 0.3, 0.2, 0.2, 0.1]
B = [-2.0, -2.0, -1.5, -1.0, 0.3, 0.6, 0.8, 2.0, 3.0, 5.0]
PAIRS = [[1, 1, 3, 10, 5], [2, 0, 1, 3, 4], [0, 0, 0, 4, 4], [0, 0, 0, 2, 5], [0, 0, 3, 1, 1]]
FILES = {
    "bank.csv": ["item,a,b", *(f"q{i + 1},{A[i]},{B[i]}" for i in range(10))],
    "bad.csv": ["item,a,b", "x,1,0", "y,-0.2,0", "z,1,"],
    "twice.csv": ["item,a,b", "x,1,0", "x,2,0"],
    "groups.csv": [
        "score,uninstructed,instructed",
        "4,5,19",
        "0,20,3",
        "1,10,1",
        "2,8,7",
        "3,7,20",
    ],
    "pairs.csv": [
        "before,after,count",
        *(f"{i},{j},{n}" for i, row in enumerate(PAIRS) for j, n in enumerate(row)),
    ],
    "halves.csv": ["score,uninstructed,instructed", "0,1.5,3", "1,1,1"],
}
EFFICIENCY = "efficiency --items 10 --true-cut 0.6 --loss-ratio 0.5"
POLICY = "bank.csv --zone 1.2 2.2 --loss-ratio 2"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, lines in FILES.items():
        (tmp_path / name).write_text("\n".join(lines))


def plan(command):
    return CliRunner().invoke(app, ["plan", *command.split()], catch_exceptions=False)


def result(command):
    return json.loads(plan(f"{command} --json").stdout)


@pytest.mark.parametrize(
    "population", ["--mean 7 --kr21 0.4", "--alpha 10.5 --beta 4.5", "--mean 7 --sd 1.81142209"]
)
def test_efficiency(population):
    found = result(f"{EFFICIENCY} {population} --passing-score 8 --referral-slope 10")
    indices = [loss["corrected_efficiency"] for loss in found["losses"]]
    assert indices == pytest.approx([0.3135, 0.440, 0.5402, 0.2311], abs=5e-4)
    assert result(f"{EFFICIENCY} {population} --loss linear")["passing_score"] == 6


def test_sensitivity():
    groups, pairs = result("sensitivity groups.csv"), result("sensitivity pairs.csv")
    assert groups["passing_score"] == pairs["passing_score"] == 3
    assert groups["monotone"]["chi_square"] == pytest.approx(34.374946)
    assert pairs["delta_max"]["maximum"] == pytest.approx(0.883333)


@pytest.mark.parametrize(
    ("flags", "cut", "efficiency"),
    [
        ("", 6.3, 0.1644),
        ("--method normal", 6.2519, 0.2116),
        ("--ogive-slopes 2 2", 6.3, 0.5636),
        ("--ogive-slopes 2 2 --method normal", 6.2646, 0.5995),
    ],
)
def test_minimax(flags, cut, efficiency):
    found = result(f"irt-minimax {POLICY} {flags}")
    assert (found["passing_score"], found["efficiency"]) == pytest.approx(
        (cut, efficiency), abs=5e-5
    )


@pytest.mark.parametrize(
    ("flags", "numbers"),
    [
        ("", "34579"),
        ("--rule item_risk", "34567"),
        ("--rule information", "23457"),
        ("--method normal", "23456"),
    ],
)
def test_selection(flags, numbers):
    found = result(f"select-items {POLICY} --items 5 {flags}")
    assert found["items"] == [f"q{number}" for number in numbers]
    assert found["passing_score"] == found[found["method"]]["passing_score"]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"{EFFICIENCY} --mean 7 --kr21 0.4 --passing-score 8", "removes 31.4%"),
        ("sensitivity pairs.csv", "0.883"),
        (f"irt-minimax {POLICY}", "cut of 6.30 out of 7.30"),
        (f"select-items {POLICY} --items 5", "Every possible choice was tried"),
        (f"test-length {POLICY} --target 0.16", "No shorter test reaches it"),
    ],
)
def test_readable_answers(command, words):
    assert words in " ".join(plan(command).stdout.split())


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("efficiency --items 10 --true-cut 1.2 --loss-ratio 1 --mean 7 --sd 2", "--true-cut"),
        (f"{EFFICIENCY} --mean 7 --sd 1", "--sd"),
        (f"{EFFICIENCY} --mean 11 --sd 2", "--mean"),
        (f"{EFFICIENCY} --mean 7 --alpha 2", "one way"),
        (f"{EFFICIENCY} --mean 7 --sd 2 --passing-score 12", "--passing-score"),
        ("sensitivity halves.csv", 'row 2, column "uninstructed"'),
        ("sensitivity bank.csv", 'column "score"'),
        ("irt-minimax bank.csv --zone 1 1 --loss-ratio 2", "--zone"),
        ("irt-minimax bank.csv --zone 0 1 --loss-ratio nan", "--loss-ratio"),
        (f"irt-minimax {POLICY} --ogive-slopes 1 0", "--ogive-slopes"),
        ("irt-minimax bad.csv --zone -1 1 --loss-ratio 2", 'row 3, column "a"'),
        ("irt-minimax twice.csv --zone -1 1 --loss-ratio 2", "rows 2, 3"),
        ("irt-minimax absent.csv --zone -1 1 --loss-ratio 2", "absent.csv"),
        (f"select-items {POLICY} --items 11", "--items"),
        (f"test-length {POLICY} --target 0.9", "--target"),
    ],
)
def test_impossible_input_is_named(command, words):
    refused = plan(command)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert words in refused.stderr
