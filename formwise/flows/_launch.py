"""Run the flow for the command line."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from formwise._pipeline.records import RunSummary
from formwise.flows._administration import report_administration
from formwise.flows._server import connected


def launch(programme: Path, out: Path, forms: list[str]) -> RunSummary:
    with _logs_off_the_terminal(), connected():
        return report_administration(programme, out, forms)


@contextmanager
def _logs_off_the_terminal() -> Iterator[None]:
    """The command says in its own words what Prefect logs. The server still gets the logs."""
    loggers = logging.getLogger(), logging.getLogger("prefect._internal")
    handlers = [
        (handler, handler.level)
        for logger in loggers
        for handler in logger.handlers
        if handler.name in {"console", "debug"}
    ]
    if not logging.getLogger("prefect").isEnabledFor(logging.DEBUG):
        for handler, _ in handlers:
            handler.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for handler, level in handlers:
            handler.setLevel(level)
