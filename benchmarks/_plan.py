"""What a run was asked to do, and the environment that its processes get."""

import os
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SEED = 1

_THREAD_LIMITS = ("_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMEXPR_MAX_THREADS")
_NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}


@dataclass(frozen=True)
class Plan:
    repeats: int
    budget: float
    """Seconds of timing after which a side is not repeated again."""
    cap: float
    """Seconds after which a process is stopped."""
    scale: float
    peers: str
    """The interpreter that has the Python peers."""
    cache: Path
    """Kept between runs: simulated data and bytecode."""
    scratch: Path
    versions: dict[str, str] = field(default_factory=dict)
    """Each peer adds its own when it runs."""

    def examinees(self, stated: int) -> int:
        return max(200, round(stated * self.scale))

    def environment(self) -> dict[str, str]:
        """No thread limits, bytecode kept, and none of the user's Prefect settings."""
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.endswith(_THREAD_LIMITS)
            and not name.startswith("PREFECT_")
            and name != "PYTHONDONTWRITEBYTECODE"
        }
        return {
            **inherited,
            **_NO_TELEMETRY,
            "PYTHONPATH": str(ROOT),
            "PYTHONPYCACHEPREFIX": str(self.cache / "bytecode"),
            "PREFECT_HOME": str(self.scratch / "prefect"),
            "no_proxy": "127.0.0.1",
        }
