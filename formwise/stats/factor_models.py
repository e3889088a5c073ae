"""Linear true-score models of item scores, and omega, the reliability that a model implies."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats
from formwise.stats._factoring import (
    LEAST_UNIQUENESS,
    least_squares_factor,
    likelihood_equal_loadings,
    likelihood_factors,
)
from formwise.stats._parts import as_moments
from formwise.stats._shapes import Shape, ShapeName
from formwise.stats.alpha import _alpha, coefficient_alpha
from formwise.stats.alpha_distribution import AlphaDistribution
from formwise.stats.moments import ItemMoments

__all__ = ["LinearFit", "LinearModel", "ModelName", "ShapeName", "fit_linear_model", "omega"]

ModelName = Literal["parallel", "tau_equivalent", "congeneric", "multi_factor"]


@dataclass(frozen=True)
class LinearModel:
    """Item scores as loadings times independent standardized factors, plus independent errors.

    References
    ----------
    .. [1] Bay, K. S. (1971). PhD thesis, University of Alberta, chapter 2.

    Examples
    --------
    >>> model = LinearModel.of([2, 2, 2, 2], [4, 4, 4, 4])
    >>> model.reliability(), round(model.alpha(), 6)
    (0.8, 0.8)
    """

    loadings: Floats
    """Items by factors."""
    error_variances: Floats
    true_shape: ShapeName = "normal"
    error_shape: ShapeName = "normal"

    @classmethod
    def of(
        cls,
        loadings: ArrayLike,
        error_variances: ArrayLike,
        *,
        true_shape: ShapeName = "normal",
        error_shape: ShapeName = "normal",
    ) -> "LinearModel":
        """A checked model, from a loading or a row of loadings for each item."""
        paths, errors = np.asarray(loadings, float), np.asarray(error_variances, float)
        if errors.ndim != 1 or errors.size < 2 or paths.shape[:1] != errors.shape or paths.ndim > 2:
            raise ValueError("give loadings and an error variance for each of two or more items")
        if not (np.isfinite(paths).all() and np.isfinite(errors).all()):
            raise ValueError("loadings and error variances must be finite")
        if (errors < 0).any() or not errors.any():
            raise ValueError("error variances must not be negative, nor all zero")
        shapes = Shape(true_shape).name, Shape(error_shape).name
        return cls(paths.reshape(errors.size, -1), errors, *shapes)

    @property
    def items(self) -> int:
        return self.error_variances.size

    def covariance(self) -> Floats:
        return self.loadings @ self.loadings.T + np.diag(self.error_variances)

    def components(self) -> tuple[float, float]:
        """The true and the error variance on the scale of one item."""
        return float((self.loadings.mean(axis=0) ** 2).sum()), float(self.error_variances.mean())

    def reliability(self) -> float:
        """Of the sum of the items. With one factor this is omega."""
        true, error = self.components()
        return true / (true + error / self.items)

    def alpha(self) -> float:
        """The population's alpha. It equals the reliability only when the loadings are equal."""
        covariance = self.covariance()
        return _alpha(self.items, float(covariance.trace()), float(covariance.sum()))

    def total_kurtosis(self) -> float:
        """The total score's excess kurtosis (Bay's 5.9): exact when the items are parallel."""
        true, error = Shape(self.true_shape).kurtosis, Shape(self.error_shape).kurtosis
        return self.reliability() ** 2 * true + (1 - self.reliability()) ** 2 * error / self.items

    def alpha_se(self, examinees: int, *, first_order: bool = False) -> float:
        """The standard error of alpha when both shapes are known (Bay's 5.8).

        With ``first_order``, the normal part is the large-sample one (5.7).
        """
        n, k, rho = examinees, self.items, self.reliability()
        true, error = Shape(self.true_shape).kurtosis, Shape(self.error_shape).kurtosis
        kurtosis, law = rho**2 * (true + error / k), AlphaDistribution(rho, n, k)
        if first_order:
            return float((1 - rho) * np.sqrt(2 * k / law.degrees_of_freedom[1] + kurtosis / n))
        return law.se(kurtosis=kurtosis)

    def mean_square_covariance(self, examinees: int) -> Floats:
        """Sampling covariance of the examinees' and the error's mean squares (Bay's 5.6).

        It treats the items as parallel, and understates the error's when they are not.
        """
        if examinees < 2:
            raise ValueError(f"examinees must be at least 2, got {examinees}")
        n, k = examinees, self.items
        true, error = self.components()
        shared = Shape(self.error_shape).kurtosis * error**2 / (n * k)
        persons = (2 / (n - 1) + self.total_kurtosis() / n) * (k * true + error) ** 2
        return np.array([[persons, shared], [shared, 2 * error**2 / ((n - 1) * (k - 1)) + shared]])


@dataclass(frozen=True)
class LinearFit:
    """A model fitted by maximum likelihood. Constant items have no loading and no error."""

    model: LinearModel
    chi_square: float
    """N - 1 times the discrepancy. Its p-value assumes normal item scores."""
    degrees_of_freedom: int
    p_value: float | None
    rmsea: float | None
    """With p_value: None when the model has no degrees of freedom."""
    boundary_items: tuple[int, ...]
    """Items whose error variance fell to its floor, 0.5% of their variance (Heywood cases)."""


