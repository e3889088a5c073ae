"""What goes into a form's run and what comes out. All of it is small and names no examinee."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from formwise._intake import FormRef
from formwise._pipeline.faults import explain
from formwise._pipeline.folders import holds_report
from formwise._pipeline.output import Output
from formwise.errors import InputError
from formwise.schemas._manifest import Failure, FormEntry
from formwise.schemas._provenance import Provenance


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


@dataclass(frozen=True, kw_only=True)
class FormJob:
    """All that a worker needs to report one form: references, and no tables."""

    ref: FormRef
    output: Output
    provenance: Provenance
    settings: dict[str, Any]
    number: int
    forms: int

    @property
    def folder(self) -> Path:
        return self.output.root / self.ref.folder

    @property
    def draft(self) -> Path:
        return self.output.drafts / self.ref.folder

    def entry(self, **outcome: Any) -> FormEntry:
        return FormEntry(
            form=self.ref.form,
            folder=self.ref.folder,
            finished=now(),
            digest=self.ref.digest,
            inputs=self.provenance.inputs,
            versions=self.provenance.versions,
            settings=self.settings,
            **outcome,
        )

    def failed(self, error: Exception) -> FormEntry:
        failure = Failure(
            cause="system" if isinstance(error, OSError | MemoryError) else "bug",
            message=explain(error, self.output.tracebacks),
            earlier_report=holds_report(self.folder),
        )
        if isinstance(error, InputError):
            failure.cause = "data" if self.ref.problems else "settings"
            failure.problems = error.problems
        return self.entry(status="failed", failure=failure)


@dataclass(frozen=True, kw_only=True)
class RunSummary:
    """What a run did.

    Attributes
    ----------
    out
        The output folder.
    forms
        The entry in ``manifest.json`` of each form that this run attempted.
    notes
        What was noticed while reading, such as columns that were ignored.
    """

    out: Path
    forms: tuple[FormEntry, ...]
    notes: tuple[str, ...] = ()

    @property
    def failed(self) -> tuple[str, ...]:
        """The forms that could not be reported."""
        return tuple(entry.form for entry in self.forms if entry.failure)

    @property
    def exit_code(self) -> int:
        """What ``formwise run`` exits with: 0, 1 if a form failed, or 2 for unusable input."""
        causes = [entry.failure.cause for entry in self.forms if entry.failure]
        if not causes:
            return 0
        return 2 if "data" in causes or causes.count("settings") == len(self.forms) else 1
