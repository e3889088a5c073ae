"""Reuse, what a rerun keeps and says, gates, and retries."""

import errno
import json
import os
import shutil

import pandas as pd
import pytest

from formwise import _intake
from formwise._pipeline import crew, keys, stages
from formwise._pipeline.gates import missed_gates
from formwise.errors import InputError, Problem
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.headline import Headline
from formwise.schemas._settings.operations import Gates
from tests.runs import PERSON, contents, entries, run, small_programme


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    assert run(small_programme(folder), "--direct").exit_code == 0
    return folder


@pytest.fixture
def folder(first, tmp_path):
    return shutil.copytree(first, tmp_path / "programme")


def redone(folder):
    return [form for form, entry in entries(folder / "reports").items() if "confirmed" not in entry]


def test_after_a_key_correction_one_form_is_redone_and_the_change_is_counted(folder):
    out = folder / "reports"
    before = {form: contents(out / form) for form in "AB"}
    items = pd.read_csv(folder / "items.csv")
    items = pd.concat([items.assign(form=form, reverse="no") for form in "AB"], ignore_index=True)
    items.loc[0, "reverse"] = "yes"
    items.to_csv(folder / "items.csv", index=False)
    result = run(folder, "--direct")

    assert (result.exit_code, redone(folder)) == (0, ["A"])
    assert contents(out / "B") == before["B"]
    changes = entries(out)["A"]["changes"]
    assert contents(out / changes["kept"]) == before["A"]
    assert (changes["causes"], changes["items"]) == (["items.csv"], ["i0"])
    scores = pd.read_csv(folder / "responses.csv").query("form == 'A'").filter(regex=r"^i\d")
    old, new = scores.sum(axis=1) >= 4, scores.sum(axis=1) - 2 * scores.i0 + 1 >= 4
    moves = {
        (move["before"], move["after"]): move["examinees"] for move in changes["levels"]["moves"]
    }
    assert moves == {("Fail", "Pass"): (new & ~old).sum(), ("Pass", "Fail"): (old & ~new).sum()}
    assert (changes["before"]["pass_rate"], changes["after"]["pass_rate"]) == pytest.approx(
        (old.mean(), new.mean())
    )
    index = (out / "index.html").read_text()
    for text in result.stdout, index:
        assert f"{(old != new).sum()} of 60 examinees changed level" in text
        assert PERSON not in text
    assert "Reused: form B" in index
    assert "not reported in the latest run" not in index
    assert (out / changes["kept"] / "restricted").stat().st_mode & 0o077 == 0


def test_examinees_are_matched_by_id_and_not_by_row(folder):
    table = pd.read_csv(folder / "responses.csv")
    table.iloc[:1:-1].to_csv(folder / "responses.csv", index=False)
    run(folder, "--direct", "--form", "A")
    levels = entries(folder / "reports")["A"]["changes"]["levels"]
    assert levels == {"matched": 58, "added": 0, "removed": 2, "moves": []}


def test_force_redoes_what_is_otherwise_reused(folder):
    assert "2 of 2 forms (2 unchanged)" in run(folder, "--direct").stdout
    assert not (folder / "reports/_earlier").exists()
    assert "No examinee changed level" in run(folder, "--direct", "--force").stdout
    assert redone(folder) == ["A", "B"]


@pytest.mark.parametrize("change", ["setting", "software", "deleted file"])
def test_a_report_is_redone_when_anything_behind_it_changes(folder, monkeypatch, change):
    if change == "setting":
        small_programme(folder, forms={"A": {"levels": {"cuts": [3]}}})
    elif change == "software":
        monkeypatch.setattr(keys, "software_key", lambda: "another")
    else:
        (folder / "reports/A/report.pdf").unlink()
    assert run(folder, "--direct", "--form", "A").exit_code == 0
    causes = entries(folder / "reports")["A"]["changes"]["causes"]
    assert causes == (["the setting levels.cuts"] if change == "setting" else [])


def test_a_form_is_redone_when_a_file_that_shapes_its_look_changes(folder):
    small_programme(folder, forms={"A": {"report": {"text": [{"file": "preface.md"}]}}})
    for text in "First preface.", "Second preface.":
        (folder / "preface.md").write_text(text)
        assert (run(folder, "--direct").exit_code, redone(folder)) == (0, ["A"])
        assert text in (folder / "reports/A/report.html").read_text()


