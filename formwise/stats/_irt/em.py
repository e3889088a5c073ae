"""Marginal maximum likelihood by EM, accelerated with Louis's (1982) observed information.

A step solves (complete information - share * missing information) step = gradient. A share of 0
gives the EM step with a one-step maximisation; a share of 1 gives Newton's. The largest share
that leaves the matrix positive definite is used, so the last steps converge quadratically.
Ability is standard normal throughout: another mean or SD is absorbed by the items.
"""

from dataclasses import dataclass, replace

import numpy as np

from formwise.stats._arrays import Floats
from formwise.stats._irt.model import Layout, normal_grid, points_needed
from formwise.stats._irt.posterior import Patterns

PRIOR_MEAN, PRIOR_SD = 1.0, 1.0
STEEPEST = 10.0
"""Without a prior, a slope that passes this is taken to be on its way to infinity."""

_STEEPEST_WITH_PRIOR = 50.0  # the most that the finest quadrature can integrate
_MOST_STEPS, _MOST_HALVINGS = 80, 12
_SHARES = (1.0, 0.98, 0.9, 0.6, 0.0)
_LONGEST_STEP, _MOST_SHRINKING = 2.0, 0.6
_GAIN, _CHANGE = 1e-6, 1e-4


@dataclass(frozen=True, kw_only=True)
class Likelihood:
    """The data, and how the free parameters make up the items' slopes and upper intercepts."""

    layout: Layout
    category_counts: Floats
    patterns: Patterns
    """One column for each free slope. Those come first among the free parameters."""
    design: Floats | None = None
    """Item parameters are ``offset + design @ free``; None when every one is free."""
    offset: Floats | float = 0.0
    prior: bool = False
    """Whether each free slope has a normal prior."""

    @property
    def n_slopes(self) -> int:
        return int(self.patterns.rows.shape[1])

    def items(self, free: Floats) -> tuple[Floats, Floats]:
        """A slope per item, and an intercept per category."""
        full = free if self.design is None else self.offset + self.design @ free
        intercepts = np.zeros(self.layout.item.size)
        intercepts[self.layout.upper] = full[self.layout.sizes.size :]
        return full[: self.layout.sizes.size], intercepts


@dataclass(frozen=True, kw_only=True)
class Point:
    """The likelihood at one value of the free parameters. Derivatives include any prior."""

    free: Floats
    points: int
    log_likelihood: float
    objective: float
    gradient: Floats
    complete: Floats
    missing: Floats
    converged: bool = False
    iterations: int = 0


def maximise(likelihood: Likelihood, start: Floats, *, rough: bool = False) -> Point:
    """Climb until Newton's step is negligible. ``rough`` stops sooner, for a warm start."""
    steepest = _STEEPEST_WITH_PRIOR if likelihood.prior else STEEPEST
    slack = 1_000 if rough else 1
    here = evaluate(likelihood, start, points_needed(likelihood.layout, *likelihood.items(start)))
    for iteration in range(_MOST_STEPS):
        here = replace(here, iterations=iteration)
        step, newton = _step(here)
        if step is None or np.abs(here.free[: likelihood.n_slopes]).max() > steepest:
            break
        needed = points_needed(likelihood.layout, *likelihood.items(here.free))
        if needed > here.points:
            here = evaluate(likelihood, here.free, needed)
            continue
        small = step @ here.gradient < _GAIN * slack and np.abs(step).max() < _CHANGE * slack
        if small:  # a flat place that is no maximum does not count
            return replace(here, converged=newton)
        better = _climb(likelihood, here, step)
        if better is None:
            break
        here = better
    return here


def evaluate(likelihood: Likelihood, free: Floats, points: int) -> Point:
    layout, n_slopes = likelihood.layout, likelihood.n_slopes
    theta, weights = normal_grid(points)
    slopes, intercepts = likelihood.items(free)
    curves, log_denominators = layout.curves(slopes, intercepts, theta)
    tally = likelihood.patterns.tally(free[:n_slopes], theta, np.log(weights) - log_denominators)
    shares, means = tally.posteriors.shares, tally.posteriors.mean
    at_theta = tally.examinees @ shares
    log_likelihood = float(
        likelihood.category_counts @ intercepts + tally.examinees @ tally.posteriors.log_marginal
    )

    expected, complete = _complete_data(layout, curves, theta, at_theta)
    observed = np.append(np.zeros(slopes.size), likelihood.category_counts[layout.upper])
    if (design := likelihood.design) is not None:
        observed, expected = design.T @ observed, design.T @ expected
        complete = design.T @ complete @ design
    gradient = observed - expected @ at_theta
    gradient[:n_slopes] += means @ tally.totals

    # The missing information is the posterior covariance of each examinee's gradient, summed.
    spread = np.diag(at_theta) - (shares.T * tally.examinees) @ shares
    missing = expected @ spread @ expected.T
    mixed = (tally.totals.T @ (shares * (theta - means[:, None]))) @ expected.T
    missing[:n_slopes] -= mixed
    missing[:, :n_slopes] -= mixed.T
    missing[:n_slopes, :n_slopes] += tally.cross_products

    objective = log_likelihood
    if likelihood.prior:
        distance = (free[:n_slopes] - PRIOR_MEAN) / PRIOR_SD
        objective -= float(distance @ distance) / 2
        gradient[:n_slopes] -= distance / PRIOR_SD
        complete[np.diag_indices(n_slopes)] += PRIOR_SD**-2
    return Point(
        free=free,
        points=points,
        log_likelihood=log_likelihood,
        objective=objective,
        gradient=gradient,
        complete=complete,
        missing=missing,
    )


def _complete_data(
    layout: Layout, curves: Floats, theta: Floats, at_theta: Floats
) -> tuple[Floats, Floats]:
    """Each parameter's expected statistic by ability; the information if ability were known."""
    n_items, upper = layout.sizes.size, layout.upper
    mean, variance = layout.moments(curves, layout.rank)
    own, item = curves[upper], layout.item[upper]
    places = n_items + np.arange(item.size)
    information = np.zeros((places[-1] + 1,) * 2)
    information[n_items:, n_items:] = -((own * at_theta) @ own.T) * (item[:, None] == item)
    information[places, places] += own @ at_theta
    information[np.diag_indices(n_items)] = variance @ (at_theta * theta**2)
    mixed = (own * (layout.rank[upper, None] - mean[item])) @ (at_theta * theta)
    information[item, places] = information[places, item] = mixed
    return np.vstack([mean * theta, own]), information


def _step(here: Point) -> tuple[Floats | None, bool]:
    """The boldest step that points uphill, and whether it is Newton's."""
    for share in _SHARES:
        information = here.complete - share * here.missing
        try:
            np.linalg.cholesky(information)
            return np.linalg.solve(information, here.gradient).astype(float), share == 1
        except np.linalg.LinAlgError:
            continue
    return None, False


def _climb(likelihood: Likelihood, here: Point, step: Floats) -> Point | None:
    reach = np.abs(step) / np.maximum(_LONGEST_STEP, np.abs(here.free) / 2)
    # Slopes that are all 0 are a stationary point of every likelihood: never jump to it.
    slopes = here.free[: likelihood.n_slopes]
    shrinking = -(step[: slopes.size] @ slopes) / max(float(slopes @ slopes), 1e-300)
    step = step / max(1.0, reach.max(), shrinking / _MOST_SHRINKING)
    noise = 1e-10 * abs(here.objective)  # of rounding and interpolation
    for _ in range(_MOST_HALVINGS):
        there = evaluate(likelihood, here.free + step, here.points)
        if there.objective >= here.objective - noise:
            return there
        step = step / 2
    return None
