"""Conditional SEM and reliability under Lee's multinomial and compound multinomial error models.

The items of each stratum are taken as a random sample from a domain, and errors as independent
between strata. The error is absolute: it includes differences in difficulty between forms.

Lee's estimator needs two items in a stratum. For a stratum of one item, this module takes the
steps between its score points as binomial trials, so that a score of x on an item scored 0 to m
has error variance x(m - x) / (m - 1). A lone item with only two scores is one trial whose chance
is the examinee's share of the whole form's points, corrected by n / (n - 1) for n items in all.

References
----------
.. [1] Lee, W. (2005). A multinomial error model for tests with polytomous items. CASMA Research
   Report 10. University of Iowa.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, as_item_scores
from formwise.stats._count_patterns import PatternSpace, lattice_positions, observed_patterns
from formwise.stats._error_kernel import pattern_errors
from formwise.stats._strata import Indices, Lattice, Stratum, common_lattice, stratify

__all__ = [
    "CompositeError",
    "DataFreeSem",
    "MultinomialError",
    "ScoreError",
    "Stratum",
    "composite_error",
    "data_free_sem",
    "multinomial_error",
    "possible_scores",
    "stratify",
]


@dataclass(frozen=True)
class _Error:
    score_variance: float
    error_variance: float

    @property
    def sem(self) -> float:
        """The overall SEM: the root of the mean error variance."""
        return float(np.sqrt(self.error_variance))

    def reliability(self) -> float:
        """Give 1 - error variance / score variance (Eq. 10 and 15), even if it is negative."""
        if self.score_variance == 0:
            raise UndefinedStatistic(
                "Reliability is undefined because every examinee has the same score."
            )
        return 1 - self.error_variance / self.score_variance


@dataclass(frozen=True)
class ScoreError(_Error):
    """Measurement error of one reported score, in that score's units.

    Attributes
    ----------
    score_variance
        Variance of the observed scores, divided by N.
    error_variance
        Mean of the examinees' error variances.
    sem_by_raw_score
        Root mean error variance of the examinees at each possible raw score. It is NaN where
        there are none; see `data_free_sem` and `formwise.stats.polynomial_sem`.
    """

    sem_by_raw_score: Floats
    _pattern_variances: Floats
    _pattern_scores: Floats
    _pattern_of: Indices

    def examinee_scores(self) -> Floats:
        """Give each examinee's score, in the order of the rows."""
        return self._pattern_scores[self._pattern_of]

    def examinee_sems(self) -> Floats:
        """Give each examinee's own SEM, in the order of the rows (Eq. 7, 13, 20 and 24)."""
        return np.sqrt(self._pattern_variances)[self._pattern_of]


@dataclass(frozen=True)
class CompositeError(_Error):
    """Measurement error of a weighted sum of section scores.

    Attributes
    ----------
    score_variance, error_variance
        As in `ScoreError`.
    scores, sems
        Each examinee's composite score and its SEM.
    """

    scores: Floats
    sems: Floats


@dataclass(frozen=True)
class MultinomialError:
    """Measurement error of a group's raw scores and scale scores.

    Attributes
    ----------
    raw_scores, frequencies
        Every possible raw score, ascending, and the number of examinees who obtained it.
    raw, scales
        The error of the raw score, and of each scale by its name.
    stratum_error_variances
        Each stratum's part of the raw score's mean error variance.
    """

    raw_scores: Floats
    frequencies: NDArray[np.int64]
    raw: ScoreError
    scales: Mapping[str, ScoreError]
    stratum_error_variances: Floats


@dataclass(frozen=True)
class DataFreeSem:
    """Conditional SEMs that follow from a form's specification alone.

    Attributes
    ----------
    raw_scores
        The raw scores asked for.
    raw, scales
        The SEM at each of them, of the raw score and of each scale by its name.
    exact
        Whether all count patterns were averaged at that score, and not a sample of them.
    """

    raw_scores: Floats
    raw: Floats
    scales: Mapping[str, Floats]
    exact: NDArray[np.bool_]


