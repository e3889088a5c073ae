"""``manifest.json``: what an output folder holds, and what each report was made from."""

from typing import Annotated, Any, Literal

from pydantic import AwareDatetime, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from formwise.errors import Problem
from formwise.schemas._history import Changes, Snapshot
from formwise.schemas._provenance import InputFile
from formwise.schemas._results.base import Record
from formwise.schemas._results.groups import FormsTest
from formwise.schemas._results.headline import Headline


def _if_readable(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """Another version's account of a report must not stand in the way of making it again."""
    try:
        return validate(value)
    except ValidationError:
        return None


class Failure(Record):
    """Why a form, or a whole administration, has no current report."""

    cause: Literal["data", "settings", "system", "bug"]
    """data: a fault in an input file. settings: the form cannot be reported as asked.
    system: a full disk or the like. bug: an error in Formwise."""
    message: str
    problems: tuple[Problem, ...] = ()
    earlier_report: bool = False
    """Whether the form's folder still holds a report from an earlier run."""

    @property
    def line(self) -> str:
        return self.message.replace("\n", " ")


class FormEntry(Record):
    """The latest attempt at one form. Runs for single forms leave the other entries alone."""

    form: str
    folder: str
    status: Literal["reported", "failed", "absent", "outdated", "pending"]
    """absent: an earlier run reported the form, but the input no longer has it.
    outdated: the input has changed since, and cannot be used.
    pending: a run is replacing the report, or was killed while it did."""
    report: str | None = None
    """Tells this report from every other, of this form or another."""
    finished: AwareDatetime
    digest: str
    """Checksum of the form's own data."""
    inputs: list[InputFile]
    versions: dict[str, str]
    settings: dict[str, object]
    """Every setting in force for this form, defaults included."""
    headline: Annotated[Headline | None, WrapValidator(_if_readable)] = None
    files: list[str] = []
    """What was written, relative to the form's folder."""
    warnings: list[str] = []
    failure: Failure | None = None
    missed_gates: list[str] = []
    changes: Changes | None = None
    confirmed: list[InputFile] | None = None
    """Present when the report was reused: the later inputs, in which this form was unchanged."""

    @property
    def reused(self) -> bool:
        return self.confirmed is not None

    @property
    def troubles(self) -> list[str]:
        """The failure or the missed gates, a line each."""
        if self.failure:
            return [f"Form {self.form} failed. {self.failure.line}"]
        return [f"Form {self.form} missed a gate. {gate}" for gate in self.missed_gates]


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
    comparisons: dict[str, FormsTest] = {}
    """Whether the reported forms are alike in alpha and in pass/fail consistency."""
    failure: Failure | None = None
    """Present when the latest run could not use the input at all."""

    @property
    def troubles(self) -> list[str]:
        if self.failure:
            return [self.failure.line]
        return [line for entry in self.forms for line in entry.troubles]

    def from_other_inputs(self, entry: FormEntry) -> bool:
        """Whether a file behind that form's report has changed since."""
        now = {(file.role, file.name): file.sha256 for file in self.inputs}
        then = entry.confirmed or entry.inputs
        return any(now.get((f.role, f.name), f.sha256) != f.sha256 for f in then)


class Receipt(Record):
    """Kept in each form's folder, so that Formwise can tell its own files from anyone else's."""

    format_version: Literal[1] = 1
    files: dict[str, str]
    """The SHA-256 of each file as it was written, by its path within the folder."""
    key: str = ""
    """Checksum of all that the report was made from. An equal key means an equal report."""
    report: str = ""
    entry: Annotated[FormEntry | None, WrapValidator(_if_readable)] = None
    """With this, a manifest that a killed run left behind can be made again."""
    snapshot: Annotated[Snapshot | None, WrapValidator(_if_readable)] = None


class Seen(Record):
    """What an administration of an inbox was last reported from. Deleting it costs only time."""

    format_version: Literal[1] = 1
    key: str = ""
    manifest: str = ""
    """Checksum of the manifest that the run left."""
    files: dict[str, tuple[str, str]] = {}
    """By path: a stamp that any write changes, and the SHA-256 that went with it."""
