"""The normal ogive model of right/wrong items, and the reliability and KR-20 that it implies."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats
from formwise.stats._factoring import least_squares_factor
from formwise.stats._parts import as_moments
from formwise.stats._shapes import Shape, ShapeName
from formwise.stats.alpha import _alpha
from formwise.stats.moments import ItemMoments

__all__ = ["OgiveModel", "OgiveScores", "fit_ogive", "tetrachoric"]

BISERIAL_LIMIT = 0.99


@dataclass(frozen=True)
class OgiveScores:
    """The population's number-right score."""

    mean: float
    variance: float
    true_variance: float
    reliability: float
    kr20: float
    item_covariance: Floats


@dataclass(frozen=True)
class OgiveModel:
    """An item is right when biserial * trait + root(1 - biserial ** 2) * error >= threshold.

    References
    ----------
    .. [1] Bay, K. S. (1971). PhD thesis, University of Alberta, chapter 3.

    Examples
    --------
    >>> scores = OgiveModel.of([0.3, 0.5, 0.7], [0.6, 0.6, 0.6]).scores()
    >>> round(scores.mean, 6), scores.kr20 < scores.reliability
    (1.5, True)
    """

    thresholds: Floats
    """Infinite for an item that everyone, or nobody, answers correctly."""
    biserials: Floats
    """With the trait, which is not the item-total biserial."""
    true_shape: ShapeName = "normal"
    error_shape: ShapeName = "normal"

    @classmethod
    def of(
        cls,
        proportions_correct: ArrayLike,
        biserials: ArrayLike,
        *,
        true_shape: ShapeName = "normal",
        error_shape: ShapeName = "normal",
    ) -> "OgiveModel":
        """A checked model. Thresholds are the normal ones, so other shapes move the proportions."""
        p, loadings = np.asarray(proportions_correct, float), np.asarray(biserials, float)
        if p.ndim != 1 or p.size < 2 or loadings.shape != p.shape:
            raise ValueError("give a proportion correct and a biserial for two or more items")
        if not (((p >= 0) & (p <= 1)).all() and (np.abs(loadings) < 1).all()):
            raise ValueError("proportions must be from 0 to 1, and biserials between -1 and 1")
        return cls(-special.ndtri(p), loadings, Shape(true_shape).name, Shape(error_shape).name)

    @property
    def items(self) -> int:
        return self.biserials.size

    def slopes(self) -> Floats:
        """IRT discriminations on the normal metric."""
        return self.biserials / np.sqrt(1 - self.biserials**2)

    def locations(self) -> Floats:
        """IRT difficulties."""
        if not self.biserials.all():
            raise UndefinedStatistic("An item that is unrelated to the trait has no location.")
        return self.thresholds / self.biserials

    def scores(self) -> OgiveScores:
        """Integrate over the trait, which gives what endless parallel forms would."""
        trait, weights = Shape(self.true_shape).grid()
        needed = self.thresholds[:, None] - self.biserials[:, None] * trait
        right = 1 - Shape(self.error_shape).cdf(needed / np.sqrt(1 - self.biserials**2)[:, None])
        p = np.clip(right @ weights / weights.sum(), 0, 1)
        deviations = (right - p[:, None]) * np.sqrt(weights)
        covariance = deviations @ deviations.T
        true = float(covariance.sum())
        np.fill_diagonal(covariance, np.where(np.isinf(self.thresholds), 0, p * (1 - p)))
        total = float(covariance.sum())
        kr20 = _alpha(self.items, float(covariance.trace()), total if covariance.trace() else 0)
        return OgiveScores(float(p.sum()), total, true, true / total, kr20, covariance)

    def reliability(self) -> float:
        return self.scores().reliability

    def alpha(self) -> float:
        return self.scores().kr20


