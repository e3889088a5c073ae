"""Which files a programme names, and where they lie."""

import glob
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel

from formwise._intake.names import natural
from formwise._intake.programme import Programme
from formwise.readers._spreadsheet import split_sheet
from formwise.schemas._settings import Settings
from formwise.schemas._settings.base import Holds


def input_files(programme: Programme) -> list[Path]:
    """Every file that a run would read, the programme file first. None is opened.

    A name that matches nothing is listed where it is expected, so that a caller can wait for it.
    """
    return list(
        dict.fromkeys([programme.file, *response_files(programme).values(), *_others(programme)])
    )


def response_files(programme: Programme) -> dict[str, Path]:
    """A pattern such as *.csv is not meant to take in the programme's other tables."""
    files = locate(programme, programme.settings.responses)
    others = {path.resolve() for path in [programme.file, *_others(programme)]}
    return {name: path for name, path in files.items() if path.resolve() not in others} or files


def _others(programme: Programme) -> list[Path]:
    names = [programme.settings.items, *further_tables(programme)]
    return [path for name in names if name for path in locate(programme, name).values()]


def locate(programme: Programme, name: str) -> dict[str, Path]:
    return find_files(name, programme.input_folders)


def find_files(name: str, folders: Sequence[Path]) -> dict[str, Path]:
    """The files that a name or pattern stands for, by what messages call them."""
    pattern = split_sheet(name)[0]
    sheet = name.removeprefix(pattern)
    for folder in folders:
        if (folder / pattern).exists():
            return {name: folder / pattern}
        matches = [
            match
            for match in glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
            # Excel keeps a lock file named ~$... beside each open workbook.
            if (folder / match).is_file() and not Path(match).name.startswith("~$")
        ]
        if matches:
            return {Path(m).as_posix() + sheet: folder / m for m in sorted(matches, key=natural)}
    return {name: folders[0] / pattern}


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
