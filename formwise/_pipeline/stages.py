"""The work of each stage. Prefect makes a task of each; ``--direct`` calls them as they are."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from formwise import _analysis, _intake
from formwise._analysis.state import Analysis
from formwise._pipeline import folders
from formwise._pipeline.output import Output
from formwise._pipeline.records import FormJob, now
from formwise._pipeline.restricted import write_restricted
from formwise.report._files import write_report
from formwise.report._section import Context
from formwise.schemas._manifest import FormEntry, Manifest
from formwise.schemas._provenance import Provenance
from formwise.schemas._results.headline import Headline


@dataclass(frozen=True)
class Draft:
    """A form's finished files, not yet published."""

    headline: Headline | None
    files: list[str]
    warnings: list[str]


def score_and_tabulate(job: FormJob) -> Analysis:
    assert job.ref.path is not None  # only a form with problems has no data
    return _analysis.score_and_tabulate(_intake.load_form(job.ref.path))


def render(job: FormJob, analysis: Analysis) -> Draft:
    job.draft.mkdir()
    warnings = write_report(Context(analysis.results, analysis.settings, job.provenance), job.draft)
    write_restricted(analysis, job.draft)
    return Draft(analysis.results.headline, folders.seal(job.draft), warnings)


def publish(job: FormJob, draft: Draft) -> FormEntry:
    kept = folders.replace_folder(job.draft, job.folder, job.output.replaced / job.ref.folder)
    return job.entry(
        status="reported",
        headline=draft.headline,
        files=draft.files,
        warnings=draft.warnings + kept,
    )


def publish_index(
    output: Output, title: str, provenance: Provenance, entries: Sequence[FormEntry], complete: bool
) -> None:
    """Merge this run's entries into the manifest. ``complete``: the input has no other forms."""
    earlier = output.check()
    current = {entry.form: entry for entry in entries}
    forms = dict(current) if complete else {}
    for entry in earlier.forms if earlier else ():
        on_disk = folders.holds_report(output.root / entry.folder)
        if entry.form in current or (not complete and (on_disk or entry.failure)):
            forms[entry.form] = entry
        elif on_disk:
            forms[entry.form] = entry.model_copy(
                update={"status": "absent", "headline": None, "failure": None, "warnings": []}
            )
    forms |= current
    output.write(
        Manifest(
            generator="formwise",
            title=title,
            finished=now(),
            inputs=provenance.inputs,
            versions=provenance.versions,
            notes=provenance.notes,
            forms=list(forms.values()),
        )
    )


def ingest(programme: _intake.Programme) -> _intake.Ingested:
    return _intake.ingest(programme)


def validate(ingested: _intake.Ingested, scratch: Path, forms: Sequence[str]) -> _intake.Validated:
    return _intake.validate(ingested, scratch, forms=tuple(forms))


_NAMES = {
    "fit_models": "fit",
    "estimate_reliability": "reliability",
    "classify": "classification",
    "run_studies": "studies",
}


def name_of(stage: Callable[..., Any]) -> str:
    """What the terminal and Prefect call a stage."""
    return _NAMES.get(stage.__name__, stage.__name__.replace("_", " "))
