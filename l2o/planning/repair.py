"""Making a booking feasible, or proving that none is."""

from collections.abc import Sequence
from functools import partial
from math import inf

import numpy as np

from l2o.packing.day import price
from l2o.packing.packer import CUTS, GREEDY, Packing
from l2o.planning.priced import pack_with_offers
from l2o.planning.problem import Problem
from l2o.planning.recourse import Recourse
from l2o.runtime.arrays import Ints
from l2o.runtime.budget import Budget


class Infeasible(Exception):
    """No booking serves these days. Proven."""

    def __init__(self, *days: int) -> None:
        super().__init__(*days)
        self.days = days


class OutOfTime(Exception):
    """The time ran out with neither a plan nor a proof."""


def repaired(problem: Problem, booking: Ints, budget: Budget) -> Recourse:
    """The booking with greedy loads, and with units added only if some day cannot be packed."""
    recourse = Recourse(problem, problem.tiers.allowed(booking), budget)
    while days := recourse.unpacked_days:
        if budget.overdue:
            raise OutOfTime
        day = max(days, key=partial(_shortfall, recourse))
        packing = recourse.days[day]
        while (
            packing.cost == inf
            and not packing.closed
            and packing.effort < CUTS
            and not budget.spent
        ):
            recourse.improve([day], budget)
        if packing.cost == inf:
            recourse = _extended(recourse, day, budget)
    return recourse


def _shortfall(recourse: Recourse, day: int) -> float:
    packer = recourse.problem.packers[day]
    need, worth = packer.measures.need[0], packer.measures.worth[0]
    spot = worth[packer.day.spot_kind] @ packer.day.spot_count
    return float(need - worth @ recourse.bins[day] - spot)


def _extended(recourse: Recourse, day: int, budget: Budget) -> Recourse:
    """Add the units that this day would take if it had to pay for them on all days."""
    problem, tiers = recourse.problem, recourse.problem.tiers
    taken = tiers.taken(recourse.booking)
    lots = np.flatnonzero(taken < tiers.length)
    prices = tiers.cost[lots] / max(problem.probability[day], 1e-3)
    units = (tiers.length - taken)[lots]
    packing, added = pack_with_offers(
        problem, day, recourse.bins[day], lots, prices, units, budget, GREEDY
    )
    if packing.cost == inf:
        raise Infeasible(day) if packing.closed else OutOfTime
    booking = recourse.booking.copy()
    reach = (tiers.first + taken)[lots] + added
    np.maximum.at(booking, tiers.offer[lots], reach * (added > 0))
    larger = Recourse(problem, tiers.allowed(booking), budget)
    # Loads that fitted a smaller booking still fit, so no day is ever lost again.
    for index, new in enumerate(larger.days):
        known: Packing = packing if index == day else recourse.days[index]
        if (cost := price(problem.days[index], larger.bins[index], known.loads)) < new.cost:
            new.cost, new.loads = cost, known.loads
    return larger


def cheapest(
    problem: Problem, bookings: Sequence[Ints], budget: Budget, bounds: Sequence[float] = ()
) -> Recourse:
    """The best by greedy loads. The first is repaired if need be; the others must be feasible.

    A booking is not packed if its entry in `bounds` shows that it cannot win.
    """
    best = repaired(problem, bookings[0], budget)
    tried = {best.booking.tobytes()}
    for rank, booking in enumerate(map(problem.tiers.allowed, bookings[1:]), 1):
        could_win = not bounds or bounds[rank] < best.cost
        if could_win and booking.tobytes() not in tried and not budget.spent:
            tried.add(booking.tobytes())
            best = min(best, Recourse(problem, booking, budget), key=lambda recourse: recourse.cost)
    return best
