"""The built-in Jinja2 templates, and a programme's overrides of them."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, TemplateSyntaxError
from jinja2.sandbox import SandboxedEnvironment

from formwise.errors import InputError, Problem
from formwise.report._compiled import CompiledTemplates

TEMPLATES = Path(__file__).parents[1] / "templates"
_OVERRIDABLE = (".j2", ".css", ".js")


def make_environment(overrides: Path | None, **options: Any) -> Environment:
    """Looks in ``overrides`` first. A programme's templates can print, but run no other code."""
    if overrides is None:
        loader = FileSystemLoader(TEMPLATES)
        options["bytecode_cache"] = CompiledTemplates()
        return Environment(loader=loader, undefined=StrictUndefined, auto_reload=False, **options)
    loader = FileSystemLoader([overrides, TEMPLATES], encoding="utf-8-sig")
    return SandboxedEnvironment(loader=loader, undefined=StrictUndefined, **options)


def check_overrides(overrides: Path) -> None:
    """A template under a name that nothing loads would be ignored in silence, so it is refused."""
    known = _names(TEMPLATES)
    problems = []
    for name in _names(overrides):
        if name not in known:
            alike = [k for k in known if Path(k).name == Path(name).name]
            nearest = (alike or get_close_matches(name, known, 1, 0))[0]
            problems.append(
                Problem(
                    file=str(overrides / name),
                    message="There is no built-in template of this name to override.",
                    remedy=f"Rename it (the nearest is {nearest}), or move it out of the folder.",
                )
            )
    if problems:
        raise InputError(problems)


@contextmanager
def blaming(overrides: Path | None) -> Iterator[None]:
    """An error inside one of the programme's templates is bad input, with its file and line."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        places = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, TemplateSyntaxError) and error.filename:
            places.append((error.filename, error.lineno))
        own = [p for p in places if overrides and Path(p[0]).is_relative_to(overrides)]
        if not own:
            raise
        raise InputError(
            Problem(
                file=f"{own[-1][0]}, line {own[-1][1]}",
                message=f"The template cannot be used: {str(error).splitlines()[0].rstrip('.')}.",
                remedy="Correct it, starting from the built-in template of the same name.",
            )
        ) from None


def _names(folder: Path) -> list[str]:
    paths = (path for path in folder.rglob("*") if path.suffix in _OVERRIDABLE)
    return sorted(p.relative_to(folder).as_posix() for p in paths if not p.name.startswith("."))
