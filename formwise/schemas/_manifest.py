"""``manifest.json``: what an output folder holds, and what each report was made from."""

from typing import Literal

from pydantic import AwareDatetime

from formwise.errors import Problem
from formwise.schemas._provenance import InputFile
from formwise.schemas._results.base import Record
from formwise.schemas._results.headline import Headline


class Failure(Record):
    """Why a form has no current report."""

    cause: Literal["data", "settings", "system", "bug"]
    """data: a fault in an input file. settings: the form cannot be reported as asked.
    system: a full disk or the like. bug: an error in Formwise."""
    message: str
    problems: tuple[Problem, ...] = ()
    earlier_report: bool = False
    """Whether the form's folder still holds a report from an earlier run."""


class FormEntry(Record):
    """The latest attempt at one form. Runs for single forms leave the other entries alone."""

    form: str
    folder: str
    status: Literal["reported", "failed", "absent"]
    """absent: an earlier run reported the form, but the input no longer has it."""
    finished: AwareDatetime
    digest: str
    """Checksum of the form's own data."""
    inputs: list[InputFile]
    versions: dict[str, str]
    settings: dict[str, object]
    """Every setting in force for this form, defaults included."""
    headline: Headline | None = None
    files: list[str] = []
    """What was written, relative to the form's folder."""
    warnings: list[str] = []
    failure: Failure | None = None


class Manifest(Record):
    """The inputs, versions and notes are those of the latest run."""

    generator: Literal["formwise"]
    format_version: Literal[1] = 1
    title: str
    finished: AwareDatetime
    inputs: list[InputFile]
    versions: dict[str, str]
    notes: list[str]
    forms: list[FormEntry]

    def from_other_inputs(self, entry: FormEntry) -> bool:
        """Whether a file behind that form's report has changed since."""
        now = {(file.role, file.name): file.sha256 for file in self.inputs}
        return any(now.get((f.role, f.name), f.sha256) != f.sha256 for f in entry.inputs)

    def to_json(self) -> str:
        return self.model_dump_json(indent=1, exclude_none=True) + "\n"


class Receipt(Record):
    """Kept in each form's folder, so that Formwise can tell its own files from anyone else's."""

    format_version: Literal[1] = 1
    files: dict[str, str]
    """The SHA-256 of each file as it was written, by its path within the folder."""
