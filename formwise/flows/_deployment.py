"""Serve a programme: a Prefect deployment, and the process that carries out its runs."""

import asyncio
import signal
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from prefect.client.schemas.schedules import CronSchedule
from prefect.runner import Runner
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType

from formwise._intake import Programme
from formwise._pipeline.progress import Step, announce
from formwise.errors import InputError, Problem
from formwise.flows._administration import report_programme
from formwise.flows._notices import load_block
from formwise.flows._server import connected


@dataclass(frozen=True)
class Served:
    deployment: str
    """As ``prefect deployment run`` takes it."""
    api: str
    ui: str | None


def cron_schedule(cron: str, timezone: str) -> CronSchedule:
    try:
        ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        message = f'"{timezone}" is not a time zone.'
        remedy = "Give --timezone a name such as America/Chicago or UTC."
        raise InputError(Problem(message=message, remedy=remedy)) from None
    try:
        return CronSchedule(cron=cron, timezone=timezone)
    except ValueError:
        message = f'"{cron}" is not a cron schedule.'
        remedy = 'Give minute, hour, day, month and weekday: "0 5 * * *" is 05:00 every day.'
        raise InputError(Problem(message=message, remedy=remedy)) from None


def serve_programme(
    programme: Programme,
    out: Path,
    *,
    name: str,
    schedule: CronSchedule | None,
    port: int,
    ready: Callable[[Served], None],
) -> None:
    """Carry out scheduled and triggered runs, one at a time, until the process is stopped."""
    theirs = get_current_settings()
    with connected(port) as api:
        if block := programme.settings.run.notify:
            try:
                load_block(block)
            except InputError as error:
                # Not fatal: this server's UI may be where the block is about to be made.
                announce(Step(f"no notification can be sent yet. {error}"))
        deployment: Any = report_programme.to_deployment(
            name=name,
            description=f"Reports what is new or changed in {programme.file}",
            schedules=[schedule] if schedule else [],
            parameters={"programme": str(programme.file), "out": str(out)},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        runner = Runner(name="formwise", limit=1)
        runner.add_deployment(deployment)
        # Prefect does this only once it is polling, which is after we have said that we serve.
        signal.signal(signal.SIGTERM, runner.handle_sigterm)
        ui = theirs.ui_url if theirs.api.url else api.removesuffix("/api")
        ready(Served(f"{report_programme.name}/{name}", api, ui))
        with suppress(KeyboardInterrupt):
            asyncio.run(runner.start())
