"""The ingest stage: every input file, as a table of text with its checksum."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass

from formwise._intake.files import further_tables, locate
from formwise._intake.programme import Programme
from formwise.errors import InputError, Problem
from formwise.readers import read_table
from formwise.readers._checks import Problems
from formwise.readers._table import TextTable
from formwise.schemas._provenance import InputFile


@dataclass(frozen=True, kw_only=True)
class Ingested:
    programme: Programme
    responses: TextTable
    items: TextTable
    tables: Mapping[str, TextTable | tuple[Problem, ...]]
    """By file name. One that cannot be read stops only the forms that use it."""
    inputs: tuple[InputFile, ...]


def ingest(programme: Programme) -> Ingested:
    inputs = [programme.source]

    def read(role: str, name: str) -> TextTable:
        path = next(iter(locate(programme, name).values()))
        before = path.stat() if path.is_file() else None
        table = read_table(path, name)
        with path.open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        after = path.stat()
        if before and (before.st_mtime_ns, before.st_size) != (after.st_mtime_ns, after.st_size):
            message = "The file changed while it was being read."
            remedy = "Run again once the export has finished."
            raise InputError(Problem(file=name, message=message, remedy=remedy))
        inputs.append(InputFile(role=role, name=name, sha256=sha256, bytes=after.st_size))
        return table

    problems = Problems()
    with problems.gathering():
        responses = read("responses", programme.settings.responses)
    with problems.gathering():
        items = read("items", programme.settings.items)
    problems.raise_any()

    tables: dict[str, TextTable | tuple[Problem, ...]] = {}
    for name, role in further_tables(programme).items():
        try:
            tables[name] = read(role, name)
        except InputError as error:
            tables[name] = error.problems
    return Ingested(
        programme=programme,
        responses=responses,
        items=items,
        tables=tables,
        inputs=tuple(inputs),
    )
