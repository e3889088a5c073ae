import errno
import hashlib
import json
import shutil

import pandas as pd
import pytest

from formwise._pipeline import stages
from tests.runs import PERSON, break_form, contents, entries, run, scratch_folders, small_programme


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    return folder, run(small_programme(folder), "--direct")


@pytest.fixture
def folder(first_run, tmp_path):
    """A programme that has been reported once."""
    return shutil.copytree(first_run[0], tmp_path / "programme")


@pytest.fixture(autouse=True)
def no_scratch_is_left(tmp_path):
    yield
    assert not scratch_folders(tmp_path)


def index(folder):
    return (folder / "reports/index.html").read_text(encoding="utf-8")


def test_a_good_run_shows_progress_then_the_figures(first_run):
    folder, result = first_run
    assert result.exit_code == 0
    assert "Form B (2 of 2): reliability" in result.stderr
    alpha = json.loads((folder / "reports/A/results.json").read_bytes())["reliability"]["alpha"]
    row = next(line for line in result.stdout.splitlines() if line.startswith("A "))
    assert {"60", f"{alpha['estimate']:.3f}"} <= set(row.split())
    assert str(folder / "reports/index.html") in result.stdout
    assert 'href="A/report.html"' in index(folder)


def test_the_manifest_records_inputs_settings_and_files(first_run):
    folder = first_run[0]
    entry = entries(folder / "reports")["B"]
    digests = {file["name"]: file["sha256"] for file in entry["inputs"]}
    for name in "responses.csv", "items.csv", "formwise.toml":
        assert digests[name] == hashlib.sha256((folder / name).read_bytes()).hexdigest()
    assert (entry["status"], entry["settings"]["levels"]["cuts"]) == ("reported", [4])
    assert {*entry["files"], ".formwise.json"} == set(contents(folder / "reports/B"))


def test_scores_follow_the_response_file(first_run):
    responses = pd.read_csv(first_run[0] / "responses.csv").query("form == 'B'")
    scores = pd.read_csv(first_run[0] / "reports/B/restricted/scores.csv")
    totals = responses.filter(regex=r"^i\d").sum(axis=1)
    assert list(scores.person) == list(responses.person)
    assert list(scores.row) == list(responses.index + 2)
    assert list(scores.raw) == list(totals)
    assert list(scores.level) == ["Pass" if total >= 4 else "Fail" for total in totals]


def test_ids_are_only_in_files_that_others_cannot_read(first_run):
    out = first_run[0] / "reports"
    naming = {name for name, data in contents(out).items() if PERSON.encode() in data}
    assert naming == {"A/restricted/scores.csv", "B/restricted/scores.csv"}
    for path in out / "A/restricted", *(out / "A/restricted").iterdir():
        assert path.stat().st_mode & 0o077 == 0


def test_one_form_is_redone_and_the_other_keeps_its_entry(folder):
    out = folder / "reports"
    before, files = entries(out), contents(out / "B")
    assert run(small_programme(folder, seed=9), "--direct", "--form", "A").exit_code == 0
    after = entries(out)
    assert list(after) == ["A", "B"]
    assert after["A"]["headline"] != before["A"]["headline"]
    assert (after["B"], contents(out / "B")) == (before["B"], files)
    assert "Form B was not reported in the latest run" in index(folder)


def test_form_is_repeatable(tmp_path):
    programme = small_programme(tmp_path / "p", "ABC")
    result = run(programme, "--direct", "--form", "C", "--form", "A", "--out", tmp_path / "x/y")
    assert (result.exit_code, list(entries(tmp_path / "x/y"))) == (0, ["A", "C"])


def test_a_report_that_was_deleted_leaves_the_index(folder):
    shutil.rmtree(folder / "reports/B")
    run(folder, "--direct", "--form", "A")
    assert list(entries(folder / "reports")) == ["A"]


def test_a_form_that_left_the_input_is_kept_but_not_current(folder):
    files = contents(folder / "reports/B")
    assert run(small_programme(folder, "A"), "--direct").exit_code == 0
    assert entries(folder / "reports")["B"]["status"] == "absent"
    assert contents(folder / "reports/B") == files
    assert "B/report.html" not in index(folder)


def test_bad_data_in_one_form_spares_the_other(folder):
    out = folder / "reports"
    files = contents(out / "A")
    result = run(small_programme(folder, seed=9, bad_form="A"), "--direct")
    assert result.exit_code == 2
    assert 'responses.csv, row 61, column "i5"' in result.stderr
    assert "is out of date" in result.stderr
    assert contents(out / "A") == files
    failed, spared = entries(out).values()
    assert (failed["status"], spared["status"]) == ("failed", "reported")
    assert failed["failure"]["earlier_report"]
    assert "headline" not in failed
    assert "A/report.html" not in index(folder)


