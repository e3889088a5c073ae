"""Estimate conditional standard errors."""

from formwise._analysis.state import Analysis


def estimate(analysis: Analysis) -> None:
    """Estimate conditional standard errors."""
