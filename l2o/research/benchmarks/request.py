"""What a suite is asked for, and running one measurement in a process of its own."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

# Apart from the seeds of training, comparison and the experiments.
FIRST_SEED = 3 * 10**15


class BenchmarkRequest(NamedTuple):
    families: list[str]
    instances: int | None
    rivals: list[str]
    rival_instances: int
    time_limit: float | None
    data: Path | None
    cluster: str | None
    plot: Path | None = None


def isolated(task: str, **arguments: Any) -> dict[str, Any]:
    """Run a task of `l2o.research.benchmarks.tasks`, so that its peak memory is its own."""
    command = [sys.executable, "-m", "l2o.research.benchmarks.tasks", task, json.dumps(arguments)]
    return json.loads(
        subprocess.run(command, stdout=subprocess.PIPE, check=True, text=True).stdout.splitlines()[
            -1
        ]
    )