def test_a_bug_fails_its_form_alone_and_goes_to_a_private_file(folder, monkeypatch):
    break_form(monkeypatch, "A")
    result = run(folder, "--direct", "--force")
    assert result.exit_code == 1
    assert [entry["status"] for entry in entries(folder / "reports").values()] == [
        "failed",
        "reported",
    ]
    (log,) = (folder / "reports/.formwise/restricted").iterdir()
    assert str(log) in result.stderr
    assert f"KeyError: '{PERSON}1'" in log.read_text()
    assert log.stat().st_mode & 0o077 == 0
    public = result.output + index(folder) + (folder / "reports/manifest.json").read_text()
    assert "Traceback" not in public
    assert PERSON not in public


def test_a_full_disk_leaves_the_earlier_report_whole(folder, monkeypatch):
    def full(analysis, draft):
        raise OSError(errno.ENOSPC, "No space left on device")

    files = contents(folder / "reports/A")
    monkeypatch.setattr(stages, "write_restricted", full)
    result = run(small_programme(folder, "A", seed=9), "--direct")
    assert result.exit_code == 1
    assert "No space left on device" in result.stderr
    assert contents(folder / "reports/A") == files
    assert list(contents(folder / "reports/.formwise")) in ([], ["lock"])


def test_after_ctrl_c_the_index_agrees_with_the_folders(folder, monkeypatch):
    out = folder / "reports"
    before = entries(out)
    break_form(monkeypatch, "B", KeyboardInterrupt())
    assert run(small_programme(folder, seed=9), "--direct").exit_code == 130
    published = json.loads((out / "A/results.json").read_bytes())["headline"]
    assert entries(out)["A"]["headline"] == published != before["A"]["headline"]
    assert entries(out)["B"] == before["B"]


def test_unusable_input_changes_nothing(folder):
    files = contents(folder / "reports")
    result = run(folder, "--direct", "--form", "[red]Z[/x]")
    assert result.exit_code == 2
    assert "[red]Z[/x]" in result.stderr
    assert "are from an earlier run" in result.stderr
    assert contents(folder / "reports") == files


def test_a_missing_programme_is_caught_before_any_server_starts(tmp_path):
    result = run(tmp_path / "nowhere.toml")
    assert result.exit_code == 2
    assert "nowhere.toml" in result.stderr
    assert "Prefect" not in result.output


@pytest.mark.parametrize("name", ["index.html", "manifest.json", "A", "A/report.pdf"])
def test_a_file_of_the_users_is_not_overwritten(tmp_path, name):
    mine = tmp_path / "out" / name
    mine.parent.mkdir(parents=True)
    mine.write_text("{}")
    result = run(small_programme(tmp_path / "p", "A"), "--direct", "--out", tmp_path / "out")
    assert (result.exit_code, mine.read_text()) == (2, "{}")
    assert str(mine) in result.stderr


def test_a_form_that_cannot_be_published_fails_alone(tmp_path):
    (tmp_path / "A").write_text("mine")
    assert run(small_programme(tmp_path), "--direct", "--out", tmp_path).exit_code == 1
    assert entries(tmp_path)["B"]["status"] == "reported"


def test_a_newer_manifest_is_left_alone(folder):
    path = folder / "reports/manifest.json"
    newer = json.dumps(json.loads(path.read_bytes()) | {"format_version": 2})
    path.write_text(newer)
    result = run(folder, "--direct")
    assert (result.exit_code, path.read_text()) == (2, newer)
    assert "newer version" in result.stderr


def test_an_output_folder_that_is_a_file_is_a_usage_error(folder):
    assert run(folder, "--direct", "--out", folder / "items.csv").exit_code == 2


def test_a_forms_name_stays_text(tmp_path):
    name = "../<b>[bold]:smile:\x1b[2J"
    result = run(small_programme(tmp_path / "p", [name]), "--direct")
    assert result.exit_code == 0
    assert r"../<b>[bold]:smile:\x1b[2J" in result.stdout
    assert "\x1b" not in result.output
    assert "../&lt;b&gt;" in index(tmp_path / "p")


@pytest.mark.parametrize(("chosen", "code"), [((), 1), (("--form", "B"), 2)])
def test_an_impossible_cut_exits_with_2_only_if_no_form_is_left(tmp_path, chosen, code):
    programme = small_programme(tmp_path, forms={"B": {"levels": {"cuts": [99]}}})
    result = run(programme, "--direct", *chosen)
    assert result.exit_code == code
    assert "99" in result.stderr
    assert entries(tmp_path / "reports")["B"]["failure"]["cause"] == "settings"
