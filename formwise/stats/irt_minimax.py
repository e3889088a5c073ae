"""Minimax passing scores and their efficiency under the two-parameter logistic model.

An item is answered correctly with probability ``logistic(slope * (ability - difficulty))``, with
no factor of 1.7. The score is the sum of the slopes of the items answered correctly, and a score
at or above the cut passes.

References
----------
.. [1] Huynh, H. (1980). Selecting items and setting passing scores for mastery tests based on the
   two-parameter logistic model. In H. Huynh & J. C. Saunders, Solutions for some technical
   problems in domain-referenced mastery testing (ERIC ED 320 928), paper 17.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from formwise.stats._ability_losses import Losses, candidate_abilities, points_around, regret
from formwise.stats._arrays import Floats
from formwise.stats._weighted_scores import UNITS, Items, LogCdf, Tail, balance

__all__ = [
    "CutRisk",
    "Losses",
    "RiskCurves",
    "cut_risk",
    "minimax_cut",
    "minimax_from_moments",
    "risk_curves",
    "score_moments",
    "scoring_weights",
]

Method = Literal["exact", "normal", "logistic"]

_APPROXIMATIONS: dict[str, LogCdf] = {
    "normal": special.log_ndtr,
    "logistic": lambda z: special.log_expit(1.7 * z),
}
_REFINEMENTS = 6  # each makes the grid four times finer around the worst abilities


@dataclass(frozen=True, kw_only=True)
class CutRisk:
    """A passing score and its worst case."""

    passing_score: float
    """Above the highest score when it is best to fail everyone."""
    false_positive: float
    """The chance of passing at ``lower_ability``."""
    false_negative: float
    """The chance of failing at ``upper_ability``."""
    lower_ability: float
    upper_ability: float
    """Where each error's risk is greatest. Under constant losses, the ends of the zone."""
    risk: float
    no_test_risk: float
    efficiency: float
    """``1 - risk / no_test_risk``. A short test can do worse than a coin, and so fall below 0."""


@dataclass(frozen=True)
class RiskCurves:
    """The worst risk of each kind of error at every attainable score."""

    cuts: Floats
    false_positive: Floats
    false_negative: Floats


def scoring_weights(slopes: ArrayLike) -> Floats:
    """The weights that exact results assume: slopes to two decimals, and at least 0.01.

    Examples
    --------
    >>> scoring_weights([1.234, 0.001]).tolist()
    [1.23, 0.01]
    """
    return Items.checked(slopes, np.zeros_like(slopes, float)).units / UNITS


def score_moments(
    slopes: ArrayLike, difficulties: ArrayLike, *, ability: float
) -> tuple[float, float]:
    """The mean and standard deviation of the weighted score at one ability.

    Examples
    --------
    >>> score_moments([2.0], [0.0], ability=0.0)
    (1.0, 1.0)
    """
    mean, sd = Items.checked(slopes, difficulties).moments(np.array([ability], float))
    return float(mean[0]), float(sd[0])


def minimax_cut(
    slopes: ArrayLike,
    difficulties: ArrayLike,
    losses: Losses,
    *,
    method: Method = "exact",
    weighted: bool = True,
) -> CutRisk:
    """The passing score whose worst expected loss, over all abilities, is least.

    Parameters
    ----------
    method
        ``exact`` scans the attainable scores under `scoring_weights`, and gives the lowest of any
        that tie. ``normal`` treats the score as normal at each ability, so its cut may be
        unattainable. ``logistic`` is the paper's further shortcut, ``logistic(1.7 z)``.
    weighted
        If false, the score is the number correct.

    Examples
    --------
    >>> losses = Losses(zone=(-1, 1), loss_ratio=1)
    >>> best = minimax_cut([1.0] * 5, [0.0] * 5, losses)
    >>> best.passing_score, round(best.efficiency, 3)
    (3.0, 0.751)
    """
    items = Items.checked(slopes, difficulties, weighted=weighted)
    if method == "exact":
        return _exact(items, losses)[0]
    if method not in _APPROXIMATIONS:
        raise ValueError(f"method must be exact, normal or logistic, got {method!r}")
    log_cdf = _APPROXIMATIONS[method]
    below, above = candidate_abilities(losses)
    for _ in range(1 + _REFINEMENTS * (losses.ogive_slopes is not None)):
        found, low, high = _balanced(
            Tail(*items.moments(below), regret(losses, below), -1, log_cdf),
            Tail(*items.moments(above), regret(losses, above), 1, log_cdf),
            (below, above),
            losses,
        )
        below = np.append(below, points_around(below, low))
        above = np.append(above, points_around(above, high))
    return found


