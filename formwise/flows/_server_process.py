"""The embedded Prefect server's own process. Run as a script, by ``_server``.

It prints its port when it is ready, and stops when its standard input closes, so it cannot
outlive the run that started it, however that run ends.
"""

import os
import socket
import sys
import threading
import time

import uvicorn
from prefect.server.api.server import create_app


def _serve() -> None:
    listener = socket.create_server(("127.0.0.1", 0))
    server = uvicorn.Server(
        uvicorn.Config(create_app(ephemeral=True, final=True), log_level="error", lifespan="on")
    )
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
    server.run([listener])
    os._exit(0 if server.started else 1)  # everything is stored; unloading Prefect takes seconds


if __name__ == "__main__":
    _serve()
