"""See that the server has recorded every task run before the flow ends.

Task runs reach it as events, which it stores some time later. An embedded server that is
stopped before then loses them.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.filters import TaskRunFilter, TaskRunFilterId

_PAGE = 100
_PATIENCE = 15.0  # seconds without a new record


def await_records(task_runs: Sequence[UUID]) -> None:
    pending = set(task_runs)
    deadline = time.monotonic() + _PATIENCE
    # The reports are published by now, and a server's trouble must not fail them.
    with suppress(Exception), get_client(sync_client=True) as client:
        while pending and time.monotonic() < deadline:
            page = TaskRunFilter(id=TaskRunFilterId(any_=list(pending)[:_PAGE]))
            runs = client.read_task_runs(task_run_filter=page)
            if final := {run.id for run in runs if run.state and run.state.is_final()}:
                pending -= final
                deadline = time.monotonic() + _PATIENCE
            else:
                time.sleep(0.1)
