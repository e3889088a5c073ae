"""Estimate decision consistency and accuracy."""

from formwise._analysis.state import Analysis


def estimate(analysis: Analysis) -> None:
    """Estimate decision consistency and accuracy."""
