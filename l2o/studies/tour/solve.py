"""The table of methods, and EVPI and VSS."""

from math import inf

import numpy as np

from l2o.model.errors import InputError, suggest
from l2o.runtime.arrays import Ints
from l2o.runtime.budget import Budget
from l2o.studies.answers import Answer, answer
from l2o.studies.tour.exact import best_tour, flow_model, searched, simple_bound
from l2o.studies.tour.hedging import hedging
from l2o.studies.tour.local_search import length
from l2o.studies.tour.network import Network

METHODS = ("exact", "flow", "hedging", "mean")


def solve(
    network: Network,
    method: str = "exact",
    time_limit: float = 60,
    gap: float = 1e-7,
    seed: int = 0,
    with_value: bool = False,
) -> Answer:
    if method not in METHODS:
        raise InputError(f"There is no method '{method}'. {suggest(method, METHODS)}")
    random = np.random.default_rng(seed)
    searched(np.ones((4, 4)), np.arange(4), 1, random)  # compiles off the clock
    with Budget(time_limit).running() as whole:
        budget, cost, extra = whole.part(0.5 if with_value else 1), network.expected, {}
        tour: Ints | None
        if method == "flow":
            tour, bound = flow_model(cost, budget, gap)
        else:
            tour, bound = best_tour(cost, budget.part(1 if method == "exact" else 0.2), gap, random)
        # The heuristics keep the exact method's bound, and nothing else of it.
        if method == "hedging":
            tour, extra["disagreement"] = hedging(network, budget, seed)
        elif method == "mean":
            tour = best_tour(network.average, budget, gap, random)[0]
        result = answer(
            "tour",
            method,
            budget,
            inf if tour is None else length(cost, tour),
            max(bound, simple_bound(cost)),
            gap,
        )
        if tour is None:
            return result
        result["tour"] = [network.stops[stop] for stop in np.roll(tour, -int(np.argmin(tour)))]
        return result | extra | (_value(network, tour, whole, random) if with_value else {})


def _value(network: Network, tour: Ints, budget: Budget, random: np.random.Generator) -> Answer:
    """In percent of the tour's expected time. Time allowing, each scenario's own tour is proven."""
    cost = length(network.expected, tour)
    mean_tour = best_tour(network.average, budget.part(0.2), 1e-4, random)[0]
    alone = []
    for left, times in zip(range(len(network.times), 0, -1), network.quickest, strict=True):
        own, bound = (
            (tour, simple_bound(times))
            if budget.spent
            else best_tour(times, budget.part(1 / left), 1e-4, random, tour)
        )
        alone.append((length(times, own), bound))
    wait_and_see, bound = np.mean(alone, axis=0).tolist()
    scale = 100 / (cost or 1)
    return {
        "evpi": scale * (cost - wait_and_see),
        "evpi_at_most": scale * (cost - bound),
        "vss": scale * (length(network.expected, mean_tour) - cost),
    }
