"""Item response models."""

from formwise.schemas._settings.base import Table


class Irt(Table):
    """Item response models."""
