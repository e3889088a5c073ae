"""Almehrizi's variance terms, for any weighting of the examinees.

Every term is a function of sums over examinees, so a bootstrap sample is one row of weights in
a matrix product. An examinee's own variance is the same in every sample.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from formwise.stats._arrays import Floats, Integers
from formwise.stats._count_patterns import lattice_positions, observed_patterns
from formwise.stats._error_kernel import ScaleSpectra, item_waves, pattern_errors
from formwise.stats._strata import Indices, Lattice


class TermSums:
    """The sums that the terms need, for each of ``n_units`` random groups of examinees."""

    def __init__(
        self,
        scores: NDArray[np.number],
        lattice: Lattice,
        scales: Sequence[Floats],
        n_units: int,
        rng: np.random.Generator,
        sort_rows: bool,
    ) -> None:
        (stratum,) = lattice.strata
        patterns, pattern_of = observed_patterns(scores, lattice.strata)
        person = pattern_errors(patterns, lattice, scales).plug_in
        values = np.array([lattice.raw_scores, *scales])
        obtained = values[
            :, np.searchsorted(lattice.positions, lattice_positions(patterns, lattice))
        ]
        # Measuring from an obtained score makes the variance of equal scores exactly 0.
        obtained -= obtained[:, [np.bincount(pattern_of).argmax()]]

        unit_of = rng.permutation(len(scores)) % n_units
        if sort_rows:
            unit_of[_content_order(scores, stratum.points)] = unit_of.copy()
        self._sizes = np.bincount(unit_of).astype(float)
        self._moments = np.array(
            [
                np.bincount(unit_of, row[pattern_of])
                for row in np.vstack([obtained, obtained**2, person])
            ]
        )
        n_points = len(stratum.points)
        first_cell = unit_of * n_points
        self._counts = np.hstack(
            [
                np.bincount(first_cell + own, minlength=n_units * n_points).reshape(n_units, -1)
                for own in _categories(scores, stratum.points)
            ],
            dtype=float,
        )
        self._n_examinees, self._n_items = scores.shape
        self._spectra = ScaleSpectra(lattice, values)
        self._waves = item_waves(lattice.offsets[0], self._spectra.length)

    def terms(self, weights: Floats) -> Floats:
        """Give scores by terms by samples; the terms are observed, person, item and total."""
        sizes = weights @ self._sizes
        means, squares, person = np.split(self._moments @ weights.T / sizes, 3)
        observed = squares - means**2
        observed[observed <= 1e-12 * squares] = 0
        observed *= self._n_examinees / (self._n_examinees - 1)

        shares = (weights @ self._counts / sizes[:, None]).reshape(sizes.size, self._n_items, -1)
        by_item = self._transform(shares[:, 0])
        for item in range(1, self._n_items):
            by_item *= self._transform(shares[:, item])
        pooled = self._transform(shares.mean(axis=1)) ** self._n_items
        independent = [self._spectra.variances(transform) for transform in (by_item, pooled)]
        return np.stack([observed, person, *independent], axis=1)

    def _transform(self, shares: Floats) -> NDArray[np.complex128]:
        return (shares @ self._waves).view(np.complex128)


def _categories(scores: NDArray[np.number], points: Sequence[float]) -> Iterator[Integers]:
    """Each item's scores as indices into its points."""
    ready = np.can_cast(scores.dtype, np.intp) and list(points) == list(range(len(points)))
    halfway = np.add(points[1:], points[:-1]) / 2
    for column in scores.T:
        yield column if ready else np.searchsorted(halfway, column)


def _content_order(scores: NDArray[np.number], points: Sequence[float]) -> Indices:
    """Order the rows by a 64-bit hash; rows that tie are alike."""
    hashes, salt = np.zeros(len(scores), np.uint64), np.random.PCG64(0)
    for own in _categories(scores, points):
        hashes += salt.random_raw(len(points))[own]
    return np.argsort(hashes)
