"""The item response model."""

from formwise.schemas._results.base import Record


class Irt(Record):
    """The item response model."""
