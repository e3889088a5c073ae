"""Checksums of all that a report depends on besides its form's data and settings."""

import hashlib
import platform
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from formwise import __version__
from formwise._pipeline.folders import checksum
from formwise.schemas._settings.report import Report

_PACKAGE = Path(__file__).parents[1]
_LIBRARIES = ("numpy", "scipy", "pandas", "pyarrow", "jinja2", "typst", "python-docx", "xlsxwriter")


def key_of(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def look_paths(report: Report, folder: Path) -> tuple[Path, ...]:
    """The programme's own files and folders that shape a report."""
    names = report.logo, report.fonts, report.templates, *(text.file for text in report.text)
    return tuple(folder / name for name in names if name)


def look_key(paths: Iterable[Path] = ()) -> str:
    """Everything that shapes the look: the built-in templates, then these files and folders."""
    return key_of(_built_in_templates(), *map(_contents, paths))


@cache
def _built_in_templates() -> list[tuple[str, str]]:
    return _contents(_PACKAGE / "templates")


@cache
def software_key() -> str:
    """The code counts as well as its version, which two installs from git can share."""
    libraries = [version(library) for library in _LIBRARIES]
    return key_of(__version__, platform.python_version(), libraries, _contents(_PACKAGE, "*.py"))


def _contents(path: Path, pattern: str = "*") -> list[tuple[str, str]]:
    files = [path, *path.rglob(pattern)]
    return sorted((f.relative_to(path).as_posix(), checksum(f)) for f in files if f.is_file())
