"""Observed agreement between sittings."""

from formwise._analysis.state import Analysis


def compare(analysis: Analysis) -> None:
    """Observed agreement between sittings."""
