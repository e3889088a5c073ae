"""Lower-orthant probabilities of standard normal variables, for many limits at once."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats._arrays import Floats

_FAR = 40.0  # the normal tail beyond this is 0 in floating point
_CHUNK_CELLS = 1 << 16
_SETTLED = 1e-6


def bivariate(first: ArrayLike, second: ArrayLike, correlation: float) -> Floats:
    """P(Y1 <= first, Y2 <= second), exactly, through Owen's T function."""
    h, k = (np.clip(np.asarray(limit, float), -_FAR, _FAR) for limit in (first, second))
    below_h, below_k = special.ndtr(h), special.ndtr(k)
    least, most = np.maximum(below_h + below_k - 1, 0), np.minimum(below_h, below_k)
    if abs(correlation) >= 1:
        return np.asarray(most if correlation > 0 else least)
    # The formula divides by each limit, and is continuous through 0.
    h, k = (np.where(np.abs(limit) < 1e-100, 1e-100, limit) for limit in (h, k))
    root = np.sqrt(1 - correlation**2)
    wedges = special.owens_t(h, (k / h - correlation) / root)
    wedges = wedges + special.owens_t(k, (h / k - correlation) / root)
    return np.asarray(np.clip((below_h + below_k - (h * k < 0)) / 2 - wedges, least, most))


def orthant(limits: Floats, correlation: Floats, points: int) -> Floats:
    """P(Y <= limits) for each row. Beyond two variables it is averaged over ``points`` nodes."""
    if limits.shape[1] == 2:
        return bivariate(limits[:, 0], limits[:, 1], float(correlation[0, 1]))
    margins = special.ndtr(limits)
    most, least = margins.min(axis=1), np.maximum(1 - (1 - margins).sum(axis=1), 0)
    found: Floats = (least + most) / 2
    open_rows = np.flatnonzero(most - least > _SETTLED)
    if not open_rows.size:
        return found
    nodes = _nodes(limits.shape[1] - 1, points)
    # The tightest limit goes first, which leaves the smoothest integrand.
    tightest = limits[open_rows].argmin(axis=1)
    size = max(1, _CHUNK_CELLS // points)
    for lead in np.unique(tightest):
        order = np.roll(np.arange(limits.shape[1]), -lead)
        # The ridge lets a singular matrix through, at no visible cost in accuracy.
        ridged = correlation[np.ix_(order, order)] + 1e-9 * np.eye(order.size)
        factor = np.asarray(np.linalg.cholesky(ridged), float)
        rows = open_rows[tightest == lead]
        for chunk in np.split(rows, range(size, rows.size, size)):
            found[chunk] = _conditioned(limits[np.ix_(chunk, order)], factor, nodes)
    return np.asarray(np.clip(found, least, most))


def _nodes(dimensions: int, points: int) -> Floats:
    """Sobol' points moved to the middle of their cells: even, and the same in every run."""
    from scipy.stats import qmc

    return np.asarray(qmc.Sobol(dimensions, scramble=False).random(points) + 0.5 / points)


def _conditioned(limits: Floats, factor: Floats, nodes: Floats) -> Floats:
    """Draw each variable below its limit given the earlier ones, and multiply the chances."""
    product = np.ones((len(limits), len(nodes)))
    drawn: list[Floats] = []
    for place, weights in enumerate(factor):
        centre = sum(weight * earlier for weight, earlier in zip(weights, drawn, strict=False))
        chance = special.ndtr((limits[:, place, None] - centre) / weights[place])
        product *= chance
        if place < nodes.shape[1]:
            drawn.append(np.maximum(special.ndtri(chance * nodes[:, place]), -_FAR))
    return np.asarray(product.mean(axis=1))
