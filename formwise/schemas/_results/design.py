"""Decision efficiency, sensitivity to instruction and test design."""

from formwise.schemas._results.base import Record


class Efficiency(Record):
    """Decision efficiency, sensitivity to instruction and test design."""


class Sensitivity(Record):
    """Decision efficiency, sensitivity to instruction and test design."""


class Design(Record):
    """Decision efficiency, sensitivity to instruction and test design."""
