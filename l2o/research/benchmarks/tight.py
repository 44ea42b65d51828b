"""The tight families: the gap that is proven in the default time, and the first second's plan."""

from statistics import median
from typing import Any

from l2o.core.errors import InputError, suggest
from l2o.core.generators.tight import SHAPES
from l2o.core.model.tables import Findings, Row
from l2o.formats.files.access import print_note
from l2o.learning.methods.api import DEFAULT_GAP, DEFAULT_SECONDS
from l2o.research.benchmarks import packing_solver
from l2o.research.benchmarks.request import FIRST_SEED, BenchmarkRequest, isolated
from l2o.research.benchmarks.solvers import beside_row

SEEDS = 5
SHORT_SHARE = 0.1  # of the time limit


def tight(request: BenchmarkRequest) -> Findings:
    for family in set(request.families or ()) - set(SHAPES):
        raise InputError(f"There is no tight family '{family}'. {suggest(family, SHAPES)}")
    seconds = request.time_limit or DEFAULT_SECONDS
    seeds = [FIRST_SEED + number for number in range(request.instances or SEEDS)]
    rows = []
    beside: list[Row] = []
    runs = {}
    for family in request.families or SHAPES:
        print_note(f"Measuring {family}")
        task = {"family": family, "seeds": seeds, "method": "auto", "gap": DEFAULT_GAP}
        whole = isolated("ours", time_limit=seconds, **task)
        short = isolated("ours", time_limit=SHORT_SHARE * seconds, **task)
        runs[family] = whole["runs"]
        rows.append({"family": family} | _summary(whole, short))
        if SHAPES[family].days == 1 and request.rival_instances:
            beside += _beside(family, whole, seeds[: request.rival_instances], seconds)
    if request.plot:
        from l2o.report.benchmark_plots import save_progress

        save_progress(request.plot, runs)
        print_note(f"Wrote {request.plot}")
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


def _beside(family: str, ours: dict[str, Any], seeds: list[int], seconds: float) -> list[Row]:
    if not packing_solver.is_installed():
        print_note(packing_solver.NOT_INSTALLED)
        return []
    rows = []
    for seed, run in zip(seeds, ours["runs"], strict=False):
        theirs = isolated("packer", family=family, seed=seed, time_limit=seconds)
        rows.append(beside_row(family, "l2o", run | {"peak_mb": ours["peak_mb"]}))
        rows.append(beside_row(family, packing_solver.NAME, theirs))
    return rows
