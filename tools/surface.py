"""The released surface, one promise to a line. ``python -m tools.surface`` records new ones."""

import dataclasses
import inspect
import pkgutil
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from typer.main import get_command

import formwise.stats
from formwise.cli import app
from formwise.schemas._settings import Settings
from tools.reference import table_in

RECORD = Path(__file__).parents[1] / "tests" / "released.txt"


def surface() -> set[str]:
    families = (found.name for found in pkgutil.iter_modules(formwise.stats.__path__))
    modules = ["formwise.errors", "formwise.flows", "formwise.stats"]
    modules += [f"formwise.stats.{name}" for name in families if not name.startswith("_")]
    lines = {*_commands(get_command(app), "formwise"), *_settings(Settings, "")}
    for module in map(import_module, modules):
        for name in module.__all__:
            lines.update(_python(getattr(module, name), f"{module.__name__}.{name}"))
    return lines


def recorded() -> set[str]:
    return set(RECORD.read_text(encoding="utf-8").splitlines())


def _python(thing: Any, name: str) -> Iterator[str]:
    yield name
    if inspect.isclass(thing):
        own = [base for base in thing.__mro__ if base.__module__.startswith("formwise")]
        members = {member for base in own for member in vars(base)}
        if dataclasses.is_dataclass(thing):
            members |= {field.name for field in dataclasses.fields(thing)}
        for member in (member for member in members if not member.startswith("_")):
            yield from _python(getattr(thing, member, None), f"{name}.{member}")
    elif callable(thing):
        parameters = inspect.signature(getattr(thing, "fn", thing)).parameters.values()
        for place, parameter in enumerate(p for p in parameters if p.name != "self"):
            keyword = parameter.kind is parameter.KEYWORD_ONLY
            yield f"{name}({parameter.name}{'=' if keyword else f' at {place}'})"


def _commands(command: Any, name: str) -> Iterator[str]:
    yield name
    for parameter in command.params:
        yield from (f"{name} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {word}")


def _settings(model: Any, path: str) -> Iterator[str]:
    for name, field in model.model_fields.items():
        key = f"{path}.{field.alias or name}".lstrip(".")
        table = table_in(field.annotation, key)
        yield from _settings(*table[:2]) if table else [f"setting {key}"]


if __name__ == "__main__":
    # Lines are only ever added: taking one out would break somebody's program.
    RECORD.write_text("\n".join(sorted(recorded() | surface())) + "\n", encoding="utf-8")
