"""The shipped model's speed beside `exact`, on the same instances in one process."""

import timeit
from collections.abc import Callable
from functools import partial
from statistics import median

from l2o.core.generators.families import generate
from l2o.core.model.tables import Findings
from l2o.learning.methods.api import plan
from l2o.learning.methods.prediction import predict
from l2o.research.benchmarks.request import BenchmarkRequest

INSTANCES = 100
REPEATS = 3


def _seconds(work: Callable[[], object]) -> float:
    """The quickest of a few runs, so that the first to touch an instance is not the slower."""
    return min(timeit.repeat(work, number=1, repeat=REPEATS))


def prediction(request: BenchmarkRequest) -> Findings:
    """Each time is from an instance in memory. Ratios are medians of each instance's own."""
    rows = []
    for family in request.families or ["benchmark"]:
        seeds = request.seeds(INSTANCES)
        instances = [generate(family, seed, request.scenarios) for seed in seeds]
        solve = partial(plan, time_limit=request.time_limit)
        solve(instances[0], "classifier")
        alone, loaded, exact = zip(
            *(
                (
                    _seconds(partial(predict, [instance])),
                    _seconds(partial(solve, instance, "classifier")),
                    _seconds(partial(solve, instance, "exact")),
                )
                for instance in instances
            ),
            strict=True,
        )
        rows.append(
            {
                "family": family,
                "booking alone, ms": 1000 * median(alone),
                "classifier with loads, ms": 1000 * median(loaded),
                "exact, ms": 1000 * median(exact),
                "exact over booking": median(a / b for a, b in zip(exact, alone, strict=True)),
                "classifier over exact": median(a / b for a, b in zip(loaded, exact, strict=True)),
                "batch, instances a second": len(seeds) / _seconds(partial(predict, instances)),
            }
        )
    return {"prediction": rows}
