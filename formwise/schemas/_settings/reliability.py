"""Choices about reliability and conditional error."""

from formwise.schemas._settings.base import Table


class Reliability(Table):
    """Reliability and conditional standard errors of measurement."""
