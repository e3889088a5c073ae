"""What is remembered of a report, and ``history.json``: an inbox's administrations in order."""

from typing import Literal

from pydantic import AwareDatetime

from formwise.schemas._results.base import Record


class Figures(Record):
    """A form's key figures. One that does not apply, or is undefined, is left out."""

    examinees: int
    maximum: float | None = None
    mean: float | None = None
    sd: float | None = None
    reliability: float | None = None
    sem: float | None = None
    passing_score: float | None = None
    pass_rate: float | None = None
    consistency: float | None = None
    accuracy: float | None = None
    flagged_items: int | None = None


class Snapshot(Record):
    """What later runs compare with. It keeps its shape however ``results.json`` grows."""

    figures: Figures
    items: dict[str, tuple[float, float, int]]
    """Per scored item: mean and SD as shares of its range, and its number of examinees."""


class Move(Record):
    """Examinees who were at one level and are now at another."""

    before: str
    after: str
    examinees: int


class LevelChanges(Record):
    """The examinees of two reports, matched by ID."""

    matched: int
    added: int
    removed: int
    moves: list[Move]

    @property
    def changed(self) -> int:
        return sum(move.examinees for move in self.moves)


class Changes(Record):
    """How a report differs from the one that it replaced."""

    since: AwareDatetime
    kept: str
    """Where the replaced report now lies, relative to the output folder."""
    causes: list[str]
    """The files, settings and software that differ."""
    before: Figures
    after: Figures
    items: list[str]
    """Scored items that came, went or have another mean."""
    levels: LevelChanges | None = None
    levels_unavailable: str | None = None
    """Why the examinees' levels could not be compared."""


class Drift(Record):
    """An item whose difficulty moved more than the others' did."""

    item: str
    since: str
    """The earlier administration."""
    before: float
    after: float
    shift: float
    """In logits, net of the median item's. Above 0, the item has become easier."""
    z: float


class FormHistory(Record):
    form: str
    folder: str
    snapshot: Snapshot
    drift: list[Drift] | None = None
    """Absent where no earlier administration has enough of the same items."""


class Administration(Record):
    name: str
    folder: str
    status: Literal["reported", "failed", "waiting", "pending"]
    """failed: some or all of its forms. waiting: its files are not ready.
    pending: a run has started on it and not finished."""
    messages: list[str] = []
    """Its failures and missed gates, or what it is waiting for."""
    manifest: str | None = None
    """Checksum of the manifest that this record was made from."""
    forms: list[FormHistory] = []
    """Those with a current report."""


class History(Record):
    generator: Literal["formwise"]
    format_version: Literal[1] = 1
    title: str
    finished: AwareDatetime
    administrations: list[Administration]
