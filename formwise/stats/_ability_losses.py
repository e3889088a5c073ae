"""Losses as functions of ability, for minimax decisions under an item response model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from formwise.stats._arrays import Floats

_REACH = 16.0  # logits from its midpoint, where an ogive is within 1e-7 of its limit


@dataclass(frozen=True, kw_only=True)
class Losses:
    """What wrong decisions cost: at most 1 for a false positive, ``loss_ratio`` for a negative.

    Parameters
    ----------
    zone
        The indifference zone. Losses are constant outside it and zero inside.
    loss_ratio
        The loss from failing a master, divided by the loss from passing a non-master.
    ogive_slopes
        If given, the loss of passing falls along a logistic curve centred on the zone's lower
        end, and the loss of failing rises along one centred on its upper end, at these slopes.

    Examples
    --------
    >>> round(Losses(zone=(1.2, 2.2), loss_ratio=2, ogive_slopes=(2, 2)).centre, 4)
    1.4619
    """

    zone: tuple[float, float]
    loss_ratio: float
    ogive_slopes: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        lower, upper = self.zone
        if not -np.inf < lower < upper < np.inf:
            raise ValueError(
                f"zone must run from a lower ability to a higher one, got {lower:g} to {upper:g}"
            )
        if not 0 < self.loss_ratio < np.inf:
            raise ValueError(f"loss_ratio must be positive, got {self.loss_ratio}")
        if self.ogive_slopes and not all(0 < slope < np.inf for slope in self.ogive_slopes):
            raise ValueError(f"ogive_slopes must be positive, got {self.ogive_slopes}")

    @property
    def no_test_risk(self) -> float:
        """The worst risk of the best coin toss."""
        return self.loss_ratio / (1 + self.loss_ratio)

    @cached_property
    def centre(self) -> float:
        """The middle of the zone, or the ability at which ogive losses cross."""
        if self.ogive_slopes is None:
            return sum(self.zone) / 2
        from scipy import optimize

        # In logs, because both of two steep ogives underflow between their midpoints.
        reach = (_REACH + abs(np.log(self.loss_ratio))) / min(self.ogive_slopes)
        return float(
            optimize.brentq(
                lambda ability: float(np.subtract(*log_losses(self, np.asarray(ability)))),
                self.zone[0] - reach,
                self.zone[1] + reach,
            )
        )


def log_losses(losses: Losses, abilities: Floats) -> tuple[Floats, Floats]:
    """Logarithms of the ogive losses of passing and of failing."""
    assert losses.ogive_slopes is not None
    (lower, upper), (falling, rising) = losses.zone, losses.ogive_slopes
    return (
        special.log_expit(falling * (lower - abilities)),
        np.log(losses.loss_ratio) + special.log_expit(rising * (abilities - upper)),
    )


def regret(losses: Losses, abilities: Floats) -> Floats:
    """What the wrong decision costs beyond the right one, at abilities outside the zone."""
    if losses.ogive_slopes is None:
        return np.where(abilities <= losses.zone[0], 1.0, losses.loss_ratio)
    passing, failing = log_losses(losses, abilities)
    gap: Floats = np.abs(np.exp(passing) - np.exp(failing))
    return gap


def candidate_abilities(losses: Losses) -> tuple[Floats, Floats]:
    """Rising abilities among which to seek the worst false positive and false negative."""
    lower, upper = losses.zone
    if losses.ogive_slopes is None:
        return np.array([lower], float), np.array([upper], float)
    # The worst case is near the crossing on a long test, and near an ogive's shoulder otherwise.
    centre, (falling, rising) = losses.centre, losses.ogive_slopes
    steps, shoulder = np.geomspace(1e-3, 1, 20), np.linspace(-4, 8, 13)
    below = np.append(
        centre - steps * (abs(centre - lower) + _REACH / min(falling, rising)),
        lower - shoulder / falling,
    )
    above = np.append(
        centre + steps * (abs(upper - centre) + _REACH / min(falling, rising)),
        upper + shoulder / rising,
    )
    return np.unique(np.minimum(below, centre)), np.unique(np.maximum(above, centre))


def points_around(abilities: Floats, place: int) -> Floats:
    """Six new points between the two neighbours of one point of an unsorted grid."""
    point = abilities[place]
    lower, higher = abilities[abilities < point], abilities[abilities > point]
    ends = np.array([lower.max() if lower.size else point, higher.min() if higher.size else point])
    points: Floats = point + np.outer(ends - point, [0.25, 0.5, 0.75]).ravel()
    return points
