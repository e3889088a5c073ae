"""Decision efficiency, sensitivity to instruction and test design."""

from formwise.schemas._settings.base import Table


class Efficiency(Table):
    """Decision efficiency, sensitivity to instruction and test design."""


class Sensitivity(Table):
    """Decision efficiency, sensitivity to instruction and test design."""


class Design(Table):
    """Decision efficiency, sensitivity to instruction and test design."""
