"""Error variances of raw and scale scores for count patterns. Equations are Lee's (2005)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from formwise.stats._arrays import Floats, Integers
from formwise.stats._count_patterns import Patterns, distinct_rows, lattice_positions
from formwise.stats._strata import Indices, Lattice

_CHUNK_CELLS = 2**16
_CACHED_CELLS = 2**22
_LONG_LATTICE = 500
_MOST_TRIALS = 40


def item_waves(offsets: Indices, length: int) -> Floats:
    """The matrix that takes an item's chances to their Fourier transform, as pairs of floats.

    An item has few scores, so its transform is a short sum of waves: no FFT is needed.
    """
    turns = np.outer(offsets, np.arange(length // 2 + 1)) % length / length
    return np.asarray(np.exp(-2j * np.pi * turns).view(float))


class ScaleSpectra:
    """Takes the Fourier transform of a raw score distribution to the variance of each scale."""

    def __init__(self, lattice: Lattice, scales: Floats) -> None:
        self.length: int = fft.next_fast_len(lattice.size, real=True)
        # By Parseval's theorem the moments come straight from the transform, with no inverse.
        # A real transform leaves out the mirror image of all terms but the first and the middle.
        self._spectra = fft.rfft(_powers(lattice, scales), self.length) / self.length
        self._spectra[:, 1 : (self.length + 1) // 2] *= 2

    def variances(self, transforms: NDArray[np.complex128]) -> Floats:
        """Give a scales-by-distributions matrix."""
        return _variances(self._spectra.view(float) @ transforms.view(float).T)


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

    def sums(self) -> Indices:
        """The evenly spaced values that the stratum's score can take, in lattice steps."""
        return np.arange(0, self.n_draws * self.offsets[-1] + 1, np.gcd.reduce(self.offsets))

    def distributions(self, patterns: slice) -> Floats:
        """The chances of those sums, for some of the patterns."""
        length = self.sums().size
        waves = item_waves(self.offsets // np.gcd.reduce(self.offsets), length)
        distinct, inverse = np.unique(self.row_of[patterns], return_inverse=True)
        one_item = (self.shares[distinct] @ waves).view(np.complex128)
        return np.asarray(fft.irfft(_power(one_item, self.n_draws), length)[inverse])


@dataclass(frozen=True)
class _Factor:
    """An independent part of the raw score, whose transform is ``(shares @ waves) ** power``."""

    shares: Floats
    row_of: Indices
    waves: Floats
    power: int

    def transforms(self, chunk_size: int, cache_cells: int) -> Iterator[NDArray[np.complex128]]:
        """Fourier transforms of the score distributions (Eq. 2), a chunk of patterns at a time."""

        def transform(shares: Floats) -> NDArray[np.complex128]:
            return _power((shares @ self.waves).view(np.complex128), self.power)

        few = len(self.shares) * self.waves.shape[1] // 2 <= cache_cells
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
    if n_steps > 1:
        chance, row_of = np.arange(n_steps + 1) / n_steps, counts.argmax(axis=1)
        n_trials = n_steps
    else:  # One step shows none either: its chance is the share of all points earned.
        totals, row_of = np.unique(positions, return_inverse=True)
        chance, n_trials = totals / (lattice.size - 1), lattice.n_items
    return _Sampling(_binomial(n_steps, chance), row_of, offsets, 1, n_trials / (n_trials - 1))


def _binomial(n_trials: int, chances: Floats) -> Floats:
    passed = np.arange(n_trials + 1)
    log_ways = -np.log(n_trials + 1) - special.betaln(passed + 1, n_trials - passed + 1)
    shares = np.exp(
        log_ways
        + special.xlogy(passed, chances[:, None])
        + special.xlog1py(n_trials - passed, -chances[:, None])
    )
    # This makes a certain score's share exactly 1.
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))


def _factors(samplings: Sequence[_Sampling], length: int) -> Iterator[_Factor]:
    trials = []
    for own in samplings:
        if own.n_draws == 1 and own.offsets.size == 2:
            trials.append(own)
        else:
            yield _Factor(own.shares, own.row_of, item_waves(own.offsets, length), own.n_draws)
    # Lone right/wrong items, as when each has its own weight, share one chance. So the number
    # right is binomial, and given that number every set of items is as likely as any other.
    for start in range(0, len(trials), _MOST_TRIALS):
        some = trials[start : start + _MOST_TRIALS]
        sets = np.zeros((len(some) + 1, length // 2 + 1), complex)
        sets[0] = 1
        for seen, own in enumerate(some, 1):
            sets[1 : seen + 1] += sets[:seen] * item_waves(own.offsets[1:], length).view(complex)
        sets /= sets[:, :1].real.copy()
        shares = _binomial(len(some), some[0].shares[:, 1])
        yield _Factor(shares, some[0].row_of, sets.view(float), 1)


def _scale_variances(samplings: Sequence[_Sampling], lattice: Lattice, scales: Floats) -> Floats:
    """Variance of each scale over each pattern's raw score distribution (Eq. 17, 23)."""
    outcomes = math.prod(sampling.sums().size for sampling in samplings)
    if lattice.size > _LONG_LATTICE and outcomes <= 4 * lattice.size:
        return _by_outcomes(samplings, lattice, scales)
    spectra = ScaleSpectra(lattice, scales)
    factors = list(_factors(samplings, spectra.length))
    chunk_size = max(8, 2 * _CHUNK_CELLS // spectra.length)
    first, *others = (own.transforms(chunk_size, _CACHED_CELLS // len(factors)) for own in factors)
    variances = []
    for total in first:
        for other in others:
            total *= next(other)
        variances.append(spectra.variances(total))
    return np.hstack(variances)


def _by_outcomes(samplings: Sequence[_Sampling], lattice: Lattice, scales: Floats) -> Floats:
    """The same by summing over the strata's scores, which a few finely weighted strata favour."""
    widest, *others = sorted(samplings, key=lambda sampling: -sampling.sums().size)
    totals = reduce(np.add.outer, [sampling.sums() for sampling in (widest, *others)])
    table = _powers(lattice, scales).T[totals].reshape(len(totals), -1)
    chunk_size = max(1, 16 * _CHUNK_CELLS // max(table.shape))
    variances = []
    for start in range(0, widest.row_of.size, chunk_size):
        patterns = slice(start, start + chunk_size)
        moments = widest.distributions(patterns) @ table
        for other in others:
            chances = other.distributions(patterns)
            moments = (chances[:, None] @ moments.reshape(*chances.shape, -1))[:, 0]
        variances.append(_variances(moments.T))
    return np.hstack(variances)


def _powers(lattice: Lattice, scales: Floats) -> Floats:
    """Each scale at every lattice point, and then each one's square."""
    # Centring keeps the difference of two moments accurate on a scale such as 1000 to 1040.
    centred = np.zeros((len(scales), lattice.size))
    centred[:, lattice.positions] = scales - np.median(scales, axis=1, keepdims=True)
    return np.vstack([centred, centred**2])


def _variances(moments: Floats) -> Floats:
    means, squares = np.split(moments, 2)
    return np.asarray(np.maximum(squares - means**2, 0))


def _power(base: NDArray[np.complex128], exponent: int) -> NDArray[np.complex128]:
    """Repeated squaring of whole arrays, which is faster than NumPy's complex power."""
    result = base
    for bit in f"{exponent:b}"[1:]:
        result = result * result
        if bit == "1":
            result *= base
    return result
