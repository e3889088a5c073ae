"""Run the flow for the command line."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from formwise._intake import Programme
from formwise._pipeline.output import Output
from formwise._pipeline.records import ProgrammeSummary, Request, RunSummary
from formwise.flows._administration import report_administration, report_programme
from formwise.flows._server import connected


def launch(programme: Programme, output: Output, request: Request) -> RunSummary | ProgrammeSummary:
    file, out = programme.file, output.root
    with _logs_off_the_terminal(), connected():
        if programme.settings.run.inbox:
            return report_programme(
                file, out, request.administration, list(request.forms), request.force
            )
        return report_administration(file, out, list(request.forms), request.force)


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
