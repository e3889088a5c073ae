"""Results by group."""

from formwise._analysis.state import Analysis


def compare(analysis: Analysis) -> None:
    """Results by group."""
