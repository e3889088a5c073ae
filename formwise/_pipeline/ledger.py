"""Keep the manifest and the index true of the folders, at every moment of a run."""

import threading
from collections.abc import Sequence

from formwise._analysis.equality import compare_forms
from formwise._intake import Programme
from formwise._pipeline import folders
from formwise._pipeline.output import Output
from formwise._pipeline.records import FormJob, now
from formwise.report._index import index_document
from formwise.schemas._manifest import Failure, FormEntry, Manifest
from formwise.schemas._provenance import Provenance


class Ledger:
    """One run's outcomes, merged with those of earlier runs."""

    def __init__(
        self,
        output: Output,
        programme: Programme,
        provenance: Provenance,
        jobs: Sequence[FormJob],
    ) -> None:
        self._output, self._provenance, self._jobs = output, provenance, jobs
        self._title = programme.settings.title
        self._warned, self._lock = False, threading.Lock()
        self.earlier = output.check()
        self.outcomes: dict[str, FormEntry] = {}

    def before_a_swap(self) -> None:
        """Withdraw the figures of every form still to come, in case the run is killed."""
        with self._lock:
            if not self._warned:
                jobs = (job for job in self._jobs if job.ref.form not in self.outcomes)
                self._write({job.ref.form: job.entry(status="pending") for job in jobs}, False)
                self._warned = True

    def close(self, complete: bool) -> None:
        """``complete``: this run has dealt with every form that the input has."""
        self._write({}, complete)

    def close_early(self) -> None:
        """After an interruption. A form may have been published and not yet counted."""
        if self._warned:
            earlier = {e.form: e.report for e in self.earlier.forms} if self.earlier else {}
            for job in self._jobs:
                entry = folders.receipt_of(job.folder).entry
                if entry and entry.report != earlier.get(entry.form):
                    self.outcomes.setdefault(entry.form, entry)
            self.close(complete=False)

    def _write(self, pending: dict[str, FormEntry], complete: bool) -> None:
        known = self.outcomes | pending
        current = {job.ref.form: known[job.ref.form] for job in self._jobs if job.ref.form in known}
        forms = dict(current) if complete else {}
        for entry in self.earlier.forms if self.earlier else ():
            folder = self._output.root / entry.folder
            if entry.form in current:
                forms[entry.form] = entry
            elif not folders.holds_report(folder):
                if entry.failure and not complete:
                    forms[entry.form] = entry
            elif complete:
                forms[entry.form] = _withdrawn(entry, "absent")
            elif entry.status == "pending":  # left so by a killed run
                forms[entry.form] = folders.receipt_of(folder).entry or entry
            else:
                forms[entry.form] = entry
        _publish(self._output, self._title, self._provenance, list((forms | current).values()))


def record_failure(output: Output, title: str | None, failure: Failure) -> None:
    """Say in the index that the input as a whole cannot be used, and no report is current."""
    earlier = output.check()
    forms = [
        _withdrawn(entry, "outdated")
        for entry in (earlier.forms if earlier else ())
        if folders.holds_report(output.root / entry.folder)
    ]
    failure.earlier_report = bool(forms)
    nothing = Provenance(inputs=[], versions={}, notes=[])
    _publish(output, title or (earlier.title if earlier else ""), nothing, forms, failure)


def _withdrawn(entry: FormEntry, status: str) -> FormEntry:
    blank = dict.fromkeys(("headline", "failure", "changes"))
    return entry.model_copy(update={"status": status, "warnings": [], "missed_gates": [], **blank})


def _publish(
    output: Output,
    title: str,
    provenance: Provenance,
    forms: list[FormEntry],
    failure: Failure | None = None,
) -> None:
    manifest = Manifest(
        generator="formwise",
        title=title,
        finished=now(),
        inputs=provenance.inputs,
        versions=provenance.versions,
        notes=provenance.notes,
        forms=forms,
        comparisons=compare_forms({e.form: e.headline for e in forms if e.headline}),
        failure=failure,
    )
    output.check()
    output.write(manifest, index_document(manifest))
