"""Differential item functioning."""

from formwise.schemas._results.base import Record


class ItemDif(Record):
    """Differential item functioning."""
