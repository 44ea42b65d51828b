"""The fast path for one day: fill the cover's bins, and add spot bins for what is left.

Booked bins count as free to use here.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.compiled import kernel, owning
from l2o.solver.packing.bounds.cover import cheapest_cover
from l2o.solver.packing.bounds.cuts import CoveringCuts, dimension_cuts
from l2o.solver.packing.costs import CLOSED, PricedLoads, cost_of_loads
from l2o.solver.packing.day import SIZE, Day, total_demand
from l2o.solver.packing.heuristics.bins_to_fill import bins_in_fill_order, surrogate_sizes
from l2o.solver.packing.heuristics.constructive import best_fit, subset_fill
from l2o.solver.packing.heuristics.hiring import hire_for_leftovers, tidy_loads
from l2o.solver.packing.heuristics.params import FILL
from l2o.solver.packing.heuristics.ruin_recreate import ruin_and_recreate
from l2o.solver.packing.loads import Loads, not_loaded

# In place of a number of moves: time is up, and any loads will do.
HASTY = -1
NO_CUTS = CoveringCuts(np.zeros(0), np.zeros((0, 0)), np.zeros(0), 0)


class GreedyLoads(NamedTuple):
    bound: float
    cost: float  # infinite if some item found no place
    loads: Loads


@kernel
def pack_greedily(
    day: Day, booked: Ints, cuts: CoveringCuts, cover_work: int, moves: int, seed: int
) -> GreedyLoads:
    """With NO_CUTS it uses those of the dimensions, which is quicker than passing them in."""
    cover = cheapest_cover(day, booked, cuts if cuts.permanent else dimension_cuts(day), cover_work)
    if cover.bound == np.inf:
        moves = min(moves, 0)
    best = complete_loads(day, booked, fill_bins(day, cover.bins, moves, seed), cover.bound)
    if best.cost > cover.bound * CLOSED and cover.bound > 0 and moves != HASTY:
        # The bound may have chosen bins that pack badly, so also hire one by one.
        in_booked = fill_bins(day, booked, moves // FILL.fallback_divisor, seed)
        other = complete_loads(day, booked, in_booked, cover.bound)
        if other.cost < best.cost:
            best = other
    return GreedyLoads(min(cover.bound, best.cost), best.cost, best.loads)


@kernel
def complete_loads(day: Day, booked: Ints, loads: Loads, bound: float) -> PricedLoads:
    """Place the remaining items in greedily chosen spot bins, unless the cost is at `bound`."""
    best = tidy_loads(day, booked, loads, False)
    cost = cost_of_loads(day, booked, best)
    if cost > bound * CLOSED:
        surrogate = surrogate_sizes(day, loads.kind if len(loads.kind) else day.spot_kind)
        extended = hire_for_leftovers(day, booked, best, surrogate)
        for candidate in (extended, tidy_loads(day, booked, extended, True)):
            candidate_cost = cost_of_loads(day, booked, candidate)
            if candidate_cost <= cost:
                cost = candidate_cost
                best = candidate
    return PricedLoads(cost, best)


@kernel
def fill_bins(day: Day, bins: Ints, moves: int, seed: int) -> Loads:
    """Put as much as possible in `bins`, given per kind. `moves` limits the local search."""
    kinds = bins_in_fill_order(day, bins)
    surrogate = surrogate_sizes(day, kinds)
    if moves == HASTY:
        return subset_fill(day, kinds, surrogate, 0.0, 1)
    best = subset_fill(day, kinds, surrogate, 0.0, FILL.nodes)
    least = _size_left(day, best)
    work = len(kinds) * len(day.copies)
    if least > 0 and work < FILL.max_quadratic_work:
        mixed = subset_fill(day, kinds, surrogate, FILL.sample_share, FILL.nodes)
        left = _size_left(day, mixed)
        if left < least:
            least = left
            best = mixed
    if least > 0 and work + len(kinds) * len(kinds) < FILL.max_quadratic_work:
        fitted = best_fit(day, kinds)
        left = _size_left(day, fitted)
        if left < least:
            least = left
            best = fitted
    return ruin_and_recreate(day, best, surrogate, moves, seed) if least > 0 and moves > 0 else best


@owning
def _size_left(day: Day, loads: Loads) -> int:
    return total_demand(day, not_loaded(day, loads), SIZE)
