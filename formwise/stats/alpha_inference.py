"""How precise an alpha is: standard errors, intervals and tests. Only examinees are sampled."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, as_item_scores, check_proportion
from formwise.stats._parts import as_moments, membership, part_errors
from formwise.stats.alpha import Alpha, coefficient_alpha, stratified_alpha
from formwise.stats.alpha_distribution import AlphaDistribution
from formwise.stats.moments import ItemMoments, item_moments

__all__ = [
    "AlphaInference",
    "AlphaTest",
    "IntervalMethod",
    "StandardTest",
    "alpha_inference",
    "compare_alphas",
    "feldt_two_groups",
    "two_part_interval",
    "two_part_test",
]

IntervalMethod = Literal["feldt", "bay", "distribution_free"]

# Where measured coverage of the distribution-free interval overtakes that of Bay's.
_LARGE_SAMPLE = 500
_CHUNK_CELLS = 1 << 18


@dataclass(frozen=True)
class AlphaTest:
    """A two-sided test."""

    statistic: float
    degrees_of_freedom: tuple[int, ...]
    p_value: float


@dataclass(frozen=True)
class StandardTest:
    """Whether the population's alpha is above a stated value."""

    f: float
    p_value: float
    """One-sided, from F: small when alpha is above the standard. It assumes normal scores."""
    verdict: Literal["above", "below", "undecided"]
    """Decided only when both the default interval and Feldt's lie wholly to one side."""


@dataclass(frozen=True)
class AlphaInference:
    """An alpha, plain or stratified, with all that its standard errors need."""

    estimate: float
    sem: float
    """The total's SD (divisor N - 1) times the root of 1 - alpha."""
    examinees: int
    items: float
    """With strata, 1 plus Satterthwaite's degrees of freedom for an examinee's error."""
    kurtosis: float | None
    """The totals' excess kurtosis, corrected for sample size (G2). It needs 4 examinees."""
    influence_sd: float
    """The SD of the examinees' first-order effects on the estimate."""

    @property
    def method(self) -> IntervalMethod:
        """The default: distribution-free from 500 examinees, Bay's from 6, else Feldt's."""
        if self.examinees >= _LARGE_SAMPLE:
            return "distribution_free"
        return "bay" if self.examinees >= 6 else "feldt"

    def se(self, *, method: IntervalMethod | None = None) -> float:
        """The standard error by the default method, or by the one named."""
        law, method = self._law(), self._chosen(method)
        if method == "distribution_free":
            if self.influence_sd < 1e-12:
                raise UndefinedStatistic("Alpha would be the same in any sample of these scores.")
            return self.influence_sd / math.sqrt(self.examinees)
        return law.se(kurtosis=(self.kurtosis or 0.0) if method == "bay" else 0.0)

    def interval(
        self, confidence: float = 0.95, *, method: IntervalMethod | None = None
    ) -> tuple[float, float]:
        """Confidence limits for the population's alpha. The upper one is at most 1."""
        check_proportion("confidence", confidence)
        tail = (1 - confidence) / 2
        if self._chosen(method) == "feldt":
            law, error = self._law(), 1 - self.estimate
            return 1 - error * law.f_quantile(1 - tail), 1 - error * law.f_quantile(tail)
        margin = -float(special.ndtri(tail)) * self.se(method=method)
        return self.estimate - margin, min(self.estimate + margin, 1.0)

    def against(self, standard: float, *, confidence: float = 0.95) -> StandardTest:
        """Compare alpha with a required or published value."""
        limits = [*self.interval(confidence), *self.interval(confidence, method="feldt")]
        p_value = float(AlphaDistribution(standard, self.examinees, self.items).sf(self.estimate))
        f = (1 - standard) / (1 - self.estimate)
        if min(limits) > standard:
            return StandardTest(f, p_value, "above")
        return StandardTest(f, p_value, "below" if max(limits) < standard else "undecided")

    def kurtosis_ratio(self) -> float:
        """Bay's standard error over normal theory's. Above 1, Feldt's interval is too short."""
        return self.se(method="bay") / self.se(method="feldt")

    def feldt_coverage(self, confidence: float = 0.95) -> float:
        """Roughly how often Feldt's interval covers alpha at this kurtosis."""
        check_proportion("confidence", confidence)
        z = special.ndtri((1 + confidence) / 2)
        return float(2 * special.ndtr(z / self.kurtosis_ratio()) - 1)

    def true_score_kurtosis(self) -> float:
        """The totals' excess kurtosis over alpha squared (Bay's 5.9): a rough figure."""
        if self.kurtosis is None or self.estimate < 0.5:
            raise UndefinedStatistic(
                "The true scores' kurtosis needs at least 4 examinees and an alpha of 0.5 or more."
            )
        return self.kurtosis / self.estimate**2

    def _chosen(self, method: IntervalMethod | None) -> IntervalMethod:
        if method is not None and method not in get_args(IntervalMethod):
            raise ValueError(f"method must be one of {get_args(IntervalMethod)}, got {method!r}")
        return method or self.method

    def _law(self) -> AlphaDistribution:
        if self.estimate >= 1:
            raise UndefinedStatistic("Alpha is 1, so there is no error to build an interval on.")
        return AlphaDistribution(self.estimate, self.examinees, self.items)


