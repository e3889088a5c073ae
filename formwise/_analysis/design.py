"""Test design."""

from formwise._analysis.state import Analysis


def study(analysis: Analysis) -> None:
    """Test design."""
