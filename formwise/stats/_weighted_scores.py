"""Error rates of a weighted sum of two-parameter logistic items, exactly and by approximation."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from formwise.stats._arrays import Floats

UNITS = 100
"""Weights are whole hundredths, so that equal scores are exactly equal."""
STEEPEST = 50.0
"""Above this a slope is a mistake, and the table of scores would grow without need."""

LogCdf = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Items:
    slopes: Floats
    difficulties: Floats
    weights: Floats

    @classmethod
    def checked(cls, slopes: ArrayLike, difficulties: ArrayLike, *, weighted: bool = True) -> Self:
        a, b = np.asarray(slopes, float), np.asarray(difficulties, float)
        if a.ndim != 1 or a.shape != b.shape or not a.size:
            raise ValueError(
                f"give a slope and a difficulty for each item; got shapes {a.shape} and {b.shape}"
            )
        if not np.isfinite(b).all():
            raise ValueError("difficulties must be finite")
        if (faulty := np.flatnonzero(~((a > 0) & (a <= STEEPEST)))).size:
            raise ValueError(
                f"slopes must be positive and at most {STEEPEST:g}, but item {faulty[0] + 1} "
                f"has {a[faulty[0]]:g}"
            )
        return cls(a, b, a if weighted else np.ones_like(a))

    def take(self, places: NDArray[np.intp]) -> "Items":
        return Items(self.slopes[places], self.difficulties[places], self.weights[places])

    @cached_property
    def units(self) -> NDArray[np.int64]:
        units: NDArray[np.int64] = np.maximum(np.rint(UNITS * self.weights), 1).astype(np.int64)
        return units

    @cached_property
    def step(self) -> int:
        return int(np.gcd.reduce(self.units))

    @cached_property
    def cuts(self) -> NDArray[np.intp]:
        """In steps: every attainable score, then one that nobody reaches."""
        reached = np.zeros(int(self.units.sum()) // self.step + 2, bool)
        reached[0] = True
        for shift in (self.units // self.step).tolist():
            reached[shift:] |= reached[:-shift].copy()
        reached[-1] = True
        return np.flatnonzero(reached)

    @property
    def cut_scores(self) -> Floats:
        return self.cuts * self.step / UNITS

    def chances(self, abilities: Floats) -> tuple[Floats, Floats]:
        """Of a right and of a wrong answer: items by abilities."""
        logits = self.slopes[:, None] * (abilities - self.difficulties[:, None])
        return special.expit(logits), special.expit(-logits)

    def item_moments(self, abilities: Floats) -> tuple[Floats, Floats]:
        """What each item adds to the score's mean and variance: items by abilities."""
        right, wrong = self.chances(abilities)
        return self.weights[:, None] * right, self.weights[:, None] ** 2 * right * wrong

    def moments(self, abilities: Floats) -> tuple[Floats, Floats]:
        means, variances = self.item_moments(abilities)
        return means.sum(axis=0), np.sqrt(variances.sum(axis=0))

    def distribution(self, abilities: Floats) -> Floats:
        """Scores in steps (rows, with an empty one on top) by abilities."""
        shifts = self.units // self.step
        table = np.zeros((int(shifts.sum()) + 2, len(abilities)))
        table[0], top = 1, 1
        right, wrong = self.chances(abilities)
        for item in np.argsort(shifts, kind="stable").tolist():  # keeps the table short for longest
            shift, gained = int(shifts[item]), table[:top] * right[item]
            table[:top] *= wrong[item]
            table[shift : shift + top] += gained
            top += shift
        return table

    def error_rates(self, below: Floats, above: Floats) -> tuple[Floats, Floats]:
        """By cut (rows): the chance of passing at each low ability, and of failing at each high."""
        table = self.distribution(np.append(below, above))
        # Each tail is summed from its own end, so that a small one keeps its precision.
        passing = np.cumsum(table[::-1, : len(below)], axis=0)[::-1]
        failing = np.zeros((len(table), len(above)))
        np.cumsum(table[:-1, len(below) :], axis=0, out=failing[1:])
        return np.minimum(passing[self.cuts], 1), np.minimum(failing[self.cuts], 1)


@dataclass(frozen=True)
class Tail:
    """One kind of error under a continuous approximation. The last axis is ability."""

    means: Floats
    sds: Floats
    costs: Floats
    sign: int
    """1 when the error is to score below the cut, -1 when it is to reach it."""
    log_cdf: LogCdf = special.log_ndtr

    def log_rates(self, cuts: Floats) -> Floats:
        return self.log_cdf(
            self.sign * (cuts[..., None] - self.means) / np.maximum(self.sds, 1e-12)
        )

    def log_risks(self, cuts: Floats) -> Floats:
        return self.log_rates(cuts) + np.log(np.maximum(self.costs, np.finfo(float).tiny))


def balance(passing: Tail, failing: Tail) -> Floats:
    """The cut at which the worst risks of the two errors are equal, for many tests at once."""
    means = np.concatenate([passing.means, failing.means], axis=-1)
    spread = 40 * np.concatenate([passing.sds, failing.sds], axis=-1) + 1e-9
    low, high = (means - spread).min(axis=-1), (means + spread).max(axis=-1)
    for _ in range(50):
        cuts: Floats = np.asarray((low + high) / 2)
        lenient = passing.log_risks(cuts).max(axis=-1) > failing.log_risks(cuts).max(axis=-1)
        low, high = np.where(lenient, cuts, low), np.where(lenient, high, cuts)
    return cuts
