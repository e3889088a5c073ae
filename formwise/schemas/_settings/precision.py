"""Conditional standard errors of measurement."""

from formwise.schemas._settings.base import Table


class Precision(Table):
    """Conditional standard errors of measurement."""
