"""Compiling or loading every kernel before the clock starts, so that time limits hold."""

import sys
from functools import cache

import numpy as np

from l2o.model.instance import Instance, Offer, Scenario, Spot
from l2o.packing.bounds.benders_cut import strongest_benders_cut
from l2o.packing.bounds.cuts import unserved_bound, with_cut
from l2o.packing.costs import cost_of_loads, remainder
from l2o.packing.exact.enumeration import useful_patterns
from l2o.packing.fitting import admitted
from l2o.packing.freight.lane_lp import solve_lane_lp
from l2o.packing.heuristics.bins_to_fill import line_up
from l2o.packing.heuristics.greedy import completed, pack_greedily
from l2o.planning.bounds.booking_bound import CoverBound
from l2o.planning.bounds.master import BendersMaster
from l2o.planning.bounds.volume import VolumeBound
from l2o.planning.prepare.problem import Problem
from l2o.runtime.budget import Budget
from l2o.runtime.compiled import is_cached


@cache
def warm_up() -> None:
    if not is_cached(pack_greedily):
        print("Compiling the solver. This happens once, and takes about a minute.", file=sys.stderr)
    scenario = Scenario(sizes=(2,), spot=(Spot(name="van", capacity=3, cost=1),))
    offer = Offer(name="van", capacity=3, cost=1)
    problem = Problem(Instance(offers=(offer,), scenarios=(scenario,)))
    packer = problem.packers[0]
    day = packer.day
    booked = np.ones(1, np.int64)
    VolumeBound(problem).best(problem.tiers.fewest, problem.tiers.most)
    loads = packer.pack(booked).loads
    packer.bound(booked)
    solution = packer.solve_pattern_lp(booked.astype(float), Budget())
    assert solution
    unserved_bound(with_cut(packer.cuts, solution.cut), booked)
    useful_patterns(day, booked, solution, 1.0)
    completed(day, booked, admitted(day, booked, loads), 0.0)
    remainder(day, booked, loads)
    cost_of_loads(day, booked, loads)
    line_up(day, booked)
    BendersMaster(problem, 1.0).add_cuts(np.zeros(1), np.zeros(1))
    CoverBound(problem, np.zeros(1), Budget()).costs(booked[None])


def warm_up_for(instance: Instance) -> None:
    """The kernels for freight rules too, if this instance may need them."""
    warm_up()
    if instance.has_freight_rules:
        warm_up_freight()


@cache
def warm_up_freight() -> None:
    if not is_cached(solve_lane_lp):
        print("Compiling the solver for freight rules. This happens once.", file=sys.stderr)
    spot = Spot(name="van", capacity=3, cost=1)
    scenario = Scenario(
        sizes=(2, 2, 2), classes=("a", "a", "b"), overflow_costs=(2, 3, 4), spot=(spot,)
    )
    packer = Problem(Instance(apart="all", scenarios=(scenario,))).packers[0]
    booked = np.ones(1, np.int64)
    packer.pack(booked)
    strongest_benders_cut(packer.day, booked.astype(float), packer.cuts)
