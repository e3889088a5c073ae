"""Error variances of raw and scale scores for count patterns. Equations are Lee's (2005)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from formwise.stats._arrays import Floats, Integers
from formwise.stats._count_patterns import Patterns, distinct_rows, lattice_positions
from formwise.stats._strata import Indices, Lattice

_CHUNK_CELLS = 2**16
_CACHED_CELLS = 2**22


@dataclass(frozen=True)
class _Sampling:
    """A stratum's score on a retest: the sum of ``n_draws`` independent item scores."""

    shares: Floats
    """The chances of the score points, one row for each of the stratum's own patterns."""
    row_of: Indices
    offsets: Indices
    n_draws: int
    correction: float
    """What makes the plug-in variance unbiased: n / (n - 1)."""

    def variances(self) -> Floats:
        deviations = self.offsets - (self.shares @ self.offsets)[:, None]
        variances: Floats = self.n_draws * (self.shares * deviations**2).sum(axis=1)
        return variances[self.row_of]

    def transforms(
        self, chunk_size: int, length: int, cache_cells: int
    ) -> Iterator[NDArray[np.complex128]]:
        """Fourier transforms of the score distributions (Eq. 2), a chunk of patterns at a time."""
        # An item has few scores, so its transform is a short sum of waves: no FFT is needed.
        turns = np.outer(self.offsets, np.arange(length // 2 + 1)) % length / length
        waves = np.exp(-2j * np.pi * turns).view(float)

        def transform(shares: Floats) -> NDArray[np.complex128]:
            return np.asarray((shares @ waves).view(np.complex128) ** self.n_draws)

        few = len(self.shares) * turns.shape[1] <= cache_cells
        every = transform(self.shares) if few else None
        for start in range(0, self.row_of.size, chunk_size):
            rows = self.row_of[start : start + chunk_size]
            if every is not None:
                yield every[rows]
            else:
                distinct, inverse = np.unique(rows, return_inverse=True)
                yield transform(self.shares[distinct])[inverse]


@dataclass(frozen=True)
class PatternErrors:
    """Error variances, one column per count pattern."""

    by_stratum: Floats
    """Each stratum's term of the raw error variance (Eq. 20)."""
    plug_in: Floats
    """The raw score's variance and then each scale's, before the bias factor (Eq. 18, 23)."""

    @property
    def corrected(self) -> Floats:
        """The same rows times b squared (Eq. 19, 22, 24). Where b is 0/0 the variance is 0."""
        raw = self.plug_in[0]
        b_squared = np.divide(
            self.by_stratum.sum(axis=0), raw, out=np.zeros_like(raw), where=raw > 0
        )
        return np.asarray(self.plug_in * b_squared)


def pattern_errors(patterns: Patterns, lattice: Lattice, scales: Sequence[Floats]) -> PatternErrors:
    """Compute every pattern's error variance on the raw score and on all scales at once."""
    positions = lattice_positions(patterns, lattice)
    samplings = [
        _sampling(counts, offsets, positions, lattice)
        for counts, offsets in zip(patterns, lattice.offsets, strict=True)
    ]
    parts = np.array([sampling.variances() for sampling in samplings]) * lattice.step**2
    corrections = np.array([sampling.correction for sampling in samplings])
    plug_in = parts.sum(axis=0, keepdims=True)
    if scales:
        plug_in = np.vstack([plug_in, _scale_variances(samplings, lattice, np.array(scales))])
    return PatternErrors(parts * corrections[:, None], plug_in)


def _sampling(
    counts: Integers, offsets: Indices, positions: Indices, lattice: Lattice
) -> _Sampling:
    n_items = int(counts[0].sum())
    if n_items > 1:
        examples, row_of = distinct_rows(counts.T[:-1])
        shares = counts[examples] / n_items
        return _Sampling(shares, row_of, offsets, n_items, n_items / (n_items - 1))

    # One item shows no variation of its own, so its steps are taken as binomial trials.
    n_steps = offsets.size - 1
    passed = np.arange(n_steps + 1)
    if n_steps > 1:
        chance, row_of, n_trials = passed / n_steps, counts.argmax(axis=1), n_steps
    else:  # One step shows none either: its chance is the share of all points earned.
        totals, row_of = np.unique(positions, return_inverse=True)
        chance, n_trials = totals / (lattice.size - 1), lattice.n_items
    log_ways = -np.log(n_steps + 1) - special.betaln(passed + 1, n_steps - passed + 1)
    shares = np.exp(
        log_ways
        + special.xlogy(passed, chance[:, None])
        + special.xlog1py(n_steps - passed, -chance[:, None])
    )
    shares /= shares.sum(axis=1, keepdims=True)  # makes a certain score's share exactly 1
    return _Sampling(shares, row_of, offsets, 1, n_trials / (n_trials - 1))


def _scale_variances(samplings: Sequence[_Sampling], lattice: Lattice, scales: Floats) -> Floats:
    """Variance of each scale over each pattern's raw score distribution (Eq. 17, 23)."""
    length = fft.next_fast_len(lattice.size, real=True)
    # Centring keeps the difference of two moments accurate on a scale such as 1000 to 1040.
    centred = np.zeros((len(scales), length))
    centred[:, lattice.positions] = scales - np.median(scales, axis=1, keepdims=True)
    # By Parseval's theorem the moments come straight from the transform, with no inverse.
    # A real transform leaves out the mirror image of all terms but the first and the middle.
    spectra = fft.rfft(np.vstack([centred, centred**2])) / length
    spectra[:, 1 : (length + 1) // 2] *= 2

    chunk_size = max(1, _CHUNK_CELLS // spectra.shape[1])
    cache_cells = _CACHED_CELLS // len(samplings)
    first, *others = (
        sampling.transforms(chunk_size, length, cache_cells) for sampling in samplings
    )
    variances = []
    for total in first:
        for other in others:
            total *= next(other)
        means, squares = np.split(spectra.view(float) @ total.view(float).T, 2)
        variances.append(squares - means**2)
    return np.asarray(np.maximum(np.hstack(variances), 0))