def possible_scores(strata: Sequence[Stratum]) -> Floats:
    """List the raw scores that a form can give, ascending. A scale needs a value for each.

    Examples
    --------
    >>> possible_scores(stratify([(0, 1), (0, 2)], weights=[0.5, 1]))
    array([0. , 0.5, 2. , 2.5])
    """
    return common_lattice(strata).raw_scores


def multinomial_error(
    item_scores: ArrayLike,
    strata: Sequence[Stratum],
    *,
    scales: Mapping[str, ArrayLike] | None = None,
) -> MultinomialError:
    """Estimate every examinee's SEM, and reliability, for the raw score and any scales.

    One stratum gives the multinomial model and several the compound multinomial. With 0/1 items
    these are Lord's binomial SEM and Feldt's. An examinee with the same score on all items of
    each stratum has an SEM of 0, unless a stratum of one item adds error.

    Parameters
    ----------
    item_scores
        A complete examinees-by-items matrix, before weighting.
    strata
        Every item in exactly one stratum; see `stratify`.
    scales
        By name, the scale score for each of the `possible_scores`.

    Raises
    ------
    UndefinedStatistic
        If there is only one item, or the weights have no common lattice of workable size.

    References
    ----------
    .. [1] Lee, W. (2005). CASMA Research Report 10, sections 2 and 3.

    Examples
    --------
    >>> scores = [[0, 0, 1], [1, 0, 1], [2, 1, 2], [2, 2, 2]]
    >>> passed = [0, 0, 0, 0, 1, 1, 1]
    >>> error = multinomial_error(scores, stratify([(0, 1, 2)] * 3), scales={"pass": passed})
    >>> error.raw.examinee_sems()
    array([1., 1., 1., 0.])
    >>> round(error.raw.reliability(), 3), round(error.scales["pass"].reliability(), 3)
    (0.824, 0.947)
    """
    scores = as_item_scores(item_scores)
    lattice, conversions = _specification(strata, scales)
    if scores.shape[1] != lattice.n_items:
        raise ValueError(f"the strata hold {lattice.n_items} items, the scores {scores.shape[1]}")
    patterns, pattern_of = observed_patterns(scores, strata)
    errors = pattern_errors(patterns, lattice, list(conversions.values()))

    shares = np.bincount(pattern_of) / len(scores)
    score_of = np.searchsorted(lattice.positions, lattice_positions(patterns, lattice))
    frequencies = np.bincount(score_of[pattern_of], minlength=lattice.raw_scores.size)

    def summarize(values: Floats, variances: Floats) -> ScoreError:
        # Measuring from an obtained score makes the variance of equal scores exactly 0.
        deviations = values - values[score_of[0]]
        deviations -= np.average(deviations, weights=frequencies)
        return ScoreError(
            float(np.average(deviations**2, weights=frequencies)),
            float(shares @ variances),
            _root_mean(variances, shares, score_of, values.size),
            variances,
            values[score_of],
            pattern_of,
        )

    raw, *scaled = map(summarize, [lattice.raw_scores, *conversions.values()], errors.corrected)
    return MultinomialError(
        lattice.raw_scores,
        frequencies,
        raw,
        dict(zip(conversions, scaled, strict=True)),
        errors.by_stratum @ shares,
    )


def composite_error(sections: Sequence[ScoreError], weights: Sequence[float]) -> CompositeError:
    """Estimate the error of a weighted sum of sections that are each scaled first (Eq. 25).

    Parameters
    ----------
    sections
        One scale of each section's `multinomial_error`. The sections have the same examinees in
        the same order, and no item in common: their errors are taken as independent.
    weights
        What each section's score is multiplied by.

    Examples
    --------
    >>> strata = stratify([(0, 1)] * 2)
    >>> parts = [multinomial_error(rows, strata).raw for rows in ([[0, 1], [1, 1]], [[1, 0]] * 2)]
    >>> composite = composite_error(parts, [3, 4])
    >>> composite.scores, composite.sems
    (array([ 7., 10.]), array([5., 4.]))
    """
    if len(weights) != len(sections) or not np.isfinite(weights).all():
        raise ValueError(f"each of the {len(sections)} sections needs one finite weight")
    if len({section._pattern_of.size for section in sections}) != 1:
        raise ValueError("a composite needs one or more sections, all with the same examinees")
    scores, variances = np.zeros((2, sections[0]._pattern_of.size))
    for section, weight in zip(sections, weights, strict=True):
        scores += weight * section.examinee_scores()
        variances += (weight * section.examinee_sems()) ** 2
    varies = np.ptp(scores) > 1e-12 * np.abs(scores).max()
    score_variance = float(scores.var()) if varies else 0.0
    return CompositeError(score_variance, float(variances.mean()), scores, np.sqrt(variances))


