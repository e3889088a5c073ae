"""Tell whoever is watching what a run is doing. Nobody need be."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """A piece of work that is about to start."""

    name: str
    form: str | None = None
    number: int = 0
    """With ``forms``: this is form ``number`` of that many."""
    forms: int = 0
    warning: bool = False
    """It is no piece of work, but something that must stay in sight."""

    def __str__(self) -> str:
        if self.form is None:
            return self.name[0].upper() + self.name[1:]
        return f"Form {self.form} ({self.number} of {self.forms}): {self.name}"


Watcher = Callable[[Step], None]

# A context variable, because a flow's parameters must be data that a server can store.
_watcher: ContextVar[Watcher | None] = ContextVar("formwise_watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def also_watched_by(watcher: Watcher) -> AbstractContextManager[None]:
    other = _watcher.get()

    def both(step: Step) -> None:
        watcher(step)
        if other:
            other(step)

    return watched_by(both)


def announce(step: Step) -> None:
    if watcher := _watcher.get():
        watcher(step)
