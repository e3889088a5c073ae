"""Write the files that are made from the models: ``python -m tools.reference``."""

import json
from collections.abc import Iterator
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from formwise.schemas._results import FormResults
from formwise.schemas._settings import Settings

ROOT = Path(__file__).parents[1]

_PREAMBLE = """\
# Settings

Every key of `formwise.toml`. Paths are relative to that file, and an unknown key is an error that
suggests the nearest known one. `[forms.X.<table>]` overrides a table for one form; see
[Inputs](inputs.md). This page is written by `python -m tools.reference`.
"""
_KINDS = {bool: "true or false", int: "whole number", float: "number", str: "text"}


def generated() -> dict[Path, str]:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schema |= FormResults.model_json_schema(mode="serialization")
    return {
        ROOT / "docs" / "settings.md": "\n".join([_PREAMBLE, *_tables(Settings, "", "")]),
        ROOT / "formwise" / "schemas" / "results.schema.json": json.dumps(schema, indent=1) + "\n",
    }


def _tables(model: type[BaseModel], path: str, heading: str) -> Iterator[str]:
    inner, rows = [], []
    for name, field in model.model_fields.items():
        key = field.alias or name
        if table := table_in(field.annotation, f"{path}.{key}".lstrip(".")):
            inner.append(table)
        else:
            meaning = _one_line(field.description).replace("|", "\\|")
            rows.append(f"| `{key}` | {_kind(field.annotation)} | {_default(field)} | {meaning} |")
    if heading:
        yield f"## `{heading}`\n\n{_one_line(model.__doc__)}\n"
    if rows:
        yield "\n".join(["| Key | Takes | Default | Meaning |", "|---|---|---|---|", *rows, ""])
    for table in inner:
        yield from _tables(*table)


def table_in(annotation: Any, path: str) -> tuple[type[BaseModel], str, str] | None:
    """The model, path and TOML heading of a setting that is a table or several."""
    for option in _options(annotation):
        origin, heading = get_origin(option), f"[{path}]"
        if origin is dict:
            option, heading = get_args(option)[1], f"[{path}.NAME]"
        elif origin is tuple:
            option, heading = get_args(option)[0], f"[[{path}]]"
        if isinstance(option, type) and issubclass(option, BaseModel):
            return option, heading.strip("[]"), heading
    return None


def _options(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _options(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [each for member in get_args(annotation) for each in _options(member)]
    return [] if annotation is NoneType else [annotation]


def _kind(annotation: Any) -> str:
    words = []
    for option in _options(annotation):
        origin, arguments = get_origin(option), get_args(option)
        if origin is Literal:
            words.append(", ".join(f"`{value}`" for value in arguments))
        elif origin in (tuple, list):
            words.append(f"list of: {_kind(arguments[0])}")
        elif origin is dict:
            words.append(f"table of: {_kind(arguments[1])}")
        else:
            words.append(_KINDS[option])
    return ", or ".join(words)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    return "" if value in (None, (), {}) else f"`{json.dumps(value)}`"


def _one_line(text: str | None) -> str:
    return " ".join((text or "").replace("``", "`").split())


if __name__ == "__main__":
    for file, content in generated().items():
        file.write_text(content, encoding="utf-8", newline="\n")
