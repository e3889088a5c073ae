"""A small simulated programme, and ways to run it and look at what was written."""

import json
import subprocess
import sys
import time
from pathlib import Path

from typer.testing import CliRunner

from formwise import _analysis
from formwise.cli import app
from tests.forms import simulated_scores
from tests.programmes import write_programme

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "formwise"]
PERSON = "PERSON-"
"""Every ID starts with this."""


def small_programme(folder, ids=("A", "B"), *, seed=0, bad_form=None, **settings):
    """Sixty examinees a form on six items. ``bad_form`` has one score that is out of range."""
    items = [f"i{number}" for number in range(6)]
    rows = [["person", "form", *items]]
    for place, form in enumerate(ids):
        for scores in simulated_scores(60, (1,) * 6, seed + place):
            rows.append([f"{PERSON}{len(rows)}", form, *scores])
        if form == bad_form:
            rows[-1][-1] = 7
    key = [["item", "type", "min", "max"], *([item, "points", 0, 1] for item in items)]
    defaults = {"columns": {"form": "form"}, "levels": {"names": ["Fail", "Pass"], "cuts": [4]}}
    return write_programme(folder, rows, key, **defaults | settings)


def run(*arguments):
    return CliRunner().invoke(app, ["run", *map(str, arguments)], catch_exceptions=False)


def run_process(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, **options)


def break_form(monkeypatch, form, error=None):
    """Give one form's analysis a bug whose message quotes an ID."""

    def faulty(analysis):
        if analysis.results.form == form:
            raise error or KeyError(analysis.form.data.sitting.persons["person"].iloc[0])
        return analysis

    monkeypatch.setattr(_analysis, "STAGES", (faulty, *_analysis.STAGES))


def entries(out):
    return {e["form"]: e for e in json.loads((out / "manifest.json").read_bytes())["forms"]}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def scratch_folders(folder):
    return list(folder.glob("**/.formwise/restricted/run-*"))


def eventually(look, seconds=300):
    """Wait for ``look`` to give something true, and give that."""
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, f"nothing after {seconds} s"
        time.sleep(0.2)
    return found


def inbox_programme(folder, administrations, *, run=None, **settings):
    """A programme whose inbox has a folder of responses for each name, from that seed."""
    for name, seed in administrations.items():
        drop(folder, name, seed=seed)
    run = {"inbox": "inbox", "settle_seconds": 0} | (run or {})
    path = small_programme(folder, "A", run=run, **settings)
    (folder / "inbox").mkdir(exist_ok=True)
    return path


def drop(folder, name, ids="A", **options):
    """Put one administration's responses in the inbox."""
    small_programme(folder / "inbox" / name, ids, **options).unlink()
    (folder / "inbox" / name / "items.csv").unlink()
    return folder / "inbox" / name / "responses.csv"
