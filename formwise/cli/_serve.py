"""``formwise serve``."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from formwise.cli._console import reporting_errors, say
from formwise.cli._run import OutOption, ProgrammeArgument

if TYPE_CHECKING:
    from formwise.flows._deployment import Served


def serve(
    programme: ProgrammeArgument,
    cron: Annotated[
        str | None,
        typer.Option(
            metavar="SCHEDULE",
            help='When to run: "0 5 * * *" is 05:00 every day. Default: only when triggered.',
        ),
    ] = None,
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Such as America/Chicago. Default: this machine's."),
    ] = None,
    out: OutOption = None,
    name: Annotated[
        str | None,
        typer.Option(help="Name of the deployment. Default: that of the programme's folder."),
    ] = None,
    port: Annotated[
        int,
        typer.Option(
            min=0, max=65535, help="Port on 127.0.0.1, if no Prefect server is configured."
        ),
    ] = 4200,
) -> None:
    """Make the reports on a schedule, and whenever Prefect is asked to. Ctrl-C stops it."""
    if name is not None and name != _plain_name(name):
        raise typer.BadParameter("Use letters, digits, - and _ only.", param_hint="--name")
    zone = timezone or _local_zone()

    def ready(served: "Served") -> None:
        say(f"Serving {loaded.file} as {served.deployment}", "bold")
        say(f"Schedule: {cron} ({zone})" if cron else "Schedule: none")
        say(f"Reports: {output.index}")
        if served.ui:
            say(f"Prefect's UI: {served.ui}")
        trigger = f"PREFECT_API_URL={served.api} prefect deployment run {served.deployment}"
        say(f"To run now: {trigger}")

    with reporting_errors():
        from formwise._pipeline import inbox, order
        from formwise._pipeline.progress import watched_by
        from formwise._pipeline.records import Request

        loaded, output = order.prepare(programme, out)
        inbox.check_request(loaded, output, Request())

        from formwise.flows._deployment import cron_schedule, serve_programme

        schedule = None if cron is None else cron_schedule(cron, zone)
        file = loaded.file.resolve()
        own = file.parent.name + ("" if file.stem == "formwise" else f"-{file.stem}")
        with watched_by(lambda step: say(step, stderr=True)):
            serve_programme(
                loaded,
                output.root,
                name=name or _plain_name(own),
                schedule=schedule,
                port=port,
                ready=ready,
            )
        say("Stopped.", stderr=True)


def _plain_name(text: str) -> str:
    return re.sub(r"[^\w-]+", "-", text).strip("-") or "programme"


def _local_zone() -> str:
    """The zone's name, not its offset, so that the schedule follows daylight saving time."""
    source = os.environ.get("TZ", "").lstrip(":") or "/etc/localtime"
    if not source.startswith("/"):
        return source
    _, found, name = Path(source).resolve().as_posix().rpartition("zoneinfo/")
    return name if found else "UTC"
