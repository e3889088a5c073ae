"""Scores that are reported besides the raw score."""

from formwise.schemas._settings.base import Table


class Scale(Table):
    """One reported scale."""

    table: str
    """A conversion table with the columns raw, scale and optionally form."""
