import json
import tomllib

import pandas as pd
import pytest
from typer.testing import CliRunner

from formwise.cli import app
from tests.intake.sample import KEYS, answers, by_person, scores
from tests.intake.test_formats import expected, saved
from tests.programmes import load_forms
from tests.real_data import DATA, DATA_SETS, needs_real_data
from tests.runs import run


def init(*arguments):
    return CliRunner().invoke(app, ["init", *map(str, arguments)], catch_exceptions=False)


def written(folder):
    return tomllib.loads((folder / "formwise.toml").read_text("utf-8"))


@pytest.mark.parametrize(
    "kind",
    [
        "tsv",
        "xlsx",
        "spss",
        "stata",
        "long",
        "several",
        "key_row",
        "iteman3",
        "iteman4",
        "zipgrade",
        "gradescope",
        "canvas",
        "moodle",
        "already_scored",
    ],
)
def test_what_it_writes_runs_as_it_is(tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    name, settings = saved(tmp_path, kind)
    items = ["--items", settings["items"]] if "items" in settings else []
    result = init(name.partition("#")[0], *items, "--out", "new")
    assert result.exit_code == 0, result.output
    data = load_forms(tmp_path / "new" / "formwise.toml")["all"]
    assert by_person(data) == by_person(expected(tmp_path, kind, settings))


def test_no_id_group_or_total_is_taken_for_an_item(tmp_path):
    frame = scores(answers()).rename(columns={"person": "Student ID"}).drop(columns="sex")
    right = frame[list(KEYS)] == "1"
    frame.insert(1, "gymnasium", frame.index % 2)
    frame = frame.assign(
        algebra=right.iloc[:, :3].sum(axis=1),
        Total=right.sum(axis=1),
        passed=right["Q1"] * 1,
        female=frame.index % 2,
        essay=frame.index % 4,
    )
    frame.replace("", "9").to_csv(tmp_path / "r.csv", index=False)
    result = init(tmp_path / "r.csv", "--out", tmp_path)
    assert result.exit_code == 0
    items = pd.read_csv(tmp_path / "items.csv").set_index("item")
    assert items["max"].dropna().to_dict() == dict.fromkeys(KEYS, 1)
    assert items["status"].dropna().to_dict() == dict.fromkeys(["algebra", "essay"], "withdrawn")
    settings = written(tmp_path)
    assert settings["responses"] == "r.csv"
    assert settings["columns"]["person"] == "Student ID"
    assert settings["columns"]["groups"] == ["gymnasium", "female"]
    assert settings["scoring"] == {"omitted_codes": ["9"]}
    assert "levels" not in settings


def test_letters_without_a_key_get_none(tmp_path):
    answers().to_csv(tmp_path / "r.csv", index=False)
    result = init(tmp_path / "r.csv", "--out", tmp_path)
    assert result.exit_code == 2
    assert "No key was found for 8 items" in result.stderr
    assert pd.read_csv(tmp_path / "items.csv")["key"].isna().all()


def test_a_bank_in_booklets_is_split_by_form(tmp_path):
    frame = scores(answers()).assign(Booklet=lambda f: f.index % 2 + 1.0)
    frame.loc[::2, ["Q1", "Q2"]] = frame.loc[1::2, ["Q7", "Q8"]] = ""
    frame.to_csv(tmp_path / "r.csv", index=False)
    assert init(tmp_path / "r.csv", "--out", tmp_path).exit_code == 0
    forms = load_forms(tmp_path / "formwise.toml")
    assert {form: data.items[0].name for form, data in forms.items()} == {"1": "Q3", "2": "Q1"}


def test_fixed_width_with_a_key_line(tmp_path):
    (tmp_path / "r.dat").write_text("KEY  ABC\n007  AB\n0081 A C\n")
    assert init(tmp_path / "r.dat", "--out", tmp_path).exit_code == 0
    data = load_forms(tmp_path / "formwise.toml")["all"]
    assert {person: row[0] for person, row in by_person(data).items()} == {"007": 2, "0081": 2}


@pytest.mark.parametrize("name", ["formwise.toml", "items.csv"])
def test_nothing_is_overwritten(tmp_path, name):
    scores(answers()).to_csv(tmp_path / "r.csv", index=False)
    (tmp_path / name).write_text("mine")
    assert init(tmp_path / "r.csv", "--out", tmp_path).exit_code == 2
    assert {path.name for path in tmp_path.iterdir()} == {"r.csv", name}
    assert (tmp_path / name).read_text() == "mine"


@needs_real_data
@pytest.mark.parametrize("data_set", DATA_SETS)
def test_real_data(tmp_path, data_set):
    folder = DATA / data_set
    assert (
        init(folder / "responses.csv", "--items", folder / "key.csv", "--out", tmp_path).exit_code
        == 0
    )
    settings = written(tmp_path)
    assert "scoring" not in settings
    assert settings["columns"].get("form") == ("form" if data_set == "orev_vocabulary" else None)
    assert settings["columns"].get("occasion") == ("occasion" if data_set == "hci_retest" else None)
    assert settings.get("input") == ({"section_column": "scale"} if data_set == "bfi" else None)
    if data_set == "hci_retest":  # the smallest, since each run takes seconds
        assert run(tmp_path, "--direct").exit_code == 0
        assert json.loads((tmp_path / "reports/all/results.json").read_bytes())["examinees"] == 45


@needs_real_data
@pytest.mark.parametrize(("data_set", "kind"), [("sat12", "choice"), ("bfi", "rating")])
def test_numbered_options_are_told_from_ratings(tmp_path, data_set, kind):
    init(DATA / data_set / "responses.csv", "--out", tmp_path)
    assert set(pd.read_csv(tmp_path / "items.csv")["type"]) == {kind}
