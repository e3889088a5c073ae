"""The record of an inbox's administrations, and the index of their trends."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np

from formwise._intake.names import natural
from formwise._pipeline import folders
from formwise._pipeline.output import Output
from formwise._pipeline.records import RunSummary, now
from formwise.errors import InputError
from formwise.report._index_trends import trends_document
from formwise.schemas._history import Administration, Drift, FormHistory, History, Snapshot
from formwise.stats import UndefinedStatistic
from formwise.stats._drift import difficulty_drift


class Chronicle:
    """An administration stays on record for as long as its reports do, in the inbox or not."""

    def __init__(self, output: Output, title: str, places: Mapping[str, str]) -> None:
        self._output, self._title = output, title
        earlier = output.check_history()
        self._records = {
            record.name: record
            for record in (earlier.administrations if earlier else ())
            if record.name in places or (output.root / record.folder / "manifest.json").is_file()
        }
        for name, record in self._records.items():
            if name not in places:
                self.note(name, None, record.folder)
        self._places = places

    def begin(self, name: str) -> None:
        """Withdraw its figures until they are known again, in case the run is killed."""
        self._records[name] = Administration(name=name, folder=self._places[name], status="pending")
        self.write()

    def note(self, name: str, outcome: RunSummary | str | None, folder: str | None = None) -> None:
        record = self._from_disk(name, folder or self._places[name])
        if isinstance(outcome, str):
            record.status, record.messages, record.manifest = "waiting", [outcome], None
        elif outcome and outcome.failure and outcome.failure.line not in record.messages:
            record.status, record.manifest = "failed", None
            record.messages = [outcome.failure.line, *record.messages]
        self._records[name] = record

    def write(self) -> None:
        records = sorted(self._records.values(), key=lambda record: natural(record.name))
        _find_drift(records)
        history = History(
            generator="formwise", title=self._title, finished=now(), administrations=records
        )
        self._output.check_history()
        self._output.write(history, trends_document(history))

    def _from_disk(self, name: str, folder: str) -> Administration:
        output = Output(self._output.root / folder)
        record = Administration(name=name, folder=folder, status="failed")
        with suppress(OSError, InputError):  # the administration's own run says what is wrong
            checksum, known = folders.checksum(output.manifest), self._records.get(name)
            if known and known.manifest == checksum:
                return known
            if manifest := output.check():
                for entry in (entry for entry in manifest.forms if entry.status == "reported"):
                    if snapshot := folders.receipt_of(output.root / entry.folder).snapshot:
                        form = FormHistory(form=entry.form, folder=entry.folder, snapshot=snapshot)
                        record.forms.append(form)
                failed = manifest.failure or any(entry.failure for entry in manifest.forms)
                record.status = "failed" if failed else "reported"
                record.messages, record.manifest = manifest.troubles, checksum
        return record


def _find_drift(records: Sequence[Administration]) -> None:
    """Against the form's previous administration, and its first, which shows a slow drift."""
    earlier: dict[str, list[tuple[str, Snapshot]]] = {}
    for record in records:
        for form in record.forms:
            past = earlier.setdefault(form.form, [])
            found: dict[str, Drift] = {}
            form.drift = None
            for name, snapshot in dict(past[-1:] + past[:1]).items():
                with suppress(UndefinedStatistic):
                    for drift in _drifted(name, snapshot, form.snapshot):
                        found.setdefault(drift.item, drift)
                    form.drift = list(found.values())
            past.append((record.name, form.snapshot))


def _drifted(since: str, before: Snapshot, after: Snapshot) -> Iterator[Drift]:
    items = [item for item in after.items if item in before.items]
    old, new = (np.array([s.items[item] for item in items]).reshape(-1, 3) for s in (before, after))
    drift = difficulty_drift(old, new)
    for place in np.flatnonzero(drift.flagged):
        yield Drift(
            item=items[place],
            since=since,
            before=old[place, 0],
            after=new[place, 0],
            shift=drift.shift[place],
            z=drift.z[place],
        )
