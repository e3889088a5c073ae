import json

import numpy as np
import pytest
from typer.testing import CliRunner

from formwise.cli import app
from tests.real_data import DATA, needs_real_data, peer_values

COUNTS = "score,count\n0,4\n1,14\n2,9\n3,17\n4,21\n5,26\n"  # Huynh and Saunders' paper 12


def invoke(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


def result_of(*arguments):
    done = invoke(*arguments, "--json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


@needs_real_data
@pytest.mark.parametrize(
    ("example", "cards"),
    [("hb", 'HB 0 4\n"a b" f 1 2\n2 24'), ("ll", 'LL 0.9 4 check\n"a b" f 1 2\n3 140. 160. .4 .6')],
)
def test_the_bb_class_manual_to_its_five_decimals(tmp_path, example, cards):
    name = f"bbclass_{example}_example"
    rows = (DATA / "score_distributions" / f"{name}.csv").read_text().splitlines()[1:]
    (tmp_path / "a b").write_text("\n".join(row.replace(",", "  ") for row in rows))
    (tmp_path / "cards").write_text(cards)
    found = result_of("classify", tmp_path / "cards", "--replicates", 0)["distributions"]["count"]
    own = found["classification"][found["classification"]["primary"]]
    published = peer_values("score_distributions")[name]["published"]
    for table in "accuracy_table", "consistency_table":
        assert own[table] == pytest.approx(np.array(published[table]), abs=5e-6)
        adjusted = np.array(published[f"{table}_actual"])
        assert found["adjusted"][table] == pytest.approx(adjusted, abs=5e-6)
    if example == "hb":
        kappa = found["adjusted"]["kappa"]["estimate"]
        assert kappa == pytest.approx(published["kappa_actual"], abs=5e-6)


def test_huynhs_illustration_as_json_and_as_tables(tmp_path):
    (tmp_path / "f.csv").write_text(COUNTS)
    command = ("classify", tmp_path / "f.csv", "--cuts", 4, "--method", "beta_binomial")
    found = result_of(*command)["distributions"]["count"]["classification"]["beta_binomial"]
    assert found["false_positive"]["se"] == pytest.approx(0.025, abs=6e-4)
    assert found["error_correlation"] == pytest.approx(0.597, abs=6e-4)
    assert "78.9% got the result" in " ".join(invoke(*command, "--by-score").stdout.split())


def test_two_columns_are_compared(tmp_path):
    (tmp_path / "f.csv").write_text("raw,a,b\n0,4,30\n1,14,9\n2,9,8\n3,17,9\n4,21,10\n5,26,40\n")
    found = result_of("classify", tmp_path / "f.csv", "--cuts", 3, "--method", "beta_binomial")
    z = found["distributions"]["a"]["tests"][0]["z"]
    assert z < -2
    assert found["homogeneity"]["consistency"]["statistic"] == pytest.approx(z**2)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (COUNTS, [], "with --cuts"),
        (COUNTS, ["--cuts", "9"], "no higher than 5"),
        (COUNTS, ["--cuts", "four"], "numbers with commas"),
        (COUNTS, ["--cuts", "4,2"], "rising order"),
        (COUNTS, ["--cuts", "4", "--points"], "--reliability"),
        (COUNTS, ["--cuts", "4", "--method", "livingston_lewis"], "--reliability"),
        (COUNTS, ["--cuts", "4", "--range", "0,4"], "run from 0 to 5"),
        (COUNTS + "5,1\n", ["--cuts", "4"], "row 8"),
        (COUNTS + "6,0.5\n", ["--cuts", "4"], "whole numbers"),
        ('LL .9 4\n"d" m\n2 4', [], "moments"),
        ('LL .9 4\n"d" f 1 2\n3 4', [], "one cut fewer"),
        ('LL .9 4\n"absent" f 1 2\n2 4', [], "cannot be read"),
        ('HB .8 4\n"d" f 1 2\n2 2', [], "reliability or Lord's k"),
    ],
)
def test_bad_input_says_what_to_do(tmp_path, text, options, message):
    (tmp_path / "f.csv").write_text(text)
    (tmp_path / "d").write_text("0 5\n1 3\n2 4\n3 9\n")
    done = invoke("classify", tmp_path / "f.csv", *options)
    assert done.exit_code == 2
    assert message in done.output


def test_sample_size_of_paper_11():
    command = ("plan", "sample-size", "--items", 6, "--cut", 5, "--relative-error", 0.1)
    found = result_of(*command, "--mean", 5, "--sd", 1.2)
    assert found["kappa"]["sizes"][0]["examinees"] == 383
    assert found["consistency"]["sizes"][0]["recommended"] == 60
    assert "Give another --sd" in invoke(*command, "--options", 4).output
