"""The tight families: the gap that is proven in the default time, and the first second's plan."""

import logging
from collections.abc import Sequence
from functools import partial
from statistics import median
from typing import Any

from l2o.core.generators.tight import SHAPES
from l2o.core.model.tables import Findings, Row
from l2o.learning.methods.api import DEFAULT_GAP, DEFAULT_SECONDS
from l2o.research.benchmarks import packing_solver, tasks
from l2o.research.benchmarks.request import BenchmarkRequest
from l2o.research.benchmarks.solvers import beside_row

_log = logging.getLogger(__name__)

SEEDS = 5
SHORT_SHARE = 0.1  # of the time limit


def tight(request: BenchmarkRequest) -> Findings:
    seconds = request.time_limit or DEFAULT_SECONDS
    seeds = request.seeds(SEEDS)
    rows = []
    beside: list[Row] = []
    runs = {}
    for family in request.families_among(SHAPES):
        _log.info("Measuring %s", family)
        solve = partial(tasks.solve_with_l2o, family, seeds, "auto", DEFAULT_GAP)
        whole = tasks.isolated(partial(solve, seconds))
        short = tasks.isolated(partial(solve, SHORT_SHARE * seconds))
        runs[family] = whole["runs"]
        rows.append({"family": family} | _summary(whole, short))
        if SHAPES[family].days == 1 and request.rival_instances:
            beside += _beside(family, whole, seeds[: request.rival_instances], seconds)
    if request.plot:
        from l2o.report.plots.research import save_progress

        save_progress(request.plot, runs)
        _log.info("Wrote %s", request.plot)
    return {"tight days": rows, "beside other solvers": beside}


def _summary(whole: dict[str, Any], short: dict[str, Any]) -> Row:
    gaps = [100 * (1 if run["gap"] is None else run["gap"]) for run in whole["runs"]]
    pairs = [(a["cost"], b["cost"]) for a, b in zip(short["runs"], whole["runs"], strict=True)]
    excess = [100 * (early / min(early, late) - 1) for early, late in pairs if early and late]
    return {
        "median gap %": median(gaps),
        "worst gap %": max(gaps),
        "median s": median(run["seconds"] for run in whole["runs"]),
        "early plan, worst % dearer": max(excess) if len(excess) == len(pairs) else None,
        "peak MB": round(whole["peak_mb"]),
    }


def _beside(family: str, ours: dict[str, Any], seeds: Sequence[int], seconds: float) -> list[Row]:
    if not packing_solver.is_installed():
        _log.info(packing_solver.NOT_INSTALLED)
        return []
    rows = []
    for seed, run in zip(seeds, ours["runs"], strict=False):
        theirs = tasks.isolated(partial(tasks.pack_with_rival, seconds, family=family, seed=seed))
        rows.append(beside_row(family, "l2o", run | {"peak_mb": ours["peak_mb"]}))
        rows.append(beside_row(family, packing_solver.NAME, theirs))
    return rows
