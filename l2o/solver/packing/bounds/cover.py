"""The cheapest fleet that satisfies every covering cut, called the *cover*.

Any feasible loads use whole bins that satisfy the cuts, or pay for the shortfall. So the cover's
cost is a lower bound, and its fleet is a good one to try to fill.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.solver.packing.bounds.core_cover import core_cover
from l2o.solver.packing.bounds.cover_search import (
    PROVEN,
    CoverProblem,
    cost_of_cover,
    fractional_cover,
    search_cover,
)
from l2o.solver.packing.bounds.cuts import TOLERANCE, CoveringCuts, by_unit_cost, safe_rhs
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.fitting import has_classes

# With more offers than this, the strongest cut is first solved on its own.
MAX_OFFERS_TO_SEARCH = 12
# One state of that solve takes about as long as this much of the search's work.
WORK_PER_STATE = 40


class Cover(NamedTuple):
    bound: float
    bins: Ints  # per kind, booked and hired, in the best cover found


@kernel
def cheapest_cover(day: Day, booked: Ints, cuts: CoveringCuts, work: int) -> Cover:
    """The cover is optimal unless `work` runs out. With no work, it is the LP bound.

    Booked bins count as free to use.
    """
    bins = booked.copy()
    shortfalls = _shortfalls(day, booked, cuts)
    unmet = np.empty(len(shortfalls), np.int64)
    rows = 0
    for cut in range(len(shortfalls)):
        if shortfalls[cut] > 0 and cuts.shortfall_cost[cut] > 0:
            unmet[rows] = cut
            rows += 1
    if rows == 0:
        return Cover(0.0, bins)

    problem = _cover_problem(day, cuts, shortfalls, unmet[:rows])
    bound = -1.0
    lead_row = 0
    for row in range(rows):
        relaxed = fractional_cover(problem, row, problem.shortfall[row], 0, 0)
        if relaxed.cost > bound:
            bound = relaxed.cost
            lead_row = row
    if bound == np.inf or work <= 0:
        return Cover(bound, bins)

    # The cut with the strongest bound sets the order of branching.
    offer_at = problem.order[lead_row].copy()
    problem = _reordered(problem, offer_at)
    units = np.zeros(len(offer_at), np.int64)
    known = np.inf
    if len(offer_at) > MAX_OFFERS_TO_SEARCH:
        core = core_cover(problem, lead_row, work // WORK_PER_STATE)
        units = core.units
        bound = max(bound, core.cost)
        known = cost_of_cover(problem, units)
    if known > bound * PROVEN:
        bound = search_cover(problem, lead_row, bound, known, units, work)
    for place in range(len(offer_at)):
        bins[day.spot_kind[offer_at[place]]] += units[place]
    return Cover(bound, bins)


@inner
def _shortfalls(day: Day, booked: Ints, cuts: CoveringCuts) -> Floats:
    """Per cut, the right-hand side less the booked bins' part, rounded down."""
    shortfall = np.empty(len(cuts.rhs))
    for cut in range(len(shortfall)):
        shortfall[cut] = safe_rhs(day, cuts.rhs[cut])
        if cuts.shortfall_cost[cut] == np.inf:
            shortfall[cut] *= 1 - TOLERANCE
        for kind in range(len(booked)):
            shortfall[cut] -= cuts.coefficients[cut, kind] * booked[kind]
    # Spot bins add size in multiples of their common divisor, unless one holds the whole day.
    # With classes, a bin may count for less than its capacity, and that no longer holds.
    if cuts.shortfall_cost[SIZE] == np.inf and shortfall[SIZE] > 0 and not has_classes(day):
        divisor = 0
        for kind in day.spot_kind:
            rest = day.capacity[kind, SIZE]
            while rest > 0:  # Euclid's algorithm
                divisor, rest = rest, divisor % rest
        if divisor > 0:
            rounded = np.ceil(shortfall[SIZE] / divisor) * divisor * (1 - TOLERANCE)
            whole_day = max(shortfall[SIZE], cuts.rhs[SIZE] * (1 - TOLERANCE))
            shortfall[SIZE] = min(rounded, whole_day)
    return shortfall


@inner
def _cover_problem(day: Day, cuts: CoveringCuts, shortfalls: Floats, unmet: Ints) -> CoverProblem:
    rows = len(unmet)
    offers = len(day.spot_kind)
    problem = CoverProblem(
        shortfall=np.empty(rows),
        shortfall_cost=np.empty(rows),
        coverage=np.empty((rows, offers)),
        order=np.empty((rows, offers), np.int64),
        cost=day.spot_cost,
        units=day.spot_units,
    )
    for row in range(rows):
        cut = unmet[row]
        problem.shortfall[row] = shortfalls[cut]
        problem.shortfall_cost[row] = cuts.shortfall_cost[cut]
        order = by_unit_cost(day.spot_kind, day.spot_cost, cuts.coefficients[cut])
        for offer in range(offers):
            problem.coverage[row, offer] = cuts.coefficients[cut, day.spot_kind[offer]]
            problem.order[row, offer] = order[offer]
    return problem


@inner
def _reordered(problem: CoverProblem, offer_at: Ints) -> CoverProblem:
    """The same problem, with its offers numbered in the given order."""
    rows, offers = problem.coverage.shape
    moved = CoverProblem(
        shortfall=problem.shortfall,
        shortfall_cost=problem.shortfall_cost,
        coverage=np.empty((rows, offers)),
        order=np.empty((rows, offers), np.int64),
        cost=np.empty(offers),
        units=np.empty(offers, np.int64),
    )
    place_of = np.empty(offers, np.int64)
    for place in range(offers):
        place_of[offer_at[place]] = place
        moved.cost[place] = problem.cost[offer_at[place]]
        moved.units[place] = problem.units[offer_at[place]]
    for row in range(rows):
        for place in range(offers):
            moved.coverage[row, place] = problem.coverage[row, offer_at[place]]
            moved.order[row, place] = place_of[problem.order[row, place]]
    return moved
