"""One Prefect server for the whole suite, in a home of its own."""

import atexit
import os
import shutil
import tempfile

import pytest

# Prefect reads these as it is imported, which may be during collection. Subprocesses inherit them.
for _name in [name for name in os.environ if name.upper().startswith("PREFECT_")]:
    del os.environ[_name]
os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="formwise-tests-")
# A test that forgets the fixture fails at once, and starts no second server.
os.environ["PREFECT_SERVER_EPHEMERAL_ENABLED"] = "false"
# Scheduled runs are made and picked up within a second or two.
os.environ["PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS"] = "2"
os.environ["PREFECT_RUNNER_POLL_FREQUENCY"] = "1"
atexit.register(shutil.rmtree, os.environ["PREFECT_HOME"], ignore_errors=True)

import formwise.tasks  # noqa: E402, F401 - turns Prefect's telemetry off


@pytest.fixture(scope="session")
def prefect_server():
    """The address of the server that flows use from here on. It starts when first asked for."""
    from formwise.flows._server import connected

    with connected(port=0) as url:
        yield url


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """With ``--dist loadgroup``, one process runs every test that needs the server."""
    for item in items:
        if "prefect_server" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.xdist_group("prefect"))
