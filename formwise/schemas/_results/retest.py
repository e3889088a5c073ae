"""Observed agreement between sittings."""

from formwise.schemas._results.base import Record


class Retest(Record):
    """Observed agreement between sittings."""
