"""Prefect tasks, one per stage. Private to Formwise."""

import os

# Prefect reports usage to outside hosts unless told not to, and reads its settings as it is
# imported. Every module of ours that imports Prefect imports this one first.
for _name, _value in {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}.items():
    os.environ.setdefault(_name, _value)
