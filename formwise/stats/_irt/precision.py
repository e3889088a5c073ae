"""What a model implies for raw and scale scores: their error, and decisions made from them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats
from formwise.stats._irt.model import REACH, ItemResponseModel
from formwise.stats.classification import Classification

_SEARCH_POINTS, _BISECTIONS = 121, 44
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True, kw_only=True, eq=False)
class ScoreError:
    """Measurement error of one score, in that score's units.

    Attributes
    ----------
    expected, conditional_sem
        The score's mean and SD at each ability asked for.
    error_variance, score_variance
        Over the model's ability distribution.
    """

    expected: Floats
    conditional_sem: Floats
    error_variance: float
    score_variance: float

    @property
    def sem(self) -> float:
        return float(np.sqrt(self.error_variance))

    def reliability(self) -> float:
        """One less the share of error. Raises `UndefinedStatistic` if the score cannot vary."""
        if self.score_variance <= 0:
            raise UndefinedStatistic("Under the model, everybody gets the same score.")
        return max(1 - self.error_variance / self.score_variance, 0.0)


def score_error(
    model: ItemResponseModel, theta: ArrayLike, *, scales: Mapping[str, ArrayLike] | None = None
) -> dict[str, ScoreError]:
    """Conditional SEM and reliability of the raw score (under ``"raw"``) and of each scale.

    Parameters
    ----------
    theta
        The abilities at which to give conditional values.
    scales
        Each scale's value at every raw score from 0 up. One named ``"raw"`` replaces that.

    References
    ----------
    .. [1] Kolen, M. J., Zeng, L., & Hanson, B. A. (1996). Conditional standard errors of
       measurement for scale scores using IRT. Journal of Educational Measurement, 33, 129-140.

    Examples
    --------
    >>> model = ItemResponseModel.from_steps([1.0] * 4, [[0.0]] * 4)
    >>> error = score_error(model, [0.0], scales={"percent": [0, 25, 50, 75, 100]})
    >>> error["raw"].conditional_sem.tolist(), error["percent"].conditional_sem.tolist()
    ([1.0], [25.0])
    """
    nodes, weights = model._quadrature
    distribution = model.score_distribution(np.append(nodes, theta))
    size, errors = distribution.shape[1], {}
    for name, given in {"raw": np.arange(size), **(scales or {})}.items():
        values = np.asarray(given, dtype=float)
        if values.ndim != 1 or values.size < size or not np.isfinite(values).all():
            raise ValueError(f"scale {name!r} needs a value at each raw score from 0 to {size - 1}")
        # Measured from a value that occurs, a constant scale has a variance of exactly 0.
        origin = values[(weights @ distribution[: nodes.size]).argmax()]
        means = distribution @ (values[:size] - origin)
        variances = np.maximum(distribution @ (values[:size] - origin) ** 2 - means**2, 0)
        true, error = means[: nodes.size], float(weights @ variances[: nodes.size])
        errors[name] = ScoreError(
            expected=origin + means[nodes.size :],
            conditional_sem=np.sqrt(variances[nodes.size :]),
            error_variance=error,
            score_variance=error + float(weights @ (true - weights @ true) ** 2),
        )
    return errors


def ability_at_score(model: ItemResponseModel, raw_score: float) -> float:
    """The ability at which that is the expected raw score.

    Raises
    ------
    UndefinedStatistic
        Unless the test characteristic curve rises through it once, within 6 SDs of the mean.

    Examples
    --------
    >>> round(ability_at_score(ItemResponseModel.from_steps([1, 1], [[0.0], [1.0]]), 1), 6)
    0.5
    """
    return float(_thresholds(model, np.array([raw_score], dtype=float))[0])


def lee_classification(
    model: ItemResponseModel, cuts: ArrayLike, *, true_cuts: ArrayLike | None = None
) -> Classification:
    """Consistency and accuracy of decisions made on the raw score.

    An examinee's true level is that of their expected raw score. Both tables are integrals over
    the model's ability distribution, which is Lee's D method.

    Parameters
    ----------
    cuts
        The lowest raw score of each higher level.
    true_cuts
        The same boundaries as expected raw scores; by default ``cuts``.

    References
    ----------
    .. [1] Lee, W. (2010). Classification consistency and accuracy for complex assessments using
       item response theory. Journal of Educational Measurement, 47, 1-17.

    Examples
    --------
    >>> model = ItemResponseModel.from_steps([1.0] * 20, [[0.0]] * 20)
    >>> round(lee_classification(model, [10]).consistency, 2)
    0.81
    """
    observed, true = _as_cuts(cuts, true_cuts)
    theta, weights = _panels(model, _crossings(model, true)[1])
    distribution = model.score_distribution(theta)
    level = np.searchsorted(observed, np.arange(distribution.shape[1]), side="right")
    true_level = np.searchsorted(true, _test_curve(model, theta), side="right")
    return _tables(distribution @ np.eye(observed.size + 1)[level], true_level, weights)


def rudner_classification(
    model: ItemResponseModel, cuts: ArrayLike, *, true_cuts: ArrayLike | None = None
) -> Classification:
    """Consistency and accuracy of decisions made on an ability estimate.

    The estimate is taken as normal about the true ability, with the inverse of the test
    information as its variance. The arguments are those of `lee_classification`: the cuts are
    raw scores, and are carried to the ability scale by `ability_at_score`.

    Raises
    ------
    UndefinedStatistic
        If a cut matches no single ability.

    References
    ----------
    .. [1] Rudner, L. M. (2005). Expected classification accuracy. Practical Assessment, Research
       & Evaluation, 10(13).

    Examples
    --------
    >>> model = ItemResponseModel.from_steps([1.0] * 20, [[0.0]] * 20)
    >>> round(rudner_classification(model, [10]).accuracy, 2)
    0.86
    """
    observed, true = np.split(_thresholds(model, np.concatenate(_as_cuts(cuts, true_cuts))), 2)
    theta, weights = _panels(model, true)
    precision = np.sqrt(model.information(theta).sum(axis=1))
    below = ndtr((observed - theta[:, None]) * precision[:, None])
    in_level = np.diff(below, axis=1, prepend=0, append=1)
    return _tables(in_level, np.searchsorted(true, theta), weights)


def _as_cuts(cuts: ArrayLike, true_cuts: ArrayLike | None) -> tuple[Floats, Floats]:
    observed = np.atleast_1d(np.asarray(cuts, dtype=float))
    true = observed if true_cuts is None else np.atleast_1d(np.asarray(true_cuts, dtype=float))
    for own in (observed, true):
        if own.ndim != 1 or not own.size or not np.isfinite(own).all() or (np.diff(own) <= 0).any():
            raise ValueError(f"cuts must be one or more rising scores, got {own.tolist()}")
    if true.size != observed.size:
        raise ValueError(f"give one true cut for each of the {observed.size} cuts, got {true.size}")
    return observed, true


def _test_curve(model: ItemResponseModel, theta: Floats) -> Floats:
    return np.asarray(model.expected_scores(theta).sum(axis=1), dtype=float)


def _crossings(model: ItemResponseModel, scores: Floats) -> tuple[Floats, Floats, Floats]:
    """Wherever the test's curve passes a score: which, at what ability, and whether upwards.

    Negative slopes can make it pass one more than once.
    """
    grid = model.mean + model.sd * np.linspace(-REACH, REACH, _SEARCH_POINTS)
    # Strictly above, or a steep curve would seem to reach the maximum through rounding.
    above = _test_curve(model, grid) > scores[:, None] + 1e-12 * np.abs(scores[:, None])
    which, place = np.nonzero(above[:, 1:] != above[:, :-1])
    low, high, rising = grid[place], grid[place + 1], above[which, place + 1]
    for _ in range(_BISECTIONS if which.size else 0):
        middle = (low + high) / 2
        past = (_test_curve(model, middle) > scores[which]) == rising
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return which.astype(float), (low + high) / 2, rising.astype(float)


def _thresholds(model: ItemResponseModel, scores: Floats) -> Floats:
    which, theta, rising = _crossings(model, scores)
    if which.tolist() != list(range(scores.size)) or not rising.all():
        raise UndefinedStatistic(
            "A cut has no place on the ability scale, because the expected score does not rise "
            f"through it exactly once within {REACH:g} standard deviations of the mean."
        )
    return theta


def _panels(model: ItemResponseModel, breaks: Floats) -> tuple[Floats, Floats]:
    """Gauss-Legendre panels that end where the true level changes, so no node straddles a cut."""
    edges = np.union1d(model._quadrature[0][::4], breaks)
    half = np.diff(edges)[:, None] / 2
    theta = (edges[:-1, None] + half * (1 + _NODES)).ravel()
    weights = (half * _WEIGHTS).ravel() * np.exp(-(((theta - model.mean) / model.sd) ** 2) / 2)
    return theta, weights / weights.sum()


def _tables(in_level: Floats, true_level: ArrayLike, weights: Floats) -> Classification:
    weighted = in_level * weights[:, None]
    return Classification(
        consistency_table=in_level.T @ weighted,
        accuracy_table=np.eye(in_level.shape[1])[np.asarray(true_level)].T @ weighted,
    )
