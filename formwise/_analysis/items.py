"""Analyse the items."""

from formwise._analysis.state import Analysis


def analyse(analysis: Analysis) -> None:
    """Analyse the items."""
