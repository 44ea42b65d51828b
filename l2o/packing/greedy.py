"""The fast path for one day: choose bins by the bound, fill them, hire more if need be."""

import numpy as np

from l2o.packing.cover import cheapest_cover
from l2o.packing.day import Day, Loads, left_behind, price, total
from l2o.packing.fill import best_fit, line_up, subset_fill, targets
from l2o.packing.hiring import hire_for_leftovers, tidied
from l2o.packing.measures import Measures
from l2o.packing.reshuffle import reshuffle
from l2o.runtime.arrays import Ints
from l2o.runtime.compiled import inner, kernel, variable

# A cost this close to its bound is optimal, up to floating-point error.
CLOSED = 1 + 1e-8
# Fills whose work is item types times bins are skipped above this.
MOST_QUADRATIC_WORK = 3_000_000
FILL_NODES = 60
# In place of a number of moves: time is up, and any loads will do.
HASTY = -1


@kernel
def completed(day: Day, booked: Ints, loads: Loads, bound: float) -> tuple[float, Loads]:
    """Loads that place everything they must, in the cheapest bins that greed can find."""
    best = tidied(day, booked, loads, bound < 0)
    cost = price(day, booked, best)
    if cost > bound * CLOSED:
        aim = targets(day, loads.kind if len(loads.kind) else day.spot_kind)
        extended = hire_for_leftovers(day, booked, best, aim, variable(FILL_NODES))
        for candidate in (extended, tidied(day, booked, extended, bound >= 0)):
            candidate_cost = price(day, booked, candidate)
            if candidate_cost <= cost:
                cost, best = candidate_cost, candidate
    return cost, best


@inner
def fill_bins(day: Day, bins: Ints, moves: int, seed: int) -> Loads:
    """Put as much as possible in `bins`, given per kind. `moves` limits the local search."""
    kinds = line_up(day, bins)
    aim = targets(day, kinds)
    nodes = variable(1 if moves == HASTY else FILL_NODES)
    best = subset_fill(day, kinds, aim, 0.0, nodes)
    least = total(day.size, left_behind(day, best))
    for attempt in range(0 if moves == HASTY else 2):
        work = len(kinds) * (len(day.size) + attempt * len(kinds))
        if least > 0 and work < MOST_QUADRATIC_WORK:
            loads = best_fit(day, kinds) if attempt else subset_fill(day, kinds, aim, 0.7, nodes)
            left = total(day.size, left_behind(day, loads))
            if left < least:
                least, best = left, loads
    return reshuffle(day, best, aim, moves, seed) if least > 0 and moves > 0 else best


@kernel
def pack_greedily(
    day: Day, booked: Ints, measures: Measures, cover_work: int, moves: int, seed: int
) -> tuple[float, float, Loads]:
    """(lower bound, cost, loads). The cost is infinite if some item found no place."""
    bound, bins = cheapest_cover(day, booked, measures, cover_work)
    moves = moves if bound < np.inf else min(moves, 0)
    cost, best = completed(day, booked, fill_bins(day, bins, moves, seed), bound)
    if cost > bound * CLOSED and bound > 0 and moves != HASTY:
        # The bound may have chosen bins that pack badly, so also hire one by one.
        other_cost, other = completed(day, booked, fill_bins(day, booked, moves // 8, seed), bound)
        if other_cost < cost:
            cost, best = other_cost, other
    return min(bound, cost), cost, best
