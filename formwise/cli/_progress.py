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
        with watched_by(lambda step: screen.print(plain(step))):
            yield
        return
    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=screen, transient=True, refresh_per_second=5) as progress:
        line = progress.add_task("Starting", total=None)

        def show(step: Step) -> None:
            if step.warning:
                screen.print(plain(step, "yellow"))
            else:
                progress.update(line, description=plain(step).plain)

        with watched_by(show):
            yield
