"""Strata of items, and the evenly spaced lattice on which their weighted scores add up."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats

Indices = NDArray[np.intp]

MAX_LATTICE = 200_000


@dataclass(frozen=True)
class Stratum:
    """Items taken as a random sample from one domain.

    Attributes
    ----------
    items
        Their columns in the score matrix, counted from 0.
    points
        The scores each of them can give, ascending. They need not be evenly spaced.
    weight
        What each item's score is multiplied by in the raw score.
    """

    items: tuple[int, ...]
    points: tuple[float, ...]
    weight: float = 1.0

    def __post_init__(self) -> None:
        if len(self.items) == 0:
            raise ValueError("a stratum needs at least one item")
        ascending = all(low < high for low, high in pairwise(self.points))
        if len(self.points) < 2 or not ascending or not np.isfinite(self.points).all():
            raise ValueError(f"points must be 2 or more ascending scores, got {self.points}")
        if not 0 < self.weight < math.inf:
            raise ValueError(f"a weight must be positive and finite, got {self.weight}")


def stratify(
    points: Sequence[Sequence[float]],
    *,
    weights: Sequence[float] | None = None,
    content: Sequence[Hashable] | None = None,
) -> tuple[Stratum, ...]:
    """Group the items that share their score points, their weight and their content area.

    Parameters
    ----------
    points
        For each item, the scores it can give, from the form's specification.
    weights
        For each item, its multiplier in the raw score. The default is 1.
    content
        For each item, a label such as its section. The default is one content area.

    Examples
    --------
    >>> [stratum.items for stratum in stratify([(0, 1), (0, 1, 2), (0, 1), (0, 1, 2)])]
    [(0, 2), (1, 3)]
    """
    weights = [1.0] * len(points) if weights is None else weights
    content = [None] * len(points) if content is None else content
    if not len(points) == len(weights) == len(content):
        raise ValueError(f"weights and content need one entry for each of {len(points)} items")
    members: dict[tuple[tuple[float, ...], float, Hashable], list[int]] = {}
    for item, (scores, weight, area) in enumerate(zip(points, weights, content, strict=True)):
        key = (tuple(sorted(map(float, scores))), float(weight), area)
        members.setdefault(key, []).append(item)
    return tuple(Stratum(tuple(items), key[0], key[1]) for key, items in members.items())


@dataclass(frozen=True)
class Lattice:
    """Raw scores as whole numbers of equal steps above the lowest one."""

    strata: tuple[Stratum, ...]
    offsets: tuple[Indices, ...]
    """For each stratum, the steps from an item's lowest weighted score to each of its scores."""
    step: float
    positions: Indices
    """Where the possible raw scores lie. Uneven points and weights leave gaps between them."""
    raw_scores: Floats

    @property
    def size(self) -> int:
        return int(self.positions[-1]) + 1

    @property
    def n_items(self) -> int:
        return sum(len(stratum.items) for stratum in self.strata)

    def as_conversion(self, name: str, scale: ArrayLike) -> Floats:
        """Check that a scale gives one finite value for each possible raw score."""
        values = np.asarray(scale, dtype=float)
        if values.shape != self.raw_scores.shape or not np.isfinite(values).all():
            raise ValueError(
                f"scale {name!r} needs a finite value for each of the {self.raw_scores.size} "
                f"possible raw scores, got shape {values.shape}"
            )
        return values


def common_lattice(strata: Sequence[Stratum]) -> Lattice:
    """Find the coarsest lattice that holds every weighted item score exactly."""
    items = [item for stratum in strata for item in stratum.items]
    if not items or sorted(items) != list(range(len(items))):
        raise ValueError("the strata must hold every item, numbered from 0, exactly once")
    weighted = [[_fraction(s.weight) * _fraction(point) for point in s.points] for s in strata]
    gaps = [[score - scores[0] for score in scores] for scores in weighted]
    flat = [gap for stratum_gaps in gaps for gap in stratum_gaps]
    step = Fraction(
        math.gcd(*(gap.numerator for gap in flat)), math.lcm(*(gap.denominator for gap in flat))
    )
    span = sum(len(s.items) * own[-1] for s, own in zip(strata, gaps, strict=True)) / step
    if span > MAX_LATTICE:
        raise UndefinedStatistic(
            f"The item weights and score points divide the raw score range into more than "
            f"{MAX_LATTICE:,} steps; weights with fewer decimals would give a conditional SEM."
        )
    offsets = tuple(np.array([int(gap / step) for gap in own], dtype=np.intp) for own in gaps)

    # Bit i of this integer says whether the items so far can add up to i steps.
    reachable = 1
    for stratum, own in zip(strata, offsets, strict=True):
        for _ in stratum.items:
            before, reachable = reachable, 0
            for offset in own.tolist():
                reachable |= before << offset
    positions = np.flatnonzero([bit == "1" for bit in reversed(f"{reachable:b}")])
    lowest = sum(len(s.items) * own[0] for s, own in zip(strata, weighted, strict=True))
    # Whole numbers and one division each give the float nearest to the exact score.
    unit = math.lcm(lowest.denominator, step.denominator)
    first, gain = int(lowest * unit), int(step * unit)
    raw_scores = np.array([(first + position * gain) / unit for position in positions.tolist()])
    return Lattice(tuple(strata), offsets, float(step), positions, raw_scores)


def _fraction(value: float) -> Fraction:
    """Read 0.1 as a tenth and 0.333... as a third, but round nothing that was meant."""
    exact = Fraction(float(value))
    simple = exact.limit_denominator(1_000_000)
    return simple if math.isclose(simple, exact, rel_tol=1e-12) else exact
