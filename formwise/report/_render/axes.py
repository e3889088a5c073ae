"""The range and ticks of an axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from formwise.report._charts import Axis
from formwise.report._format import number, percent


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        return (value - self.low) / (self.high - self.low)


def scale(
    axis: Axis, values: Sequence[float], intervals: int, *, margin: float = 0, snap: bool = True
) -> Scale:
    """An axis with at most about so many round intervals.

    A given limit yields to data beyond it, so nothing is hidden. ``margin`` is room for half
    a bar on each side of the data, and ``snap`` takes a free limit out to the next tick.
    """
    values = [*values, *(at for at, _ in axis.ticks)]
    limits = [limit for limit in (axis.low, axis.high) if limit is not None]
    reach = [min(values) - margin, max(values) + margin] if values else []
    low, high = min([*reach, *limits], default=0.0), max([*reach, *limits], default=1.0)
    whole = bool(values) and not axis.percent and all(v == round(v) for v in (*values, *limits))
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-3):
        spread = 1 if whole or not (low or axis.percent) else abs(low) / 10 or 0.1
        low, high = low if low in (0, axis.low) else low - spread, high + spread
    if axis.ticks:
        spare = 0 if margin else (high - low) / max(2 * len(axis.ticks), 4)
        low -= spare if axis.low is None else 0
        high += spare if axis.high is None else 0
        return Scale(low, high, tuple(sorted(axis.ticks)))

    step = _round_step((high - low) / intervals)
    step = max(step, 1) if whole else step
    if snap and not margin:
        if axis.low is None or low < axis.low - 1e-9 * step:
            low = math.floor(low / step + 1e-9) * step
        if axis.high is None or high > axis.high + 1e-9 * step:
            high = math.ceil(high / step - 1e-9) * step
    shown = step * 100 if axis.percent else step
    digits = next((d for d in range(15) if math.isclose(round(shown, d), shown)), 15)
    places = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    printed = percent if axis.percent else number
    ticks = [round(place * step, digits + 2) for place in places]
    return Scale(low, high, tuple((at, printed(at, digits).text) for at in ticks))


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    # Quarters read well as shares, and nowhere else.
    factors = (1, 2, 2.5, 5, 10) if least == 0.25 else (1, 2, 5, 10)
    return next(factor * power for factor in factors if factor * power >= least * (1 - 1e-9))
