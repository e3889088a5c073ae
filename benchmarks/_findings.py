"""Measurements, and how they stand against their targets."""

from dataclasses import dataclass, field
from statistics import median
from typing import Literal


@dataclass
class Side:
    """The repeated timings of one program."""

    name: str
    seconds: list[float] = field(default_factory=list)
    peak_bytes: int = 0
    missing: str = ""
    """Why it was not measured."""
    failed: bool = False
    """It was there to run, but broke or reached the cap."""

    @property
    def median(self) -> float:
        return median(self.seconds)


@dataclass(frozen=True)
class Line:
    """One comparison. The target bounds the ratio that ``kind`` names."""

    work: str
    ours: Side
    other: Side
    kind: Literal["faster", "time", "memory", "peak", "added"]
    """faster: their time over ours, at least the target. time, memory: ours over theirs, at most
    the target. peak: our gigabytes, under the target. added: our seconds less theirs."""
    target: float | None = None

    @property
    def value(self) -> float | None:
        ours, other = self.ours, self.other
        if ours.missing or (other.missing and self.kind != "peak"):
            return None
        match self.kind:
            case "faster":
                return other.median / ours.median
            case "time":
                return ours.median / other.median
            case "memory":
                return ours.peak_bytes / other.peak_bytes
            case "peak":
                return ours.peak_bytes / 1e9
            case "added":
                return ours.median - other.median

    @property
    def met(self) -> bool | None:
        if self.value is None or self.target is None:
            return None
        return self.value >= self.target if self.kind == "faster" else self.value <= self.target


@dataclass(frozen=True)
class Check:
    """Evidence that the two sides did the same work."""

    what: str
    value: float
    limit: float

    @property
    def passed(self) -> bool:
        return self.value <= self.limit  # false for NaN


@dataclass(frozen=True)
class Finding:
    lines: list[Line]
    method: str
    """What each side computes, and with which settings."""
    checks: list[Check] = field(default_factory=list)

    @property
    def agreed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def sides(self) -> list[Side]:
        return [side for line in self.lines for side in (line.ours, line.other)]
