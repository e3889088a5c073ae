"""Least-squares mixtures of the beta-binomials behind a Bernstein polynomial."""

import numpy as np

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats
from formwise.stats._beta_binomial import log_binomials


def components(n_items: int, degree: int) -> Floats:
    """The probability of each score (rows) under each component (columns)."""
    both = np.add.outer(np.arange(n_items + 1), np.arange(degree + 1))
    ways = np.add.outer(log_binomials(n_items), log_binomials(degree))
    ratios: Floats = np.exp(ways - log_binomials(n_items + degree)[both])
    return ratios * (degree + 1) / (n_items + degree + 1)


def nearest(columns: Floats, shares: Floats) -> tuple[Floats, float]:
    """The weights, summing to 1, of the mixture nearest the shares; and its squared distance."""
    from scipy import optimize  # slow to import

    # With the shares taken from every column, the row of ones fixes only the solution's scale.
    gaps = columns - shares[:, None]
    system = np.vstack([gaps, np.ones(gaps.shape[1])])
    try:
        weights, _ = optimize.nnls(
            system, np.append(np.zeros(len(gaps)), 1), maxiter=50 * max(gaps.shape)
        )
    except RuntimeError:
        raise UndefinedStatistic("The fit of the Bernstein polynomial did not converge.") from None
    weights /= weights.sum()
    return weights, float(((gaps @ weights) ** 2).sum())
