"""The exact method beside HiGHS and CP-SAT, and the closed-form LP beside HiGHS."""

import logging
from functools import partial
from statistics import median
from time import perf_counter
from typing import Any

from l2o.core.errors import InputError, suggest
from l2o.core.generators.families import generate
from l2o.core.model.tables import Findings
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.installation import missing
from l2o.learning.features import PAPER, feature_matrix
from l2o.learning.features.bins import Bins
from l2o.research.benchmarks import tasks
from l2o.research.benchmarks.request import BenchmarkRequest
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.search.extensive import full_model

_log = logging.getLogger(__name__)

# Per family: the gap to prove, and the seconds allowed.
TARGETS = {
    "benchmark": (1e-6, 120),
    **dict.fromkeys(("medium", "medium-ample", "large", "r2", "r3"), (1e-4, 2)),
    **dict.fromkeys(("t3", "t5", "sp1", "sp2", "sp3"), (1e-3, 10)),
    **dict.fromkeys(
        ("small", "small-ample", "t10", "loss-uniform", "loss-localized", "weighted", "parcels"),
        (2e-3, 60),
    ),
}
LP_REPEATS = 9


def beside_row(family: str, solver: str, run: dict[str, Any]) -> dict[str, Any]:
    cost = run.get("cost")
    bound = run.get("bound")
    gap = 100 * (1 - bound / cost) if cost and bound is not None else None
    row = {
        "family": family,
        "solver": solver,
        "seconds": run.get("seconds"),
        "peak MB": None if "skipped" in run else round(run["peak_mb"]),
    }
    return row | {
        "cost": cost,
        "bound": bound,
        "gap %": gap,
        "note": run.get("skipped", "" if cost else "no plan"),
    }


def _rivals(wishes: list[str]) -> list[str]:
    known = {"highs": "HiGHS", "cp-sat": "CP-SAT"}
    for wish in (wish for wish in wishes if wish.lower() not in known):
        raise InputError(f"There is no rival '{wish}'. {suggest(wish, known)}")
    rivals = [known[wish.lower()] for wish in wishes or known]
    if "CP-SAT" in rivals and missing("benchmark"):
        _log.info('CP-SAT is left out. In the l2o source folder, run: pip install ".[benchmark]"')
        rivals.remove("CP-SAT")
    return rivals


def solvers(request: BenchmarkRequest) -> Findings:
    rivals = _rivals(request.rivals or [])
    targets = []
    beside = []
    for family in request.families_among(TARGETS):
        _log.info("Measuring %s", family)
        gap, allowed = TARGETS[family]
        seconds = request.time_limit or allowed
        options: dict[str, Any] = {
            "gap": gap,
            "time_limit": seconds,
            "scenarios": request.scenarios,
        }
        seeds = request.seeds(100 if family == "benchmark" else 10)
        result = tasks.isolated(partial(tasks.solve_with_l2o, family, seeds, "exact", **options))
        runs = result["runs"]
        times = [run["seconds"] for run in runs]
        gaps = [1 if run["gap"] is None else run["gap"] for run in runs]
        targets.append(
            {
                "family": family,
                "target": f"{100 * gap:g}% in {seconds:g} s",
                "met": f"{sum(each <= gap * (1 + 1e-9) for each in gaps)} of {len(runs)}",
                "median s": median(times),
                "worst s": max(times),
                "worst gap %": 100 * max(gaps),
                "peak MB": round(result["peak_mb"]),
            }
        )
        for seed, run in list(zip(seeds, runs, strict=True))[: request.rival_instances]:
            beside.append(beside_row(family, "l2o", run | {"peak_mb": result["peak_mb"]}))
            for solver in rivals:
                task = partial(tasks.solve_with_rival, solver, family, seed, **options)
                beside.append(beside_row(family, solver, tasks.isolated(task)))
    return {"targets": targets, "beside other solvers": beside}


def lp(request: BenchmarkRequest) -> Findings:
    """The closed-form LP beside HiGHS. Our time runs from the instance to all 15 features.

    HiGHS's is the solve alone, of a built model.
    """
    rows = []
    for seed in request.seeds(5):
        instance = generate("benchmark", seed, request.scenarios)
        times = []
        for _ in range(LP_REPEATS):
            started = perf_counter()
            problem = Problem(instance)
            built = perf_counter()
            feature_matrix(Bins(problem, Budget()), list(PAPER), {})
            times.append((perf_counter() - started, perf_counter() - built))
        highs = full_model(problem, item_by_item=True).program.load(relaxed=True)
        started = perf_counter()
        highs.run()
        theirs = perf_counter() - started
        whole, solving = map(median, zip(*times, strict=True))
        rows.append(
            {
                "HiGHS s": theirs,
                "LP and features ms": 1000 * solving,
                "ratio": round(theirs / solving),
                "with arrays ms": 1000 * whole,
                "ratio with arrays": round(theirs / whole),
            }
        )
    return {"LP features": rows}
