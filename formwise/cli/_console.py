"""What every command shares: printing, and turning errors into messages and exit codes."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import typer
from rich.console import Console
from rich.text import Text

from formwise._pipeline.faults import explain
from formwise.errors import InputError, Problem

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def console(*, stderr: bool = False) -> Console:
    """A console that reads no markup or emoji codes, and never breaks a path across lines."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def plain(text: object, style: str = "") -> Text:
    """Users' text, with any control characters spelled out so that the terminal obeys none."""
    return Text(_CONTROLS.sub(lambda found: repr(found[0])[1:-1], str(text)), style)


def say(text: object = "", style: str = "", *, stderr: bool = False) -> None:
    console(stderr=stderr).print(plain(text, style))


def print_problems(problems: Iterable[Problem]) -> None:
    for problem in problems:
        if problem.place:
            say(f"  {problem.place}", "bold", stderr=True)
        say(f"    {problem.message}\n    {problem.remedy}", stderr=True)


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Exit with 2 on bad input, 130 on Ctrl-C and 1 on any other error, never with a traceback."""
    try:
        yield
    except (typer.Exit, typer.Abort, typer.BadParameter, BrokenPipeError):
        raise
    except InputError as error:
        count = len(error.problems)
        found = "a problem" if count == 1 else f"{count} problems"
        say(f"The input has {found}:", "bold red", stderr=True)
        print_problems(error.problems)
        for note in getattr(error, "__notes__", ()):
            say(note, stderr=True)
        raise typer.Exit(2) from None
    except KeyboardInterrupt:
        say("Interrupted.", stderr=True)
        raise typer.Exit(130) from None
    except Exception as error:
        say(explain(error), "red", stderr=True)
        raise typer.Exit(1) from None
