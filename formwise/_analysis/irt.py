"""The item response model."""

from formwise._analysis.state import Analysis


def fit(analysis: Analysis) -> None:
    """The item response model."""


def estimate_precision(analysis: Analysis) -> None:
    """The item response model."""
