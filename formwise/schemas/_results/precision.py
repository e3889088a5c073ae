"""Conditional standard errors of measurement."""

from formwise.schemas._results.base import Record


class Precision(Record):
    """Conditional standard errors of measurement."""
