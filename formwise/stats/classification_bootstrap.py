"""Bootstrap errors of consistency and accuracy, at a cost that does not grow with N.

A resample of examinees enters the models only through its score frequencies and its alpha, so
those are what is drawn. Every resample is fitted afresh.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from formwise.stats import (
    UndefinedStatistic,
    _beta_moments,
    _cross_tables,
    _effective_length,
    _mixture,
    _true_score_grid,
)
from formwise.stats._arrays import Floats, as_frequencies, check_proportion
from formwise.stats._cross_tables import Index
from formwise.stats.classification import Classification

__all__ = [
    "Bootstrap",
    "ItemSpread",
    "ResampledTables",
    "Resamples",
    "item_spread",
    "refit_bernstein",
    "refit_hanson",
    "refit_livingston_lewis",
    "resample",
]

# An interval is given only if this share of the resamples, and this many, have the index.
_USABLE_SHARE, _USABLE_COUNT = 0.9, 20
_AT_A_TIME = 500


@dataclass(frozen=True, kw_only=True, eq=False)
class ItemSpread:
    """What alpha needs from the items, summarised at each total score.

    The items' variances sum to the mean, over examinees, of the squared distance from the item
    means. ``mean`` and ``variance`` describe that distance among those with each score.
    """

    n_items: int
    scores: Floats
    mean: Floats
    variance: Floats


def item_spread(
    categories: NDArray[np.integer],
    values: Sequence[Sequence[float]],
    *,
    places: NDArray[np.integer],
    scores: ArrayLike,
) -> ItemSpread:
    """Summarise the items in one pass.

    Parameters
    ----------
    categories, values
        Examinees by items; and for each item, the score that each of its categories earns.
    places, scores
        Each examinee's total as an index into the possible totals; and those totals.

    Examples
    --------
    >>> marks = np.array([[0, 0], [1, 0], [1, 1], [1, 1]])
    >>> item_spread(marks, [[0, 1]] * 2, places=marks.sum(axis=1), scores=[0, 1, 2]).mean
    array([0.8125, 0.3125, 0.3125])
    """
    totals, distance = np.asarray(scores, dtype=float), np.zeros(len(categories))
    for column, row in zip(categories.T, values, strict=True):
        points, codes = np.asarray(row, dtype=float), column.astype(np.intp)
        centre = np.bincount(codes, minlength=points.size) @ points / codes.size
        distance += ((points - centre) ** 2)[codes]
    counts = np.maximum(np.bincount(places, minlength=totals.size), 1)
    mean = np.bincount(places, distance, totals.size) / counts
    variance = np.bincount(places, (distance - mean[places]) ** 2, totals.size) / counts
    return ItemSpread(n_items=len(values), scores=totals, mean=mean, variance=variance)


@dataclass(frozen=True, kw_only=True, eq=False)
class Resamples:
    """Shares at each score, and alpha if the items are known. Row 0 is the sample itself."""

    shares: Floats
    alpha: Floats | None

    def variance(self, scores: Floats) -> Floats:
        """Of each row, with divisor N; NaN where everyone has the same score."""
        centred = scores - self.shares[0] @ scores
        variance = self.shares @ centred**2 - (self.shares @ centred) ** 2
        return np.where(variance > 1e-12 * (self.shares[0] @ centred**2), variance, np.nan)


def resample(
    frequencies: ArrayLike,
    *,
    replicates: int,
    random: np.random.Generator,
    items: ItemSpread | None = None,
) -> Resamples:
    """Draw examinees with replacement, as multinomial frequencies.

    Given those, the sum of the item variances is drawn from its normal approximation.

    Examples
    --------
    >>> resample([10, 20, 10], replicates=50, random=np.random.default_rng(1)).shares.shape
    (51, 3)
    """
    counts = as_frequencies(frequencies)
    if replicates < 1 or (counts != counts.round()).any():
        raise ValueError("a bootstrap needs whole counts and at least one replicate")
    examinees, seen = int(counts.sum()), counts > 0
    shares = np.zeros((replicates + 1, counts.size))
    shares[0] = counts / examinees
    shares[1:, seen] = random.multinomial(examinees, shares[0, seen], replicates) / examinees
    drawn = Resamples(shares=shares, alpha=None)
    if items is None or items.n_items < 2:
        return drawn
    summed = shares @ items.mean
    summed[1:] += random.normal(0, np.sqrt(shares[1:] @ items.variance / examinees))
    summed[1:] *= 1 - 1 / examinees  # a resample's variances are about its own item means
    alpha = (1 - summed / drawn.variance(items.scores)) * items.n_items / (items.n_items - 1)
    return Resamples(shares=shares, alpha=alpha)


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """The indices of each resample. ``cut=None`` means over all levels."""

    values: Floats
    """Resamples by decisions by indices; NaN where a resample has no fit or no kappa."""

    @property
    def fitted(self) -> int:
        """How many resamples could be fitted."""
        return int(np.isfinite(self.values[:, 0, 0]).sum())

    def standard_error(self, index: Index, *, cut: int | None = None) -> float:
        return float(self._usable(index, cut).std(ddof=1))

    def interval(
        self, index: Index, confidence: float = 0.95, *, cut: int | None = None
    ) -> tuple[float, float]:
        """The percentile interval."""
        check_proportion("confidence", confidence)
        tails = (1 - confidence) / 2, (1 + confidence) / 2
        low, high = np.quantile(self._usable(index, cut), tails, method="weibull")
        return float(low), float(high)

    def _usable(self, index: Index, cut: int | None) -> Floats:
        decision, column = _cross_tables.place(index, cut, self.values.shape[1])
        values = self.values[:, decision, column]
        usable = values[np.isfinite(values)]
        if usable.size < max(_USABLE_SHARE * values.size, _USABLE_COUNT):
            raise UndefinedStatistic(
                f"Only {usable.size} of {values.size} resamples gave a value, too few for an "
                "interval."
            )
        return usable


@dataclass(frozen=True, eq=False)
class ResampledTables:
    """Both cross-tables for each row of a `Resamples`, integrated on a grid of true scores."""

    consistency: Floats
    accuracy: Floats

    def around(self, exact: Classification, *, observed: Floats | None = None) -> Bootstrap:
        """Return the indices, less the grid's small error on the sample itself.

        ``observed`` holds each row's shares in the levels, for tables adjusted to them.
        """
        tables = [self.consistency, self.accuracy]
        if observed is not None:
            tables = [_cross_tables.adjusted(table, observed) for table in tables]
        rough = _cross_tables.indices(*tables)
        error = rough[0] - _cross_tables.indices(exact.consistency_table, exact.accuracy_table)
        return Bootstrap(np.clip(rough[1:] - error, 0, 1))


def refit_hanson(
    drawn: Resamples,
    cuts: ArrayLike,
    true_cuts: ArrayLike,
    *,
    lords_k: float | None,
    parameters: int = 4,
) -> ResampledTables:
    """Refit Hanson's model, with this k or, for None, the k of each resample's own alpha."""
    n_items = drawn.shares.shape[1] - 1
    scores, lowest = np.arange(n_items + 1.0), _cross_tables.as_cuts(cuts, n_items)
    if lords_k is not None:
        k = np.full(len(drawn.shares), lords_k)
    elif drawn.alpha is None:
        raise ValueError("give Lord's k, or resample with the items")
    else:
        mean, variance = drawn.shares @ scores, drawn.variance(scores)
        room = mean * (n_items - mean) - drawn.alpha * variance
        excess = room - n_items * variance * (1 - drawn.alpha)  # Hanson's Eq. 6
        k = n_items * np.maximum(excess, 0) / (2 * np.where(room > 0, room, np.nan))
    powers = drawn.shares @ _beta_moments.powers(scores / n_items)
    betas = _fit_each(powers, np.where(np.isnan(k), 0, n_items), k, parameters)
    true = _cross_tables.as_true_cuts(true_cuts)
    nodes = _true_score_grid.nodes_for(n_items, true)
    chances = _true_score_grid.level_chances(n_items, lowest - 0.5, nodes)
    term = _true_score_grid.lords_term(n_items, lowest, nodes)
    return _integrated(betas, chances + k[:, None, None] * term, nodes, true)


def refit_livingston_lewis(
    drawn: Resamples,
    scores: ArrayLike,
    cuts: ArrayLike,
    true_cuts: ArrayLike,
    *,
    reliability: float | None,
    parameters: int = 4,
) -> ResampledTables:
    """Refit the effective length and the model. ``scores`` must span the possible range.

    A ``reliability`` of None is each resample's own alpha. With a number, the error variance
    that it gives the sample is held fixed.
    """
    shares, (low, high) = _effective_length.as_shares(drawn.shares.shape[1], scores, None)
    reliabilities = drawn.alpha
    if reliability is not None:
        variance = drawn.variance(shares)
        reliabilities = 1 - (1 - reliability) * variance[0] / variance
    if reliabilities is None:
        raise ValueError("give the reliability, or resample with the items")
    powers = drawn.shares @ _beta_moments.powers(shares)
    lengths = np.zeros(len(powers), int)
    for row in np.flatnonzero(np.isfinite(reliabilities)):
        with suppress(UndefinedStatistic):
            lengths[row] = _effective_length.effective_length(powers[row], reliabilities[row])[1]
    betas = _fit_each(powers, lengths, np.zeros(len(powers)), parameters)
    true = _cross_tables.as_true_cuts(true_cuts)
    nodes = _true_score_grid.nodes_for(lengths[0], true)
    places = (np.atleast_1d(np.asarray(cuts, dtype=float)) - low) / (high - low)
    distinct, which = np.unique(lengths, return_inverse=True)
    chances = np.array([_true_score_grid.level_chances(n, n * places, nodes) for n in distinct])
    return _integrated(betas, chances[which], nodes, true)


def refit_bernstein(
    drawn: Resamples, cuts: ArrayLike, true_cuts: ArrayLike, *, degree: int
) -> ResampledTables:
    """Refit the weights of a Bernstein density, with its degree held fixed."""
    n_items, true = drawn.shares.shape[1] - 1, _cross_tables.as_true_cuts(true_cuts)
    columns = _mixture.components(n_items, degree)
    weights = np.full((len(drawn.shares), degree + 1), np.nan)
    for row, shares in enumerate(drawn.shares):
        with suppress(UndefinedStatistic):
            weights[row] = _mixture.nearest(columns, shares)[0]
    nodes = _true_score_grid.nodes_for(n_items, true)
    lowest = _cross_tables.as_cuts(cuts, n_items)
    chances = _true_score_grid.level_chances(n_items, lowest - 0.5, nodes)
    betas = np.array([(k + 1, degree - k + 1, 0, 1) for k in range(degree + 1)], dtype=float)
    each = _true_score_grid.tables(
        _true_score_grid.node_weights(betas, nodes), chances, nodes, true
    )
    return ResampledTables(*(np.tensordot(weights, tables, 1) for tables in each))


def _fit_each(
    powers: Floats, lengths: NDArray[np.integer], lords_k: Floats, parameters: int
) -> Floats:
    """Rows of (alpha, beta, lower, upper); NaN without a fit, or where the length is 0."""
    betas = np.full((len(powers), 4), np.nan)
    for row in np.flatnonzero(lengths):
        with suppress(UndefinedStatistic):
            moments = _beta_moments.true_moments(
                powers[row], int(lengths[row]), float(lords_k[row])
            )
            betas[row] = _beta_moments.match(moments, parameters)[0]
    return betas


def _integrated(betas: Floats, chances: Floats, nodes: Floats, true: Floats) -> ResampledTables:
    parts = []
    for start in range(0, len(betas), _AT_A_TIME):
        rows = slice(start, start + _AT_A_TIME)
        weights = _true_score_grid.node_weights(betas[rows], nodes)
        parts.append(_true_score_grid.tables(weights, chances[rows], nodes, true))
    return ResampledTables(*(np.concatenate(stack) for stack in zip(*parts, strict=True)))
