"""What a new report changes from the one that it replaces. Only counts leave this module."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from formwise._pipeline import folders
from formwise._pipeline.records import FormJob
from formwise._pipeline.restricted import FOLDER
from formwise._pipeline.swap import kept_name
from formwise.schemas._history import Changes, Figures, LevelChanges, Move, Snapshot
from formwise.schemas._manifest import FormEntry, Receipt
from formwise.schemas._results import FormResults

_SCORES = f"{FOLDER}/scores.csv"


def take_snapshot(results: FormResults) -> Snapshot:
    values = {name: getattr(results.headline, name, None) for name in Figures.model_fields}
    items = {
        item.item: (item.difficulty, item.sd / (item.maximum - item.minimum), item.examinees)
        for item in results.items
        if item.status == "scored"
        and isinstance(item.difficulty, float)
        and isinstance(item.sd, float)
        and item.maximum > item.minimum
    }
    figures = {name: value for name, value in values.items() if isinstance(value, int | float)}
    return Snapshot(figures=Figures.model_validate(figures), items=items)


def compare(job: FormJob, new: Snapshot) -> Changes | None:
    """Set a finished draft against the form's folder. None if that holds no report."""
    receipt = folders.receipt_of(job.folder)
    if not (receipt.entry and (old := receipt.snapshot)):
        return None
    changes = Changes(
        since=receipt.entry.finished,
        kept=kept_name(job.ref.folder, receipt),
        causes=list(_causes(receipt.entry, job)),
        before=old.figures,
        after=new.figures,
        items=[
            name
            for name in new.items | old.items
            if name not in old.items
            or name not in new.items
            or abs(old.items[name][0] - new.items[name][0]) > 1e-12
        ],
    )
    if receipt.entry.settings.get("levels") and job.settings.get("levels"):
        levels = _level_changes(job, receipt)
        if isinstance(levels, str):
            changes.levels_unavailable = levels
        else:
            changes.levels = levels
    return changes


def _causes(old: FormEntry, job: FormJob) -> Iterator[str]:
    if old.digest != job.ref.digest:
        before = {(file.name, file.sha256) for file in old.inputs}
        for file in job.provenance.inputs:
            if file.role != "programme" and (file.name, file.sha256) not in before:
                yield file.name
    settings = (
        {name: value for name, value in each.items() if name not in ("run", "gates")}
        for each in (old.settings, job.settings)
    )
    yield from (f"the setting {name}" for name in _differing(*settings))
    yield from (f"the version of {n}" for n in _differing(old.versions, job.provenance.versions))


def _differing(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    for name in {**old, **new}:
        before, after = old.get(name), new.get(name)
        if isinstance(before, dict) and isinstance(after, dict):
            yield from (f"{name}.{inner}" for inner in _differing(before, after))
        elif before != after:
            yield name


def _level_changes(job: FormJob, receipt: Receipt) -> LevelChanges | str:
    if not folders.is_intact(job.folder, receipt, _SCORES):
        return f"The earlier {_SCORES} has been edited or removed."
    old, new = _levels(job.folder), _levels(job.draft)
    sizes = len(old), len(new)
    if not old["person"].equals(new["person"]):
        if _known_by_row(old) or _known_by_row(new):
            return "The examinees have no IDs, and are not in the same rows as before."
        places = pc.index_in(new["person"], old["person"])
        old, new = old.take(places.drop_null()), new.filter(places.is_valid())
    elif _known_by_row(new) and receipt.entry and _responses_differ(receipt.entry, job):
        return "The examinees have no IDs, and the response file has changed."
    pairs = pa.table({"before": old["level"], "after": new["level"]})
    moved = pairs.filter(pc.not_equal(pairs["before"], pairs["after"]))
    counts = moved.group_by(["before", "after"]).aggregate([([], "count_all")]).to_pylist()
    return LevelChanges(
        matched=len(pairs),
        added=sizes[1] - len(pairs),
        removed=sizes[0] - len(pairs),
        moves=[
            Move(before=before, after=after, examinees=count)
            for before, after, count in sorted(
                (row["before"], row["after"], row["count_all"]) for row in counts
            )
        ],
    )


def _known_by_row(scores: Any) -> bool:
    return bool(scores["person"].equals(scores["row"]))


def _responses_differ(old: FormEntry, job: FormJob) -> bool:
    before, after = (
        [file.sha256 for file in inputs if file.role == "responses"]
        for inputs in (old.inputs, job.provenance.inputs)
    )
    return before != after


def _levels(folder: Path) -> Any:
    columns = dict.fromkeys(("person", "row", "level"), pa.string())
    return pyarrow.csv.read_csv(
        folder / _SCORES,
        pyarrow.csv.ReadOptions(use_threads=False),
        pyarrow.csv.ParseOptions(newlines_in_values=True),
        pyarrow.csv.ConvertOptions(column_types=columns, include_columns=list(columns)),
    )
