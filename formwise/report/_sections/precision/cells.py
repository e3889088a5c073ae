"""Headings and cells that the precision section's tables share."""

from formwise.report._blocks import Cell
from formwise.report._format import Value, number
from formwise.schemas._results.precision import OverallError


def heading(scale: str, what: str) -> str:
    return f"{scale.replace('_', ' ').capitalize() if scale.islower() else scale} {what}".strip()


def digits(error: OverallError) -> int:
    """Two decimals, or more on a scale whose whole SEM is a few hundredths."""
    return 2 + (0 < error.sem < 0.1) + (0 < error.sem < 0.01)


def sem(error: OverallError, value: Value) -> Cell:
    return number(value, digits(error))
