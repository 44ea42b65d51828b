"""The master LP over whole fleets, whose duals price a day's bins at a fractional booking."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import kernel
from l2o.solver.packing.costs import bin_price
from l2o.solver.packing.day import Day
from l2o.solver.packing.lp.lp_costs import PENALTY, lp_costs
from l2o.solver.packing.lp.master import MasterSize, new_master, optimise, price_of, with_every_kind
from l2o.solver.packing.lp.simplex import add_entry, begin_column

PIVOTS_PER_ROW = 50


class FleetPrices(NamedTuple):
    prices: Floats  # per kind
    worth: float  # the convexity dual: a fleet that costs less at these prices improves the LP


@kernel
def solve_fleet_lp(day: Day, booked: Floats, bins: Ints, class_costs: Floats) -> FleetPrices:
    """Each fleet is a row of `bins`, and pays its class costs on top of them."""
    fleets, kinds = bins.shape
    unit = lp_costs(day).unit
    costs = np.empty(fleets)
    big_m = np.full(1, PENALTY)
    for fleet in range(fleets):
        costs[fleet] = class_costs[fleet] / unit
        count = 0
        for kind in range(kinds):
            costs[fleet] += bins[fleet, kind] * bin_price(day, kind) / unit
            count += bins[fleet, kind]
        big_m[0] = max(big_m[0], PENALTY * (costs[fleet] + count))
    room = MasterSize(0, fleets, kinds, 0)
    master = new_master(day, with_every_kind(booked), np.ones(1), big_m, unit, room)
    for fleet in range(fleets):
        column = master.first_load + fleet
        begin_column(master.tableau, column, costs[fleet], np.inf)
        add_entry(master.tableau, column, 0, 1.0)
        for kind in range(kinds):
            if bins[fleet, kind] > 0:
                add_entry(master.tableau, column, 1 + kind, float(bins[fleet, kind]))
    optimise(master, master.first_load + fleets, PIVOTS_PER_ROW * (1 + kinds))
    prices = np.empty(kinds)
    for kind in range(kinds):
        prices[kind] = max(price_of(day, master, kind) * unit, bin_price(day, kind))
    return FleetPrices(prices, master.tableau.dual[0] * unit)
