"""What the suite's Prefect server has recorded."""

from prefect import get_client
from prefect.client.schemas import filters
from prefect.logging.handlers import APILogWorker


def flow_runs(**conditions):
    with get_client(sync_client=True) as client:
        return client.read_flow_runs(flow_run_filter=filters.FlowRunFilter(**conditions))


def subflows_of(parent):
    return {run.name: run for run in flow_runs(parent_flow_run_id={"any_": [parent.id]})}


def recorded(folder):
    """The flow run for that programme folder, and its subflow runs by name."""
    (parent,) = flow_runs(name={"any_": [folder.name]})
    return parent, subflows_of(parent)


def task_states(flow_run):
    with get_client(sync_client=True) as client:
        runs = client.read_task_runs(
            flow_run_filter=filters.FlowRunFilter(id={"any_": [flow_run.id]})
        )
    return {task.name: task.state_name for task in runs}


def artifact_of(flow_run):
    with get_client(sync_client=True) as client:
        of_run = filters.ArtifactFilter(
            flow_run_id={"any_": [flow_run.id]}, type={"any_": ["markdown"]}
        )
        (artifact,) = client.read_artifacts(artifact_filter=of_run)
    return artifact.data


def all_that_is_stored(*runs):
    """The runs' own records and their logs, as one text."""
    APILogWorker.drain_all()
    with get_client(sync_client=True) as client:
        logs = client.read_logs(filters.LogFilter(flow_run_id={"any_": [r.id for r in runs]}))
    return repr([log.message for log in logs]) + "".join(run.model_dump_json() for run in runs)
