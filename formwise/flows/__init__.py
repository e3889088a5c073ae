"""Prefect flows: for an administration or a whole programme, with a subflow per form."""

import formwise.tasks  # noqa: F401 - turns Prefect's telemetry off, so it must come first
from formwise._pipeline.records import ProgrammeSummary, RunSummary
from formwise.flows._administration import report_administration, report_programme

__all__ = ["ProgrammeSummary", "RunSummary", "report_administration", "report_programme"]
