"""Classical item and option analysis."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats
from formwise.stats.alpha import _alpha
from formwise.stats.moments import ItemMoments, item_moments

__all__ = ["ItemAnalysis", "OptionAnalysis", "item_analysis", "option_analysis"]

_NO_ITEM_VARIANCE = "Every examinee has the same score on the item."
_NO_REST_VARIANCE = "Every examinee has the same score on the other items."
# With fractional weights, variances that should be zero keep this much rounding error at most.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class ItemAnalysis:
    """Each item against the rest score, which is the total without that item."""

    means: Floats
    variances: Floats
    """With divisor N, as are the other two."""
    rest_variances: Floats
    rest_covariances: Floats

    def item_rest_r(self, item: int) -> float:
        """The corrected item-total correlation of the item in that column."""
        if self.variances[item] == 0:
            raise UndefinedStatistic(_NO_ITEM_VARIANCE)
        if self.rest_variances[item] <= _ROUNDING * self.variances.sum():
            raise UndefinedStatistic(_NO_REST_VARIANCE)
        return _correlation(
            self.rest_covariances[item], self.variances[item], self.rest_variances[item]
        )

    def alpha_if_deleted(self, item: int) -> float:
        if self.means.size < 3:
            raise UndefinedStatistic("Deleting the item would leave fewer than two.")
        if self.rest_variances[item] <= _ROUNDING * self.variances.sum():
            raise UndefinedStatistic(_NO_REST_VARIANCE)
        others = float(self.variances.sum() - self.variances[item])
        return _alpha(self.means.size - 1, others, float(self.rest_variances[item]))


def item_analysis(item_scores: ArrayLike | ItemMoments) -> ItemAnalysis:
    """Analyse a complete examinees-by-items matrix, or its moments.

    Examples
    --------
    >>> analysis = item_analysis([[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]])
    >>> round(analysis.item_rest_r(1), 4), analysis.alpha_if_deleted(1)
    (0.7071, 0.5)
    """
    moments = item_scores if isinstance(item_scores, ItemMoments) else item_moments(item_scores)
    variances = moments.covariance.diagonal()
    with_total = moments.covariance.sum(axis=1)
    return ItemAnalysis(
        means=moments.means,
        variances=variances,
        rest_variances=with_total.sum() - 2 * with_total + variances,
        rest_covariances=with_total - variances,
    )


@dataclass(frozen=True)
class OptionAnalysis:
    """One item's options against the rest score."""

    table: Floats
    """Examinees by option (rows) and total score (columns, rising)."""
    scores: Floats
    """What each option earns."""
    counts: Floats
    rest_mean: float
    rest_variance: float
    """With divisor N."""
    rest_deviations: Floats
    """Per option, the sum of its examinees' rest scores about the overall mean."""

    def mean_rest_score(self, option: int) -> float:
        if self.counts[option] == 0:
            raise UndefinedStatistic("Nobody gave this response.")
        return float(self.rest_mean + self.rest_deviations[option] / self.counts[option])

    def option_rest_r(self, option: int) -> float:
        """The point-biserial correlation between choosing the option and the rest score."""
        share = self.counts[option] / self.counts.sum()
        if share in (0, 1):
            raise UndefinedStatistic(f"{'Everybody' if share else 'Nobody'} gave this response.")
        return self._with_rest(self.rest_deviations[option], share * (1 - share))

    def item_rest_r(self) -> float:
        if np.ptp(self.scores[self.counts > 0]) == 0:
            raise UndefinedStatistic(_NO_ITEM_VARIANCE)
        centred = self.scores - np.average(self.scores, weights=self.counts)
        variance = np.average(centred**2, weights=self.counts)
        return self._with_rest(float(centred @ self.rest_deviations), variance)

    def shares_by_band(self, bands: int) -> Floats:
        """The share choosing each option (rows) in equal bands of total score (columns).

        Examinees who tie across the edge of a band are shared between its two sides, so the
        bands are exactly equal and the order of the data cannot matter.
        """
        if bands < 1:
            raise ValueError(f"bands must be at least 1, got {bands}")
        at_total = self.table.sum(axis=0)
        edges = np.linspace(0, at_total.sum(), bands + 1)
        below = at_total.cumsum() - at_total
        part_below_edge = np.clip((edges - below[:, None]) / at_total[:, None], 0, 1)
        in_band = self.table @ np.diff(part_below_edge, axis=1)
        shares: Floats = in_band / in_band.sum(axis=0)
        return shares

    def upper_lower(self) -> float:
        """The item's mean in the top third by total score, minus that in the bottom third."""
        if self.table.shape[1] < 2:
            raise UndefinedStatistic("Every examinee has the same total score.")
        lower, _, upper = (self.scores - self.scores.min()) @ self.shares_by_band(3)
        return float(upper - lower)

    def _with_rest(self, cross_product: float, variance: float) -> float:
        if self.rest_variance == 0:
            raise UndefinedStatistic(_NO_REST_VARIANCE)
        return _correlation(cross_product / self.counts.sum(), variance, self.rest_variance)


def option_analysis(
    table: ArrayLike, *, totals: ArrayLike, scores: ArrayLike, weight: float = 1
) -> OptionAnalysis:
    """Analyse one item from its table of options by total score.

    Parameters
    ----------
    table
        Counts of examinees, with a row per option and a column per total score.
    totals
        The total score of each column, in rising order.
    scores
        What each option earns.
    weight
        How many times the item's score is in the total: 0 for a pretest item.

    Examples
    --------
    >>> options = option_analysis([[1, 1, 0, 0], [0, 0, 1, 1]], totals=range(4), scores=[0, 1])
    >>> options.mean_rest_score(1), round(options.item_rest_r(), 4)
    (1.5, 0.7071)
    """
    counts, earned, total = (np.asarray(a, dtype=float) for a in (table, scores, totals))
    if counts.shape != (earned.size, total.size) or (np.diff(total) <= 0).any():
        raise ValueError("table needs a row for each score and a column for each rising total")
    if not np.isfinite(counts).all() or (counts < 0).any():
        raise ValueError("table must hold counts")
    seen = counts.any(axis=0)
    if not seen.any():
        raise UndefinedStatistic("Nobody was given the item.")
    counts = counts[:, seen]
    rest = total[seen] - weight * earned[:, None]
    mean = float(np.average(rest, weights=counts))
    varies = np.ptp(rest[counts > 0]) > _ROUNDING * np.abs(rest).max()
    return OptionAnalysis(
        table=counts,
        scores=earned,
        counts=counts.sum(axis=1),
        rest_mean=mean,
        rest_variance=float(np.average((rest - mean) ** 2, weights=counts)) if varies else 0.0,
        rest_deviations=(counts * (rest - mean)).sum(axis=1),
    )


def _correlation(covariance: float, variance: float, other_variance: float) -> float:
    return float(np.clip(covariance / np.sqrt(variance * other_variance), -1, 1))
