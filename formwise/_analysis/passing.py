"""Passing-score studies."""

from formwise._analysis.state import Analysis


def study(analysis: Analysis) -> None:
    """Passing-score studies."""
