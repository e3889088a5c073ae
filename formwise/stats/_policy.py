"""Checks and conventions that the passing-score methods share."""

import math

from scipy import special


def check_positive(name: str, value: float, *, or_zero: bool = False) -> None:
    if not math.isfinite(value) or value < 0 or (value == 0 and not or_zero):
        least = "0 or more" if or_zero else "above 0"
        raise ValueError(f"{name} must be a finite number {least}, got {value}")


def break_even_z(loss_ratio: float) -> float:
    """The normal deviate of 1 / (1 + Q), the chance of mastery at which passing breaks even."""
    check_positive("loss_ratio", loss_ratio)
    # From the nearer tail, since 1 / (1 + Q) rounds to 1 for a tiny Q.
    z = float(special.ndtri(min(1, loss_ratio) / (1 + loss_ratio)))
    return z if loss_ratio >= 1 else -z


def round_up(score: float) -> int:
    """The next whole score. Thirds that add to a hair above a whole number stay on it."""
    return math.ceil(score - 1e-9)
