"""Livingston and Lewis's (1995) method: Hanson's model for any score with a reliability.

The score is treated as the number right on an imaginary test of equally precise right/wrong
items. The conventions are BB-CLASS's, and every variance divides by N.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats import UndefinedStatistic, _beta_moments, _effective_length
from formwise.stats._arrays import Floats, as_frequencies
from formwise.stats.classification import Classification, classification_at
from formwise.stats.true_scores import TrueScoreFit, TrueScoreModel, TrueScoreMoments

__all__ = ["LivingstonLewis", "fit_livingston_lewis"]


@dataclass(frozen=True, kw_only=True)
class LivingstonLewis(TrueScoreFit):
    """A model fitted on the effective length, which ``model.n_items`` holds rounded."""

    effective_length: float
    reliability: float
    minimum: float
    maximum: float

    def rescaled(self, scores: ArrayLike) -> Floats:
        """Return scores or cuts as places on the imaginary test."""
        shares = (np.asarray(scores, dtype=float) - self.minimum) / (self.maximum - self.minimum)
        return np.asarray(shares * self.model.n_items)

    def classification(
        self, cuts: ArrayLike, *, true_cuts: ArrayLike | None = None
    ) -> Classification:
        """Return the model's own tables; see `Classification.adjusted_to` for adjusted ones.

        Parameters
        ----------
        cuts
            On the scale of the scores. They are rescaled and not rounded.
        true_cuts
            As shares of the score range; by default, the cuts' own.
        """
        stated = np.asarray(cuts, dtype=float)
        if not ((stated >= self.minimum) & (stated <= self.maximum)).all():
            raise ValueError(f"cuts must lie from {self.minimum} to {self.maximum}, got {cuts!r}")
        boundaries = self.rescaled(stated)
        shares = boundaries / self.model.n_items if true_cuts is None else true_cuts
        return classification_at(self.model, boundaries, true_cuts=shares)

    def on_scores(self, probabilities: ArrayLike, scores: ArrayLike) -> Floats:
        """Share out probabilities of the imaginary scores (last axis) among the real ones.

        Each real score takes what lies nearer to it than to any other; repeats share equally.
        """
        places, spread = self.rescaled(scores), np.asarray(probabilities, dtype=float)
        distinct, which, ties = np.unique(places, return_inverse=True, return_counts=True)
        edges = np.concatenate([[-np.inf], (distinct[1:] + distinct[:-1]) / 2, [np.inf]])
        ends = np.arange(self.model.n_items + 2) - 0.5
        below = np.apply_along_axis(
            lambda row: np.interp(edges, ends, np.append(0, row.cumsum())), -1, spread
        )
        shared: Floats = (np.diff(below) / ties)[..., which]
        return shared


def fit_livingston_lewis(
    frequencies: ArrayLike,
    *,
    reliability: float,
    scores: ArrayLike | None = None,
    score_range: tuple[float, float] | None = None,
    parameters: Literal[2, 4] = 4,
) -> LivingstonLewis:
    """Find the effective test length, and fit a beta distribution of true scores on it.

    Parameters
    ----------
    frequencies
        The number of examinees at each score.
    reliability
        Of those scores.
    scores
        By default 0, 1, 2, ...
    score_range
        The lowest and highest possible score; by default those of ``scores``.
    parameters
        2 fixes the limits of the true scores at the ends of the range.

    References
    ----------
    .. [1] Livingston, S. A., & Lewis, C. (1995). Estimating the consistency and accuracy of
       classifications based on test scores. Journal of Educational Measurement, 32, 179-197.

    Examples
    --------
    >>> fit = fit_livingston_lewis([2, 5, 9, 14, 20, 22, 17, 15, 12, 9, 4], reliability=0.8)
    >>> fit.model.n_items, round(fit.classification([6]).accuracy, 3)
    (19, 0.871)
    """
    counts = as_frequencies(frequencies)
    shares, (minimum, maximum) = _effective_length.as_shares(counts.size, scores, score_range)
    if not -np.inf < reliability <= 1:
        raise ValueError(f"reliability must be at most 1, got {reliability}")
    if np.ptp(shares[counts > 0]) == 0:
        raise UndefinedStatistic(
            "Every examinee has the same score, so there is no spread of true scores to model."
        )
    powers = counts / counts.sum() @ _beta_moments.powers(shares)
    length, n_items = _effective_length.effective_length(powers, reliability)
    moments = _beta_moments.true_moments(powers, n_items, 0.0)
    beta, moments_fitted, reason = _beta_moments.match(moments, parameters)
    return LivingstonLewis(
        model=TrueScoreModel(n_items=n_items, **beta._asdict()),
        moments=TrueScoreMoments(**moments._asdict()),
        moments_fitted=moments_fitted,
        reason=reason,
        effective_length=length,
        reliability=reliability,
        minimum=minimum,
        maximum=maximum,
    )
