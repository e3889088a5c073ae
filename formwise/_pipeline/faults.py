"""Say what went wrong without quoting anything that could be a person's ID."""

import errno
import os
import tempfile
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from formwise import __version__
from formwise.errors import InputError

_PASSING = {
    errno.EAGAIN,
    errno.EBUSY,
    errno.ECONNABORTED,
    errno.ECONNRESET,
    errno.EHOSTDOWN,
    errno.EHOSTUNREACH,
    errno.EINTR,
    errno.EIO,
    errno.ENETDOWN,
    errno.ENETRESET,
    errno.ENETUNREACH,
    errno.ESTALE,
    errno.ETIMEDOUT,
}
_PASSING_ON_WINDOWS = {32, 33, 64}  # in use by another program, locked, share gone


class InternalError(Exception):
    """A bug in Formwise. The message names the file that holds the traceback."""


@contextmanager
def containing_bugs(folder: Path | None = None) -> Iterator[None]:
    """Let through only errors that are safe to log: any other might quote the data."""
    try:
        yield
    except (InputError, InternalError, OSError, MemoryError):
        raise
    except Exception as error:
        raise InternalError(explain(error, folder)) from None


def is_transient(error: BaseException) -> bool:
    """Whether a disk or network had a fault that may be gone in a moment."""
    if isinstance(error, InputError):
        # The readers put the system's own words into a problem that names the file.
        words = tuple(f": {os.strerror(code)}." for code in _PASSING)
        return any(problem.message.endswith(words) for problem in error.problems)
    return isinstance(error, OSError) and (
        error.errno in _PASSING or getattr(error, "winerror", None) in _PASSING_ON_WINDOWS
    )


def explain(error: Exception, folder: Path | None = None) -> str:
    """A sentence or two for the user. A bug's traceback goes to a private file in ``folder``."""
    if isinstance(error, InputError | InternalError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The machine ran out of memory. Close other programs or use a larger machine."
    if isinstance(error, OSError):
        if not error.strerror:
            return str(error) or f"The system reported an error ({type(error).__name__})."
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror}. Put that right and run again."
    message = f"Formwise met an error of its own ({type(error).__name__})."
    try:
        log = _save_traceback(error, folder)
    except OSError as refusal:
        return f"{message} The details could not be saved: {refusal.strerror}."
    return f"{message} The details are in {log}; check them for IDs before you report it."


def _save_traceback(error: Exception, folder: Path | None) -> str:
    if folder:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(
        "w",
        encoding="utf-8",
        errors="backslashreplace",
        prefix="formwise-error-",
        suffix=".log",
        dir=folder,
        delete=False,
    ) as log:
        print(f"Formwise {__version__}", file=log)
        traceback.print_exception(error, file=log)
    return log.name
