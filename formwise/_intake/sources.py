"""Choosing the reader for the response files and the item file."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from formwise.errors import InputError, Problem
from formwise.readers import _iteman, is_text, read_table, reading
from formwise.readers._bubble_sheets import GRADESCOPE, ZIPGRADE, read_bubble_sheets
from formwise.readers._canvas import is_canvas, read_canvas
from formwise.readers._checks import Problems, require_columns
from formwise.readers._fixed import name_items, read_fixed
from formwise.readers._long import USUAL_HEADINGS, read_long, usual_heading
from formwise.readers._moodle import is_moodle, read_moodle
from formwise.readers._options import NO_HEADINGS, ReadOptions
from formwise.readers._responses import Responses, merged_items
from formwise.readers._stack import stacked
from formwise.readers._table import TextTable, categorical, recoded
from formwise.readers._text import TextFile, first_line
from formwise.schemas._settings import Settings
from formwise.schemas._settings.inputs import Format
from formwise.schemas._tables import ITEM_FILE

Files = Mapping[str, Path]

_OTHER_HEADINGS = {
    "item": ("item_id", "item id", "question"),
    "key": ("answer", "correct answer", "correct_answer"),
    "score": ("item_score",),
    "response": ("resp", "answer"),
}


def read_plain(files: Files, name: str, settings: Settings, expected: Sequence[str]) -> TextTable:
    """A table other than the responses. ``expected`` holds the headings that it may have."""
    others = {h: _OTHER_HEADINGS.get(h, ()) for h in expected}
    options = ReadOptions(
        encoding=settings.input.encoding,
        decimal=settings.input.decimal,
        expected=[*expected, *(other for names in others.values() for other in names)],
    )
    table = stacked([read_table(path, shown, options) for shown, path in files.items()], name)
    for heading, names in others.items():
        if heading not in table and (found := next((n for n in names if n in table), None)):
            table = _renamed(table, found, heading)
    return with_whole_numbers(table, ["form"])


def read_items(files: Files, settings: Settings) -> tuple[TextTable, bool]:
    """The item file, and whether it was an Iteman control file."""
    shown, path = next(iter(files.items()))
    if len(files) == 1:
        cells = None
        with suppress(InputError):  # an ordinary item file may have titles, and is read below
            options = ReadOptions(encoding=settings.input.encoding, header_row=NO_HEADINGS)
            cells = read_table(path, shown, replace(options, verbatim=True))
        if cells is not None and _iteman.is_control_file(cells):
            return _iteman.read_control_file(cells), True
    table = read_plain(files, settings.items or shown, settings, list(ITEM_FILE))
    if (section := settings.input.section_column) is not None:
        require_columns(table, [section])
        if table.place("section") not in (None, table.place(section)):
            table = table.without([table.place("section") or 0])
        table = _renamed(table, section, "section")
    return table, False


def read_responses(
    files: Files, settings: Settings, listed: TextTable | None, gather: bool = True
) -> Responses:
    """All the response files as one table: a wide one, unless a long one is not to be gathered.

    ``listed`` is the item file.
    """
    name, kind = settings.responses, settings.input.format
    if kind is None and all(_is_iteman3(shown, path) for shown, path in files.items()):
        kind = "iteman3"
    problems, parts = Problems(), []
    for shown, path in files.items():
        with problems.gathering(), reading(path, shown):
            parts.append(_read_one(path, shown, kind, settings, listed))
    problems.raise_any()

    kind = kind or evident_format(parts[0].table, settings)
    if kind in ("canvas", "moodle"):
        for part in parts:
            _check_export(part.table, kind)
        parts = [(read_canvas if kind == "canvas" else read_moodle)(part.table) for part in parts]
    implied = [part.items for part in parts if part.items is not None]
    found = replace(
        parts[0],
        table=stacked([part.table for part in parts], name),
        items=merged_items(implied, name) if implied else None,
        aside=tuple(entry for part in parts for entry in part.aside),
    )
    if kind == "long" and gather:
        table = with_whole_numbers(found.table, [settings.columns.form, settings.columns.occasion])
        found = read_long(table, settings.columns, settings.input.absent_rows)
    elif kind in ("zipgrade", "gradescope"):
        _check_export(found.table, kind)
        export = ZIPGRADE if kind == "zipgrade" else GRADESCOPE
        rows = zip(listed.texts("item"), listed.texts("key"), strict=True) if listed else ()
        keyed = {item.casefold() for item, key in rows if key}
        found = read_bubble_sheets(found.table, export, keyed, settings.columns.form)
    return replace(found, format=kind)


def evident_format(table: TextTable, settings: Settings) -> Format:
    for kind, fits in EXPORTS.items():
        if fits(table):
            return kind
    named = (
        getattr(settings.columns, role) or usual_heading(table, role) for role in USUAL_HEADINGS
    )
    return "long" if settings.columns.item or all(named) else "wide"


def with_whole_numbers(table: TextTable, headings: Sequence[str | None]) -> TextTable:
    """A form or group written 1.0 is form or group 1."""
    return table.with_columns(
        {
            heading: recoded(table[heading], lambda text: re.sub(r"^(-?\d+)[.,]0+$", r"\1", text))
            for heading in headings
            if heading is not None and heading in table
        }
    )


EXPORTS: Mapping[Format, Callable[[TextTable], bool]] = {
    "zipgrade": ZIPGRADE.fits,
    "gradescope": GRADESCOPE.fits,
    "canvas": is_canvas,
    "moodle": is_moodle,
}


def _check_export(table: TextTable, kind: Format) -> None:
    if not EXPORTS[kind](table):
        message = f"The headings are not those of a {kind} export."
        remedy = (
            "Export Canvas's Student Analysis, Moodle's Grades report with each question's marks, "
            "ZipGrade's full format or Gradescope's student responses; or correct input.format."
        )
        raise InputError(Problem(file=table.name, message=message, remedy=remedy))


def _is_iteman3(name: str, path: Path) -> bool:
    if not is_text(path):
        return False
    with reading(path, name):
        return _iteman.is_iteman3(first_line(path))


def _read_one(
    path: Path, name: str, kind: Format | None, settings: Settings, listed: TextTable | None
) -> Responses:
    given, form = settings.input, settings.columns.form

    def labelled(table: TextTable) -> TextTable:
        if given.file_column is None:
            return table
        if given.file_column in table:
            message, remedy = "The file has such a column already.", "Choose another name."
            raise InputError(
                Problem(file=name, setting="input.file_column", message=message, remedy=remedy)
            )
        stem = Path(path.name.removesuffix(".gz")).stem
        return table.with_columns(
            {given.file_column: categorical([stem])[np.zeros(len(table), int)]}
        )

    if kind == "iteman3":
        found = _iteman.read_iteman3(TextFile.of(path, name, given.encoding), listed)
        return replace(found, table=labelled(found.table))
    if kind == "iteman4" and listed is None:
        message, remedy = "Iteman 4 data need their control file.", "Name it as items."
        raise InputError(Problem(file=name, setting="items", message=message, remedy=remedy))
    if kind == "fixed" or given.fields or given.first_item:
        file = TextFile.of(path, name, given.encoding)
        skip = given.header_row or 0
        table = labelled(read_fixed(file, given.fields, given.first_item, given.item_width, skip))
        if listed is None:
            return Responses(table)
        table = name_items(table, listed, form if form and form in table else None)
        return _iteman.from_control_file(table, listed) if kind == "iteman4" else Responses(table)

    columns = settings.columns
    named = [
        columns.person,
        form,
        columns.occasion,
        columns.item,
        columns.response,
        *columns.groups,
    ]
    options = ReadOptions(
        encoding=given.encoding,
        delimiter=given.delimiter,
        header_row=NO_HEADINGS if kind == "iteman4" else given.header_row,
        # Items named like answers (A, B or 1, 2) would make a row of answers look like headings.
        expected=[
            *filter(None, named),
            *(heading for headings in USUAL_HEADINGS.values() for heading in headings),
            *(item for item in (listed.texts("item") if listed else ()) if len(item) > 1),
        ],
        verbatim=True,
    )
    table = read_table(path, name, options)
    found = (
        _iteman.read_iteman4(table, listed) if listed and kind == "iteman4" else Responses(table)
    )
    return replace(found, table=labelled(found.table))


def _renamed(table: TextTable, old: str, new: str) -> TextTable:
    place = table.place(old)
    return replace(
        table, header=tuple(new if p == place else h for p, h in enumerate(table.header))
    )
