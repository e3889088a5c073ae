"""One decision from several tests, when mastery means reaching a true cut on every one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats
from formwise.stats._orthant import bivariate, orthant
from formwise.stats._policy import break_even_z

__all__ = ["JointDecisions", "JointModel", "joint_model"]

_SINGULAR = 1e-10
# Everyone gets a quick integral; those close to the decision get a long one.
_QUICK_POINTS, _LONG_POINTS, _CLOSE = 256, 8192, 0.005


@dataclass(frozen=True)
class JointDecisions:
    """One entry for each score profile."""

    mastery_probability: Floats
    passes: NDArray[np.bool_]


@dataclass(frozen=True, kw_only=True)
class JointModel:
    """What observed scores say about true ones. Build it with ``joint_model``."""

    means: Floats
    true_cuts: Floats
    observed_covariance: Floats
    true_covariance: Floats
    weights: Floats
    """Expected true scores are means + weights @ (observed - means)."""
    posterior_covariance: Floats

    @property
    def posterior_sd(self) -> Floats:
        return np.sqrt(np.maximum(self.posterior_covariance.diagonal(), 0))

    @property
    def posterior_correlation(self) -> Floats:
        """A test without error counts as uncorrelated with the others."""
        sd = np.where(self.posterior_sd > 0, self.posterior_sd, np.inf)
        correlation: Floats = np.clip(self.posterior_covariance / np.outer(sd, sd), -1, 1)
        np.fill_diagonal(correlation, 1)
        return correlation

    def decide(self, scores: ArrayLike, *, loss_ratio: float) -> JointDecisions:
        """Pass each profile (row) whose chance of mastery is at least 1 / (1 + loss_ratio).

        The chances are exact for two tests. For more they come from a fixed set of nodes, so
        that a profile gets the same answer in every run and in any company.
        """
        needed = special.ndtr(break_even_z(loss_ratio))
        profiles = np.atleast_2d(np.asarray(scores, float))
        if profiles.shape[1:] != self.means.shape or not np.isfinite(profiles).all():
            raise ValueError(f"each profile must have {self.means.size} finite scores")
        margins = self.means + (profiles - self.means) @ self.weights.T - self.true_cuts
        sd = self.posterior_sd
        certain = np.where(margins >= -1e-9, np.inf, -np.inf)
        limits = np.divide(margins, sd, out=certain, where=sd > 0)
        chances = orthant(limits, self.posterior_correlation, _QUICK_POINTS)
        close = np.abs(chances - needed) < _CLOSE * 4 * needed * (1 - needed)
        chances[close] = orthant(limits[close], self.posterior_correlation, _LONG_POINTS)
        return JointDecisions(chances, chances >= needed)

    def contour(self, *, loss_ratio: float) -> Floats:
        """For two tests: points (rows) along the line that divides passing from failing scores.

        The middle point is the one at which both tests are equally in doubt.
        """
        if self.means.size != 2:
            raise ValueError(f"a contour needs exactly 2 tests, got {self.means.size}")
        z = break_even_z(loss_ratio)
        observed_sd = np.sqrt(self.observed_covariance.diagonal())
        if np.linalg.det(self.weights) < _SINGULAR:
            return self._straight_contour(z, 6 * observed_sd.max())
        half = _equal_probability_arm(z, float(self.posterior_correlation[0, 1]))
        expected = np.vstack([half[:0:-1, ::-1], half]) * self.posterior_sd + self.true_cuts
        # Each arm runs on along its asymptote, which is all that is left of it without error.
        reach = np.diag(6 * observed_sd)
        expected = np.vstack([expected[0] + reach[1], expected, expected[-1] + reach[0]])
        return np.asarray(self.means + np.linalg.solve(self.weights, (expected - self.means).T).T)

    def _straight_contour(self, z: float, reach: float) -> Floats:
        """Both tests measure one thing, so a composite score decides."""
        if self.true_covariance[0, 1] < 0:
            raise UndefinedStatistic("The true scores are exact opposites, so no one line divides.")
        lengths = np.linalg.norm(self.weights, axis=1)
        across = self.weights[0] / lengths[0]
        distance = ((self.true_cuts - self.means + z * self.posterior_sd) / lengths).max()
        along = np.outer([-reach, 0, reach], [across[1], -across[0]])
        return np.asarray(self.means + distance * across + along)


def joint_model(
    *, means: ArrayLike, covariance: ArrayLike, reliabilities: ArrayLike, true_cuts: ArrayLike
) -> JointModel:
    """Model several tests as multivariate normal, with errors that are uncorrelated.

    The tests therefore cannot share items.

    Parameters
    ----------
    means, covariance
        Of the observed scores.
    reliabilities
        Of each test: above 0 and at most 1.
    true_cuts
        The true score at which mastery of each test begins, in its own points.

    References
    ----------
    .. [1] Huynh, H. (1980). An empirical Bayes approach to decisions based on multivariate test
       data. Paper 4 of Huynh & Saunders (1980), ERIC ED 320 928.

    Examples
    --------
    >>> model = joint_model(
    ...     means=[0, 0], covariance=[[1, 0.6], [0.6, 1]], reliabilities=[0.9, 0.9],
    ...     true_cuts=[0, 0],
    ... )
    >>> model.decide([[0.5, 0.2]], loss_ratio=1).mastery_probability.round(4)
    array([0.7257])
    """
    centre, observed, shares, cuts = (
        np.asarray(given, float) for given in (means, covariance, reliabilities, true_cuts)
    )
    tests = centre.size
    if tests < 2 or not centre.shape == shares.shape == cuts.shape == (tests,):
        raise ValueError("give a mean, a reliability and a true cut for each of 2 or more tests")
    if observed.shape != (tests, tests) or not np.allclose(observed, observed.T):
        raise ValueError(f"covariance must be a symmetric {tests} by {tests} matrix")
    if not np.isfinite(observed + centre + cuts).all():
        raise ValueError("means, covariances and true cuts must be finite")
    if not ((shares > 0) & (shares <= 1)).all():
        raise ValueError(f"reliabilities must be above 0 and at most 1, got {shares.tolist()}")
    if (observed.diagonal() <= 0).any() or _least_eigenvalue(observed) < _SINGULAR:
        raise UndefinedStatistic(
            "One of the scores is constant or follows from the others, or their correlations "
            "contradict each other."
        )
    error = np.diag((1 - shares) * observed.diagonal())
    true = observed - error
    if _least_eigenvalue(true) < -_SINGULAR:
        raise UndefinedStatistic(
            "The scores correlate more highly than their reliabilities allow (corrected for "
            f"error, the largest correlation is {_largest_correlation(true):.2f}), so they do not "
            "measure separate things. Decide on their total instead."
        )
    weights = np.linalg.solve(observed, true).T
    # Written through the errors, so that a perfectly reliable test has exactly no variance.
    posterior = error - error @ np.linalg.solve(observed, error)
    return JointModel(
        means=centre,
        true_cuts=cuts,
        observed_covariance=observed,
        true_covariance=true,
        weights=weights,
        posterior_covariance=(posterior + posterior.T) / 2,
    )


def _correlation(covariance: Floats) -> Floats:
    sd = np.sqrt(covariance.diagonal())
    return np.asarray(covariance / np.outer(sd, sd))


def _least_eigenvalue(covariance: Floats) -> float:
    return float(np.linalg.eigvalsh(_correlation(covariance))[0])


def _largest_correlation(covariance: Floats) -> float:
    return float(np.abs(np.triu(_correlation(covariance), 1)).max())


def _equal_probability_arm(z: float, correlation: float) -> Floats:
    """Pairs (a, b) with a >= b at which P(Y1 <= a, Y2 <= b) is that of the deviate z."""
    target = special.ndtr(z)

    def solve(first: Floats | None) -> Floats:
        low = np.full(1 if first is None else first.size, z)
        high = np.abs(low) + 10
        for _ in range(55):
            middle = (low + high) / 2
            short = bivariate(middle if first is None else first, middle, correlation) < target
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.asarray(high)

    firsts = solve(None) + 6 * np.linspace(0, 1, 25) ** 2
    return np.column_stack([firsts, solve(firsts)])
