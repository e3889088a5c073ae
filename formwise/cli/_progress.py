"""Show a run's progress: one live line on a terminal, and plain lines in a log."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from formwise._pipeline.progress import Step, watched_by
from formwise.cli._console import console, plain


@contextmanager
def showing_progress() -> Iterator[None]:
    screen = console(stderr=True)
    if not screen.is_interactive:
        with watched_by(lambda step: screen.print(plain(_describe(step)))):
            yield
        return
    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=screen, transient=True, refresh_per_second=5) as progress:
        line = progress.add_task("Starting", total=None)
        with watched_by(lambda s: progress.update(line, description=plain(_describe(s)).plain)):
            yield


def _describe(step: Step) -> str:
    if step.form is None:
        return step.name[0].upper() + step.name[1:]
    return f"Form {step.form} ({step.number} of {step.forms}): {step.name}"
