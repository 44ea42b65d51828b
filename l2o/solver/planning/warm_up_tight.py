"""Compiling or loading the kernels that only tight days need."""

from functools import cache

import numpy as np

from l2o.core.runtime.budget import Budget
from l2o.core.runtime.small_mip import Goal
from l2o.solver.packing.exact.pool import search_pool
from l2o.solver.packing.heuristics.swaps import STYLES, fit_into
from l2o.solver.packing.loads import no_loads
from l2o.solver.packing.lp.clusters import clusters_of
from l2o.solver.packing.lp.counting_lp import solve_counting_lp
from l2o.solver.packing.lp.stabilised_lp import StabilisedStart, solve_stabilised_lp
from l2o.solver.planning.bounds.cover_table import CoverTable
from l2o.solver.planning.bounds.planes import Planes
from l2o.solver.planning.bounds.staircases import add_use_costs, staircases
from l2o.solver.planning.search.boxes import Range
from l2o.solver.planning.search.sieve import Sieve
from l2o.solver.planning.warm_up import BOOKED, CUTS, run_steps, tiny_day, tiny_problem


@cache
def warm_up_tight() -> None:
    steps = (_pattern_lp, _swaps, _pool, _sieve, _covers)
    run_steps("Compiling the solver for large items", steps, _counting_lp, solve_stabilised_lp)


def _pattern_lp() -> None:
    start = StabilisedStart(np.ones(1), no_loads(), False, 1)
    solve_stabilised_lp(tiny_day(), np.ones(1), clusters_of(tiny_day()), start, Budget().stop)
    _counting_lp()  # it shares most of its code


def _counting_lp() -> None:
    solve_counting_lp(tiny_day(), np.ones(1), clusters_of(tiny_day()))


def _swaps() -> None:
    fit_into(tiny_day(), BOOKED - 1, no_loads(), 1, 0, Budget().stop, STYLES[0])


def _pool() -> None:
    search_pool(tiny_day(), BOOKED, no_loads(), Goal(1.0, 1, 0), Budget().stop)


def _sieve() -> None:
    problem = tiny_problem()
    stairs = staircases(problem, np.ones(1), 1.0)
    add_use_costs(tiny_day(), CUTS, np.ones(1), problem.kinds.of_tier[0], 1.0, stairs, 0)
    planes = Planes(np.zeros(1), np.zeros((1, 1)), np.ones(1))
    Sieve(stairs, planes, problem.tiers, Range(BOOKED, BOOKED)).sift(1.0, 1.0, 1, 1, Budget().stop)


def _covers() -> None:
    CoverTable(tiny_problem()).bound(BOOKED)
