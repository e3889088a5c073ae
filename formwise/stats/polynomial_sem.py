"""One smooth SEM per raw score, from a polynomial fitted to examinees' error variances.

References
----------
.. [1] Lee, W. (2005). A multinomial error model for tests with polytomous items. CASMA Research
   Report 10, sections 4.2, 5.2 and 6.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Legendre
from numpy.typing import ArrayLike, NDArray

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats

__all__ = ["PolynomialSem", "polynomial_sem"]

_MAX_DEGREE = 8
_MIN_GAIN = 0.001
_NEIGHBOURS = 5


@dataclass(frozen=True)
class PolynomialSem:
    """A fitted SEM at each possible raw score.

    Attributes
    ----------
    sem
        NaN at the two ends and beyond the scores obtained, where a polynomial means nothing.
    fitted
        Where ``sem`` is the polynomial's. Elsewhere the examinees contradict the polynomial, and
        ``sem`` is the root mean error variance of those at the score and five on either side.
    degree, r_squared
        Of the polynomial. R² is the share of the variance among examinees that it explains.
    """

    sem: Floats
    fitted: NDArray[np.bool_]
    degree: int
    r_squared: float


def polynomial_sem(
    raw_scores: ArrayLike, sems: ArrayLike, possible: ArrayLike, *, degree: int | None = None
) -> PolynomialSem:
    """Regress error variance on raw score, leaving out the lowest and highest possible scores.

    A polynomial can turn negative in a tail or miss a sharp bend in a scale. Its value is set
    aside where its log ratio to the mean of the m nearest examinees exceeds both 0.25 and
    2.5 / sqrt(m), which chance alone seldom brings about.

    Parameters
    ----------
    raw_scores, sems
        Each examinee's raw score, and their SEM on the raw score or on any scale.
    possible
        Every possible raw score, ascending.
    degree
        The default is the degree from 2 to 8 with the highest R² after charging each term 0.001,
        or the gain that chance could bring, (1 - R²) ln(N) / N, if that is more.

    Raises
    ------
    UndefinedStatistic
        If the examinees have too few different scores for the degree.

    Examples
    --------
    >>> sems = np.sqrt([5, 8, 8, 5])
    >>> polynomial_sem([1, 2, 4, 5], sems, range(7)).sem.round(2)
    array([ nan, 2.24, 2.83, 3.  , 2.83, 2.24,  nan])
    """
    points, scores = np.asarray(possible, dtype=float), np.asarray(raw_scores, dtype=float)
    variances = np.square(sems, dtype=float)
    if scores.ndim != 1 or scores.shape != variances.shape or not np.isfinite(variances).all():
        raise ValueError("raw_scores and sems need one finite value for each examinee")
    if degree is not None and degree < 0:
        raise ValueError(f"degree must be 0 or more, got {degree}")
    row_of = np.searchsorted((points[1:] + points[:-1]) / 2, scores)
    if not (np.abs(points[row_of] - scores) <= 1e-9 * np.ptp(points)).all():
        raise ValueError("every raw score must be one of the possible scores, which must ascend")
    counts, sums, squares = (
        np.bincount(row_of, weights, points.size) for weights in (None, variances, variances**2)
    )
    counts[[0, -1]] = sums[[0, -1]] = squares[[0, -1]] = 0
    obtained = np.flatnonzero(counts)
    lowest = 2 if degree is None else degree
    if obtained.size <= max(lowest, 1):
        raise UndefinedStatistic(
            f"The examinees have too few different scores to fit a polynomial of degree {lowest}."
        )

    x, n, means = points[obtained], counts[obtained], sums[obtained] / counts[obtained]
    # Half as many terms as scores keeps the curve from swinging between them.
    highest = max(2, min(_MAX_DEGREE, obtained.size // 2)) if degree is None else degree
    degrees = np.arange(lowest, highest + 1)
    curves = [Legendre.fit(x, means, int(own), w=np.sqrt(n), full=True)[0] for own in degrees]
    within = max(squares.sum() - n @ means**2, 0)
    total = within + n @ (means - sums.sum() / n.sum()) ** 2
    residuals = np.array([within + n @ (means - curve(x)) ** 2 for curve in curves])
    r_squared = 1 - residuals / total if total > 1e-12 * squares.sum() else np.ones(degrees.size)
    charge = max(_MIN_GAIN, (1 - r_squared[-1]) * np.log(n.sum()) / n.sum())
    best = int(np.argmax(r_squared - charge * degrees))

    curve = curves[best](points)
    nearby, size = _nearby_means(counts, sums)
    slack = np.exp(np.maximum(0.25, 2.5 / np.sqrt(size)))
    inside = (points >= x[0]) & (points <= x[-1])
    fitted = inside & (nearby / slack <= curve) & (curve <= nearby * slack)
    sem = np.sqrt(np.where(fitted, curve, np.where(inside, nearby, np.nan)))
    return PolynomialSem(sem, fitted, int(degrees[best]), float(r_squared[best]))


def _nearby_means(counts: NDArray[np.number], sums: NDArray[np.number]) -> tuple[Floats, Floats]:
    """The mean over the examinees at each score and a few ranked next to them, and how many."""
    ranks, running = (np.append(0.0, values.cumsum()) for values in (counts, sums))
    first = np.maximum(ranks[:-1] - _NEIGHBOURS, 0)
    last = np.minimum(ranks[1:] + _NEIGHBOURS, ranks[-1])
    totals = np.interp(last, ranks, running) - np.interp(first, ranks, running)
    return np.maximum(totals, 0) / (last - first), last - first
