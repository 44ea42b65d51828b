"""The scenario subproblem: one day on its own, which may also book units at given prices."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.costs import hired
from l2o.solver.packing.packing import Packing
from l2o.solver.packing.params import Effort
from l2o.solver.planning.prepare.problem import Problem


@dataclass(frozen=True)
class PricedUnits:
    """Units that a day may take. Among those of one kind and price, earlier ones go first."""

    tier: Ints
    price: Floats
    units: Ints


class Quality(NamedTuple):
    """Loads are improved while they are further than `gap` from their bound, up to `effort`."""

    gap: float
    effort: int


ANY_LOADS = Quality(gap=1, effort=Effort.GREEDY)
# With shapes, there may never be loads or a proof. Without a time limit, the search ends here.
MAX_PLACING_ROUNDS = 8


@dataclass(frozen=True)
class DayChoice:
    packing: Packing
    taken: Ints  # of each entry of the priced units


def _is_enough(packing: Packing, quality: Quality) -> bool:
    is_close = packing.bound >= packing.cost * (1 - quality.gap)
    return packing.cost < inf and (is_close or packing.effort >= quality.effort)


def solve_scenario(
    problem: Problem,
    index: int,
    booked: Ints,
    offered: PricedUnits,
    budget: Budget,
    quality: Quality = ANY_LOADS,
) -> DayChoice:
    """Loads in the `booked` bins, the `offered` units and the spot market.

    If greed finds no loads, the effort grows until there are some or there can be none.
    """
    day = problem.days[index]
    cost = np.append(offered.price, day.spot_cost)
    market = day.with_offers(
        kind=np.append(problem.kinds.of_tier[index, offered.tier], day.spot_kind),
        cost=cost,
        units=np.append(offered.units, day.spot_units),
    )
    packer = problem.packers[index].with_market(market)
    packing = packer.pack(booked)
    while not (packing.is_closed or budget.spent or _is_enough(packing, quality)):
        if packer.shapes and budget.left == inf and packing.effort >= MAX_PLACING_ROUNDS:
            break
        packer.improve(booked, packing, budget)
    taken = np.empty(len(cost), np.int64)
    taken[np.argsort(cost, kind="stable")] = hired(market, booked, packing.loads.kind).units
    return DayChoice(packing, taken[: len(offered.tier)])
