import os
import signal
import socket
import subprocess
import time

import pytest
from prefect import get_client
from prefect.client.schemas import filters
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, PREFECT_CLIENT_MAX_RETRIES, temporary_settings

from formwise.errors import InputError
from formwise.flows import report_administration
from tests.runs import (
    COMMAND,
    PERSON,
    ROOT,
    break_form,
    contents,
    entries,
    run,
    run_process,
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


def recorded(folder):
    """The flow run for that programme folder, and its subflow runs by name."""
    with get_client(sync_client=True) as client:
        named = filters.FlowRunFilter(name={"any_": [folder.name]})
        (parent,) = client.read_flow_runs(flow_run_filter=named)
        below = filters.FlowRunFilter(parent_flow_run_id={"any_": [parent.id]})
        return parent, {sub.name: sub for sub in client.read_flow_runs(flow_run_filter=below)}


def task_states(flow_run):
    with get_client(sync_client=True) as client:
        runs = client.read_task_runs(
            flow_run_filter=filters.FlowRunFilter(id={"any_": [flow_run.id]})
        )
    return {task.name: task.state_name for task in runs}


def test_the_embedded_server_is_quiet_records_all_and_matches_direct(tmp_path):
    programme = small_programme(tmp_path)
    # The command starts a server of its own, on the database that the suite's server reads.
    result = run_process("run", programme, "--out", tmp_path / "engine")
    direct = run(programme, "--direct", "--out", tmp_path / "direct")
    assert result.returncode == 0, result.stderr
    starting, *progress = result.stderr.splitlines()
    assert "embedded server" in starting
    assert progress == direct.stderr.splitlines()

    for form in "AB":
        ours, theirs = (contents(tmp_path / way / form) for way in ("engine", "direct"))
        assert ours.keys() == theirs.keys()
        for name in "results.json", "report.html", "restricted/scores.csv":
            assert ours[name] == theirs[name]

    parent, subflows = recorded(tmp_path)
    assert parent.state_name == "Completed"
    assert {"ingest", "validate", "publish index"} <= task_states(parent).keys()
    assert set(task_states(parent).values()) == {"Completed"}
    assert subflows.keys() == {"form A", "form B"}
    for subflow in subflows.values():
        assert task_states(subflow) == dict.fromkeys(STAGES, "Completed")


def test_failed_forms_show_in_prefect_and_no_id_reaches_it(tmp_path, monkeypatch):
    break_form(monkeypatch, "A")
    summary = report_administration(small_programme(tmp_path, ["A", "B", "{C}/1"], bad_form="B"))
    assert (summary.failed, summary.exit_code) == (("A", "B"), 2)
    assert summary.out == tmp_path / "reports"
    assert entries(summary.out)["{C}/1"]["status"] == "reported"

    parent, subflows = recorded(tmp_path)
    assert parent.state_name == "Incomplete"
    states = {name: subflow.state_name for name, subflow in subflows.items()}
    assert states == {"form A": "Failed", "form B": "Failed", "form {C}/1": "Completed"}
    APILogWorker.drain_all()
    with get_client(sync_client=True) as client:
        ids = [parent.id, *(subflow.id for subflow in subflows.values())]
        logs = client.read_logs(filters.LogFilter(flow_run_id={"any_": ids}))
    stored = repr([log.message for log in logs]) + parent.model_dump_json()
    stored += "".join(subflow.model_dump_json() for subflow in subflows.values())
    assert "KeyError" in stored
    assert PERSON not in stored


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
    (scratch := tmp_path / "scratch").mkdir()
    with subprocess.Popen(
        [*COMMAND, "run", small_programme(tmp_path, "ABCDEFGH")],
        cwd=ROOT,
        env=os.environ | {"PREFECT_API_URL": prefect_server, "TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would otherwise pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "your Prefect server" in process.stderr.readline()
        assert any("Form B (2 of 8): render" in line for line in process.stderr)
        assert list(scratch.glob("formwise-*"))
        time.sleep(0.02)
        process.send_signal(stop)
        rest = process.stderr.read()
    assert process.returncode == 128 + stop
    assert "Traceback" not in rest
    assert not list(scratch.glob("formwise-*"))
    assert entries(tmp_path / "reports")["A"]["status"] == "reported"
    assert recorded(tmp_path)[0].state_name == "Crashed"
