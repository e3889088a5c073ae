"""Sensitivity to instruction."""

from formwise._analysis.state import Analysis


def study(analysis: Analysis) -> None:
    """Sensitivity to instruction."""
