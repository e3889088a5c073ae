"""Differential item functioning."""

from formwise._analysis.state import Analysis


def screen(analysis: Analysis) -> None:
    """Differential item functioning."""
