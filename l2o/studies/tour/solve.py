"""The table of methods, and EVPI and VSS."""

import numpy as np

from l2o.model.errors import InputError, suggest
from l2o.runtime.arrays import Ints
from l2o.runtime.budget import Budget
from l2o.studies.answers import Answer, answer
from l2o.studies.tour.exact import Bounded, best_tour, flow_model, simple_bound
from l2o.studies.tour.hedging import hedging
from l2o.studies.tour.local_search import length
from l2o.studies.tour.network import Network
from l2o.studies.tour.one_way import searched

METHODS = ("exact", "flow", "hedging", "mean")
SHARE_FOR_BOUND = 0.2  # of a heuristic's time
VALUE_GAP = 1e-4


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
        if method == "flow":
            exact = flow_model(cost, budget, gap)
        else:
            share = 1 if method == "exact" else SHARE_FOR_BOUND
            exact = best_tour(cost, budget.part(share), gap, random)
        # The heuristics keep the exact method's bound, and nothing else of it.
        tour = exact.tour
        if method == "hedging":
            tour, extra["disagreement"] = hedging(network, budget, seed)
        elif method == "mean":
            tour = best_tour(network.average, budget, gap, random).tour
        result = answer(
            "tour", method, budget, length(cost, tour), exact.bound, gap, False, exact.has_failed
        )
        result["tour"] = [network.stops[stop] for stop in np.roll(tour, -int(np.argmin(tour)))]
        if with_value:
            extra |= _value(network, [exact.tour, tour], exact.bound, whole, random)
        return result | extra


def _value(
    network: Network, tours: list[Ints], bound: float, budget: Budget, random: np.random.Generator
) -> Answer:
    """In percent of the best tour's expected time, whichever method gave the answer.

    Time allowing, each scenario's own tour is proven.
    """
    mean_tour = best_tour(network.average, budget.part(0.2), VALUE_GAP, random).tour
    best = min([*tours, mean_tour], key=lambda tour: length(network.expected, tour))
    cost = length(network.expected, best)
    lengths, bounds = [], []
    for left, times in zip(range(len(network.times), 0, -1), network.quickest, strict=True):
        own = Bounded(best, simple_bound(times))
        if not budget.spent:
            own = best_tour(times, budget.part(1 / left), VALUE_GAP, random, best)
        lengths.append(length(times, own.tour))
        bounds.append(own.bound)
    scale = 100 / (cost or 1)
    return {
        "evpi": scale * (cost - float(network.chances @ lengths)),
        "evpi_at_most": scale * (cost - float(network.chances @ bounds)),
        "vss": scale * (length(network.expected, mean_tour) - cost),
        "value_error_at_most": scale * max(cost - bound, 0),
    }
