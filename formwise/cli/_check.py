"""``formwise check``."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from formwise.cli._console import reporting_errors, say
from formwise.errors import InputError, Problem

if TYPE_CHECKING:
    from formwise._data.form import FormData


@dataclass
class Findings:
    forms: list[str] = field(default_factory=list)
    """A line on each form that is ready to run."""
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def check(
    programme: Annotated[
        Path,
        typer.Argument(
            metavar="PROGRAMME", help="A programme file, or a folder that holds formwise.toml."
        ),
    ],
) -> None:
    """List every problem in the input, without making reports.

    Exits with 0 when every form can be scored, and with 2 otherwise.
    """
    with reporting_errors():
        findings = examine(programme)
        for line in findings.forms:
            say(line)
        for note in findings.notes:
            say(f"Note: {note}")
        if findings.problems:
            raise InputError(findings.problems)
        say("No problems found.", "bold")


def examine(programme: Path) -> Findings:
    """Read, validate and score every form, keeping nothing."""
    from formwise import _intake
    from formwise.readers._checks import Problems, grouped
    from formwise.report._look import check_look

    loaded = _intake.load_programme(programme)
    with TemporaryDirectory(prefix="formwise-") as scratch:
        validated = _intake.validate(_intake.ingest(loaded), Path(scratch))
        findings = Findings(notes=list(validated.provenance.notes))
        for ref in validated.forms:
            with (faults := Problems()).gathering():
                check_look(loaded.settings_for(ref.form).report, loaded.folder)
            findings.problems += faults
            findings.problems += ref.problems
            if ref.path is None:
                continue
            data = _intake.load_form(ref.path)
            try:
                _rehearse(data)
            except InputError as error:
                findings.problems += [
                    replace(p, file=p.file or loaded.file.name) for p in error.problems
                ]
            else:
                findings.forms.append(_described(data))
    return replace(findings, problems=grouped(findings.problems))


def _rehearse(data: "FormData") -> None:
    """Scoring tests the cuts. A study's inputs are tested by the step that uses them."""
    from formwise import _analysis
    from formwise._analysis.scoring import score_form

    settings = data.settings
    studies = settings.passing, settings.efficiency, settings.sensitivity, settings.design
    unknown = settings.dif.reference.keys() - data.sitting.groups.keys()
    if not (data.tables or any(studies) or settings.precision.composites or unknown):
        score_form(data)
        return
    analysis = _analysis.score_and_tabulate(data)
    for stage in _analysis.STAGES:
        stage(analysis)


def _described(data: "FormData") -> str:
    from formwise.readers._checks import counted

    scored = sum(item.status == "scored" for item in data.items)
    line = f"Form {data.form}: {counted(len(data.sitting.codes), 'examinee')}, "
    line += counted(scored, "scored item")
    reasons = sorted(data.excluded["reason"].value_counts().items())
    left_out = ", ".join(f"{reason} ({rows:,})" for reason, rows in reasons)
    return f"{line}. Rows left out: {left_out}." if left_out else f"{line}."
