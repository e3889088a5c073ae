import json
import os
import shutil

import pytest

from formwise import _intake
from formwise._pipeline import arrivals
from tests.forms import simulated_scores
from tests.programmes import write_programme
from tests.runs import PERSON, contents, drop, entries, inbox_programme, run


@pytest.fixture
def programme(tmp_path):
    return inbox_programme(tmp_path, {"2026-3": 1})


def history(folder):
    stored = json.loads((folder / "reports/history.json").read_bytes())
    return {record["name"]: record for record in stored["administrations"]}


def test_only_what_is_new_or_changed_is_read(programme, tmp_path, monkeypatch):
    ingest, read = _intake.ingest, []
    monkeypatch.setattr(
        _intake, "ingest", lambda p: read.append(p.administration.name) or ingest(p)
    )

    def reads(*arguments):
        read.clear()
        return run(programme, "--direct", *arguments).exit_code, read

    drop(tmp_path, "2026-10", bad_form="A")
    assert reads() == (2, ["2026-3", "2026-10"])
    assert entries(tmp_path / "reports/2026-3")["A"]["settings"]["title"].endswith(", 2026-3")
    assert [record["status"] for record in history(tmp_path).values()] == ["reported", "failed"]
    drop(tmp_path, "2026-3", seed=1)  # the same content, copied again
    assert reads() == (2, [])  # bad data still fail the run, but are not tried again

    path = tmp_path / "inbox/2026-10/responses.csv"
    before = path.stat()
    path.write_bytes(path.read_bytes().replace(b",7\r\n", b",1\r\n"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))  # same size, same time
    assert reads() == (0, ["2026-10"])
    (tmp_path / "reports/2026-3/A/report.pdf").unlink()
    assert reads() == (0, ["2026-3"])
    assert reads("--administration", "2026-10") == (0, ["2026-10"])
    assert reads("--administration", "2026-11") == (2, [])

    shutil.rmtree(tmp_path / "inbox/2026-3")
    assert reads() == (0, [])
    assert list(history(tmp_path)) == ["2026-3", "2026-10"]


def test_files_that_have_not_all_arrived_are_left_alone(tmp_path, monkeypatch):
    programme = inbox_programme(tmp_path, {"growing": 1, "part": 2}, run={"settle_seconds": 3600})
    (tmp_path / "inbox/empty").mkdir()  # the responses beside the programme file are not its own
    (tmp_path / "inbox/part/items.csv.part").touch()

    def copy_more(seconds):
        with (tmp_path / "inbox/growing/responses.csv").open("a") as file:
            file.write("PERSON-99,A,1,1,1,1,1,1\r\n")

    monkeypatch.setattr(arrivals, "sleep", copy_more)
    result = run(programme, "--direct")
    assert result.exit_code == 0
    for said in "has no responses.csv", "responses.csv is still being written", "items.csv.part":
        assert said in result.stdout
    assert {record["status"] for record in history(tmp_path).values()} == {"waiting"}
    assert not list(tmp_path.glob("reports/*/manifest.json"))

    monkeypatch.setattr(arrivals, "sleep", lambda seconds: None)
    run(programme, "--direct")
    assert entries(tmp_path / "reports/growing")["A"]["headline"]["examinees"] == 61


def test_the_index_shows_trends_and_the_item_that_drifted(programme, tmp_path):
    items = [f"i{number}" for number in range(8)]
    key = [["item", "type", "min", "max"], *([item, "points", 0, 1] for item in items)]
    shutil.rmtree(tmp_path / "inbox/2026-3")
    for name, leaked in ("1 <spring>", 0), ("2 autumn", 300):
        scores = simulated_scores(400, (1,) * 8, 5)
        scores[:leaked, 2] = 1
        rows = [["person", *items], *([f"{PERSON}{n}", *row] for n, row in enumerate(scores))]
        write_programme(tmp_path / "inbox" / name, rows, key, levels={"cuts": [5]})
    assert run(programme, "--direct").exit_code == 0

    spring, autumn = (record["forms"][0] for record in history(tmp_path).values())
    assert "drift" not in spring
    (drift,) = autumn["drift"]
    assert (drift["item"], drift["after"]) == ("i2", pytest.approx(scores[:, 2].mean()))
    index = (tmp_path / "reports/index.html").read_text()
    assert f"{scores.sum(axis=1).mean():.2f}" in index
    for text in "1 &lt;spring&gt;", "easier", "Pass rate", "Reliability", "Consistency", "<svg":
        assert text in index
    for name, data in contents(tmp_path / "reports").items():
        assert "restricted/" in name or PERSON.encode() not in data


def test_a_history_of_the_users_is_not_overwritten(programme, tmp_path):
    (tmp_path / "reports").mkdir()
    (tmp_path / "reports/history.json").write_text("{}")
    assert run(programme, "--direct").exit_code == 2
    assert contents(tmp_path / "reports") == {"history.json": b"{}"}
