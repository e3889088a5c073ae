"""Results by group."""

from formwise.schemas._results.base import Record


class GroupColumn(Record):
    """Results by group."""
