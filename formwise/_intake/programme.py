"""The programme file: the settings, and each form's overrides."""

import codecs
import hashlib
import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError

from formwise.errors import InputError, Problem
from formwise.readers._checks import Problems, nearest, suggestion
from formwise.readers._text import looks_western
from formwise.schemas._provenance import InputFile
from formwise.schemas._settings import Settings

FILE_NAME = "formwise.toml"
# The files are read and divided into forms before any form's own settings can apply.
_SHARED = ("format_version", "responses", "items", "input", "columns", "run", "forms")
# Scales share a table with these columns, and cuts may be stated on raw or percent.
_RESERVED_SCALES = ("raw", "percent", "level", "person", "row", "file")
_OUTSIDE_STRINGS = re.compile(r"""("(?:[^"\\\n]|\\.)*"|'[^'\n]*')|\xa0""")


@dataclass(frozen=True, kw_only=True)
class Programme:
    file: Path
    source: InputFile
    settings: Settings
    overridden: Mapping[str, Settings]
    """The whole settings of each form that has overrides."""
    administration: Path | None = None
    """A folder in which input files are looked for before the programme file's own."""

    @property
    def folder(self) -> Path:
        return self.file.parent

    @property
    def input_folders(self) -> tuple[Path, ...]:
        return (self.administration, self.folder) if self.administration else (self.folder,)

    def settings_for(self, form: str) -> Settings:
        return self.overridden.get(form, self.settings)


def load_programme(path: Path, folder: Path | None = None) -> Programme:
    """Read a .toml file, or the formwise.toml in a folder.

    Input files are looked for first in ``folder``, which holds one administration.
    """
    file = (path / FILE_NAME if path.is_dir() else path).absolute()
    content, base = _read(file)
    _check_version(base.get("format_version"), file.name)
    forms = base.pop("forms", {})
    if not isinstance(forms, dict) or not all(isinstance(t, dict) for t in forms.values()):
        remedy = "Write overrides under the form's ID, as in [forms.B.levels]."
        raise InputError(
            Problem(file=file.name, setting="forms", message="This is no table.", remedy=remedy)
        )

    problems, overridden = Problems(), {}
    with problems.gathering():
        settings = checked_settings(base, file.name, "")
    inherited = {(problem.setting, problem.message) for problem in problems}
    for form, overrides in forms.items():
        prefix = f"forms.{form}."
        problems.extend(
            Problem(
                file=file.name,
                setting=prefix + key,
                message="This setting cannot differ by form.",
                remedy="Set it once for all forms, or give this form its own programme file.",
            )
            for key in overrides
            if key in _SHARED
        )
        own = {key: value for key, value in overrides.items() if key not in _SHARED}
        try:
            overridden[form] = checked_settings(_merged(base, own), file.name, prefix)
        except InputError as error:
            problems.extend(
                problem
                for problem in error.problems
                if ((problem.setting or "").removeprefix(prefix), problem.message) not in inherited
            )
    problems.raise_any()
    sha256 = hashlib.sha256(content).hexdigest()
    source = InputFile(role="programme", name=file.name, sha256=sha256, bytes=len(content))
    return Programme(
        file=file,
        source=source,
        settings=settings,
        overridden=overridden,
        administration=folder.absolute() if folder else None,
    )


def _read(file: Path) -> tuple[bytes, dict[str, Any]]:
    remedy = f"Give a .toml programme file, or a folder that holds {FILE_NAME}."
    try:
        if file.suffix.lower() == ".toml":
            content = file.read_bytes()
            return content, tomllib.loads(_decoded(content))
        message = "This is not a programme file." if file.exists() else "There is no such folder."
    except OSError as error:
        message = f"The programme file cannot be read: {error.strerror}."
    except UnicodeDecodeError:
        message, remedy = "The text is not in UTF-8.", "Save the file as UTF-8."
    except tomllib.TOMLDecodeError as error:
        message = f"This is not valid TOML: {error}."
        remedy = "Correct that line. Text needs quotation marks, and paths forward slashes."
    raise InputError(Problem(file=str(file), message=message, remedy=remedy))


