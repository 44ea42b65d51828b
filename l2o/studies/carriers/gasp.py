"""The greedy adaptive search procedure, one on each core."""

from math import inf

import numpy as np

from l2o.runtime.budget import Budget
from l2o.runtime.parallel import cores, thread_map
from l2o.studies.carriers.arrays import Best, Market, Vehicle
from l2o.studies.carriers.constructive import (
    BEST_ASSIGNMENT,
    BEST_PROFITABLE,
    as_vehicles,
    construct,
    ordered,
    swap,
)

ITERATIONS = 2000
MOST_WITHOUT_GAIN = 200
WINDOWS = range(1, 9)


def _search(market: Market, seed: list[int], budget: Budget, iterations: int) -> list[Vehicle]:
    random, usual = np.random.default_rng(seed), ordered(market)
    alpha, stalled = 0.5, 0
    starts = {
        window: construct(market, usual, BEST_PROFITABLE, alpha, window)
        for window in WINDOWS
        if window == 1 or not budget.spent
    }
    window = min(starts, key=lambda each: starts[each][0])
    best, home, carrier = starts[window]
    rank = np.argsort(usual)
    for _ in range(iterations):
        if budget.spent:
            break
        # Random scores perturb the usual order; on their own they pack far worse.
        score = random.integers(0, 4 * len(rank) + 1, len(rank)) * random.random() ** 4 - 4.0 * rank
        rule = BEST_PROFITABLE if random.random() < 0.5 else BEST_ASSIGNMENT
        found = construct(market, ordered(market, score), rule, alpha, window)
        stalled += 1
        if found[0] < best:
            (best, home, carrier), stalled = found, 0
            swap(market, home, carrier)
        if stalled == MOST_WITHOUT_GAIN:
            alpha, window, stalled = random.random(), int(random.choice(WINDOWS)), 0
    if best < inf:
        swap(market, home, carrier)
    return as_vehicles(home, carrier)


def gasp(best: Best, seed: int, budget: Budget, iterations: int = ITERATIONS) -> None:
    for vehicles in thread_map(
        lambda thread: _search(best.market, [seed, thread], budget, iterations),
        range(max(2, cores())),
    ):
        best.offer(vehicles)
