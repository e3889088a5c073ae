"""Runs killed outright, with no chance to tidy up."""

import os
import shutil
import signal
import subprocess
import sys

import pytest

from formwise._pipeline import bench, folders
from tests.runs import ROOT, contents, entries, eventually, run, scratch_folders, small_programme

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs fork and POSIX signals")

# One process pays for the imports, and forks a run to be killed at each moment.
KILLER = """
import os, signal, sys
from pathlib import Path
from formwise import _intake
from formwise._pipeline import folders, ledger, order, stages, swap

def die(*inputs):
    os.kill(os.getpid(), signal.SIGKILL)

def after(work):
    return lambda *inputs: die(work(*inputs))

def between_renames(staged, target):
    die(target.rename(staged.with_suffix(".old")))

MOMENTS = {
    "validated": (_intake, "validate", after(_intake.validate)),
    "rendering": (stages, "write_restricted", die),
    "staged": (swap, "exchange", die),
    "between-renames": (swap, "exchange", between_renames),
    "swapped": (folders, "catch_up", die),
    "published": (ledger.Ledger, "close", die),
}
for folder in map(Path, sys.argv[1:]):
    if not os.fork():
        setattr(*MOMENTS[folder.name])
        order.run_administration(folder, None, (), order.Runner())
        os._exit(0)
    assert os.waitstatus_to_exitcode(os.wait()[1]) == -signal.SIGKILL, folder
"""
BEFORE = ["validated", "rendering", "staged"]
MOMENTS = [*BEFORE, "between-renames", "swapped", "published"]


@pytest.fixture(scope="module")
def killed(tmp_path_factory):
    root = tmp_path_factory.mktemp("killed")
    for name, seed in ("old", 0), ("new", 9):
        assert run(small_programme(root / name, "A", seed=seed), "--direct").exit_code == 0
    (root / "old/reports/A/notes.txt").write_text("mine")
    for moment in MOMENTS:
        small_programme(shutil.copytree(root / "old", root / moment), "A", seed=9)
    command = [sys.executable, "-c", KILLER, *(root / moment for moment in MOMENTS)]
    subprocess.run(command, cwd=ROOT, check=True)
    return root


@pytest.mark.parametrize("moment", MOMENTS)
def test_the_last_report_is_whole_and_the_next_run_finishes(killed, moment):
    out, old = killed / moment / "reports", contents(killed / "old/reports/A")
    new = (killed / "new/reports/A/results.json").read_bytes()
    eventually(lambda: not scratch_folders(out))
    if moment in BEFORE:
        assert contents(out / "A") == old
    elif moment != "between-renames":  # which happens only where there is no exchange
        assert folders.is_intact(out / "A", folders.receipt_of(out / "A"))
        assert (out / "A/results.json").read_bytes() == new
    if moment not in BEFORE:
        assert entries(out)["A"]["status"] == "pending"
        assert "Unfinished: form A" in (out / "index.html").read_text()

    assert run(killed / moment, "--direct").exit_code == 0
    assert (out / "A/results.json").read_bytes() == new
    assert (out / "A/notes.txt").read_text() == "mine"
    entry = entries(out)["A"]
    assert entry["headline"] == entries(killed / "new/reports")["A"]["headline"]
    assert list(out.glob("_earlier/A/*")) == [out / entry["changes"]["kept"]]
    assert contents(out / entry["changes"]["kept"]) == old
    assert list(contents(out / ".formwise")) in ([], ["lock"])


def test_a_worker_that_is_killed_fails_its_form_alone(tmp_path, monkeypatch):
    step = bench.Worker.step

    def out_of_memory(worker, job, number):
        if job.ref.form == "A":
            worker._started().send_signal(signal.SIGKILL)
        return step(worker, job, number)

    monkeypatch.setattr(bench.Worker, "step", out_of_memory)
    result = run(small_programme(tmp_path, "ABCD", run={"workers": 1}), "--direct")
    assert result.exit_code == 1
    assert "ended with code -9" in result.stderr
    statuses = [entry["status"] for entry in entries(tmp_path / "reports").values()]
    assert statuses == ["failed", "reported", "reported", "reported"]
