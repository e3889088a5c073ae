"""Any programme that passes the checks must give strict results and a report."""

import json

import pytest

from formwise.report._document import build_document
from tests.forms import report_context
from tests.random_programmes import random_programme


def refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


@pytest.mark.parametrize("seed", range(1000, 1020))
def test_a_random_programme(tmp_path, seed):
    programme = random_programme(seed, most_items=12)
    analysis = programme.analysed(tmp_path)
    results = json.loads(analysis.results.to_json(), parse_constant=refuse)
    assert build_document(report_context(analysis)).chapters

    first = programme.categories[: results["examinees"]]
    raw = sum(
        float(item.weight * item.points[-1 - category if item.reverse else category])
        for item in programme.items
        if item.status == "scored"
        for category in first[item.name]
    )
    assert results["scores"]["raw"]["mean"] == pytest.approx(raw / len(first))
    for name, values in analysis.form.scales.items():
        assert (analysis.examinee_columns[name] == values[analysis.form.totals]).all()
