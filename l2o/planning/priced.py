"""One day on its own, free to take offered units at given prices."""

import numpy as np

from l2o.packing.day import hired
from l2o.packing.packer import Packer, Packing
from l2o.planning.problem import Problem
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget


def pack_with_offers(
    problem: Problem,
    index: int,
    booked: Ints,
    tier: Ints,
    price: Floats,
    units: Ints,
    budget: Budget,
    effort: float,
) -> tuple[Packing, Ints]:
    """Pack day `index` with `booked` bins, the spot market, and lots of `units` from `tier`.

    Returns the packing and the units taken from each lot. Among equals, earlier lots go first.
    """
    day = problem.days[index]
    cost = np.append(price, day.spot_cost)
    order = np.argsort(cost, kind="stable")
    market = day._replace(
        spot_kind=np.append(problem.tier_kind[index, tier], day.spot_kind)[order],
        spot_cost=cost[order],
        spot_count=np.append(units, day.spot_count)[order],
    )
    packer = Packer(market, problem.seed)
    packer.measures = problem.packers[index].measures  # they do not depend on prices
    packing = packer.pack(booked)
    while packing.effort < effort or packing.cost == np.inf:
        if packing.closed or budget.spent:
            break
        packer.improve(booked, packing, budget)
    taken = np.empty(len(order), np.int64)
    taken[order] = hired(market, booked, packing.loads.kind)[0]
    return packing, taken[: len(tier)]
