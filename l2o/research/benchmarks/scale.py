"""Growth with size, start-up, a million orders, and parallel runs."""

import json
import tempfile
from concurrent.futures import wait
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from l2o.core.generators.families import generate
from l2o.core.model.tables import Findings
from l2o.core.runtime.executors import Workers, executor
from l2o.core.runtime.parallel import cores
from l2o.formats.files.json_files import write
from l2o.research.benchmarks.request import FIRST_SEED, BenchmarkRequest, isolated
from l2o.research.benchmarks.tasks import label
from l2o.solver.planning.warm_up import warm_up

_LARGER: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "medium": ({"max_items": 20_000, "known_items": 10_000}, {"scenarios": 1500}),
    "small": ({"max_items": 10_000, "known_items": 5000}, {"scenarios": 1500}),
    "t10": ({"scale": 10}, {"scenarios": 1000}),
    "r2": ({"scale": 10}, {"scenarios": 1000}),
}


def scaling(request: BenchmarkRequest) -> Findings:
    """A first plan is `exact` with a gap so wide that any plan closes it."""
    rows = []
    seeds = [FIRST_SEED + number for number in range(request.instances or 3)]
    for family, larger in _LARGER.items():
        runs = [
            isolated(
                "ours",
                family=family,
                seeds=seeds,
                method="exact",
                gap=0.99,
                time_limit=600,
                **options,
            )
            for options in ({}, *larger)
        ]
        seconds = [median(run["seconds"] for run in result["runs"]) for result in runs]
        for size, time, result in zip(
            ("usual", "10 x items", "10 x scenarios"), seconds, runs, strict=True
        ):
            memory = {
                "peak MB": round(result["peak_mb"]),
                "memory ratio": result["peak_mb"] / (runs[0]["peak_mb"] or 1),
            }
            rows.append(
                {"family": family, "size": size, "seconds": time, "time ratio": time / seconds[0]}
                | memory
            )
    return {"first plan": rows}


def startup(request: BenchmarkRequest) -> Findings:
    with tempfile.TemporaryDirectory() as folder:
        write(generate("benchmark", FIRST_SEED), path := Path(folder, "instance.json"))
        commands = {
            "imports": ["-c", "import numba, pandas, highspy"],
            "l2o plan": ["-m", "l2o", "plan", str(path)],
        }
        runs = [
            [isolated("command", arguments=each)["seconds"] for each in commands.values()]
            for _ in range(1 + (request.instances or 5))
        ]
    imports, ours = map(median, zip(*runs[1:], strict=True))
    return {
        "start-up": [
            {
                "importing numba, pandas and highspy, s": imports,
                "l2o plan, s": ours,
                "ratio": ours / imports,
            }
        ]
    }


def orders(request: BenchmarkRequest) -> Findings:
    """Synthetic orders with real-valued sizes, through the whole command."""
    random = np.random.default_rng(0)
    count = request.instances or 1_000_000
    rows = []
    for days, decimals, weighed in ((1000, 3, False), (30, 17, False), (1000, 3, True)):
        busy = random.gamma(9, size=days)
        dates = pd.Timestamp("2023-01-02") + pd.to_timedelta(
            random.choice(days, count, p=busy / busy.sum()), "D"
        )
        size = np.clip(random.lognormal(2.5, 1, count), 0.1, 900)
        table = pd.DataFrame(
            {
                "date": dates,
                "size": size.round(decimals),
                "weight": (size * random.uniform(0.05, 0.35, count)).round(3),
            }
        )
        rates = pd.DataFrame(
            {
                "name": ["bike", "van", "truck"],
                "capacity": [350, 3400, 11_500],
                "cost": [28, 135, 390],
                "spot_cost": [50, 240, 700],
            }
        )
        with tempfile.TemporaryDirectory() as folder:
            table.to_csv(first := f"{folder}/orders.csv", index=False)
            (rates.assign(max_weight=[80, 650, 2400]) if weighed else rates).to_csv(
                second := f"{folder}/rates.csv", index=False
            )
            result = isolated(
                "command",
                arguments=["-m", "l2o", "plan", "--orders", first, "--rates", second, "--json"],
            )
        shape = {"rows": count, "days": days, "decimals": decimals, "weights": weighed}
        rows.append(
            shape
            | {
                "seconds": result["seconds"],
                "peak MB": round(result["peak_mb"]),
                "gap %": 100 * json.loads(result["output"])["gap"],
            }
        )
    return {"order histories": rows}


def parallel(request: BenchmarkRequest) -> Findings:
    """One single-core worker against all of them, and the cost of a task that does nothing."""
    seeds = range(FIRST_SEED, FIRST_SEED + (request.instances or 100))
    warm_up()
    alone = isolated("one_core", seeds=list(seeds))["seconds"]
    with executor(Workers(max(cores(), 2), request.cluster)) as opened:
        pool = opened.executor
        width = opened.width
        list(pool.map(label, range(4 * width)))  # workers load their kernels off the clock
        started = perf_counter()
        list(pool.map(label, seeds))
        together = perf_counter() - started
        started = perf_counter()
        wait([pool.submit(abs, number) for number in range(1000)])
        overhead = (perf_counter() - started) / 1000
    task = alone / len(seeds)
    row = {
        "workers": width,
        "task s": task,
        "speed-up": alone / together,
        "overhead ms a task": 1000 * overhead,
    }
    # Dispatch is serial, so it caps the rate; otherwise workers keep the efficiency seen here.
    return {
        "parallel": [
            row
            | {
                "estimated speed-up of 100 workers": min(
                    100 * min(alone / together / width, 1), task / overhead
                )
            }
        ]
    }
