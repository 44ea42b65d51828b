"""bound <= optimum <= cost, for every method and wherever it stops."""

from functools import cache, partial
from math import inf

import numpy as np
import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.exact.finish import finish
from l2o.solver.planning.bounds.master import BendersMaster
from l2o.solver.planning.bounds.relaxation import solve_relaxation
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.search.boxes import Range
from l2o.solver.planning.search.branch_and_bound import BranchAndBound
from tests.brute_force import booking_optimum, day_optimum, optimum
from tests.proofs.cases import hard_case
from tests.proofs.stopping import MAX_STEPS, PRECISION, assert_sound, stopped
from tests.proofs.sweep import WAYS, check_case
from tests.support import loss

pytestmark = pytest.mark.filterwarnings("error")


@cache
def best_of(seed):
    return optimum(hard_case(seed))


@pytest.mark.parametrize("way", WAYS)
def test_at_loose_gaps_and_early_stops(way):
    statuses = set()
    for seed in range(300 if way == "exact" else 60):
        whole, cut_short = check_case(seed, way, best_of(seed))
        assert whole.steps < MAX_STEPS, seed
        statuses |= {whole.plan.status, cut_short.plan.status}
    assert statuses == {"optimal", "feasible", "infeasible", "unknown"}


def test_the_search_stopped_at_each_of_its_steps():
    open_gaps = 0
    for seed in range(30):
        problem, best = hard_case(seed), best_of(seed)
        solve = partial(l2o.plan, problem, "exact")
        whole = stopped(solve)
        assert whole.plan.status == ("infeasible" if best == inf else "optimal"), seed
        for steps in range(1, whole.steps + 1):
            run = stopped(solve, steps)
            assert_sound(problem, run, best)
            open_gaps += run.plan.status == "feasible"
    assert open_gaps > 150


def test_the_relaxation_and_the_master_bound_each_booking_on_their_own():
    tight = 0
    for seed in (seed for seed in range(200) if 0 < best_of(seed) < inf):
        source, best = hard_case(seed), best_of(seed)
        problem = Problem(source)
        assert solve_relaxation(problem, Budget()).objective <= best * (1 + PRECISION), seed
        assert solve_relaxation(Problem(source), Budget(0)).objective <= best * (1 + PRECISION), (
            seed
        )
        tiers, random = problem.tiers, np.random.default_rng(seed)
        for known in (best, 1e9 * best) if len(tiers.offer) else ():
            master = BendersMaster(problem, known)
            root = master.solve(tiers.fewest, tiers.most, Budget(), 20, inf)
            assert root.bound <= best * (1 + PRECISION), seed
            tight += root.bound > 0.7 * best
            booking = tiers.allowed(random.integers(0, tiers.most, endpoint=True))
            cost = booking_optimum(source, problem.by_name(booking))
            alone = master.solve(booking, booking, Budget(), 20, inf)
            assert alone.bound <= cost * (1 + PRECISION), seed
    assert tight > 60


@pytest.mark.parametrize("by_patterns", [True, False])
def test_the_integer_finish_from_a_poor_start(by_patterns):
    proven = 0
    for seed in range(120):
        source = hard_case(seed)
        problem, day = Problem(source), source.scenarios[0]
        booked = problem.by_name(problem.tiers.fewest)
        packer, bins = problem.packers[0], problem.bins(problem.tiers.fewest)[0]
        if not len(packer.day.size) or loss(source, day, booked):
            continue
        best = day_optimum(source, day, booked)
        relaxed = packer.solve_pattern_lp(bins.astype(float), Budget()) if by_patterns else None
        bound = finish(packer.day, bins, relaxed, inf if seed % 2 else 1e15, Budget(60)).bound
        assert bound <= best * (1 + PRECISION), seed
        proven += 0 < best * (1 - 1e-7) <= bound < inf
    assert proven > 30


def test_a_search_within_limits_bounds_the_bookings_within_them():
    for seed in (seed for seed in range(100) if best_of(seed) < inf):
        source = hard_case(seed)
        problem = Problem(source)
        everything = problem.tiers.most
        search = BranchAndBound(problem, 0.3, Budget(), within=Range(everything, everything)).run()
        cost = booking_optimum(source, problem.by_name(everything))
        assert search.bound <= cost * (1 + PRECISION) <= search.cost * (1 + 2 * PRECISION), seed
