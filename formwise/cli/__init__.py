"""The ``formwise`` command. Each command has a module, which imports heavy code only when run."""

import atexit
import gc
import io
import signal
import sys
from types import FrameType
from typing import Annotated

import typer

from formwise import __version__
from formwise.cli._check import check
from formwise.cli._classify import classify
from formwise.cli._init import init
from formwise.cli._plan import plan
from formwise.cli._run import run
from formwise.cli._serve import serve
from formwise.cli._simulate import simulate

app = typer.Typer(
    name="formwise",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in run, init, check, serve, classify, simulate:
    app.command()(command)
app.add_typer(plan)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"formwise {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """From a test administration's item responses to a technical report per form."""


def _terminate(number: int, frame: FrameType | None) -> None:
    # Unwinding, where the default would just stop, removes scratch files with person IDs.
    raise SystemExit(128 + number)


def main() -> None:
    # Loading the libraries makes a great many objects that live to the end. Searching them for
    # garbage, on the way in and again on the way out, is a tenth of a small run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for name in "SIGTERM", "SIGHUP":
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) is signal.SIG_DFL:  # nohup is to be respected
            signal.signal(number, _terminate)
    app(prog_name="formwise")
