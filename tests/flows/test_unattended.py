"""Schedules, triggers, notifications and Dask, against a real server on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import urllib.request
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from zoneinfo import ZoneInfo

import pytest
import yaml
from prefect import get_client
from prefect.blocks.notifications import CustomWebhookNotificationBlock
from prefect.flows import load_flow_from_entrypoint
from typer.testing import CliRunner

from formwise.cli import app
from formwise.flows import report_administration, report_programme
from tests.prefect_records import (
    all_that_is_stored,
    artifact_of,
    flow_runs,
    recorded,
    subflows_of,
    task_states,
)
from tests.runs import (
    COMMAND,
    PERSON,
    ROOT,
    contents,
    drop,
    entries,
    eventually,
    inbox_programme,
    run,
    small_programme,
)


@contextmanager
def started(*command, log, **environment):
    with log.open("w") as file:
        process = subprocess.Popen(
            command, cwd=ROOT, env=os.environ | environment, stdout=file, stderr=file
        )
    try:
        yield process
    finally:
        process.terminate()
        process.wait(300)


def said(process, log, words):
    assert process.poll() is None, log.read_text()
    return next((line for line in log.read_text().splitlines() if words in line), None)


@pytest.fixture
def notices(prefect_server):
    """What a mock webhook has received, through the block custom-webhook/mock."""
    received = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        CustomWebhookNotificationBlock(
            name="mock",
            url=f"http://127.0.0.1:{server.server_port}/",
            json_data={"subject": "{{subject}}", "body": "{{body}}"},
            timeout=120,
        ).save("mock", overwrite=True)
        yield received
        server.shutdown()


def test_a_schedule_fires_a_bad_administration_fails_alone_and_a_trigger_completes(
    tmp_path, prefect_server, notices
):
    programme = inbox_programme(tmp_path, {"2026": 1}, run={"notify": "custom-webhook/mock"})
    drop(tmp_path, "2025", bad_form="A")
    zone, log = "Asia/Kolkata", tmp_path / "serve.log"
    arguments = "serve", programme, "--cron", "0 5 * * *", "--timezone", zone, "--name", "exams"
    with (
        started(*COMMAND, *arguments, log=log, PREFECT_API_URL=prefect_server) as process,
        get_client(sync_client=True) as client,
    ):
        eventually(lambda: said(process, log, "To run now"))
        deployment = client.read_deployment_by_name("formwise-programme/exams")

        def runs():
            return flow_runs(deployment_id={"any_": [deployment.id]})

        planned = eventually(runs)[0].expected_start_time.astimezone(ZoneInfo(zone))
        assert (planned.hour, planned.minute) == (5, 0)

        def fired():
            if done := [r for r in runs() if r.state.is_final()]:
                return done[0]
            # Rather than wait for 05:00, move the cron (its sixth field is seconds) to just
            # ahead, and again if a busy scheduler has missed that.
            soon = datetime.now(UTC) + timedelta(seconds=12)
            if not any(r.expected_start_time < soon for r in runs()) and soon > due[-1]:
                due.append(soon + timedelta(seconds=12))
                (entry,) = deployment.schedules
                cron = f"{soon.astimezone(ZoneInfo(zone)):%M %H * * * %S}"
                moved = entry.schedule.model_copy(update={"cron": cron})
                client.update_deployment_schedule(deployment.id, entry.id, schedule=moved)
            return None

        due = [datetime.now(UTC)]
        scheduled = eventually(fired, 600)
        assert (scheduled.auto_scheduled, scheduled.state_name) == (True, "Failed")
        administrations = subflows_of(scheduled)
        states = {name: subflow.state_name for name, subflow in administrations.items()}
        assert states == {"2025": "Failed", "2026": "Completed"}
        stored = all_that_is_stored(scheduled, *administrations.values()) + artifact_of(scheduled)
        assert "| A | reported | 60 |" in stored
        (notice,) = notices
        assert "Administration 2025: responses.csv, row 61" in notice["body"]
        assert PERSON not in stored + notice["body"] + log.read_text()

        # The parameters are as `prefect deployment run -p administration=2026 ...` sends them.
        manual = client.create_flow_run_from_deployment(
            deployment.id, parameters={"administration": 2026, "forms": "A", "force": True}
        )
        eventually(lambda: client.read_flow_run(manual.id).state.is_final(), 600)
        assert client.read_flow_run(manual.id).state_name == "Completed"
        assert "changes" in entries(tmp_path / "reports/2026")["A"]
        assert len(notices) == 1
    assert process.returncode == 0


def test_a_plain_programme_notifies_of_a_missed_gate_once(tmp_path, notices):
    settings = {"notify": "custom-webhook/mock", "settle_seconds": 0}
    programme = small_programme(tmp_path, "A", gates={"min_reliability": 0.99}, run=settings)
    assert [report_programme(programme).exit_code for _ in range(2)] == [3, 3]
    (notice,) = notices
    assert "needs attention" in notice["subject"]
    assert "below the limit of 0.99" in notice["body"]

    settings |= {"notify": "custom-webhook/absent"}
    result = run(small_programme(tmp_path, "A", gates={"min_reliability": 0.98}, run=settings))
    assert result.exit_code == 3
    assert 'no notification block "custom-webhook/absent"' in result.stderr


def test_two_dask_workers_give_what_one_machine_gives(tmp_path, prefect_server):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        local_directory=str(tmp_path / "dask"),
    ) as cluster:
        programme = small_programme(tmp_path, run={"dask_scheduler": cluster.scheduler_address})
        assert report_administration(programme, tmp_path / "cluster").exit_code == 0
        with distributed.Client(cluster, set_as_default=False) as client:
            done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert list(done.values()) == [1, 1]
    assert run(programme, "--direct", "--out", tmp_path / "local").exit_code == 0
    for form in "AB":
        ours, theirs = (contents(tmp_path / way / form) for way in ("cluster", "local"))
        assert ours.keys() == theirs.keys()
        for name in "results.json", "report.html", "restricted/scores.csv":
            assert ours[name] == theirs[name]
    assert task_states(recorded(tmp_path)[1]["form A"])["publish"] == "Completed"


def test_two_first_starts_at_once_each_get_a_server(tmp_path):
    """``serve`` and a flow called from Python, on a database that does not exist yet."""
    programme, home = small_programme(tmp_path, "A"), str(tmp_path / "home")
    call = (
        f"import formwise.flows as f; exit(f.report_administration({str(programme)!r}).exit_code)"
    )
    log, other = tmp_path / "serve.log", tmp_path / "call.log"
    with (
        started(*COMMAND, "serve", programme, "--port", "0", log=log, PREFECT_HOME=home) as serve,
        started(sys.executable, "-c", call, log=other, PREFECT_HOME=home) as flow,
    ):
        address = eventually(lambda: said(serve, log, "Prefect's UI"), 600).split()[-1]
        assert address.startswith("http://127.0.0.1:")
        assert flow.wait(600) == 0, other.read_text()
        no_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert b"<html" in no_proxy.open(address).read()
        serve.send_signal(signal.SIGTERM)
        assert serve.wait(300) == 0
    assert "Traceback" not in log.read_text() + other.read_text()
    assert entries(tmp_path / "reports")["A"]["status"] == "reported"
    socket.create_server(("127.0.0.1", int(address.rpartition(":")[2]))).close()  # it has gone


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--cron", "nightly"), "not a cron schedule"),
        (("--cron", "0 5 * * *", "--timezone", "Mars/Base"), "not a time zone"),
        (("--name", "a/b"), "--name"),
    ],
)
def test_serve_refuses_bad_usage_before_it_starts_a_server(tmp_path, arguments, words):
    command = ["serve", str(small_programme(tmp_path)), "--port", "0", *arguments]
    result = CliRunner().invoke(app, command)
    assert (result.exit_code, words in result.stderr) == (2, True)


def test_prefect_yaml_names_the_flow_and_its_parameters():
    (deployment,) = yaml.safe_load((ROOT / "prefect.yaml").read_text())["deployments"]
    assert load_flow_from_entrypoint(deployment["entrypoint"]) is report_programme
    assert deployment["parameters"].keys() <= report_programme.parameters.properties.keys()
