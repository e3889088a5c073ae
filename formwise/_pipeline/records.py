"""What goes into a run and what comes out. All of it is small and names no examinee."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from formwise._intake import FormRef
from formwise._pipeline.faults import explain, is_transient
from formwise._pipeline.folders import holds_report
from formwise._pipeline.output import Output
from formwise.errors import InputError
from formwise.schemas._manifest import Failure, FormEntry
from formwise.schemas._provenance import Provenance
from formwise.schemas._settings.operations import Gates, Run

GATE_MISSED = 3


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def failure_of(error: Exception, output: Output) -> Failure:
    message = explain(error, output.private)
    if isinstance(error, InputError):
        cause = "system" if is_transient(error) else "data"
        return Failure(cause=cause, message=message, problems=error.problems)
    system = isinstance(error, OSError | MemoryError)
    return Failure(cause="system" if system else "bug", message=message)


@dataclass(frozen=True, kw_only=True)
class Request:
    """What was asked for. Nothing named means everything."""

    forms: tuple[str, ...] = ()
    administration: str | None = None
    force: bool = False


@dataclass(frozen=True, kw_only=True)
class FormJob:
    """All that a worker needs to report one form: references, and no tables."""

    ref: FormRef
    output: Output
    scratch: Path
    programme_folder: Path
    """Where any logo, fonts and templates are looked for."""
    provenance: Provenance
    settings: dict[str, Any]
    run: Run
    gates: Gates
    key: str
    software: str
    number: int
    forms: int

    @property
    def folder(self) -> Path:
        return self.output.root / self.ref.folder

    @property
    def draft(self) -> Path:
        return self.scratch / f"{self.ref.folder}.draft"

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
        failure = failure_of(error, self.output)
        failure.earlier_report = holds_report(self.folder)
        if failure.cause == "data" and not self.ref.problems:
            failure.cause = "settings"
        return self.entry(status="failed", failure=failure)


@dataclass(frozen=True, kw_only=True)
class RunSummary:
    """What a run did with one administration.

    Attributes
    ----------
    out
        The administration's output folder.
    forms
        The entry in ``manifest.json`` of each form that this run reported, reused or failed.
    notes
        What was noticed while reading, such as columns that were ignored.
    administration
        The name of its folder in the inbox, if there is one.
    failure
        Why none of its forms could be reported.
    repeated
        Whether the run made no report, and met only what the run before it had met.
    """

    out: Path
    forms: tuple[FormEntry, ...] = ()
    notes: tuple[str, ...] = ()
    administration: str | None = None
    failure: Failure | None = None
    repeated: bool = False

    @property
    def failed(self) -> tuple[str, ...]:
        """The forms that could not be reported."""
        return tuple(entry.form for entry in self.forms if entry.failure)

    @property
    def reused(self) -> tuple[str, ...]:
        """The forms whose reports were up to date, and were left as they are."""
        return tuple(entry.form for entry in self.forms if entry.reused)

    @property
    def troubles(self) -> tuple[str, ...]:
        """Each failure and missed gate, in a line."""
        lines = [self.failure.line] if self.failure else []
        lines += [line for entry in self.forms for line in entry.troubles]
        place = f"Administration {self.administration}: " if self.administration else ""
        return tuple(place + line for line in lines)

    @property
    def exit_code(self) -> int:
        """0; 1 if a form failed; 2 for unusable input; else 3 if a gate was missed."""
        if self.failure:
            return 2 if self.failure.cause == "data" else 1
        causes = [entry.failure.cause for entry in self.forms if entry.failure]
        if not causes:
            return GATE_MISSED if self.troubles else 0
        return 2 if "data" in causes or causes.count("settings") == len(self.forms) else 1


@dataclass(frozen=True, kw_only=True)
class ProgrammeSummary:
    """What a run did with a whole programme.

    Attributes
    ----------
    out
        The output folder.
    administrations
        Those that were new or changed, and those that still fail.
    unchanged
        The names of those that were skipped, because their reports are up to date.
    waiting
        Why each of the rest was left for a later run.
    """

    out: Path
    administrations: tuple[RunSummary, ...] = ()
    unchanged: tuple[str, ...] = ()
    waiting: Mapping[str, str] = field(default_factory=dict)

    @property
    def troubles(self) -> tuple[str, ...]:
        """Each failure and missed gate, in a line."""
        return tuple(line for each in self.administrations for line in each.troubles)

    @property
    def exit_code(self) -> int:
        """The gravest of the administrations' codes: 2, then 1, then 3."""
        codes = {each.exit_code for each in self.administrations}
        return next((code for code in (2, 1, GATE_MISSED) if code in codes), 0)


def tally(summary: RunSummary) -> str:
    count, reused = len(summary.forms), len(summary.reused)
    if not count:
        return "Reported no forms"
    text = f"Reported {count - len(summary.failed)} of {count} form{'' if count == 1 else 's'}"
    return f"{text} ({reused} unchanged)" if reused else text
