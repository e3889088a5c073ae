"""The ingest stage: every input file, as a table of text with its checksum."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

from formwise._intake.files import further_tables, locate, response_files
from formwise._intake.implied_items import complete_items
from formwise._intake.labels import with_labels
from formwise._intake.programme import Programme
from formwise._intake.sources import (
    Files,
    read_items,
    read_plain,
    read_responses,
    with_whole_numbers,
)
from formwise._intake.special_rows import set_special_rows_aside
from formwise.errors import InputError, Problem
from formwise.readers._checks import Problems
from formwise.readers._responses import Responses
from formwise.readers._table import TextTable
from formwise.schemas._provenance import InputFile
from formwise.schemas._settings import Settings
from formwise.schemas._tables import CONVERSION_TABLE, SCORING_RULES

_HEADINGS = {"conversion table": list(CONVERSION_TABLE), "scoring rules": list(SCORING_RULES)}


@dataclass(frozen=True, kw_only=True)
class Ingested:
    programme: Programme
    """With the columns that the format implies filled in."""
    responses: TextTable
    items: TextTable
    tables: Mapping[str, TextTable | tuple[Problem, ...]]
    """By file name. One that cannot be read stops only the forms that use it."""
    inputs: tuple[InputFile, ...]
    aside: tuple[tuple[str, TextTable], ...] = ()
    """Rows of the response file that are not attempts to analyse, by the reason."""
    rules: tuple[str, ...] = ()
    """What every report should say of how the responses were read."""
    notes: tuple[str, ...] = ()


def ingest(programme: Programme) -> Ingested:
    settings = programme.settings
    inputs = {"programme": [programme.source], "responses": [], "items": []}
    problems, listed = Problems(), None
    if settings.items is not None:
        with (
            problems.gathering(),
            _recorded(locate(programme, settings.items), "items", inputs) as files,
        ):
            listed, is_control_file = read_items(files, settings)
            settings = as_iteman4(settings) if is_control_file else settings
    # A format without headings cannot be read until its item file can.
    if not problems or settings.input.format in (None, "wide", "long"):
        with (
            problems.gathering(),
            _recorded(response_files(programme), "responses", inputs) as files,
        ):
            found = read_responses(files, settings, listed)
    problems.raise_any()

    tables: dict[str, TextTable | tuple[Problem, ...]] = {}
    for name, role in further_tables(programme).items():
        try:
            with _recorded(locate(programme, name), role, inputs) as files:
                tables[name] = read_plain(files, name, settings, _HEADINGS.get(role, []))
        except InputError as error:
            tables[name] = error.problems
    rules = tables[settings.scoring.rules] if settings.scoring.rules else None
    if isinstance(rules, tuple):
        raise InputError(rules)

    programme = replace(
        programme,
        settings=with_implied_columns(programme.settings, found),
        overridden={f: with_implied_columns(own, found) for f, own in programme.overridden.items()},
    )
    found = examinees_only(found, programme.settings, listed)
    items, origin = complete_items(found, listed, rules, programme.settings)
    read = [found.table, items, *(t for t in tables.values() if isinstance(t, TextTable))]
    return Ingested(
        programme=programme,
        responses=with_labels(found.table, items, programme.settings.columns),
        items=items,
        tables=tables,
        inputs=tuple(file for files in inputs.values() for file in files),
        aside=found.aside,
        rules=(*found.rules, *origin),
        notes=tuple(dict.fromkeys(note for table in read for note in table.notes)),
    )


def as_iteman4(settings: Settings) -> Settings:
    """A control file implies Iteman's data file, and its rule that A and 1 are alike."""
    if settings.input.format not in (None, "fixed"):
        return settings
    given = settings.input.model_copy(update={"format": "iteman4"})
    return settings.model_copy(update={"input": given})


def with_implied_columns(settings: Settings, found: Responses) -> Settings:
    unset = {
        role: h for role, h in found.columns.items() if getattr(settings.columns, role) is None
    }
    return settings.model_copy(update={"columns": settings.columns.model_copy(update=unset)})


def examinees_only(found: Responses, settings: Settings, listed: TextTable | None) -> Responses:
    columns = settings.columns
    table = with_whole_numbers(found.table, [columns.form, columns.occasion, *columns.groups])
    found = replace(found, table=table)
    if found.format in ("wide", "long", "fixed", "iteman4"):
        found = set_special_rows_aside(found, settings, listed.texts("item") if listed else ())
    if not len(found.table):
        reasons = ", ".join(dict.fromkeys(reason for reason, _ in found.aside)) or "empty"
        message = f"No row is an examinee's finished attempt ({reasons})."
        remedy = "Check that this is the file meant, and export it once the grading is done."
        raise InputError(Problem(file=table.name, message=message, remedy=remedy))
    return found


@contextmanager
def _recorded(files: Files, role: str, inputs: dict[str, list[InputFile]]) -> Iterator[Files]:
    """Checksum the files that the block reads, making sure that they held still."""
    before = {name: path.stat() for name, path in files.items() if path.is_file()}
    yield files
    copies: dict[str, str] = {}
    for name, path in files.items():
        with path.open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        after, earlier = path.stat(), before.get(name)
        if earlier and (earlier.st_mtime_ns, earlier.st_size) != (after.st_mtime_ns, after.st_size):
            message = "The file changed while it was being read."
            remedy = "Run again once the export has finished."
            raise InputError(Problem(file=name, message=message, remedy=remedy))
        if copies.setdefault(sha256, name) != name:
            message = f"The file is a copy of {copies[sha256]}, so its rows would count twice."
            remedy = "Move one of them away, or narrow the pattern."
            raise InputError(Problem(file=name, message=message, remedy=remedy))
        record = InputFile(role=role, name=name, sha256=sha256, bytes=after.st_size)
        inputs.setdefault(role, []).append(record)
