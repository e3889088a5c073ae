"""The work of each stage. Prefect makes a task of each; ``--direct`` calls them as they are."""

import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from formwise import _analysis, _intake
from formwise._analysis.state import Analysis
from formwise._pipeline import changes, folders
from formwise._pipeline.gates import missed_gates
from formwise._pipeline.records import FormJob
from formwise._pipeline.restricted import write_restricted
from formwise.report._files import write_report
from formwise.report._section import Context
from formwise.schemas._manifest import FormEntry, Receipt


def reusable(job: FormJob) -> FormEntry | None:
    """The entry of the form's report, if that is whole and would come out the same again."""
    receipt = folders.receipt_of(job.folder)
    entry = receipt.entry
    if not (receipt.key == job.key and entry and folders.is_intact(job.folder, receipt)):
        return None
    entry.confirmed, entry.settings = job.provenance.inputs, job.settings
    return _judged(job, entry)


def score_and_tabulate(job: FormJob) -> Analysis:
    assert job.ref.path is not None  # only a form with problems has no data
    return _analysis.score_and_tabulate(_intake.load_form(job.ref.path))


def render(job: FormJob, analysis: Analysis) -> FormEntry:
    """Write the form's draft. The entry is what the manifest will say once it is published."""
    if job.draft.exists():  # from a try that failed
        folders.remove_tree(job.draft)
    job.draft.mkdir()
    context = Context(analysis.results, analysis.settings, job.provenance, job.programme_folder)
    with ThreadPoolExecutor(1, "formwise-scores") as beside:  # Arrow writes on another core
        scores = beside.submit(write_restricted, analysis, job.draft)
        warnings = write_report(context, job.draft)
        scores.result()
    files, snapshot = folders.checksums(job.draft), changes.take_snapshot(analysis.results)
    report = uuid.uuid4().hex
    entry = job.entry(
        status="reported",
        report=report,
        headline=analysis.results.headline,
        files=list(files),
        warnings=warnings,
        changes=changes.compare(job, snapshot),
    )
    entry = _judged(job, entry)
    folders.seal(
        job.draft, Receipt(files=files, key=job.key, report=report, entry=entry, snapshot=snapshot)
    )
    return entry


def publish(job: FormJob, entry: FormEntry) -> FormEntry:
    job.output.swaps.settle(job.ref.folder, trash=job.scratch)
    # An earlier try may have met its fault only after the swap.
    if folders.receipt_of(job.folder).report != entry.report:
        entry.warnings += job.output.swaps.replace(job.draft, job.ref.folder)
    if job.draft.exists():
        folders.remove_tree(job.draft)
    return entry


def _judged(job: FormJob, entry: FormEntry) -> FormEntry:
    entry.missed_gates = missed_gates(entry.headline, job.gates) if entry.headline else []
    return entry


_NAMES = {
    "fit_models": "fit",
    "estimate_reliability": "reliability",
    "classify": "classification",
    "run_studies": "studies",
}


def name_of(stage: Callable[..., Any]) -> str:
    """What the terminal and Prefect call a stage."""
    return _NAMES.get(stage.__name__, stage.__name__.replace("_", " "))
