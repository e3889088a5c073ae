"""The index tests whether an administration's forms are alike."""

import json

import pytest
from scipy.stats import norm

from tests.runs import run, small_programme


def reported(folder, ids, **settings):
    run(small_programme(folder, ids, **settings), "--direct")
    return json.loads((folder / "reports" / "manifest.json").read_bytes())


def test_two_forms_consistency_is_compared_as_by_a_z_test(tmp_path):
    manifest = reported(tmp_path, "ABC", bad_form="C")
    first, second = (entry["headline"] for entry in manifest["forms"][:2])
    spread = (first["consistency_se"] ** 2 + second["consistency_se"] ** 2) ** 0.5
    z = (first["consistency"] - second["consistency"]) / spread
    assert manifest["comparisons"]["consistency"] == {
        "forms": ["A", "B"],
        "statistic": pytest.approx(z**2),
        "degrees_of_freedom": [1],
        "p_value": pytest.approx(2 * norm.sf(abs(z))),
    }
    assert manifest["comparisons"]["alpha"]["forms"] == ["A", "B"]
    assert "the forms are alike" in (tmp_path / "reports" / "index.html").read_text("utf-8")


def test_agreement_over_all_levels_is_not_compared(tmp_path):
    assert list(reported(tmp_path, "AB", levels={"cuts": [2, 4]})["comparisons"]) == ["alpha"]
