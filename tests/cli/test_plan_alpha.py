import json

import pytest
from typer.testing import CliRunner

from formwise.cli._plan import plan
from tests.forms import analyse, form_data, simulated_scores


def run(line, *more):
    return CliRunner().invoke(plan, ["alpha-critical-points", *line.split(), *more])


def test_bays_table_7_2():
    line = "--loadings 4.57,2.68,2.65,4.53 --error-variances 4.1855,21.0197,15.7165,1.3498"
    (row,) = json.loads(run(f"{line} --group-sizes 30 --replications 40000 --json").stdout)["sizes"]
    assert row["normal_theory"]["lower"] == pytest.approx(0.7098, abs=1e-4)
    assert row["unbiased_normal_theory"]["upper"] == pytest.approx(0.9017, abs=1e-4)
    assert row["simulated"]["upper"] == pytest.approx(0.8841, abs=0.00588)


def test_a_reliability_and_a_length_are_enough():
    printed = run("--reliability 0.6654 --items 9 --group-sizes 30").stdout
    assert "0.441" in printed
    assert "0.779" in printed


def test_a_forms_results_supply_the_model(tmp_path):
    results = analyse(form_data(simulated_scores())).results
    (path := tmp_path / "results.json").write_text(results.to_json())
    for model, name in ("auto", "normal_ogive"), ("congeneric", "congeneric"):
        points = json.loads(run(f"--model {model} --json --results", str(path)).stdout)
        assert points["reliability"] == pytest.approx(results.reliability.models[name].reliability)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "one way"),
        ("--reliability 0.8", "one way"),
        ("--reliability 1 --items 5", "below 1"),
        ("--reliability 0.8 --items 5 --group-sizes 3", "--group-sizes"),
        ("--reliability 0.8 --items 5 --group-sizes 100000000", "smaller groups"),
        ("--reliability 0.8 --items 5 --true-shape flat", "--true-shape"),
        ("--proportions 0.5,x --biserials 0.5,0.5", "takes numbers"),
        ("--proportions 0.5,0.5 --biserials 0.5,1", "between -1 and 1"),
        ("--loadings 1,1,1 --error-variances 1,1", "needs 2 numbers"),
    ],
)
def test_bad_usage_names_the_fault(line, message):
    outcome = run(line)
    assert outcome.exit_code == 2
    assert message in " ".join(outcome.output.split())
