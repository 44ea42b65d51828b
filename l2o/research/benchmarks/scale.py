"""Growth with size, start-up, a million orders, and parallel runs."""

import json
import tempfile
from concurrent.futures import wait
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from l2o.core.generators.families import FAMILIES, generate
from l2o.core.model.tables import Findings, Row
from l2o.core.runtime.executors import Workers, executor
from l2o.core.runtime.parallel import cores
from l2o.formats.files.json_files import write
from l2o.research.benchmarks import tasks
from l2o.research.benchmarks.request import FIRST_SEED, BenchmarkRequest
from l2o.solver.planning.warm_up import warm_up

TEN_TIMES_THE_ITEMS: dict[str, dict[str, Any]] = {
    "medium": {"max_items": 20_000, "known_items": 10_000},
    "small": {"max_items": 10_000, "known_items": 5000},
    "t10": {"scale": 10},
    "r2": {"scale": 10},
}
ANY_PLAN = 0.99  # a gap so wide that the first plan closes it
FIRST_PLAN_SECONDS = 600
ORDERS = 1_000_000
RATE_CARD = {
    "name": ["bike", "van", "truck"],
    "capacity": [350, 3400, 11_500],
    "cost": [28, 135, 390],
    "spot_cost": [50, 240, 700],
}
MAX_WEIGHTS = [80, 650, 2400]
SWEEP_SCENARIOS = 60
EMPTY_TASKS = 1000


class ExportShape(NamedTuple):
    days: int
    decimals: int
    weights: bool


EXPORTS = (
    ExportShape(days=1000, decimals=3, weights=False),
    ExportShape(days=30, decimals=17, weights=False),
    ExportShape(days=1000, decimals=3, weights=True),
)


def scaling(request: BenchmarkRequest) -> Findings:
    """The time and memory of a first plan, at ten times the items or the scenarios."""
    families = request.families_among(TEN_TIMES_THE_ITEMS)
    return {"first plan": [row for family in families for row in _growth(family, request)]}


def _growth(family: str, request: BenchmarkRequest) -> list[Row]:
    scenarios = request.scenarios or FAMILIES[family].SCENARIOS
    sizes = {
        "usual": {"scenarios": scenarios},
        "10 x items": {"scenarios": scenarios} | TEN_TIMES_THE_ITEMS[family],
        "10 x scenarios": {"scenarios": 10 * scenarios},
    }
    first_plan = partial(
        tasks.solve_with_l2o, family, request.seeds(3), "exact", ANY_PLAN, FIRST_PLAN_SECONDS
    )
    found = {size: tasks.isolated(partial(first_plan, **each)) for size, each in sizes.items()}
    seconds = {size: median(run["seconds"] for run in found[size]["runs"]) for size in sizes}
    return [
        {
            "family": family,
            "size": size,
            "seconds": seconds[size],
            "time ratio": seconds[size] / seconds["usual"],
            "peak MB": round(found[size]["peak_mb"]),
            "memory ratio": found[size]["peak_mb"] / (found["usual"]["peak_mb"] or 1),
        }
        for size in sizes
    ]


def startup(request: BenchmarkRequest) -> Findings:
    """A whole `l2o plan`, beside the imports that it cannot do without."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.json")
        write(generate("benchmark", FIRST_SEED, request.scenarios), path)
        commands = [("-c", "import numba, pandas, highspy"), ("-m", "l2o", "plan", str(path))]
        runs = [
            [tasks.run_python(*command)["seconds"] for command in commands]
            for _ in range(1 + (request.instances or 5))
        ]
    # The first run only fills the caches.
    imports, ours = map(median, zip(*runs[1:], strict=True))
    row = {
        "importing numba, pandas and highspy, s": imports,
        "l2o plan, s": ours,
        "ratio": ours / imports,
    }
    return {"start-up": [row]}


def orders(request: BenchmarkRequest) -> Findings:
    """Synthetic orders with real-valued sizes, through the whole command."""
    random = np.random.default_rng(0)
    count = request.instances or ORDERS
    rows = []
    for shape in EXPORTS:
        rates = pd.DataFrame(RATE_CARD)
        if shape.weights:
            rates["max_weight"] = MAX_WEIGHTS
        with tempfile.TemporaryDirectory() as folder:
            _synthetic_orders(shape, count, random).to_csv(f"{folder}/orders.csv", index=False)
            rates.to_csv(f"{folder}/rates.csv", index=False)
            files = ("--orders", f"{folder}/orders.csv", "--rates", f"{folder}/rates.csv")
            found = tasks.isolated(partial(tasks.run_python, "-m", "l2o", "plan", *files, "--json"))
        rows.append(
            {
                "rows": count,
                **shape._asdict(),
                "seconds": found["seconds"],
                "peak MB": round(found["peak_mb"]),
                "gap %": 100 * json.loads(found["output"])["gap"],
            }
        )
    return {"order histories": rows}


def _synthetic_orders(shape: ExportShape, count: int, random: np.random.Generator) -> pd.DataFrame:
    busy = random.gamma(9, size=shape.days)
    days = random.choice(shape.days, count, p=busy / busy.sum())
    sizes = np.clip(random.lognormal(2.5, 1, count), 0.1, 900)
    return pd.DataFrame(
        {
            "date": pd.Timestamp("2023-01-02") + pd.to_timedelta(days, "D"),
            "size": sizes.round(shape.decimals),
            "weight": (sizes * random.uniform(0.05, 0.35, count)).round(3),
        }
    )


def parallel(request: BenchmarkRequest) -> Findings:
    """One single-core worker against all of them, and the cost of a task that does nothing."""
    seeds = request.seeds(100)
    scenarios = request.scenarios or SWEEP_SCENARIOS
    label = partial(tasks.label, scenarios)
    warm_up()
    alone = tasks.isolated(partial(tasks.label_in_turn, scenarios, seeds), threads=1)["seconds"]
    with executor(Workers(max(cores(), 2), request.cluster)) as pool:
        list(pool.executor.map(label, range(4 * pool.width)))  # kernels are loaded off the clock
        started = perf_counter()
        list(pool.executor.map(label, seeds))
        together = perf_counter() - started
        started = perf_counter()
        wait([pool.executor.submit(abs, number) for number in range(EMPTY_TASKS)])
        overhead = (perf_counter() - started) / EMPTY_TASKS
    task = alone / len(seeds)
    efficiency = min(alone / together / pool.width, 1)
    row = {
        "workers": pool.width,
        "task s": task,
        "speed-up": alone / together,
        "overhead ms a task": 1000 * overhead,
        # Tasks are handed out one by one, which caps the rate.
        "estimated speed-up of 100 workers": min(100 * efficiency, task / overhead),
    }
    return {"parallel": [row]}
