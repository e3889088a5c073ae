"""What a rerun changed, in sentences for the index, the terminal and Prefect alike."""

from collections.abc import Callable, Iterator

from formwise.report import _format as fmt
from formwise.report._blocks import Cell
from formwise.schemas._history import Changes, LevelChanges

STORED_FIGURES: dict[str, tuple[str, Callable[[float | None], Cell]]] = {
    "examinees": ("Examinees", fmt.count),
    "maximum": ("Maximum", fmt.score),
    "mean": ("Mean", fmt.number),
    "sd": ("SD", fmt.number),
    "reliability": ("Reliability", fmt.coefficient),
    "sem": ("SEM", fmt.number),
    "passing_score": ("Passing score", fmt.score),
    "pass_rate": ("Pass rate", fmt.percent),
    "consistency": ("Consistency", fmt.coefficient),
    "accuracy": ("Accuracy", fmt.coefficient),
    "flagged_items": ("Items to check", fmt.count),
}


def describe_changes(changes: Changes) -> Iterator[str]:
    if changes.causes:
        yield f"What differs: {fmt.listing(changes.causes)}."
    moved = []
    for field, (name, printed) in STORED_FIGURES.items():
        old, new = (printed(getattr(f, field)).text for f in (changes.before, changes.after))
        if old != new:
            name = name if name.isupper() else name.lower()
            moved.append(f"{name} from {old or fmt.UNDEFINED} to {new or fmt.UNDEFINED}")
    yield f"Key figures: {'; '.join(moved)}." if moved else "The key figures print as before."
    if changes.items:
        yield f"Items with another mean, added or removed: {fmt.listing(changes.items)}."
    if changes.levels:
        yield from _levels(changes.levels)
    if changes.levels_unavailable:
        yield f"Levels could not be compared. {changes.levels_unavailable}"
    yield f"The earlier report is kept in {changes.kept}."


def _levels(levels: LevelChanges) -> Iterator[str]:
    if levels.moves:
        moves = (f"{fmt.count(m.examinees)} from {m.before} to {m.after}" for m in levels.moves)
        among = fmt.plural(levels.matched, "examinee")
        yield f"{fmt.count(levels.changed)} of {among} changed level: {fmt.listing(moves, 30)}."
    elif levels.matched:
        yield "No examinee changed level."
    if levels.added or levels.removed:
        added, removed = fmt.count(levels.added), fmt.count(levels.removed)
        yield f"Examinees in only one of the two reports: {added} added, {removed} removed."
