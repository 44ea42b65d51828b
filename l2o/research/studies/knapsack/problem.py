"""The knapsack as a problem for the pipeline."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.ratios import relative_gap
from l2o.learning.problem import Solved, TwoStageProblem
from l2o.research.studies.knapsack.cargo import CargoOptions, Profits, generate
from l2o.research.studies.knapsack.features import features
from l2o.research.studies.knapsack.models import evaluate_loading, round_to_fit, wait_and_see
from l2o.research.studies.knapsack.request import KnapsackRequest
from l2o.research.studies.knapsack.solve import METHODS, PROBLEM
from l2o.solver.planning.warm_up import warm_up

ITEMS = 30
RIVALS = ("rule", "approximation", "mean")
AXES: dict[str, tuple[Any, ...]] = {
    "kind": ("uc", "sc", "pc"),
    "law": ("uniform", "gumbel"),
    "oscillation": (0.1, 0.3, 0.5),
    "handlers": (3, 4, 5),
    "capacity_share": tuple(share / 11 for share in range(1, 11)),
}


@dataclass(frozen=True)
class KnapsackProblem(TwoStageProblem):
    """A choice is to load an item now. What `given` leaves open of the options is drawn."""

    given: Mapping[str, Any] = field(default_factory=dict)

    name = PROBLEM
    families = ("cargo",)

    def instance(self, family: str, seed: int, scenarios: int, sample: int) -> Profits:
        warm_up()
        random = np.random.default_rng([seed, 1])
        drawn = {axis: values[random.integers(len(values))] for axis, values in AXES.items()}
        options = CargoOptions(**{"items": ITEMS, **drawn, **self.given, "scenarios": scenarios})
        return Profits(generate(options, seed, sample))

    def solve(self, instance: Profits, time_limit: float) -> Solved:
        best = METHODS["two-stage"](instance, KnapsackRequest(), Budget(time_limit))
        bound = min(best.bound, wait_and_see(instance))
        return Solved(best.loaded, relative_gap(-best.profit, -bound))

    def features(self, instance: Profits) -> dict[str, Floats]:
        return features(instance)

    def repair(self, instance: Profits, chances: Floats) -> Flags:
        return round_to_fit(instance, chances)

    def cost(self, instance: Profits, decision: Flags) -> float:
        return -evaluate_loading(instance, decision).profit

    def rivals(self) -> dict[str, Callable[[Profits], Flags]]:
        return {name: partial(_loaded_by, name) for name in RIVALS}


def _loaded_by(method: str, profits: Profits) -> Flags:
    return METHODS[method](profits, KnapsackRequest(), Budget()).loaded