def data_free_sem(
    strata: Sequence[Stratum],
    *,
    scales: Mapping[str, ArrayLike] | None = None,
    raw_scores: ArrayLike | None = None,
    max_patterns: int = 2000,
    seed: int = 0,
) -> DataFreeSem:
    """Give one SEM per raw score without data, and so also for scores that nobody obtained.

    It is the root mean error variance over the count patterns that add up to the score, each
    counting once, including patterns that real examinees would seldom show.

    Parameters
    ----------
    strata, scales
        As for `multinomial_error`.
    raw_scores
        Some of the `possible_scores`. The default is all of them.
    max_patterns, seed
        A score with more patterns than this is estimated from a seeded sample of this size.

    References
    ----------
    .. [1] Lee, W. (2005). CASMA Research Report 10, section 6.

    Examples
    --------
    >>> data_free_sem(stratify([(0, 1)] * 5)).raw.round(3)
    array([0.   , 1.   , 1.225, 1.225, 1.   , 0.   ])
    """
    if max_patterns < 1:
        raise ValueError(f"max_patterns must be at least 1, got {max_patterns}")
    lattice, conversions = _specification(strata, scales)
    asked = lattice.raw_scores if raw_scores is None else np.ravel(raw_scores).astype(float)
    index = np.searchsorted(lattice.raw_scores[:-1], asked - lattice.step / 2)
    impossible = ~np.isclose(lattice.raw_scores[index], asked, rtol=0, atol=lattice.step * 1e-6)
    if impossible.any():
        raise ValueError(f"{asked[impossible][0]} is not a possible raw score on this form")

    positions, row_of = np.unique(lattice.positions[index], return_inverse=True)
    space, rng = PatternSpace(lattice), np.random.default_rng(seed)
    sems = np.empty((1 + len(conversions), positions.size))
    batch = max(1, 2**16 // max_patterns)
    for start in range(0, positions.size, batch):
        some = positions[start : start + batch]
        patterns = space.patterns_at(some, max_patterns, rng)
        score_of = np.searchsorted(some, lattice_positions(patterns, lattice))
        sems[:, start : start + batch] = [
            _root_mean(variances, np.ones(score_of.size), score_of, some.size)
            for variances in pattern_errors(patterns, lattice, list(conversions.values())).corrected
        ]
    raw, *scaled = sems[:, row_of]
    exact = space.count_at[positions[row_of]] <= max_patterns
    return DataFreeSem(asked, raw, dict(zip(conversions, scaled, strict=True)), exact)


def _specification(
    strata: Sequence[Stratum], scales: Mapping[str, ArrayLike] | None
) -> tuple[Lattice, dict[str, Floats]]:
    lattice = common_lattice(strata)
    if lattice.n_items < 2:
        raise UndefinedStatistic("Measurement error cannot be estimated from a single item.")
    return lattice, {
        name: lattice.as_conversion(name, scale) for name, scale in (scales or {}).items()
    }


def _root_mean(variances: Floats, weights: Floats, score_of: Indices, n_scores: int) -> Floats:
    totals = np.bincount(score_of, weights, n_scores)
    sums = np.bincount(score_of, weights * variances, n_scores)
    return np.asarray(
        np.sqrt(np.divide(sums, totals, out=np.full(n_scores, np.nan), where=totals > 0))
    )
