"""The scores among which a cut is chosen, shared by the report and the plan commands."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from formwise.schemas._results.passing import CrossTable
from formwise.stats._arrays import Floats
from formwise.stats._policy import round_up
from formwise.stats.judges import DecisionTable, cut_agreement


@dataclass(frozen=True)
class CutScale:
    """Evenly spaced raw scores. A cut is a point among them, or one past the last."""

    scores: Floats
    frequencies: NDArray[Any] | None = None
    possible: NDArray[np.bool_] | None = None

    @classmethod
    def of_items(cls, items: int, frequencies: NDArray[Any] | None = None) -> Self:
        return cls(np.arange(items + 1.0), frequencies)

    @property
    def steps(self) -> int:
        return self.scores.size - 1

    @property
    def step(self) -> float:
        return float(np.ptp(self.scores)) / self.steps

    @cached_property
    def cuts(self) -> Floats:
        return np.append(self.scores, self.scores[-1] + self.step)

    @cached_property
    def points(self) -> list[int]:
        """The cuts that differ: each score that can be obtained, then passing nobody."""
        possible = np.ones(self.scores.size, bool) if self.possible is None else self.possible
        return [*np.flatnonzero(possible).tolist(), self.scores.size]

    def raw(self, steps: float) -> float:
        return float(self.scores[0]) + steps * self.step

    def at_or_above(self, raw: float) -> int:
        """The cut that passes exactly those who reach that score."""
        steps = round_up(np.clip((raw - self.scores[0]) / self.step, 0, self.scores.size))
        return self.points[np.searchsorted(self.points, steps)]

    def placed(self, point: int) -> dict[str, Any]:
        """The fields of a ``PassingScore``."""
        counts, value = self.frequencies, float(self.cuts[point])
        return {
            "passing_score": value,
            "passes": {0: "everyone", self.scores.size: "nobody"}.get(point),
            "pass_rate": None if counts is None else float(counts[point:].sum() / counts.sum()),
        }

    def crossed(self, first: int, second: int) -> DecisionTable:
        assert self.frequencies is not None
        return cut_agreement(self.frequencies, first, second)


def cross_table(first: str, second: str, table: DecisionTable) -> CrossTable:
    cells = {name: int(count) for name, count in vars(table).items()}
    return CrossTable(first=first, second=second, agreement=table.agreement, **cells)