def _decoded(content: bytes) -> str:
    """The text, however a Windows editor saved it or a web page spaced it."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            if not looks_western(content):
                raise
            text = content.decode("cp1252")
    text = unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", text))
    return _OUTSIDE_STRINGS.sub(lambda found: found[1] or " ", text)


def _check_version(version: object, name: str) -> None:
    known = Settings.model_fields["format_version"].default
    if isinstance(version, int) and version > known:
        raise InputError(
            Problem(
                file=name,
                setting="format_version",
                message=f"The file is in format {version}; this Formwise reads up to {known}.",
                remedy="Upgrade Formwise.",
            )
        )


def _merged(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in overrides.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both_tables else value
    return merged


def checked_settings(content: Mapping[str, Any], name: str, prefix: str) -> Settings:
    try:
        settings = Settings.model_validate(content)
    except ValidationError as error:
        raise InputError(_explained(d, name, prefix) for d in error.errors()) from None
    Problems(
        Problem(
            file=name,
            setting=f"{prefix}scales.{scale}",
            message=f'A scale cannot be named "{scale}".',
            remedy=f"Choose a name other than {', '.join(_RESERVED_SCALES)}.",
        )
        for scale in settings.scales
        if scale.strip().casefold() in ("", *_RESERVED_SCALES)
    ).raise_any()
    return settings


def _explained(detail: Mapping[str, Any], name: str, prefix: str) -> Problem:
    path = [part for part in detail["loc"] if isinstance(part, str)]
    kind, remedy = detail["type"], "Correct the value."
    if kind == "extra_forbidden":
        message, remedy = "There is no such setting.", _known_instead(detail["loc"])
    elif kind == "missing":
        message, remedy = "This setting is required.", f"Add a line for {path[-1]}."
    elif kind == "value_error":
        # Validators write "what is wrong; what to do".
        fault, _, advice = str(detail["ctx"]["error"]).partition("; ")
        message, remedy = _sentence(fault), _sentence(advice) if advice else remedy
    elif kind in ("tuple_type", "list_type"):
        message, remedy = "This should be a list.", "Put square brackets round the value."
    elif kind in ("model_type", "dict_type"):
        message, remedy = "This should be a table.", f"Put its settings under [{'.'.join(path)}]."
    else:
        message = _sentence(f"{detail['msg'].replace('Input', 'This', 1)}, not {detail['input']!r}")
    setting = (prefix + ".".join(path)).rstrip(".") or None
    return Problem(file=name, setting=setting, message=message, remedy=remedy)


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}."


def _known_instead(location: Sequence[str | int]) -> str:
    *parents, key = location
    types = _alternatives(Settings)
    for part in parents:
        # A part that leads nowhere is pydantic's label for one member of a union.
        types = [inner for outer in types for inner in _inside(outer, part)] or types
    known = [name for model in types for name in _fields(model)] + ([] if parents else ["forms"])
    homes = [path for path in _paths(Settings) if path[-1] == key]
    if homes and (len(homes) == 1 or not nearest(str(key), known)):
        table = ".".join(homes[0][:-1])
        return f"Move it under [{table}]." if table else "Move it above the first [table]."
    return suggestion(str(key), known)


def _alternatives(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [each for member in get_args(annotation) for each in _alternatives(member)]
    return [annotation]


def _fields(model: Any) -> dict[str, Any]:
    if get_origin(model) or not (isinstance(model, type) and issubclass(model, BaseModel)):
        return {}
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _inside(outer: Any, part: str | int) -> list[Any]:
    if get_origin(outer) in (dict, Mapping):
        return _alternatives(get_args(outer)[1])
    if get_origin(outer) in (list, tuple):
        return _alternatives(get_args(outer)[0])
    return _alternatives(_fields(outer)[str(part)]) if part in _fields(outer) else []


def _paths(model: Any) -> Iterator[tuple[str, ...]]:
    for name, annotation in _fields(model).items():
        yield (name,)
        for inner in _alternatives(annotation):
            yield from ((name, *path) for path in _paths(inner))
