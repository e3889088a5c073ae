"""The embedded Prefect server's own process. Run as a script, by ``_server``.

It loads Prefect, waits to be sent the path of its log, and only then opens the database. It prints
its port when it is ready, and stops when its standard input closes, so it cannot outlive the run
that started it, however that run ends. Given a port as its argument, it also runs Prefect's
scheduler and UI.
"""

import gc
import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path


def _serve() -> None:
    ephemeral = len(sys.argv) == 1
    listener = socket.create_server(("127.0.0.1", 0 if ephemeral else int(sys.argv[1])))
    address = f"http://127.0.0.1:{listener.getsockname()[1]}"
    home = os.environ.get("PREFECT_HOME", "~/.prefect")
    for name, value in {
        # Prefect's default lets any page open in a browser on this machine start a run.
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": address,
        "PREFECT_SERVER_UI_API_URL": "/api",
        # Its default is inside the installed package, which a service cannot write to.
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(Path(home, "ui").expanduser()),
    }.items():
        os.environ.setdefault(name, value)
    if not ephemeral:
        # A service manager signals every process at once, and the runs must be recorded first.
        signal.signal(signal.SIGTERM, signal.SIG_IGN)

    gc.set_threshold(50_000)  # a third of the loading would be a search for garbage
    with suppress(Exception):  # an error comes again below, where the log takes it
        import_module("prefect.server.api.server")  # reads the settings above
    if not (log := os.read(sys.stdin.fileno(), 1 << 16)):
        os._exit(0)
    os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), sys.stderr.fileno())

    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=ephemeral, final=True)
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on"))
    parent, sys.stdout = sys.stdout, sys.stderr

    def report_port() -> None:
        while not server.started:
            time.sleep(0.05)
        print(listener.getsockname()[1], file=parent, flush=True)

    def follow_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        server.should_exit = True
        time.sleep(60 if not server.started else 10)  # a first start may be mid-migration
        os._exit(1)

    for watch in report_port, follow_parent:
        threading.Thread(target=watch, daemon=True).start()
    # Off the main thread, uvicorn leaves the signals as they are.
    serving = threading.Thread(target=server.run, args=([listener],))
    serving.start()
    serving.join()
    os._exit(0 if server.started else 1)  # everything is stored; unloading Prefect takes seconds


if __name__ == "__main__":
    _serve()
