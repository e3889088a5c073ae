"""True-score models, and the consistency and accuracy of decisions."""

from formwise.schemas._results.base import Record


class Models(Record):
    """The fitted true-score models."""


class Classification(Record):
    """Consistency and accuracy by each method."""
