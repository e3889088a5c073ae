"""Lee's three routes from the examinees' own SEMs to one SEM at each raw score."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.state import Analysis, attempt
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.precision import Polynomial, Route
from formwise.stats.multinomial import MultinomialError, Stratum, data_free_sem
from formwise.stats.polynomial_sem import polynomial_sem

Scores = Mapping[str, NDArray[np.float64]]

# Finely weighted forms have thousands of raw scores and a long transform for each count pattern,
# so the data-free route samples fewer patterns, and at fewer scores, to bound the work.
_MOST_PATTERNS, _FEWEST_PATTERNS = 500, 20
_MOST_SCORES, _FEWEST_SCORES = 1000, 24
_WORK = 10_000_000


@dataclass
class Curve:
    """One score's SEM at each possible raw score, and what each value rests on."""

    sem: NDArray[np.float64]
    basis: NDArray[np.object_]
    polynomial: Polynomial | None = None


def one_sem_per_score(
    analysis: Analysis, error: MultinomialError, strata: Sequence[Stratum], scales: Scores
) -> tuple[Route, dict[str, Curve]]:
    """The route taken and its SEMs. Data-free values fill whatever the route leaves open."""
    settings = analysis.settings.precision
    errors = {"raw": error.raw} | {name: error.scales[name] for name in scales}
    route = settings.route
    if route == "auto":
        exact = len(strata) == 1 and len(strata[0].points) == 2
        route = "mean" if exact else "polynomial"

    curves = {}
    for name, own in errors.items():
        curve = Curve(own.sem_by_raw_score.copy(), np.full(error.raw_scores.size, "examinees", "O"))
        if route == "data_free":
            curve.sem[:] = np.nan
        elif route == "polynomial":
            totals, sems = analysis.form.totals, own.examinee_sems()
            fit = attempt(polynomial_sem, totals, sems, error.raw_scores, degree=settings.degree)
            if isinstance(fit, Unavailable):  # too few scores, which holds for all scales alike
                route = "mean"
            else:
                covered = ~np.isnan(fit.sem)
                curve.sem[covered] = fit.sem[covered]
                curve.basis[covered] = np.where(fit.fitted, "polynomial", "neighbours")[covered]
                curve.polynomial = Polynomial(degree=fit.degree, r_squared=fit.r_squared)
        curves[name] = curve

    seed = int(analysis.random("conditional SEM").integers(2**32))
    _fill(curves, error.raw_scores, strata, scales, seed)
    curves["raw"].sem *= float(analysis.form.grid.step)
    return route, curves


def _fill(
    curves: Mapping[str, Curve],
    raw_scores: NDArray[np.float64],
    strata: Sequence[Stratum],
    scales: Scores,
    seed: int,
) -> None:
    empty = np.flatnonzero(np.isnan(curves["raw"].sem))
    if not empty.size:
        return
    # A pattern costs as much as the lattice is long, or as the strata have outcomes if fewer.
    outcomes = math.prod(len(own.items) * own.points[-1] + 1 for own in strata)
    patterns = int(_WORK / min(raw_scores[-1], outcomes))
    limit = int(np.clip(patterns // _FEWEST_PATTERNS, _FEWEST_SCORES, _MOST_SCORES))
    chosen = empty
    if empty.size > limit:
        # No interpolation should span the scores obtained, which leave the widest gap, or the
        # long step next to either end.
        gaps = np.diff(raw_scores[empty])
        widest = int(gaps.argmax())
        gaps[widest] = 0
        along = np.append(0, gaps.cumsum())
        spread = np.searchsorted(along, np.linspace(0, along[-1], limit))
        chosen = empty[np.union1d(spread, [1, widest, widest + 1, empty.size - 2])]
    free = data_free_sem(
        strata,
        scales=scales,
        raw_scores=raw_scores[chosen],
        max_patterns=int(np.clip(patterns // chosen.size, _FEWEST_PATTERNS, _MOST_PATTERNS)),
        seed=seed,
    )
    for name, sems in {"raw": free.raw, **free.scales}.items():
        curves[name].sem[empty] = np.sqrt(np.interp(raw_scores[empty], free.raw_scores, sems**2))
        curves[name].basis[empty] = "interpolated"
        curves[name].basis[chosen] = np.where(free.exact, "all_patterns", "sampled_patterns")
