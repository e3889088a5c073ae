"""The building blocks of ``results.json``."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Record(BaseModel):
    """A part of the results. NaN and infinity are refused: say why with ``Unavailable``."""

    model_config = ConfigDict(
        extra="forbid",
        allow_inf_nan=False,
        validate_assignment=True,
        use_attribute_docstrings=True,
    )


class Unavailable(Record):
    """Stands where a statistic could not be computed, or may not be shown."""

    unavailable: str
    """The reason, in a sentence."""
    suppressed: Literal[True] | None = None
    """Present when the value exists but is withheld to protect a small group."""


class Est(Record):
    """An estimate, with its standard error and interval where they are known."""

    estimate: float
    se: float | None = None
    interval: tuple[float, float] | None = None


Number = float | Unavailable
Estimate = Est | Unavailable
