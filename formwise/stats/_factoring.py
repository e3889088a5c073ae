"""The optimisers behind the factor models. Each works on a matrix scaled to about unit size."""

from collections.abc import Callable

import numpy as np

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats

LEAST_UNIQUENESS = 0.005
"""An error variance is held at or above this share of its item's variance."""

_NOT_CONVERGED = "The factor model did not converge on these scores."

Objective = Callable[[Floats], tuple[float, Floats, Floats]]
"""Gives the value, the gradient and a positive definite curvature."""


def likelihood_factors(correlation: Floats, factors: int) -> tuple[Floats, Floats]:
    """Maximum likelihood loadings and uniquenesses, by Newton steps on log uniqueness."""
    k = len(correlation)

    def axes(logs: Floats) -> tuple[Floats, Floats]:
        scale = np.exp(-logs / 2)
        roots, vectors = np.linalg.eigh(correlation * np.outer(scale, scale))
        return roots[::-1], vectors[:, ::-1]

    def objective(logs: Floats) -> tuple[float, Floats, Floats]:
        # Given the uniquenesses, the best loadings are the leading eigenvectors.
        roots, vectors = axes(logs)
        kept = int((roots[:factors] > 1).sum())
        top, leading, inverse = roots[:kept], vectors[:, :kept], np.exp(-logs)
        value = (inverse + logs).sum() - (top - np.log(top) - 1).sum()
        gradient = 1 - inverse + leading**2 @ (top - 1)
        hessian = np.diag(inverse)
        for place, (root, vector) in enumerate(zip(top, leading.T, strict=True)):
            gaps = root - roots
            pull = (root - 1) * (root + roots) / np.where(np.abs(gaps) < 1e-9, np.inf, gaps)
            pull[place] = root
            hessian -= np.outer(vector, vector) * ((vectors * pull) @ vectors.T)
        return float(value), gradient, _positive(hessian)

    start = (1 - factors / (2 * k)) / np.linalg.inv(correlation).diagonal()
    logs = _minimise(objective, np.log(start), np.full(k, np.log(LEAST_UNIQUENESS)))
    roots, vectors = axes(logs)
    lengths = np.sqrt(np.maximum(roots[:factors] - 1, 0))
    return np.exp(logs / 2)[:, None] * vectors[:, :factors] * lengths, np.exp(logs)


def likelihood_equal_loadings(covariance: Floats) -> tuple[float, Floats]:
    """The maximum likelihood true variance and error variances when all loadings are equal."""
    k, variances = len(covariance), covariance.diagonal()
    # Each parameter is measured in its own item's variance, so that weights do not matter.
    units = np.append(variances.min(), variances)
    basis = np.column_stack([np.ones(k), np.eye(k)]) * np.sqrt(units)

    def objective(shares: Floats) -> tuple[float, Floats, Floats]:
        implied = (basis * shares) @ basis.T
        inverse = np.linalg.inv(implied)
        solved = inverse @ basis
        model, data = basis.T @ solved, solved.T @ covariance @ solved
        value = np.linalg.slogdet(implied)[1] + np.vdot(inverse, covariance)
        return float(value), (model - data).diagonal(), _positive(model * (2 * data - model))

    lower = np.append(0, np.full(k, LEAST_UNIQUENESS))
    true = np.clip((covariance.sum() - variances.sum()) / (k * (k - 1)), 0, units[0] / 2)
    fitted = units * _minimise(objective, np.append(true, variances - true) / units, lower)
    return float(fitted[0]), fitted[1:]


def least_squares_factor(correlation: Floats, *, limit: float) -> Floats:
    """The loadings, none beyond ``limit``, whose products best fit the off-diagonal entries."""
    between = correlation - np.diag(correlation.diagonal())
    # Power iterations from the best-connected item give the signs, even if some are reversed.
    loadings = correlation[np.argmax((between**2).sum(axis=0))].copy()
    for _ in range(30):
        loadings = correlation @ loadings
        loadings /= 2 * np.abs(loadings).max()
    for _ in range(5000):
        others = np.maximum(loadings @ loadings - loadings**2, 1e-12)
        step = np.clip(between @ loadings / others, -limit, limit) - loadings
        loadings += step / 2  # a full step for all items at once overshoots and oscillates
        if np.abs(step).max() < 1e-9:
            return np.asarray(loadings if loadings.sum() >= 0 else -loadings)
    raise UndefinedStatistic(_NOT_CONVERGED)


def _positive(hessian: Floats) -> Floats:
    """The Hessian, with any downward curvature turned up so that its step descends."""
    try:
        np.linalg.cholesky(hessian - 1e-9 * np.eye(len(hessian)))
    except np.linalg.LinAlgError:
        roots, vectors = np.linalg.eigh(hessian)
        return np.asarray((vectors * np.maximum(np.abs(roots), 1e-6)) @ vectors.T)
    return hessian


def _minimise(objective: Objective, start: Floats, lower: Floats) -> Floats:
    point = np.maximum(start, lower)
    value, gradient, curvature = objective(point)
    for _ in range(200):
        free = (point > lower) | (gradient < 0)
        step = np.zeros_like(point)
        step[free] = -np.linalg.solve(curvature[np.ix_(free, free)], gradient[free])
        if -gradient @ step < 1e-11:
            return np.maximum(point + step, lower) if np.abs(step).max() < 1e-3 else point
        step /= max(1.0, float(np.abs(step).max()))
        for _ in range(30):
            trial = np.maximum(point + step, lower)
            outcome = objective(trial)
            if outcome[0] < value:
                break
            step /= 2
        else:
            if np.abs(gradient[free]).max() < 1e-4:  # rounding hides any further gain
                return point
            break
        point, (value, gradient, curvature) = trial, outcome
    raise UndefinedStatistic(_NOT_CONVERGED)
