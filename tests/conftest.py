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
atexit.register(shutil.rmtree, os.environ["PREFECT_HOME"], ignore_errors=True)

import formwise.tasks  # noqa: E402, F401 - turns Prefect's telemetry off


@pytest.fixture(scope="session")
def prefect_server():
    """The address of the server that flows use from here on. It starts when first asked for."""
    from formwise.flows._server import connected

    with connected() as url:
        yield url
