"""Passing-score studies."""

from formwise.schemas._results.base import Record


class PassingStudies(Record):
    """Passing-score studies."""
