"""The Prefect server for a run: the user's if one is configured, else one of our own."""

import os
import socket
import subprocess
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from prefect import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from formwise._pipeline.output import waiting_for
from formwise._pipeline.progress import Step, announce
from formwise.tasks._head_start import call_off, server_process

_START_SECONDS = 300
_DRAIN_SECONDS = 20


@contextmanager
def connected(port: int | None = None) -> Iterator[str]:
    """Flows called inside this block have a server that answers, at the address given.

    With a ``port``, a server of our own has Prefect's scheduler and UI. 0 is any free port.
    """
    with ExitStack() as stack:
        if url := get_current_settings().api.url:
            call_off()
            _check(url)
        else:
            url = stack.enter_context(embedded_server(port))
            stack.enter_context(temporary_settings({PREFECT_API_URL: url}))
        try:
            yield url
        finally:
            APILogWorker.drain_all(timeout=_DRAIN_SECONDS)
            EventsWorker.drain_all(timeout=_DRAIN_SECONDS)


@contextmanager
def embedded_server(port: int | None = None) -> Iterator[str]:
    """Serve the user's Prefect database on loopback, and give the API's address.

    Prefect can start such a server itself, but that one writes to the terminal, dies of the
    user's Ctrl-C before the run is recorded, and is left running if the run is killed.
    """
    settings = get_current_settings()
    settings.home.mkdir(mode=0o700, parents=True, exist_ok=True)
    log = settings.home / ("formwise-server.log" if port is None else "formwise-serve.log")
    if port:
        _check_free(port)
    _bypass_proxies()
    with ExitStack() as stack:
        # Two servers that start together race to create or upgrade the database.
        with waiting_for(
            settings.home / "formwise-server.lock", "waiting for another run to start"
        ):
            if port is None:
                announce(Step("starting Prefect's embedded server (--direct skips this)"))
            else:
                announce(Step("starting a Prefect server"))
            process = stack.enter_context(_server_process(log, port))
            port = _read_port(process)
        if not port:
            raise ConnectionError(
                f"Prefect's embedded server did not start, and {log} says why. "
                "--direct needs no server."
            )
        yield f"http://127.0.0.1:{port}/api"


@contextmanager
def _server_process(log: Path, port: int | None) -> Iterator["subprocess.Popen[bytes]"]:
    settings = get_current_settings().to_environment_variables(exclude_unset=True)
    log.write_bytes(b"")
    # On the way out, this closes the server's input and waits for it.
    with server_process(port, settings) as process:
        assert process.stdin is not None
        with suppress(OSError):  # a process that has died is noticed when it gives no port
            os.write(process.stdin.fileno(), os.fsencode(log.absolute()))
        yield process


def _read_port(process: "subprocess.Popen[bytes]") -> int | None:
    assert process.stdout is not None
    limit = threading.Timer(_START_SECONDS, process.kill)
    limit.start()
    try:
        return next((int(line) for line in process.stdout if line.strip().isdigit()), None)
    finally:
        limit.cancel()


def _check_free(port: int) -> None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        raise ConnectionError(
            f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Choose another with "
            f"--port or, if a Prefect server is there, set PREFECT_API_URL to "
            f"http://127.0.0.1:{port}/api."
        ) from None


def _bypass_proxies() -> None:
    # Otherwise HTTP_PROXY would send loopback traffic to another machine.
    hosts = os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")
    if hosts != "*" and "127.0.0.1" not in hosts.split(","):
        os.environ["no_proxy"] = f"{hosts},127.0.0.1".lstrip(",")


def _check(url: str) -> None:
    announce(Step("connecting to your Prefect server"))
    with get_client(sync_client=True) as client:
        if client.api_healthcheck() is not None:
            raise ConnectionError(
                f"The Prefect server at {url} does not answer. Start it, or unset "
                "PREFECT_API_URL to use the embedded server; --direct needs no server."
            )
