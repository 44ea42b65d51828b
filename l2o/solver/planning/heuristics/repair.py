"""Making a booking feasible, or proving that none is."""

from collections.abc import Sequence
from functools import partial
from math import inf
from operator import attrgetter

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.day import SIZE
from l2o.solver.packing.params import Effort
from l2o.solver.planning.heuristics.scenario_subproblem import PricedUnits, solve_scenario
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import RECOURSE, Recourse


class Infeasible(Exception):
    """It is proven that no booking serves these days."""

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
        while packing.cost == inf and packing.effort < Effort.CUTS:
            if packing.is_closed or budget.spent:
                break
            recourse.improve([day], budget)
        if packing.cost == inf:
            recourse = _extended(recourse, day, budget)
    return recourse


def _shortfall(recourse: Recourse, day: int) -> float:
    """The size that the day lacks even with its whole spot market."""
    packer = recourse.problem.packers[day]
    cut = packer.cuts.cut(SIZE)
    spot = cut.coefficients[packer.day.spot_kind] @ packer.day.spot_units
    return cut.shortfall(recourse.bins[day]) - float(spot)


def _extended(recourse: Recourse, day: int, budget: Budget) -> Recourse:
    """Add the units that this day would take if it had to pay for them on all days."""
    problem = recourse.problem
    tiers = problem.tiers
    taken = tiers.taken(recourse.booking)
    unfilled = np.flatnonzero(taken < tiers.length)
    probability = max(problem.probability[day], RECOURSE.min_probability_in_repair)
    offered = PricedUnits(
        unfilled, tiers.cost[unfilled] / probability, (tiers.length - taken)[unfilled]
    )
    choice = solve_scenario(problem, day, recourse.bins[day], offered, budget)
    if choice.packing.cost == inf:
        raise Infeasible(day) if choice.packing.is_closed else OutOfTime

    booking = recourse.booking.copy()
    reach = (tiers.first + taken)[unfilled] + choice.taken
    np.maximum.at(booking, tiers.offer[unfilled], reach * (choice.taken > 0))
    larger = Recourse(problem, tiers.allowed(booking), budget)
    # Loads that fitted a smaller booking still fit, so no day is ever lost again.
    larger.adopt([*recourse.days[:day], choice.packing, *recourse.days[day + 1 :]])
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
            best = min(best, Recourse(problem, booking, budget), key=attrgetter("cost"))
    return best