def test_a_headline_from_another_version_does_not_block_a_run(folder):
    path = folder / "reports/manifest.json"
    manifest = json.loads(path.read_bytes())
    manifest["forms"][0]["headline"] = {"unheard_of": 1}
    path.write_text(json.dumps(manifest))
    assert run(folder, "--direct").exit_code == 0
    assert entries(folder / "reports")["A"]["headline"]["examinees"] == 60


@pytest.mark.parametrize("broken", ["responses.csv", "formwise.toml"])
def test_unusable_input_withdraws_the_figures_until_it_is_mended(folder, broken):
    out = folder / "reports"
    files = contents(out / "A")
    (folder / broken).write_text("nonsense")
    assert run(folder, "--direct").exit_code == 2
    assert {entry["status"] for entry in entries(out).values()} == {"outdated"}
    index = (out / "index.html").read_text()
    assert "could not use the input" in index
    assert "A/report.html" not in index
    assert (run(small_programme(folder), "--direct").exit_code, redone(folder)) == (0, [])
    assert contents(out / "A") == files


def test_a_new_gate_is_applied_to_a_reused_report(folder):
    small_programme(folder, forms={"B": {"gates": {"min_reliability": 0.99}}})
    result = run(folder, "--direct")
    assert (result.exit_code, redone(folder)) == (3, [])
    for text in result.stderr, (folder / "reports/index.html").read_text():
        assert "Form B missed a gate" in text
        assert "Form A missed" not in text
    assert run(small_programme(folder), "--direct").exit_code == 0


@pytest.mark.parametrize(
    ("figures", "limits", "said"),
    [
        ({"reliability": 0.8}, {"min_reliability": 0.8}, None),
        ({"reliability": 0.79996}, {"min_reliability": 0.8}, "is 0.79996, below"),
        ({"consistency": 0.7}, {"min_consistency": 0.8}, "Consistency is 0.700"),
        ({"consistency": None}, {"min_consistency": 0.8}, None),
        ({"accuracy": Unavailable(unavailable="No fit.")}, {"min_accuracy": 0.8}, "No fit."),
        ({"flagged_items": 1}, {"max_flagged_items": 1}, None),
        ({"flagged_items": 1}, {"max_flagged_items": 0}, "1 item to check"),
    ],
)
def test_gates(first, figures, limits, said):
    headline = Headline.model_validate(entries(first / "reports")["A"]["headline"])
    missed = missed_gates(headline.model_copy(update=figures), Gates(**limits))
    assert [said in line for line in missed] == ([True] if said else [])


def unreadable(code):
    message = f"The file cannot be read: {os.strerror(code)}."
    return InputError(Problem(message=message, remedy="Look."))


@pytest.mark.parametrize(
    ("place", "error", "faults", "calls", "code"),
    [
        ((stages, "write_restricted"), OSError(errno.ESTALE, "Stale"), 1, 2, 0),
        ((stages, "write_restricted"), OSError(errno.ENOSPC, "Full"), 1, 1, 1),
        ((_intake, "ingest"), unreadable(errno.EIO), 9, 3, 1),
        ((_intake, "ingest"), unreadable(errno.ENOENT), 9, 1, 2),
    ],
)
def test_only_passing_faults_are_retried(tmp_path, monkeypatch, place, error, faults, calls, code):
    work, tries = getattr(*place), []

    def flaky(*inputs):
        tries.append(inputs)
        if len(tries) <= faults:
            raise error
        return work(*inputs)

    monkeypatch.setattr(*place, flaky)
    programme = small_programme(tmp_path, "A", run={"retries": 2, "retry_seconds": 0})
    assert (run(programme, "--direct").exit_code, len(tries)) == (code, calls)


def test_fewer_forms_run_at_once_when_memory_is_short():
    assert crew.at_once([1] * 10, workers=4, budget=1e12) == 4
    assert crew.at_once([1] * 10, workers=4, budget=1.2e9) == 2
    assert crew.at_once([1, 1, 10**9, 10**9], workers=4, budget=8e9) == 1
