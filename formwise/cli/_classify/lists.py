"""Options that take several numbers."""

import math
from collections.abc import Iterable


def parse_numbers(option: str, texts: Iterable[str] | None) -> tuple[float, ...]:
    """From an option that may be repeated, with commas or spaces between its numbers."""
    given = " ".join(texts or ())
    try:
        values = tuple(map(float, given.replace(",", " ").split()))
    except ValueError:
        values = (math.nan,)
    if not all(map(math.isfinite, values)):
        raise ValueError(f'give {option} numbers with commas between them, not "{given}"')
    return values
