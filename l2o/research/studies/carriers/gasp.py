"""The greedy adaptive search procedure, one on each core."""

from math import inf

import numpy as np

from l2o.core.runtime.budget import Budget
from l2o.core.runtime.parallel import cores, thread_map
from l2o.research.studies.carriers.arrays import CarrierVehicle, TenderArrays, TenderIncumbent
from l2o.research.studies.carriers.constructive import (
    ALPHA,
    BEST_ASSIGNMENT,
    BEST_PROFITABLE,
    as_vehicles,
    construct,
    ordered,
    swap,
)

ITERATIONS = 2000
MAX_WITHOUT_GAIN = 200
WINDOWS = range(1, 9)


def _search(
    arrays: TenderArrays, seed: list[int], budget: Budget, iterations: int
) -> list[CarrierVehicle]:
    random = np.random.default_rng(seed)
    usual = ordered(arrays)
    alpha = ALPHA
    stalled = 0
    starts = {
        window: construct(arrays, usual, BEST_PROFITABLE, alpha, window)
        for window in WINDOWS
        if window == 1 or not budget.spent
    }
    window = min(starts, key=lambda each: starts[each].cost)
    best = starts[window]
    rank = np.argsort(usual)
    for _ in range(iterations):
        if budget.spent:
            break
        # Random scores perturb the usual order; on their own they pack far worse.
        score = random.integers(0, 4 * len(rank) + 1, len(rank)) * random.random() ** 4 - 4.0 * rank
        rule = BEST_PROFITABLE if random.random() < 0.5 else BEST_ASSIGNMENT
        found = construct(arrays, ordered(arrays, score), rule, alpha, window)
        stalled += 1
        if found.cost < best.cost:
            best = found
            stalled = 0
            swap(arrays, best.vehicle_of, best.carrier)
        if stalled == MAX_WITHOUT_GAIN:
            alpha = random.random()
            window = int(random.choice(WINDOWS))
            stalled = 0
    if best.cost < inf:
        swap(arrays, best.vehicle_of, best.carrier)
    return as_vehicles(best)


def gasp(best: TenderIncumbent, seed: int, budget: Budget, iterations: int = ITERATIONS) -> None:
    for vehicles in thread_map(
        lambda thread: _search(best.arrays, [seed, thread], budget, iterations),
        range(max(2, cores())),
    ):
        best.offer(vehicles)
