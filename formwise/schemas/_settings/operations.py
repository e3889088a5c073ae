"""How runs are carried out and judged."""

from formwise.schemas._settings.base import Table


class Run(Table):
    """How runs are carried out and judged."""


class Gates(Table):
    """How runs are carried out and judged."""
