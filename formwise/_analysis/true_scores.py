"""Fit the true-score models."""

from formwise._analysis.state import Analysis


def fit(analysis: Analysis) -> None:
    """Fit the true-score models."""
