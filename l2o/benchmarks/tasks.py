"""Single measurements. Each runs in a fresh process and prints JSON."""

import json
import os
import resource
import subprocess
import sys
from math import isfinite
from time import perf_counter
from typing import Any

from l2o.generators.families import drawn_options, generate
from l2o.methods.api import plan
from l2o.model.instance import Instance
from l2o.planning.prepare.problem import Problem
from l2o.planning.search.extensive import columns_needed, full_model
from l2o.runtime.budget import Budget
from l2o.runtime.guarded_mip import solve_guarded

MOST_RIVAL_COLUMNS = 1_000_000


def instance_of(family: str, seed: int, **options: Any) -> Instance:
    return generate(family, seed, **drawn_options(family, seed) | options)


def ours(
    family: str, seeds: list[int], method: str, gap: float, time_limit: float, **options: Any
) -> dict[str, Any]:
    plan(generate("sp1", scenarios=5), method)  # so that no solve pays for first imports
    plans = (
        plan(
            instance_of(family, seed, **options),
            method,
            gap=gap,
            time_limit=time_limit,
            loads=False,
        )
        for seed in seeds
    )
    return {
        "runs": [
            {"seconds": p.seconds, "cost": p.expected_cost, "bound": p.lower_bound, "gap": p.gap}
            for p in plans
        ]
    }


def rival(solver: str, family: str, seed: int, gap: float, time_limit: float) -> dict[str, Any]:
    """Building the model is not on the clock, and equal items share variables: both favour the
    rival."""
    problem = Problem(instance_of(family, seed))
    if (columns := columns_needed(problem)) > MOST_RIVAL_COLUMNS:
        return {"skipped": f"{columns:,} variables"}
    if solver == "CP-SAT":
        from l2o.benchmarks.cp_sat import solve_cp_sat

        return solve_cp_sat(problem, gap, time_limit)
    program = full_model(problem).program
    started = perf_counter()
    prices = program.columns().cost
    found = solve_guarded(program, prices, Budget(time_limit), gap)
    cost = None if found.values is None else float(prices @ found.values)
    return {
        "seconds": perf_counter() - started,
        "cost": cost,
        "bound": found.bound if isfinite(found.bound) else None,
    }


def label(seed: int) -> float | None:
    """A typical task of a sweep."""
    return plan(
        generate("medium", seed, scenarios=60), "exact", gap=1e-3, loads=False
    ).expected_cost


def one_core(seeds: list[int]) -> dict[str, Any]:
    os.environ["L2O_THREADS"] = "1"
    label(0)
    started = perf_counter()
    return {"costs": list(map(label, seeds)), "seconds": perf_counter() - started}


def command(arguments: list[str]) -> dict[str, Any]:
    started = perf_counter()
    output = subprocess.run(
        [sys.executable, *arguments], capture_output=True, check=True, text=True
    ).stdout
    return {"seconds": perf_counter() - started, "output": output}


def _peak_megabytes() -> float:
    peak = max(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


if __name__ == "__main__":
    tasks: dict[str, Any] = {"ours": ours, "rival": rival, "one_core": one_core, "command": command}
    print(
        json.dumps(tasks[sys.argv[1]](**json.loads(sys.argv[2])) | {"peak_mb": _peak_megabytes()})
    )
