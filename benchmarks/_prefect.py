"""What Prefect adds to the example. Every server here is our own, on loopback, in a new home."""

import http.client
import socket
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from benchmarks._commands import EXAMPLE, Report, in_turn
from benchmarks._findings import Check, Finding, Line
from benchmarks._plan import Plan
from benchmarks._processes import Failed, Usage, ending, started

_HOST = "127.0.0.1"


def server(plan: Plan) -> Finding:
    direct = Report(plan, EXAMPLE)
    with _running_server(plan) as url:
        served = Report(plan, EXAMPLE, direct=False, settings={"PREFECT_API_URL": url})
        ours, plain = in_turn(plan, {"Formwise": served, "`--direct`": direct}, warm=True)
    return Finding(
        [Line("The example through a running Prefect server", ours, plain, "time", 2)],
        "The server is `prefect server start` with a new SQLite database, on the same machine. Its "
        "start and its memory are not counted. It stays up while `--direct` is timed.",
        _same_results(served, direct),
    )


def embedded(plan: Plan) -> Finding:
    def first_start() -> Usage:
        return Report(plan, EXAMPLE, direct=False, settings=_new_home(plan))()

    direct = Report(plan, EXAMPLE)
    again = Report(plan, EXAMPLE, direct=False, settings=_new_home(plan))
    again()  # makes the database, and compiles the bytecode for all three
    first, later, plain = in_turn(
        plan, {"first start": first_start, "later start": again, "`--direct`": direct}
    )
    return Finding(
        [
            Line("The example on the embedded server, first start", first, plain, "added"),
            Line("The example on the embedded server, later start", later, plain, "added"),
        ],
        "A first start has an empty Prefect home and must make the database. Time and memory "
        "include the server's.",
        _same_results(again, direct),
    )


def _same_results(served: Report, direct: Report) -> list[Check]:
    if not (served.results and direct.results):
        return []
    forms = served.results.keys() | direct.results.keys()
    differing = sum(served.results.get(form) != direct.results.get(form) for form in forms)
    return [Check("forms whose results.json differs from that of `--direct`", differing, 0)]


def _new_home(plan: Plan) -> dict[str, str]:
    return {"PREFECT_HOME": tempfile.mkdtemp(prefix="prefect-", dir=plan.scratch)}


@contextmanager
def _running_server(plan: Plan) -> Iterator[str]:
    with socket.create_server((_HOST, 0)) as free:
        port = free.getsockname()[1]
    log = plan.scratch / "server.log"
    options = ["--host", _HOST, "--port", str(port), "--no-ui", "--analytics-off"]
    command = [sys.executable, "-m", "prefect", "server", "start", *options]
    with started(plan, command, log, _new_home(plan)) as process:
        deadline = time.monotonic() + plan.cap
        while not _answers(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise Failed(f"the Prefect server did not start: {ending(log)}")
            time.sleep(0.25)
        yield f"http://{_HOST}:{port}/api"


def _answers(port: int) -> bool:
    try:
        with closing(http.client.HTTPConnection(_HOST, port, timeout=5)) as connection:
            connection.request("GET", "/api/health")
            return connection.getresponse().status == http.client.OK
    except (OSError, http.client.HTTPException):
        return False
