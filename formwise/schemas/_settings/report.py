"""What the report looks like."""

from typing import Literal

from formwise.schemas._settings.base import Table


class Report(Table):
    """The report's appearance."""

    paper: Literal["a4", "letter"] = "letter"
    """Page size."""
    dates: str | None = None
    """When the test was given, as it should be printed."""
