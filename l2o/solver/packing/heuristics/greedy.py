"""The fast path for one day: choose bins by the bound, fill them, and hire more if need be.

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
from l2o.solver.packing.heuristics.best_fit import best_fit
from l2o.solver.packing.heuristics.bins_to_fill import line_up, weighted_bulk
from l2o.solver.packing.heuristics.fill import subset_fill
from l2o.solver.packing.heuristics.hiring import hire_for_leftovers, tidied
from l2o.solver.packing.heuristics.params import FILL
from l2o.solver.packing.heuristics.reshuffle import reshuffle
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
    best = completed(day, booked, fill_bins(day, cover.bins, moves, seed), cover.bound)
    if best.cost > cover.bound * CLOSED and cover.bound > 0 and moves != HASTY:
        # The bound may have chosen bins that pack badly, so also hire one by one.
        in_booked = fill_bins(day, booked, moves // FILL.second_opinion_divisor, seed)
        other = completed(day, booked, in_booked, cover.bound)
        if other.cost < best.cost:
            best = other
    return GreedyLoads(min(cover.bound, best.cost), best.cost, best.loads)


@kernel
def completed(day: Day, booked: Ints, loads: Loads, bound: float) -> PricedLoads:
    """Loads that place all that they must, in the cheapest bins that greed can find."""
    best = tidied(day, booked, loads, False)
    cost = cost_of_loads(day, booked, best)
    if cost > bound * CLOSED:
        bulk = weighted_bulk(day, loads.kind if len(loads.kind) else day.spot_kind)
        extended = hire_for_leftovers(day, booked, best, bulk)
        for candidate in (extended, tidied(day, booked, extended, True)):
            candidate_cost = cost_of_loads(day, booked, candidate)
            if candidate_cost <= cost:
                cost = candidate_cost
                best = candidate
    return PricedLoads(cost, best)


@kernel
def fill_bins(day: Day, bins: Ints, moves: int, seed: int) -> Loads:
    """Put as much as possible in `bins`, given per kind. `moves` limits the local search."""
    kinds = line_up(day, bins)
    bulk = weighted_bulk(day, kinds)
    if moves == HASTY:
        return subset_fill(day, kinds, bulk, 0.0, 1)
    best = subset_fill(day, kinds, bulk, 0.0, FILL.nodes)
    least = _size_left(day, best)
    work = len(kinds) * len(day.copies)
    if least > 0 and work < FILL.most_quadratic_work:
        mixed = subset_fill(day, kinds, bulk, FILL.cross_section, FILL.nodes)
        left = _size_left(day, mixed)
        if left < least:
            least = left
            best = mixed
    if least > 0 and work + len(kinds) * len(kinds) < FILL.most_quadratic_work:
        fitted = best_fit(day, kinds)
        left = _size_left(day, fitted)
        if left < least:
            least = left
            best = fitted
    return reshuffle(day, best, bulk, moves, seed) if least > 0 and moves > 0 else best


@owning
def _size_left(day: Day, loads: Loads) -> int:
    return total_demand(day, not_loaded(day, loads), SIZE)
