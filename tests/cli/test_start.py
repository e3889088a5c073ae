"""What the command loads, and what it does before and around a run."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import typer

from formwise import __version__
from formwise.cli._console import reporting_errors
from tests.runs import ROOT, run_process, small_programme


def imported(*arguments):
    result = run_process(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert result.returncode == 0, result.stderr[-2000:]
    return {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}


def test_help_loads_nothing_heavy():
    modules = imported("run", "--help")
    assert "typer" in modules
    assert not modules & {"numpy", "pandas", "formwise.schemas", "prefect", "jinja2"}


def test_direct_does_not_load_prefect(tmp_path):
    modules = imported("run", small_programme(tmp_path, "A"), "--direct")
    assert "pandas" in modules
    assert "prefect" not in modules


def test_version():
    assert run_process("--version").stdout == f"formwise {__version__}\n"


WATCH_IMPORTS = """
import os, sys

def watch(event, arguments):
    if event == "import" and arguments[0].split(".")[0] == "prefect":
        print(os.environ.get("DO_NOT_TRACK"), os.environ.get("PREFECT_SERVER_ANALYTICS_ENABLED"))
        sys.stdout.flush()
        os._exit(0)

sys.addaudithook(watch)
"""


@pytest.mark.parametrize("module", ["formwise.flows", "formwise.tasks._stages"])
def test_telemetry_is_off_before_prefect_loads(module):
    unset = {"DO_NOT_TRACK", "PREFECT_SERVER_ANALYTICS_ENABLED"}
    env = {name: value for name, value in os.environ.items() if name not in unset}
    command = [sys.executable, "-c", f"{WATCH_IMPORTS}import {module}"]
    assert subprocess.check_output(command, env=env, cwd=ROOT, text=True) == "1 false\n"


def test_a_bug_outside_any_form_is_saved_and_not_shown(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(typer.Exit) as stop, reporting_errors():
        raise ZeroDivisionError("private detail")
    (log,) = Path(tmp_path).iterdir()
    shown = capsys.readouterr().err
    assert stop.value.exit_code == 1
    assert str(log) in shown
    assert "private detail" not in shown
    assert "private detail" in log.read_text()
