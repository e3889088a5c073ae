import pytest

from formwise._intake import load_programme
from formwise.errors import InputError
from tests.programmes import write_toml

FILES = {"responses": "r.csv", "items": "i.csv"}


def test_overrides_merge_into_the_programmes_tables(tmp_path):
    levels = {"names": ["No", "Yes"], "cuts": [24]}
    write_toml(tmp_path, FILES | {"levels": levels, "forms": {"B": {"levels": {"cuts": [25]}}}})
    programme = load_programme(tmp_path)
    assert programme.folder == tmp_path
    assert programme.settings_for("A").levels.cuts == (24,)
    assert programme.settings_for("B").levels.cuts == (25,)
    assert programme.settings_for("B").levels.names == ("No", "Yes")


@pytest.mark.parametrize(
    ("settings", "setting", "words"),
    [
        ({"titel": "x"}, "titel", 'mean "title"'),
        ({"levels": {"cuts": [1], "name": []}}, "levels.name", 'mean "names"'),
        ({"scales": {"s": {"table": "t", "tabel": "t"}}}, "scales.s.tabel", 'mean "table"'),
        ({"forms": {"B": {"flags": {"hrad": 0.1}}}}, "forms.B.flags.hrad", 'mean "hard"'),
        ({"titel": "x", "forms": {"B": {"seed": 2}}}, "titel", 'mean "title"'),
        ({"columns": {"format_version": 1}}, "columns.format_version", "above the first"),
        ({"occasions": []}, "occasions", r"under \[columns\]"),
        ({"forms": {"B": {"items": "x"}}}, "forms.B.items", "cannot differ"),
        ({"forms": ["A"]}, "forms", r"forms\.B\.levels"),
        ({"format_version": 2, "novelty": 1}, "format_version", "Upgrade"),
        ({"levels": {"cuts": 3}}, "levels.cuts", "square brackets"),
        ({"levels": {"cuts": [3, 2]}}, "levels", "rising order. List them"),
        ({"confidence": 95}, "confidence", "less than 1, not 95"),
        ({"scales": {"Level": {"table": "t"}}}, "scales.Level", "cannot be named"),
    ],
)
def test_a_faulty_setting_is_named_once(tmp_path, settings, setting, words):
    with pytest.raises(InputError, match=words) as caught:
        load_programme(write_toml(tmp_path, FILES | settings))
    assert [problem.setting for problem in caught.value.problems] == [setting]


def test_unreadable_programme_files(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        load_programme(tmp_path)
    (tmp_path / "formwise.toml").write_text('title = "x"\nitems = i.csv\n')
    with pytest.raises(InputError, match="line 2"):
        load_programme(tmp_path)
