"""Prefect flows: one for an administration, with a subflow per form."""

import formwise.tasks  # noqa: F401 - turns Prefect's telemetry off, so it must come first
from formwise._pipeline.records import RunSummary
from formwise.flows._administration import report_administration

__all__ = ["RunSummary", "report_administration"]
