import os
import signal
import socket
import subprocess
import threading

import pytest
from prefect import flow, task_engine
from prefect.exceptions import TerminationSignal
from prefect.settings import PREFECT_API_URL, PREFECT_CLIENT_MAX_RETRIES, temporary_settings

from formwise._pipeline.bench import Worker
from formwise.errors import InputError
from formwise.flows import report_administration
from tests.prefect_records import all_that_is_stored, artifact_of, recorded, task_states
from tests.runs import (
    COMMAND,
    PERSON,
    ROOT,
    break_form,
    contents,
    entries,
    run,
    scratch_folders,
    small_programme,
)

pytestmark = pytest.mark.usefixtures("prefect_server")

STAGES = [
    "score and tabulate",
    "fit",
    "reliability",
    "classification",
    "studies",
    "render",
    "publish",
]


def make_forms_meet(monkeypatch):
    """Hold each of two forms until the other has begun, which fails unless they run together."""
    both, draft = threading.Barrier(2, timeout=60), Worker.draft

    def after_meeting(*arguments):
        both.wait()
        return draft(*arguments)

    monkeypatch.setattr(Worker, "draft", after_meeting)


def test_a_flow_run_with_workers_records_all_and_matches_direct(tmp_path, monkeypatch):
    direct = run(small_programme(tmp_path), "--direct", "--out", tmp_path / "direct")
    make_forms_meet(monkeypatch)
    result = run(small_programme(tmp_path, run={"workers": 2}), "--out", tmp_path / "engine")
    assert result.exit_code == 0, result.stderr
    connecting, *progress = result.stderr.splitlines()
    assert "your Prefect server" in connecting
    assert sorted(progress) == sorted(direct.stderr.splitlines())

    for form in "AB":
        ours, theirs = (contents(tmp_path / way / form) for way in ("engine", "direct"))
        assert ours.keys() == theirs.keys()
        for name in "results.json", "restricted/scores.csv":
            assert ours[name] == theirs[name]

    parent, subflows = recorded(tmp_path)
    assert parent.state_name == "Completed"
    assert {"ingest", "validate", "publish index"} <= task_states(parent).keys()
    assert set(task_states(parent).values()) == {"Completed"}
    assert subflows.keys() == {"form A", "form B"}
    for subflow in subflows.values():
        assert task_states(subflow) == dict.fromkeys(STAGES, "Completed")
    assert subflows["form B"].start_time < subflows["form A"].end_time
    reliability = entries(tmp_path / "engine")["A"]["headline"]["reliability"]
    assert "| A | reported | 60 |" in artifact_of(parent)
    assert f"{reliability:.3f}" in artifact_of(parent)


def test_failed_forms_show_in_prefect_and_no_id_reaches_it(tmp_path, monkeypatch):
    break_form(monkeypatch, "A")
    summary = report_administration(small_programme(tmp_path, ["A", "B", "{C}/1"], bad_form="B"))
    assert (summary.failed, summary.exit_code) == (("A", "B"), 2)
    assert summary.out == tmp_path / "reports"
    assert entries(summary.out)["{C}/1"]["status"] == "reported"

    parent, subflows = recorded(tmp_path)
    assert parent.state_name == "Failed"
    states = {name: subflow.state_name for name, subflow in subflows.items()}
    assert states == {"form A": "Failed", "form B": "Failed", "form {C}/1": "Completed"}
    stored = all_that_is_stored(parent, *subflows.values()) + artifact_of(parent)
    assert "KeyError" in stored
    assert PERSON not in stored


def test_a_missed_gate_fails_the_run_even_within_a_flow_of_the_users(tmp_path):
    programme = small_programme(tmp_path, forms={"B": {"gates": {"min_examinees": 61}}})
    summary = flow(lambda: report_administration.with_options(description="x")(programme))()
    assert (summary.failed, summary.exit_code) == ((), 3)
    parent, subflows = recorded(tmp_path)
    assert parent.state.is_failed()
    assert "60 examinees, below the limit of 61" in parent.state.message
    assert [subflows[f"form {form}"].state_name for form in "AB"] == ["Completed", "Failed"]


def test_unusable_input_fails_the_flow(tmp_path):
    with pytest.raises(InputError, match="Z"):
        report_administration(str(small_programme(tmp_path)), forms=["Z"])
    assert recorded(tmp_path)[0].state_name == "Failed"
    assert not (tmp_path / "reports").exists()


def test_a_configured_server_that_is_down_is_named(tmp_path):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/api"
        with temporary_settings({PREFECT_API_URL: url, PREFECT_CLIENT_MAX_RETRIES: 0}):
            result = run(small_programme(tmp_path))
    assert result.exit_code == 1
    assert f"{url} does not answer" in result.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_run_on_the_users_server_stops_cleanly(tmp_path, prefect_server, stop):
    # One is stopped while it works on a form itself, and the other while its workers do.
    forms, workers = ("ABC", 1) if stop == signal.SIGTERM else ("ABCDEFGH", 2)
    with subprocess.Popen(
        [*COMMAND, "run", small_programme(tmp_path, forms, run={"workers": workers})],
        cwd=ROOT,
        env=os.environ | {"PREFECT_API_URL": prefect_server},
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would otherwise pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "your Prefect server" in process.stderr.readline()
        assert any(line.startswith("Form C") for line in process.stderr)
        assert scratch_folders(tmp_path)
        process.send_signal(stop)
        rest = process.stderr.read()
    assert process.returncode == 128 + stop
    assert "Traceback" not in rest
    assert not scratch_folders(tmp_path)
    listed = {form: entry["status"] for form, entry in entries(tmp_path / "reports").items()}
    published = {path.parent.name for path in tmp_path.glob("reports/*/results.json")}
    assert listed == dict.fromkeys(published, "reported") != {}
    assert recorded(tmp_path)[0].state_name == "Crashed"


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), TerminationSignal(signal.SIGTERM)])
def test_a_stop_while_prefect_sets_a_task_up_ends_the_run(tmp_path, monkeypatch, stop):
    set_up = task_engine._create_task_run_locally

    def interrupted(**arguments):
        if arguments["task"].name == "fit" and (tmp_path / "reports" / "A").exists():
            raise stop
        return set_up(**arguments)

    monkeypatch.setattr(task_engine, "_create_task_run_locally", interrupted)
    # Prefect hands a termination on to the handler it found, which would end the tests.
    handler = signal.signal(signal.SIGTERM, lambda *_: None)
    try:
        with pytest.raises(type(stop)):
            report_administration(small_programme(tmp_path, "ABC", run={"workers": 1}))
    finally:
        signal.signal(signal.SIGTERM, handler)
    listed = {form: entry["status"] for form, entry in entries(tmp_path / "reports").items()}
    assert listed == {"A": "reported"}
