"""Which files a programme names, and where they lie."""

import glob
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel

from formwise._intake.names import natural
from formwise._intake.programme import Programme
from formwise.schemas._settings import Settings
from formwise.schemas._settings.base import Holds


def input_files(programme: Programme) -> list[Path]:
    """Every file that a run would read, the programme file first. None is opened.

    A name that matches nothing is listed where it is expected, so that a caller can wait for it.
    """
    settings = programme.settings
    names = [settings.responses, settings.items, *further_tables(programme)]
    paths = [path for name in names if name for path in locate(programme, name).values()]
    return list(dict.fromkeys([programme.file, *paths]))


def locate(programme: Programme, name: str) -> dict[str, Path]:
    """The files that a name or pattern stands for, by what messages call them."""
    for folder in programme.input_folders:
        if (folder / name).exists():
            return {name: folder / name}
        matches = [
            match
            for match in glob.glob(name, root_dir=folder, recursive=True)  # noqa: PTH207
            # Excel keeps a lock file named ~$... beside each open workbook.
            if (folder / match).is_file() and not Path(match).name.startswith("~$")
        ]
        if matches:
            return {Path(m).as_posix(): folder / m for m in sorted(matches, key=natural)}
    return {name: programme.input_folders[0] / name}


def further_tables(programme: Programme) -> dict[str, str]:
    """What each table besides the responses and items holds, by its name, over all forms."""
    roles: dict[str, str] = {}
    for settings in (programme.settings, *programme.overridden.values()):
        scales = {s.table: "conversion table" for s in settings.scales.values() if s.table}
        for name, role in (scales | held_tables(settings)).items():
            roles.setdefault(name, role)
    return roles


def held_tables(settings: Settings) -> dict[str, str]:
    """The value and role of every setting marked ``Holds``, however deep it lies."""
    return dict(_held(settings, None))


def _held(value: object, role: str | None) -> Iterator[tuple[str, str]]:
    if isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            yield from _held(getattr(value, name), _role([*field.metadata, field.annotation]))
    elif isinstance(value, Mapping | list | tuple):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _held(each, role)
    elif isinstance(value, str) and role is not None:
        yield value, role


def _role(parts: list[Any]) -> str | None:
    for part in parts:
        if role := part.role if isinstance(part, Holds) else _role(list(get_args(part))):
            return role
    return None
