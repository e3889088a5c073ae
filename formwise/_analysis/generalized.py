"""Generalized alpha and beta."""

from formwise._analysis.state import Analysis


def estimate(analysis: Analysis) -> None:
    """Generalized alpha and beta."""