def alpha_inference(
    item_scores: ArrayLike,
    *,
    values: Sequence[Sequence[float]] | None = None,
    strata: Sequence[Hashable] | None = None,
    moments: ItemMoments | None = None,
) -> AlphaInference:
    """Estimate alpha with its standard error and interval, in little memory.

    Parameters
    ----------
    item_scores
        A complete examinees-by-items matrix; or, with ``values``, the categories 0, 1, ...
    values
        For each item, the score that each of its categories earns.
    strata
        A label for each item. With it, the coefficient is stratified alpha.
    moments
        The moments of these same scores, if they are at hand. It saves a pass.

    References
    ----------
    .. [1] Bay, K. S. (1971). PhD thesis, University of Alberta, equations 5.10 and 5.11.
    .. [2] Maydeu-Olivares, A., Coffman, D. L., & Hartmann, W. M. (2007). Psychological Methods,
       12, 157-176.

    Examples
    --------
    >>> rows = ["0001", "1012", "2112", "1221", "2322", "3233", "2334", "4443"]
    >>> alpha = alpha_inference([[int(score) for score in row] for row in rows])
    >>> alpha.method, round(alpha.estimate, 3), round(alpha.se(), 3)
    ('bay', 0.926, 0.092)
    """
    scores = as_item_scores(item_scores)
    n, k = scores.shape
    moments = moments or item_moments(scores, values=values)
    if (moments.examinees, moments.means.size) != (n, k):
        raise ValueError(f"moments must be those of the {n} by {k} item scores")
    if strata is None:
        estimate, members = coefficient_alpha(moments).estimate, np.ones((1, k))
    else:
        estimate, members = stratified_alpha(moments, strata), membership(strata, k)
    free = members.sum(axis=1) - 1
    items = float(k)
    if len(members) > 1 and estimate < 1:
        errors = part_errors(moments.covariance, members)
        items = max(1 + float(errors.sum() ** 2 / (errors**2 / free).sum()), 2.0)

    # The estimate is 1 - mean(error) / mean(total), so the delta method needs two terms a person.
    variance, influence, fourth = float(moments.covariance.sum()), 0.0, 0.0
    item_weights = (1 + 1 / free) @ members
    for block in _deviations(scores, values, moments.means):
        parts = members @ block
        total = parts.sum(axis=0) ** 2
        error = item_weights @ np.square(block, out=block) - (1 / free) @ parts**2
        effects = (error - (1 - estimate) * total) / variance
        influence += float(effects @ effects)
        fourth += float(total @ total)
    excess = fourth / n / variance**2 - 3
    return AlphaInference(
        estimate=estimate,
        sem=math.sqrt(variance * n / (n - 1) * (1 - estimate)),
        examinees=n,
        items=items,
        kurtosis=((n + 1) * excess + 6) * (n - 1) / ((n - 2) * (n - 3)) if n > 3 else None,
        influence_sd=math.sqrt(influence / (n - 1)),
    )


def compare_alphas(estimates: ArrayLike, standard_errors: ArrayLike) -> AlphaTest:
    """Test that alpha is the same in two or more independent groups, or forms given to such.

    This is Wald's chi-square on log(1 - alpha), whose standard error hardly depends on alpha.
    It allows for kurtosis as far as the standard errors do: use ``AlphaInference.se``.

    Examples
    --------
    >>> round(compare_alphas([0.80, 0.86], [0.02, 0.014]).p_value, 3)
    0.012
    """
    alphas, errors = np.asarray(estimates, float), np.asarray(standard_errors, float)
    if alphas.ndim != 1 or alphas.size < 2 or errors.shape != alphas.shape:
        raise ValueError("give two or more alphas, and a standard error for each")
    if not (np.isfinite([alphas, errors]).all() and (alphas <= 1).all() and (errors >= 0).all()):
        raise ValueError("alphas must be at most 1, and standard errors finite and not negative")
    if (alphas == 1).any() or (errors == 0).any():
        raise UndefinedStatistic("An alpha without sampling error cannot be tested.")
    logs, weights = np.log1p(-alphas), ((1 - alphas) / errors) ** 2
    statistic = float(weights @ (logs - np.average(logs, weights=weights)) ** 2)
    df = alphas.size - 1
    return AlphaTest(statistic, (df,), float(special.chdtrc(df, statistic)))


