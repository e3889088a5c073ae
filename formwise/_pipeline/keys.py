"""Checksums of all that a report depends on besides its form's data and settings."""

import hashlib
import platform
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from formwise import __version__
from formwise._intake import Programme
from formwise._pipeline.folders import checksum

_PACKAGE = Path(__file__).parents[1]
_LIBRARIES = ("numpy", "scipy", "pandas", "pyarrow", "jinja2", "typst")


def key_of(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def look_paths(programme: Programme) -> list[Path]:
    """The programme's own files and folders that shape its reports, such as a logo or fonts."""
    return []


def look_key(paths: Iterable[Path] = ()) -> str:
    """Everything that shapes the look: the built-in templates, then these files and folders."""
    return key_of(*(_contents(path) for path in (_PACKAGE / "templates", *paths)))


@cache
def software_key() -> str:
    """The code counts as well as its version, which two installs from git can share."""
    libraries = [version(library) for library in _LIBRARIES]
    return key_of(__version__, platform.python_version(), libraries, _contents(_PACKAGE, "*.py"))


def _contents(path: Path, pattern: str = "*") -> list[tuple[str, str]]:
    files = [path, *path.rglob(pattern)]
    return sorted((f.relative_to(path).as_posix(), checksum(f)) for f in files if f.is_file())
