"""The evenly spaced raw scores of a form.

Weights and score points may be fractions, so totals are counted in whole steps of a common
grid. That keeps sums exact: no examinee falls on the wrong side of a cut through rounding.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from formwise._data.items import Item


@dataclass(frozen=True)
class ScoreGrid:
    """Grid point ``i`` is the raw score ``minimum + i * step``."""

    minimum: Fraction
    step: Fraction
    item_steps: tuple[tuple[int, ...], ...]
    """For each scored item, the steps that each of its categories adds to the total."""

    @classmethod
    def of(cls, items: Sequence[Item]) -> Self:
        """The coarsest grid that holds every total. Cheap, so ``size`` can be checked first."""
        scored = [item for item in items if item.status == "scored"]
        gains = [[item.weight * (p - item.points[0]) for p in item.points] for item in scored]
        flat = [gain for row in gains for gain in row]
        step = Fraction(
            math.gcd(*(gain.numerator for gain in flat)),
            math.lcm(*(gain.denominator for gain in flat)),
        )
        minimum = sum((item.weight * item.points[0] for item in scored), Fraction(0))
        return cls(minimum, step, tuple(tuple(int(gain / step) for gain in row) for row in gains))

    @cached_property
    def size(self) -> int:
        return 1 + sum(steps[-1] for steps in self.item_steps)

    @property
    def maximum(self) -> Fraction:
        return self.score(self.size - 1)

    @property
    def dichotomous(self) -> bool:
        """Whether a grid point is the number right on equally weighted right/wrong items."""
        return all(steps == (0, 1) for steps in self.item_steps)

    def score(self, index: int) -> Fraction:
        return self.minimum + index * self.step

    @cached_property
    def scores(self) -> NDArray[np.float64]:
        return np.array([float(self.score(index)) for index in range(self.size)])

    @cached_property
    def possible(self) -> NDArray[np.bool_]:
        """Which grid points some pattern of responses can reach."""
        reached = 1  # bit i is set when i steps can be reached
        for steps in self.item_steps:
            before, reached = reached, 0
            for gain in steps:
                reached |= before << gain
        return np.array([bit == "1" for bit in reversed(f"{reached:b}")])