def feldt_two_groups(first: Alpha | AlphaInference, second: Alpha | AlphaInference) -> AlphaTest:
    """Feldt's F test that two independent alphas are equal, for long tests and normal scores.

    References
    ----------
    .. [1] Feldt, L. S. (1969). Psychometrika, 34, 363-373.

    Examples
    --------
    >>> round(feldt_two_groups(Alpha(0.9, 3, 101, 40), Alpha(0.8, 3, 101, 40)).statistic, 6)
    2.0
    """
    if max(first.estimate, second.estimate) >= 1:
        raise UndefinedStatistic("An alpha without sampling error cannot be tested.")
    f = (1 - second.estimate) / (1 - first.estimate)
    df = (first.examinees - 1, second.examinees - 1)
    return AlphaTest(f, df, 2 * float(min(special.fdtr(*df, f), special.fdtrc(*df, f))))


def two_part_test(part_scores: ArrayLike | ItemMoments, standard: float) -> AlphaTest:
    """Kristof's t test of a two-part alpha against a value. The parts' variances may differ.

    References
    ----------
    .. [1] Kristof, W. (1970). Journal of Mathematical Psychology, 7, 371-377.

    Examples
    --------
    >>> two_part_test([[0, 1], [1, 1], [2, 4], [4, 3], [5, 7]], 0.5).degrees_of_freedom
    (3,)
    """
    if not standard < 1:
        raise ValueError(f"standard must be below 1, got {standard}")
    estimate, scale, df = _two_parts(part_scores)
    t = (estimate - standard) / (2 * scale * math.sqrt(1 - standard))
    return AlphaTest(t, (df,), 2 * float(special.stdtr(df, -abs(t))))


def two_part_interval(
    part_scores: ArrayLike | ItemMoments, *, confidence: float = 0.95
) -> tuple[float, float]:
    """The values of alpha that ``two_part_test`` does not reject.

    Examples
    --------
    >>> round(two_part_interval([[0, 1], [1, 1], [2, 4], [4, 3], [5, 7]])[1], 2)
    0.99
    """
    check_proportion("confidence", confidence)
    estimate, scale, df = _two_parts(part_scores)
    c = scale * float(special.stdtrit(df, (1 + confidence) / 2))
    root = math.sqrt(c**2 + 1 - estimate)
    return 1 - (root + c) ** 2, 1 - (root - c) ** 2


def _two_parts(part_scores: ArrayLike | ItemMoments) -> tuple[float, float, int]:
    moments = as_moments(part_scores)
    if moments.means.size != 2:
        raise ValueError(f"this method is for 2 parts, got {moments.means.size}")
    estimate, df = coefficient_alpha(moments).estimate, moments.examinees - 2
    determinant = float(np.linalg.det(moments.covariance / moments.covariance.sum()))
    if df < 1 or determinant < 1e-14:
        raise UndefinedStatistic("One part is constant, or follows exactly from the other.")
    return estimate, 2 * math.sqrt(determinant / df), df


def _deviations(
    scores: NDArray[np.number], values: Sequence[Sequence[float]] | None, means: Floats
) -> Iterator[Floats]:
    """Items by a run of examinees: each score less its item's mean."""
    rows = max(2048, _CHUNK_CELLS // means.size)
    if values is not None and all(list(own) == list(range(len(own))) for own in values):
        values = None  # the usual case, which needs no look-up
    tables = [] if values is None else [np.array(v) - m for v, m in zip(values, means, strict=True)]
    for start in range(0, len(scores), rows):
        columns = scores[start : start + rows].T
        if values is None:
            yield np.subtract(columns, means[:, None], dtype=float)
            continue
        block = np.empty(columns.shape)
        for table, column, row in zip(tables, columns, block, strict=True):
            row[:] = table.take(column.astype(np.intp))
        yield block
