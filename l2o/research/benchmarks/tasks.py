"""Single measurements, each of which `isolated` runs in a fresh process."""

import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import partial
from math import isfinite
from pathlib import Path
from time import perf_counter
from typing import Any

from l2o.core.generators.families import drawn_options, generate
from l2o.core.model.instance import Instance
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.child import Child
from l2o.core.runtime.optimisation.guarded_mip import solve_guarded
from l2o.formats.reading.api import read_file
from l2o.learning.methods.api import plan
from l2o.research.benchmarks.packing_solver import solve_with_packing_solver
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.search.extensive import columns_needed, full_model
from l2o.solver.planning.warm_up import warm_up_for

MOST_RIVAL_COLUMNS = 1_000_000
Figures = dict[str, Any]


def isolated(task: Callable[[], Figures], threads: int | None = None) -> Figures:
    """The task's figures and its `peak_mb`, from a process whose memory is the task's alone."""
    with Child({"L2O_THREADS": str(threads)} if threads else None) as child:
        return child.call(partial(with_peak_memory, task))


def with_peak_memory(task: Callable[[], Figures]) -> Figures:
    return task() | {"peak_mb": _peak_megabytes()}


def instance_of(family: str, seed: int, **options: Any) -> Instance:
    """An option that is None keeps its default."""
    given = {name: value for name, value in options.items() if value is not None}
    return generate(family, seed, **drawn_options(family, seed) | given)


def solve_with_l2o(
    family: str, seeds: Sequence[int], method: str, gap: float, time_limit: float, **options: Any
) -> Figures:
    plan(generate("sp1", scenarios=5), method)  # so that no solve pays for first imports
    runs = [_run(instance_of(family, seed, **options), method, gap, time_limit) for seed in seeds]
    return {"runs": runs}


def _run(instance: Instance, method: str, gap: float, time_limit: float) -> Figures:
    """Its progress is the time, the cost and the bound, whenever one of those two changes."""
    warm_up_for(instance)
    steps: list[tuple[float, float, float]] = []
    started = perf_counter()

    def record(cost: float, bound: float) -> None:
        if isfinite(cost) and not (steps and steps[-1][1:] == (cost, bound)):
            steps.append((perf_counter() - started, cost, bound))

    found = plan(instance, method, gap=gap, time_limit=time_limit, loads=False, progress=record)
    if found.expected_cost is not None:
        steps.append((perf_counter() - started, found.expected_cost, found.lower_bound or 0))
    return {
        "seconds": found.seconds,
        "cost": found.expected_cost,
        "bound": found.lower_bound,
        "gap": found.gap,
        "progress": steps,
    }


def pack_with_rival(
    time_limit: float, path: Path | None = None, family: str = "", seed: int = 0
) -> Figures:
    instance = read_file(path) if path else instance_of(family, seed)
    return solve_with_packing_solver(instance, time_limit)


def solve_with_rival(
    solver: str, family: str, seed: int, gap: float, time_limit: float, **options: Any
) -> Figures:
    """Building the model is not on the clock, and equal items share variables: both favour the
    rival."""
    problem = Problem(instance_of(family, seed, **options))
    if (columns := columns_needed(problem)) > MOST_RIVAL_COLUMNS:
        return {"skipped": f"{columns:,} variables"}
    if solver == "CP-SAT":
        from l2o.research.benchmarks.cp_sat import solve_cp_sat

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


def label(scenarios: int, seed: int) -> float | None:
    """A typical task of a sweep."""
    return plan(generate("medium", seed, scenarios), "exact", gap=1e-3, loads=False).expected_cost


def label_in_turn(scenarios: int, seeds: Sequence[int]) -> Figures:
    label(scenarios, 0)  # the kernels are loaded off the clock
    started = perf_counter()
    for seed in seeds:
        label(scenarios, seed)
    return {"seconds": perf_counter() - started}


def run_python(*arguments: str) -> Figures:
    """A whole command as a user runs it, from the start of the interpreter."""
    started = perf_counter()
    done = subprocess.run([sys.executable, *arguments], capture_output=True, check=True, text=True)
    return {"seconds": perf_counter() - started, "output": done.stdout}


def _peak_megabytes() -> float:
    """Zero on Windows, which does not keep the peak of a process's children."""
    if sys.platform == "win32":
        return 0.0
    import resource

    peak = max(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