def fit_linear_model(
    item_scores: ArrayLike | ItemMoments, *, model: ModelName = "congeneric", factors: int = 2
) -> LinearFit:
    """Fit a true-score model to the covariance matrix (divisor N) by maximum likelihood.

    Parameters
    ----------
    item_scores
        A complete examinees-by-items matrix, or its moments.
    model
        parallel has equal loadings and equal error variances; tau_equivalent equal loadings;
        congeneric one factor; multi_factor as many as ``factors``.

    References
    ----------
    .. [1] Jöreskog, K. G. (1971). Psychometrika, 36, 109-133.

    Examples
    --------
    >>> moments = ItemMoments(100, np.zeros(3), LinearModel.of([1, 2, 3], [1, 1, 1]).covariance())
    >>> fit_linear_model(moments).model.loadings.ravel().round(4)
    array([1., 2., 3.])
    """
    if model not in get_args(ModelName) or factors < 1:
        raise ValueError(f"model must be one of {get_args(ModelName)}, and factors at least 1")
    moments = as_moments(item_scores)
    varying, sd, correlation = _standardized(moments)
    k, m = sd.size, factors if model == "multi_factor" else 1
    parameters = {"parallel": 2, "tau_equivalent": k + 1}.get(model, k * (m + 1) - m * (m - 1) // 2)
    df = k * (k + 1) // 2 - parameters
    if df < 0 or m >= k:
        raise UndefinedStatistic("Too few items vary to identify this model.")
    if moments.examinees <= k:
        raise UndefinedStatistic("Maximum likelihood needs more examinees than items.")
    if np.linalg.eigvalsh(correlation)[0] < 1e-9:
        raise UndefinedStatistic(
            "Some item's scores follow exactly from the others', which rules out maximum "
            "likelihood."
        )

    covariance = correlation * np.outer(sd, sd)
    if model == "parallel":
        true = max((covariance.sum() - covariance.trace()) / (k * (k - 1)), 0)
        loadings, errors = np.full((k, 1), true**0.5), np.full(k, covariance.trace() / k - true)
    elif model == "tau_equivalent":
        true, errors = likelihood_equal_loadings(covariance)
        loadings = np.full((k, 1), true**0.5)
    else:
        loadings, errors = likelihood_factors(correlation, m)
        loadings, errors = loadings * sd[:, None], errors * sd**2
        loadings *= np.where(loadings.sum(axis=0) < 0, -1, 1)

    ratio = np.linalg.solve(loadings @ loadings.T + np.diag(errors), covariance)
    discrepancy = max(float(ratio.trace() - np.linalg.slogdet(ratio)[1] - k), 0.0)
    chi_square = (moments.examinees - 1) * discrepancy
    full = LinearModel(np.zeros((varying.size, m)), np.zeros(varying.size))
    full.loadings[varying], full.error_variances[varying] = loadings, errors
    at_floor = (errors <= LEAST_UNIQUENESS * (1 + 1e-6) * sd**2) & (model != "parallel")
    return LinearFit(
        model=full,
        chi_square=chi_square,
        degrees_of_freedom=df,
        p_value=float(special.chdtrc(df, chi_square)) if df else None,
        rmsea=max(discrepancy / df - 1 / (moments.examinees - 1), 0) ** 0.5 if df else None,
        boundary_items=tuple(np.flatnonzero(varying)[at_floor].tolist()),
    )


def omega(
    item_scores: ArrayLike | ItemMoments,
    *,
    method: Literal["likelihood", "least_squares"] = "likelihood",
    standardized: bool = False,
) -> float:
    """McDonald's omega: the total's reliability if the items share one factor.

    Parameters
    ----------
    item_scores
        A complete examinees-by-items matrix, or its moments.
    method
        Least squares on the correlations also works on a singular matrix or thousands of items.
    standardized
        Give the reliability of the sum of z-scores, as 1 less the error variance over that
        sum's observed variance. With least squares this is the omega total of R's psych.

    References
    ----------
    .. [1] McDonald, R. P. (1999). Test theory: A unified treatment. Erlbaum.

    Examples
    --------
    >>> moments = ItemMoments(100, np.zeros(3), LinearModel.of([1, 2, 3], [1, 1, 2]).covariance())
    >>> round(omega(moments), 6)
    0.9
    """
    moments = as_moments(item_scores)
    varying, sd, correlation = _standardized(moments)
    if sd.size < 3:
        raise UndefinedStatistic("Omega needs at least three items that vary.")
    if method == "likelihood":
        fitted = fit_linear_model(moments).model
        true, errors = fitted.loadings.sum() ** 2, fitted.error_variances[varying]
    elif method == "least_squares":
        loadings = least_squares_factor(correlation, limit=(1 - LEAST_UNIQUENESS) ** 0.5)
        true, errors = (loadings @ sd) ** 2, (1 - loadings**2) * sd**2
    else:
        raise ValueError(f"method must be 'likelihood' or 'least_squares', got {method!r}")
    if not standardized:
        return float(true / (true + errors.sum()))
    if correlation.sum() < 1e-9:
        raise UndefinedStatistic("Every examinee has the same sum of standardized scores.")
    return float(1 - (errors / sd**2).sum() / correlation.sum())


def _standardized(moments: ItemMoments) -> tuple[NDArray[np.bool_], Floats, Floats]:
    """Which items vary, their SDs and their correlations."""
    coefficient_alpha(moments)  # no reliability exists where alpha does not
    varying = moments.covariance.diagonal() > 0
    covariance = moments.select(varying).covariance
    sd = np.sqrt(covariance.diagonal())
    return varying, sd, covariance / np.outer(sd, sd)
