"""Loads for a tight day with lanes: each lane in turn buys its fleet from the bins that are left.

A fleet that only just holds a lane often resists the swaps. A lane that has a market of its own
can then trade one bin for a larger one, where a fixed share would need a whole further bin.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.costs import BookedDay, cost_of_loads, hired
from l2o.solver.packing.day import SIZE
from l2o.solver.packing.lanes import Lane
from l2o.solver.packing.loads import Loads, no_loads
from l2o.solver.packing.packer import Packer
from l2o.solver.packing.packing import Packing
from l2o.solver.packing.steps.params import LANES


@dataclass(frozen=True)
class Turns:
    order: Ints  # of the lanes. Only the last pays true prices.
    prices: Floats  # per kind: what a bin is worth to the lanes that come later
    effort: int
    budget: Budget


def lane_by_lane(
    market: BookedDay, lanes: list[Lane], packers: list[Packer], turns: Turns
) -> Packing:
    """It has no bound. Its cost is infinite if some lane found no loads."""
    loads = no_loads()
    for turn, number in enumerate(turns.order.tolist(), 1):
        prices = None if turn == len(turns.order) else turns.prices
        own, booked = _what_is_left(market, loads, lanes[number], prices)
        keeper = packers[number]
        packer = keeper.in_market(own)
        packing = packer.solve(booked, turns.budget, turns.effort)
        keeper.take_over_from(packer)
        if packing.cost == inf:
            return Packing(0.0, inf, no_loads())
        loads = loads.followed_by(packing.loads.renumbered(lanes[number].items))
    return Packing(0.0, cost_of_loads(*market, loads), loads)


def _what_is_left(market: BookedDay, loads: Loads, lane: Lane, prices: Floats | None) -> BookedDay:
    """With `prices`, booked bins are for sale too, so that the lane takes no more than it needs."""
    day, booked = market
    for_hire = day.spot_units - hired(day, booked, loads.kind).units
    unused = np.maximum(booked - np.bincount(loads.kind, minlength=day.kinds), 0)
    priced = lane.day._replace(use_cost=lane.surcharge)
    if prices is None:
        return BookedDay(priced.with_offers(day.spot_kind, day.spot_cost, for_hire), unused)
    kinds = np.flatnonzero(unused)
    # Where no bin is scarce, the lanes still spare room for each other.
    least = (
        day.capacity[:, SIZE]
        / day.capacity[-1, SIZE]
        * LANES.least_price
        * (day.spot_cost.max(initial=0) or 1)
    )
    worth = np.maximum(prices * LANES.discount, least)
    own = priced.with_offers(
        kind=np.append(kinds, day.spot_kind),
        cost=np.append(worth[kinds], np.maximum(day.spot_cost, worth[day.spot_kind])),
        units=np.append(unused[kinds], for_hire),
    )
    return BookedDay(own, np.zeros_like(booked))