def minimax_from_moments(
    means: tuple[float, float], sds: tuple[float, float], losses: Losses
) -> CutRisk:
    """The normal minimax cut under constant losses, from the score's moments at the zone's ends.

    Examples
    --------
    >>> losses = Losses(zone=(-1, 1), loss_ratio=1)
    >>> round(minimax_from_moments((10, 14), (2, 2), losses).passing_score, 6)
    12.0
    """
    if losses.ogive_slopes is not None:
        raise ValueError("moments at two abilities suffice only for constant losses")
    if not (np.isfinite([*means, *sds]).all() and min(sds) > 0):
        raise ValueError(f"means must be finite and sds positive, got {means} and {sds}")
    centres, spreads = np.array(means, float), np.array(sds, float)
    below, above = candidate_abilities(losses)
    passing = Tail(centres[:1], spreads[:1], regret(losses, below), -1)
    failing = Tail(centres[1:], spreads[1:], regret(losses, above), 1)
    return _balanced(passing, failing, (below, above), losses)[0]


def cut_risk(
    slopes: ArrayLike,
    difficulties: ArrayLike,
    losses: Losses,
    *,
    passing_score: float,
    weighted: bool = True,
) -> CutRisk:
    """The exact worst case of the first attainable score at or above ``passing_score``.

    Examples
    --------
    >>> losses = Losses(zone=(0, 1), loss_ratio=1)
    >>> found = cut_risk([1.0, 1.0], [0.0, 0.0], losses, passing_score=1.2)
    >>> found.passing_score, found.false_positive
    (2.0, 0.25)
    """
    if not np.isfinite(passing_score):
        raise ValueError(f"passing_score must be finite, got {passing_score}")
    items = Items.checked(slopes, difficulties, weighted=weighted)
    place = int(np.searchsorted(items.cut_scores[:-1], passing_score - 1e-9))
    return _exact(items, losses, place)[0]


def risk_curves(slopes: ArrayLike, difficulties: ArrayLike, losses: Losses) -> RiskCurves:
    """The two exact risks whose larger the minimax cut makes least.

    Under ogive losses the abilities are searched finely only around the minimax cut's worst case.
    Elsewhere the curves can be a few percent low: use `cut_risk` for one cut's figures.

    Examples
    --------
    >>> risk_curves([1.0], [0.0], Losses(zone=(0, 1), loss_ratio=1)).false_positive.tolist()
    [1.0, 0.5, 0.0]
    """
    return _exact(Items.checked(slopes, difficulties), losses)[1]


def _exact(items: Items, losses: Losses, given: int | None = None) -> tuple[CutRisk, RiskCurves]:
    # A grid of abilities can only understate a cut's worst risk. So once the grid is fine around
    # the worst case of the cut that looks best, no other cut can be better.
    below, above = candidate_abilities(losses)
    passing, failing = items.error_rates(below, above)
    visits: dict[int, int] = {}
    while True:
        positive, negative = passing * regret(losses, below), failing * regret(losses, above)
        curves = RiskCurves(items.cut_scores, positive.max(axis=1), negative.max(axis=1))
        worst = np.maximum(curves.false_positive, curves.false_negative)
        cut = int(worst.argmin()) if given is None else given
        low, high = int(positive[cut].argmax()), int(negative[cut].argmax())
        visits[cut] = visits.get(cut, 0) + 1
        if losses.ogive_slopes is None or visits[cut] > _REFINEMENTS:
            break
        lower, higher = points_around(below, low), points_around(above, high)
        more = items.error_rates(lower, higher)
        below, above = np.append(below, lower), np.append(above, higher)
        passing, failing = np.hstack([passing, more[0]]), np.hstack([failing, more[1]])
    rates = passing[cut, low], failing[cut, high]
    return _result(curves.cuts[cut], rates, (below[low], above[high]), losses), curves


def _balanced(
    passing: Tail, failing: Tail, abilities: tuple[Floats, Floats], losses: Losses
) -> tuple[CutRisk, int, int]:
    """The cut that equates the two risks, and the place of each one's worst ability."""
    cut = balance(passing, failing)
    low, high = int(passing.log_risks(cut).argmax()), int(failing.log_risks(cut).argmax())
    rates = np.exp(passing.log_rates(cut)[low]), np.exp(failing.log_rates(cut)[high])
    return _result(float(cut), rates, (abilities[0][low], abilities[1][high]), losses), low, high


def _result(
    cut: float, rates: tuple[float, float], abilities: tuple[float, float], losses: Losses
) -> CutRisk:
    risk = float((regret(losses, np.array(abilities)) * np.array(rates)).max())
    return CutRisk(
        passing_score=float(cut),
        false_positive=float(rates[0]),
        false_negative=float(rates[1]),
        lower_ability=float(abilities[0]),
        upper_ability=float(abilities[1]),
        risk=risk,
        no_test_risk=losses.no_test_risk,
        efficiency=1 - risk / losses.no_test_risk,
    )
