"""Decision efficiency."""

from formwise._analysis.state import Analysis


def study(analysis: Analysis) -> None:
    """Decision efficiency."""
