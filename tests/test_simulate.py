from pathlib import Path

import pytest

from formwise._simulate import FILES, write_programme
from formwise.errors import InputError
from tests.forms import analyse
from tests.programmes import load_forms

EXAMPLE = Path(__file__).parents[1] / "data" / "example"


def test_the_example_is_what_simulate_writes(tmp_path):
    write_programme(tmp_path, examinees=800, items=40, forms=2, seed=1)
    for name in FILES:
        assert (tmp_path / name).read_text() == (EXAMPLE / name).read_text()


def test_the_report_finds_the_miskeyed_item_and_no_other(tmp_path):
    write_programme(tmp_path, examinees=800, items=40, forms=2, seed=1)
    results = {f: analyse(d).results for f, d in load_forms(tmp_path / "formwise.toml").items()}
    doubted = [(f, i.item) for f, r in results.items() for i in r.items if i.suggested_key]
    assert doubted == [("A", "MC38")]
    assert [r.composition.dichotomous for r in results.values()] == [True, False]


@pytest.mark.parametrize(("examinees", "items", "forms"), [(1, 10, 1), (30, 11, 28)])
def test_other_sizes_are_valid_programmes(tmp_path, examinees, items, forms):
    write_programme(tmp_path, examinees=examinees, items=items, forms=forms, seed=7)
    loaded = load_forms(tmp_path / "formwise.toml")
    assert [len(form.sitting.codes) for form in loaded.values()] == [examinees] * forms
    assert analyse(loaded["A"]).results.composition.scored == items


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "items.csv").write_text("mine")
    with pytest.raises(InputError, match=r"already holds items\.csv"):
        write_programme(tmp_path, examinees=5, items=10, forms=1, seed=1)
    assert [path.name for path in tmp_path.iterdir()] == ["items.csv"]
