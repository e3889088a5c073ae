"""The E-step: what the examinees' posterior distributions add up to.

Under these models a response pattern bears on ability only through its slope-weighted sum. For
a large sample the posteriors are therefore computed at a few thousand sums and interpolated, and
a pass over the data costs the same whatever the number of quadrature points.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from formwise.stats._arrays import Floats

_CHUNK_CELLS = 250_000
_WORTH_TWO_CORES = 200_000
# Cubic interpolation errs by 0.023 h**4 times the posterior's fourth cumulant: under 1e-8 here.
_SPACING, _MOST_NODES = 0.025, 8_000


@dataclass(frozen=True)
class Posteriors:
    """Posterior distributions of ability, one for each weighted sum."""

    shares: Floats
    """Sums by quadrature points."""
    log_marginal: Floats
    mean: Floats
    variance: Floats

    @classmethod
    def at(cls, sums: Floats, theta: Floats, log_weights: Floats) -> "Posteriors":
        """``log_weights`` is the log prior less the log denominators of the items' curves."""
        shares = np.outer(sums, theta)
        shares += log_weights
        top = shares.max(axis=1)
        shares -= top[:, None]
        # Products of shares below 1e-100 would be subnormal, which is very slow.
        np.exp(np.maximum(shares, -200, out=shares), out=shares)
        total = shares.sum(axis=1)
        shares /= total[:, None]
        mean = shares @ theta
        return cls(shares, top + np.log(total), mean, np.maximum(shares @ theta**2 - mean**2, 0))


@dataclass(frozen=True)
class Tally:
    """The data, gathered at the sums for which there are posteriors."""

    posteriors: Posteriors
    examinees: Floats
    totals: Floats
    """Sums by data columns: the column's total over those examinees."""
    cross_products: Floats
    """Of the data columns, each examinee weighted by their posterior variance."""


class Patterns:
    """Rows of category ranks, or of sums of them, each standing for ``counts`` examinees."""

    def __init__(self, rows: NDArray[Any], counts: NDArray[Any] | None = None) -> None:
        self.rows, self.counts = rows, counts
        self._bounds = np.array([rows.min(axis=0), rows.max(axis=0)], dtype=float)

    def tally(self, slopes: Floats, theta: Floats, log_weights: Floats) -> Tally:
        nodes = self._nodes(slopes)
        if nodes is None:
            rows = self.rows.astype(float)
            counts = np.ones(len(rows)) if self.counts is None else self.counts.astype(float)
            own = Posteriors.at(rows @ slopes, theta, log_weights)
            scaled = rows * np.sqrt(counts * own.variance)[:, None]
            return Tally(own, counts, rows * counts[:, None], scaled.T @ scaled)

        own = Posteriors.at(nodes, theta, log_weights)
        if len(self.rows) < _WORTH_TWO_CORES:
            return Tally(own, *self._gather(slice(None), slopes, nodes, own))
        # Always the same two halves, so that the sums do not depend on the machine.
        halves = slice(len(self.rows) // 2), slice(len(self.rows) // 2, None)
        with ThreadPoolExecutor(2, "formwise-e-step") as cores:
            first, second = cores.map(lambda half: self._gather(half, slopes, nodes, own), halves)
        return Tally(own, *map(np.add, first, second))

    def _gather(
        self, which: slice, slopes: Floats, nodes: Floats, own: Posteriors
    ) -> tuple[Floats, Floats, Floats]:
        examinees, totals = np.zeros(nodes.size), np.zeros((nodes.size, slopes.size))
        cross_products = np.zeros((slopes.size, slopes.size))
        for part, rows in float_chunks(self.rows[which]):
            counts = np.ones(len(rows)) if self.counts is None else self.counts[which][part]
            spread = _interpolation(rows @ slopes, nodes, counts)
            examinees += spread @ np.ones(len(rows))
            totals += spread @ rows
            rows *= np.sqrt(np.maximum(spread.T @ own.variance, 0))[:, None]
            cross_products += rows.T @ rows
        return examinees, totals, cross_products

    def abilities(
        self, slopes: Floats, theta: Floats, log_weights: Floats
    ) -> tuple[Floats, Floats]:
        """Each row's posterior mean and SD."""
        nodes = self._nodes(slopes)
        if nodes is None:
            own = Posteriors.at(self.rows @ slopes, theta, log_weights)
            return own.mean, np.sqrt(own.variance)
        own = Posteriors.at(nodes, theta, log_weights)
        mean, sd = np.empty(len(self.rows)), np.empty(len(self.rows))
        for part, rows in float_chunks(self.rows):
            gather = _interpolation(rows @ slopes, nodes, np.ones(len(rows))).T
            mean[part], sd[part] = gather @ own.mean, gather @ np.sqrt(own.variance)
        return mean, sd

    def _nodes(self, slopes: Floats) -> Floats | None:
        """Evenly spaced sums around all that can occur; None if the rows are hardly more."""
        ends = self._bounds * slopes
        low, high = ends.min(axis=0).sum(), ends.max(axis=0).sum()
        spacing = max(_SPACING, (high - low) / _MOST_NODES)
        size = int((high - low) / spacing) + 6
        return low + spacing * (np.arange(size) - 2) if len(self.rows) > 2 * size else None


def float_chunks(rows: NDArray[Any]) -> Iterator[tuple[slice, Floats]]:
    """A few rows at a time, small enough to stay in cache. Each chunk overwrites the last."""
    size = max(_CHUNK_CELLS // rows.shape[1], 2_000)
    buffer = np.empty((min(size, len(rows)), rows.shape[1]))
    for start in range(0, len(rows), size):
        part = slice(start, start + size)
        chunk = buffer[: len(rows[part])]
        chunk[:] = rows[part]
        yield part, chunk


def _interpolation(sums: Floats, nodes: Floats, counts: NDArray[Any]) -> Any:
    """A sparse matrix, nodes by rows: cubic Lagrange weights, times the row's count."""
    from scipy.sparse import csc_array  # only large samples pay for the import

    place = (sums - nodes[0]) * ((nodes.size - 1) / (nodes[-1] - nodes[0]))
    below = place.astype(np.int32)
    t = place - below
    inner, outer = t * (t - 1) * counts / 6, (t + 1) * (t - 2) * counts / 2
    weights = np.column_stack([inner * (2 - t), outer * (t - 1), -outer * t, inner * (t + 1)])
    neighbours = below[:, None] + np.arange(-1, 3, dtype=np.int32)
    starts = np.arange(0, weights.size + 1, 4, dtype=np.int32)
    return csc_array((weights.ravel(), neighbours.ravel(), starts), shape=(nodes.size, sums.size))
