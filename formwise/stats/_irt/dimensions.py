"""Whether one ability accounts for the correlations among the items."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats
from formwise.stats._irt.model import ItemResponseModel

_LARGEST_SAMPLE = 2_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Dimensionality:
    """Observed item correlations beside those of a one-dimensional model.

    Attributes
    ----------
    eigenvalues
        Of the observed correlations, largest first.
    simulated_eigenvalues
        The same, one row for each sample drawn from the model.
    simulated_examinees
        The size of each of those samples.
    residuals
        Observed less model correlations, with 0 on the diagonal and for items that do not vary.
    srmsr
        The root mean square of the residuals, over pairs of items that vary.
    """

    eigenvalues: Floats
    simulated_eigenvalues: Floats
    simulated_examinees: int
    residuals: Floats
    srmsr: float


def dimensionality(
    covariance: ArrayLike,
    model: ItemResponseModel,
    *,
    n_examinees: int,
    replications: int = 19,
    seed: int = 0,
) -> Dimensionality:
    """Parallel analysis against the fitted model, and residual correlations.

    A second eigenvalue above all of 19 simulated ones is significant at 5%. Samples are of at
    most 2,000 examinees, so with more a second dimension counts only if 2,000 would show it.

    Parameters
    ----------
    covariance
        Of the item scores, as the model scores them, up to a positive factor for each item.

    Raises
    ------
    UndefinedStatistic
        If fewer than 4 items vary.

    References
    ----------
    .. [1] Drasgow, F., & Lissak, R. I. (1983). Modified parallel analysis. Journal of Applied
       Psychology, 68, 363-373.
    .. [2] Maydeu-Olivares, A. (2013). Goodness-of-fit assessment of item response theory models.
       Measurement, 11, 71-101.

    Examples
    --------
    >>> model = ItemResponseModel.from_steps([1.0] * 4, [[0.0]] * 4)
    >>> check = dimensionality(np.kron(np.eye(2), [[1, 0.5], [0.5, 1]]), model, n_examinees=500)
    >>> bool(check.eigenvalues[1] > check.simulated_eigenvalues[:, 1].max())
    True
    """
    given, layout = np.asarray(covariance, dtype=float), model._layout
    if given.shape != (layout.sizes.size,) * 2 or not np.isfinite(given).all():
        raise ValueError(
            f"covariance must be finite, with a row and a column for each of the "
            f"{layout.sizes.size} items; got shape {given.shape}"
        )
    if n_examinees < 2 or replications < 1:
        raise ValueError("n_examinees must be at least 2, and replications at least 1")
    varied = np.flatnonzero((np.diag(given) > 0) & (layout.sizes > 1))
    if varied.size < 4:
        raise UndefinedStatistic("A check of dimensionality needs at least 4 items that vary.")
    pairs = np.ix_(varied, varied)
    observed = _correlations(given[pairs])

    theta, weights = model._quadrature
    means, variances = layout.moments(model._curves(theta), np.concatenate(model.scores))
    centred = means - (means @ weights)[:, None]
    implied = (centred * weights) @ centred.T + np.diag(variances @ weights)
    residuals = np.zeros_like(given)
    residuals[pairs] = observed - _correlations(implied[pairs])

    size = min(n_examinees, _LARGEST_SAMPLE)
    return Dimensionality(
        eigenvalues=np.linalg.eigvalsh(observed)[::-1].astype(float),
        simulated_eigenvalues=_simulate(model, varied, size, replications, seed),
        simulated_examinees=size,
        residuals=residuals,
        srmsr=float(np.sqrt((residuals**2).sum() / (varied.size * (varied.size - 1)))),
    )


def _correlations(covariance: Floats) -> Floats:
    sds = np.sqrt(np.diag(covariance))
    sds[sds == 0] = 1  # a simulated item may happen not to vary
    correlations: Floats = covariance / np.outer(sds, sds)
    np.fill_diagonal(correlations, 1)
    return correlations


def _simulate(
    model: ItemResponseModel, items: ArrayLike, size: int, replications: int, seed: int
) -> Floats:
    theta, weights = model._quadrature
    probabilities = model.probabilities(theta)
    # Drawing for the items in order of their parameters keeps their order out of the result.
    order = sorted(np.asarray(items), key=lambda j: np.round(model.intercepts[j][-1], 6))
    random = np.random.default_rng(seed)
    people = random.choice(theta.size, replications * size, p=weights)
    scores = np.zeros((len(order), people.size), np.float32)
    for row, item in zip(scores, order, strict=True):
        draws = random.random(people.size, np.float32)
        below = probabilities[item].cumsum(axis=1).astype(np.float32).T[:-1]
        for limit, gain in zip(below, np.diff(model.scores[item]).tolist(), strict=True):
            row += (draws >= limit[people]) * np.float32(gain)
    eigenvalues = []
    for sample in np.split(scores, replications, axis=1):
        centred = sample - sample.mean(axis=1, keepdims=True, dtype=float)
        eigenvalues.append(np.linalg.eigvalsh(_correlations(centred @ centred.T))[::-1])
    return np.array(eigenvalues)
