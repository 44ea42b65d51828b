"""Covering cuts: what the bins of a day must be able to hold.

Give each item any value. A bin then holds at most the value of its best load, its *coefficient*.
The bins used must hold the day's total value, the *right-hand side*, less the value of the items
that are in no bin. Each dimension gives such a cut, with the items' demands as values. The duals
of an LP give stronger ones.

A cut depends on neither the booking nor the prices of bins, so a day keeps all that it learns.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner, kernel
from l2o.core.runtime.kernels.sorting import argsort
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.solver.packing.day import Day, all_must_be_loaded, least_unserved_rate, total_demand
from l2o.solver.packing.fitting import class_count, has_classes, is_too_small

# A shortfall below this share of the right-hand side may be rounding error, and proves nothing.
TOLERANCE = 1e-10
# Cuts whose coefficients differ by less than this share of the right-hand side count as equal.
SAME_CUT = 1e-9
# Each cut slows every later search for a cover.
MAX_CUTS = 32


class Cut(NamedTuple):
    rhs: float
    coefficients: Floats  # per kind of bin
    # The least that it costs to leave one unit of value out of the bins. Infinite if none can be.
    shortfall_cost: float

    def shortfall(self, bins: Ints | Floats) -> float:
        """The value that this many bins of each kind cannot hold."""
        return float(self.rhs - self.coefficients @ bins)


class CoveringCuts(NamedTuple):
    """The cuts of one day. The first are those of the dimensions, in order."""

    rhs: Floats
    coefficients: Floats  # [cut, kind]
    shortfall_cost: Floats
    permanent: int  # this many of the first cuts never make way for new ones

    def cut(self, number: int) -> Cut:
        return Cut(self.rhs[number], self.coefficients[number], self.shortfall_cost[number])


@kernel
def with_cut(cuts: CoveringCuts, cut: Cut) -> CoveringCuts:
    """If there are too many, the oldest that is not permanent makes way."""
    is_full = len(cuts.rhs) >= max(MAX_CUTS, 2 * cuts.permanent)
    count = len(cuts.rhs) + (not is_full)
    kinds = len(cut.coefficients)
    more = CoveringCuts(np.empty(count), np.empty((count, kinds)), np.empty(count), cuts.permanent)
    for row in range(count):
        kept = cut
        if row < count - 1:
            old = row + (is_full and row >= cuts.permanent)
            kept = Cut(cuts.rhs[old], cuts.coefficients[old], cuts.shortfall_cost[old])
        more.rhs[row] = kept.rhs
        more.shortfall_cost[row] = kept.shortfall_cost
        for kind in range(kinds):
            more.coefficients[row, kind] = kept.coefficients[kind]
    return more


@kernel
def is_implied(cuts: CoveringCuts, cut: Cut) -> bool:
    """Whether one of `cuts` dominates this cut, once both are divided by their right-hand sides."""
    if cut.rhs <= 0:
        return True
    for row in range(len(cuts.rhs)):
        rhs = cuts.rhs[row]
        is_stronger = rhs > 0 and cuts.shortfall_cost[row] * rhs >= cut.shortfall_cost * cut.rhs
        if is_stronger:
            for kind in range(len(cut.coefficients)):
                share = cut.coefficients[kind] / cut.rhs
                is_stronger &= cuts.coefficients[row, kind] / rhs <= share + SAME_CUT
        if is_stronger:
            return True
    return False


@kernel
def unserved_bound(cuts: CoveringCuts, bins: Ints) -> float:
    """A lower bound on the cost of the items that these bins cannot hold."""
    bound = 0.0
    for row in range(len(cuts.rhs)):
        shortfall = cuts.rhs[row]
        for kind in range(len(bins)):
            shortfall -= cuts.coefficients[row, kind] * bins[kind]
        if cuts.shortfall_cost[row] < np.inf:
            bound = max(bound, shortfall * cuts.shortfall_cost[row])
    return bound


@kernel
def dimension_cuts(day: Day) -> CoveringCuts:
    """A cut for each dimension. If only some items must be loaded, another for those alone."""
    dimensions = day.demand.shape[1]
    compulsory = day.copies.copy()
    is_mixed = False
    if not all_must_be_loaded(day):
        for item in range(len(compulsory)):
            if day.unserved_cost[item] < np.inf:
                compulsory[item] = 0
            is_mixed = is_mixed or compulsory[item] > 0
    count = 2 * dimensions if is_mixed else dimensions
    cuts = CoveringCuts(
        np.zeros(count), np.zeros((count, len(day.capacity))), np.zeros(count), count
    )
    for cut in range(count):
        dimension = cut % dimensions
        is_of_all = cut < dimensions
        copies = day.copies if is_of_all else compulsory
        cuts.rhs[cut] = total_demand(day, copies, dimension)
        cuts.shortfall_cost[cut] = least_unserved_rate(day, dimension) if is_of_all else np.inf
        accepted = _accepted_demand(day, copies, dimension)
        for kind in range(len(day.capacity)):
            if not is_too_small(day, kind):
                cuts.coefficients[cut, kind] = min(day.capacity[kind, dimension], accepted[kind])
    return cuts


@inner
def _accepted_demand(day: Day, copies: Ints, dimension: int) -> Ints:
    """Per kind of bin, the total demand of the items whose class it accepts."""
    of_class = np.zeros(class_count(day), np.int64)
    for item in range(len(copies)):
        of_class[day.item_class[item]] += copies[item] * day.demand[item, dimension]
    accepted = np.zeros(len(day.capacity), np.int64)
    for kind in range(len(accepted)):
        for item_class in range(len(of_class)):
            if not has_classes(day) or day.accepts[kind, item_class]:
                accepted[kind] += of_class[item_class]
    return accepted


@kernel
def cut_from(day: Day, values: Floats, coefficients: Floats) -> Cut:
    """The cut for these item values. Each coefficient must bound the value of its kind's loads."""
    rhs = 0.0
    shortfall_cost = np.inf
    for item in range(len(values)):
        if values[item] > 0:
            rhs += values[item] * day.copies[item]
            shortfall_cost = min(shortfall_cost, day.unserved_cost[item] / values[item])
    return Cut(rhs, coefficients, shortfall_cost)


@inlined
def safe_rhs(day: Day, rhs: float) -> float:
    """`rhs`, less what rounding could add to it or take from the bins that are set against it.

    A shortfall is a difference of large sums, and at a high price its last digit is real money.
    """
    terms = len(day.copies) + len(day.capacity) + len(day.spot_kind)
    return rhs * (1 - error_share(terms))


@inner
def by_unit_cost(kind: Ints, cost: Floats, coefficients: Floats) -> Ints:
    """The order of these offers by cost per unit of value, cheapest first."""
    unit_cost = np.empty(len(kind))
    for offer in range(len(kind)):
        coefficient = coefficients[kind[offer]]
        unit_cost[offer] = cost[offer] / coefficient if coefficient > 0 else np.inf
    return argsort(unit_cost)