def tetrachoric(item_scores: ArrayLike | ItemMoments) -> Floats:
    """Tetrachoric correlations of items scored 0 or 1, none beyond 0.99 either way.

    An empty cell would force a correlation of 1 or -1. It is given half an examinee, or the
    count expected of unrelated items if that is less, with the margins unchanged.

    Examples
    --------
    >>> tetrachoric([[0, 0], [0, 0], [0, 1], [1, 0], [1, 1], [1, 1]]).round(6)
    array([[1. , 0.5],
           [0.5, 1. ]])
    """
    moments = _right_wrong(item_scores)
    p, half = moments.means, 0.5 / moments.examinees
    if not moments.covariance.diagonal().all():
        raise UndefinedStatistic("An item that does not vary has no tetrachoric correlation.")
    first, second = np.triu_indices(p.size, 1)
    a, b = p[first], p[second]
    lowest, highest = np.maximum(a + b - 1, 0) + half - a * b, np.minimum(a, b) - half - a * b
    target = moments.covariance[first, second].clip(np.minimum(lowest, 0), np.maximum(highest, 0))
    h, k = special.ndtri(a), special.ndtri(b)

    # Newton's method on the angle whose sine is the correlation, kept inside a bracket.
    nodes, weights = _legendre()
    angle, todo = np.zeros(a.size), np.arange(a.size)
    low, high = (
        np.full(a.size, -np.arcsin(BISERIAL_LIMIT)),
        np.full(a.size, np.arcsin(BISERIAL_LIMIT)),
    )
    for _ in range(60):
        now, x, y = angle[todo], h[todo], k[todo]
        gap = now * (weights @ _density(nodes[:, None] * now, x, y)) - target[todo]
        low[todo], high[todo] = np.where(gap < 0, (now, high[todo]), (low[todo], now))
        newton = now - gap / np.maximum(_density(now, x, y), 1e-300)
        inside = (newton >= low[todo]) & (newton <= high[todo])
        angle[todo] = np.where(inside, newton, (low[todo] + high[todo]) / 2)
        todo = todo[np.abs(angle[todo] - now) > 1e-8]
        if not todo.size:
            break
    correlation = np.eye(p.size)
    correlation[first, second] = correlation[second, first] = np.sin(angle)
    return correlation


def fit_ogive(item_scores: ArrayLike | ItemMoments) -> OgiveModel:
    """Fit one factor to the tetrachorics by least squares. It needs a large sample.

    A constant item keeps its place, with an infinite threshold and a biserial of 0.

    Examples
    --------
    >>> true = OgiveModel.of([0.3, 0.5, 0.7], [0.4, 0.6, 0.8])
    >>> moments = ItemMoments(10_000, np.array([0.3, 0.5, 0.7]), true.scores().item_covariance)
    >>> fit_ogive(moments).biserials.round(3)
    array([0.4, 0.6, 0.8])
    """
    moments = _right_wrong(item_scores)
    varying = moments.covariance.diagonal() > 0
    if varying.sum() < 3:
        raise UndefinedStatistic("The normal ogive needs at least three items that vary.")
    biserials = np.zeros(varying.size)
    biserials[varying] = least_squares_factor(
        tetrachoric(moments.select(varying)), limit=BISERIAL_LIMIT
    )
    return OgiveModel.of(moments.means.clip(0, 1), biserials)


def _right_wrong(item_scores: ArrayLike | ItemMoments) -> ItemMoments:
    moments = as_moments(item_scores)
    if not np.allclose(moments.covariance.diagonal(), moments.means * (1 - moments.means)):
        raise ValueError("item scores must all be 0 or 1")
    return moments


def _density(angle: Floats, h: Floats, k: Floats) -> Floats:
    """How fast two items' covariance grows with the angle: Sheppard's form of the integrand."""
    sine = np.sin(angle)
    return np.asarray(np.exp((h * k * sine - (h**2 + k**2) / 2) / (1 - sine**2)) / (2 * np.pi))


@cache
def _legendre() -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(20)
    return (nodes + 1) / 2, weights / 2
