"""Compiling or loading the kernels that only tight days need."""

from functools import cache

import numpy as np

from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.small_mip import Target
from l2o.solver.packing.exact.pool import search_pool
from l2o.solver.packing.heuristics.swaps import WEIGHT_SCHEDULES, fit_into
from l2o.solver.packing.loads import no_loads
from l2o.solver.packing.lp.cardinality_lp import solve_cardinality_lp
from l2o.solver.packing.lp.clusters import clusters_of
from l2o.solver.packing.lp.stabilised_lp import StabilisedStart, solve_stabilised_lp
from l2o.solver.planning.bounds.cover_table import CoverTable
from l2o.solver.planning.bounds.cutting_planes import CuttingPlanes
from l2o.solver.planning.bounds.step_bounds import add_use_costs, new_step_bounds
from l2o.solver.planning.compilation.common import BOOKED, CUTS, run_steps, tiny_day, tiny_problem
from l2o.solver.planning.search.boxes import Range
from l2o.solver.planning.search.enumeration import BookingEnumerator


@cache
def warm_up_tight() -> None:
    steps = (_pattern_lp, _swaps, _pool, _enumerator, _covers)
    run_steps("Compiling the solver for large items", steps, _cardinality_lp, solve_stabilised_lp)


def _pattern_lp() -> None:
    start = StabilisedStart(np.ones(1), no_loads(), False, 1)
    solve_stabilised_lp(tiny_day(), np.ones(1), clusters_of(tiny_day()), start, Budget().stop)
    _cardinality_lp()  # it shares most of its code


def _cardinality_lp() -> None:
    solve_cardinality_lp(tiny_day(), np.ones(1), clusters_of(tiny_day()))


def _swaps() -> None:
    fit_into(tiny_day(), BOOKED - 1, no_loads(), 1, 0, Budget().stop, WEIGHT_SCHEDULES[0])


def _pool() -> None:
    search_pool(tiny_day(), BOOKED, no_loads(), Target(1.0, 1, 0), Budget().stop)


def _enumerator() -> None:
    problem = tiny_problem()
    step_bounds = new_step_bounds(problem, np.ones(1), 1.0)
    add_use_costs(tiny_day(), CUTS, np.ones(1), problem.kinds.of_tier[0], 1.0, step_bounds, 0)
    planes = CuttingPlanes(np.zeros(1), np.zeros((1, 1)), np.ones(1))
    BookingEnumerator(step_bounds, planes, problem.tiers, Range(BOOKED, BOOKED)).below(
        1.0, 1.0, 1, 1, Budget().stop
    )


def _covers() -> None:
    CoverTable(tiny_problem()).bound(BOOKED)
