"""Checks on flags. Typer names the flag in the message, and exits with 2."""

import math
from collections.abc import Callable
from typing import Annotated, Any

import typer


def requiring(words: str, accepts: Callable[[float], bool]) -> Callable[[Any], Any]:
    """A callback for a flag that takes one number or a pair."""

    def check(value: Any) -> Any:
        for number in value if isinstance(value, tuple) else [value]:
            if number is not None and not (math.isfinite(number) and accepts(number)):
                raise typer.BadParameter(f"it must be {words}, not {number:g}.")
        return value

    return check


positive = requiring("above 0", lambda number: number > 0)
proportion = requiring("between 0 and 1", lambda number: 0 < number < 1)

LossRatio = Annotated[
    float,
    typer.Option(
        callback=positive,
        help="Loss from failing a master, divided by the loss from passing a non-master.",
    ),
]
