"""Bookings made by rounding the LP relaxation."""

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.planning.bounds.relaxation import solve_relaxation
from l2o.solver.planning.heuristics.repair import cheapest
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.prepare.tiers import Tiers
from l2o.solver.planning.search.params import SEARCH

# Units this little above an integer are rounding error in the LP.
WHOLE_TOLERANCE = 1e-7


def rounded_up(problem: Problem, budget: Budget) -> Ints:
    units = solve_relaxation(problem, budget).booking(problem)
    return np.ceil(units - WHOLE_TOLERANCE).astype(np.int64)


def rounding(problem: Problem, budget: Budget) -> Ints:
    """The LP's booking, rounded up or to the nearest, whichever costs less."""
    nearest = np.rint(solve_relaxation(problem, budget).booking(problem)).astype(np.int64)
    return cheapest(problem, [rounded_up(problem, budget), nearest], budget).booking


def whole_units(tiers: Tiers, units: Floats) -> Ints:
    """A booking with about the same capacity in all. The largest fractions are rounded up."""
    capacity = tiers.full_capacity
    booking = np.floor(units + SEARCH.whole_tolerance).astype(np.int64)
    for offer in np.argsort(booking - units):
        is_fraction = units[offer] > booking[offer] + SEARCH.whole_tolerance
        booking[offer] += is_fraction and (units - booking) @ capacity > capacity[offer] / 2
    return booking
