"""Choices about decision consistency and accuracy."""

from formwise.schemas._settings.base import Table


class Classification(Table):
    """Consistency and accuracy of the decisions."""
