"""Compiling or loading every kernel before the clock starts, so that time limits hold.

Each step calls some kernels on a tiny day, with arguments of the types that they really get.
"""

from collections.abc import Sequence
from functools import cache
from math import inf
from typing import Any

import numpy as np

from l2o.core.model.instance import Instance, Offer, Scenario, Spot
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.compiled import can_be_cached, is_cached
from l2o.core.runtime.precompile import Step, compile_steps
from l2o.solver.packing.bounds.benders_cut import strongest_benders_cut
from l2o.solver.packing.bounds.cover import cheapest_cover
from l2o.solver.packing.bounds.cuts import (
    CoveringCuts,
    dimension_cuts,
    is_implied,
    unserved_bound,
    with_cut,
)
from l2o.solver.packing.costs import cost_of_loads, remainder
from l2o.solver.packing.day import Day
from l2o.solver.packing.exact.enumeration import useful_patterns
from l2o.solver.packing.fitting import admitted
from l2o.solver.packing.heuristics.bins_to_fill import line_up
from l2o.solver.packing.heuristics.greedy import completed, fill_bins, pack_greedily
from l2o.solver.packing.loads import no_loads
from l2o.solver.packing.lp.pattern_lp import PatternSolution, solve_pattern_lp
from l2o.solver.planning.bounds.booking_bound import CoverBound
from l2o.solver.planning.bounds.master import BendersMaster
from l2o.solver.planning.bounds.volume import VolumeBound
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.prepare.tightness import is_tight

BOOKED = np.ones(1, np.int64)
CUTS = CoveringCuts(np.ones(1), np.ones((1, 1)), np.full(1, inf), 1)


def warm_up_for(instance: Instance, may_wait: bool = False) -> None:
    """The kernels for freight rules or for tight days too, if this instance may need them."""
    warm_up()
    if may_wait or instance.has_freight_rules:
        from l2o.solver.planning.warm_up_freight import warm_up_freight

        warm_up_freight()
    if is_tight(instance):
        from l2o.solver.planning.warm_up_tight import warm_up_tight

        warm_up_tight()


def warm_up_all() -> None:
    """For work on instances of any kind, and for a fresh installation."""
    from l2o.solver.planning.warm_up_freight import warm_up_freight
    from l2o.solver.planning.warm_up_tight import warm_up_tight

    warm_up()
    warm_up_freight()
    warm_up_tight()


@cache
def warm_up() -> None:
    steps = (_fill, _pattern_lp, _cover, _volume, _complete, _master, _patterns, _cuts, _loads)
    run_steps("Compiling the solver", steps, _greedy, pack_greedily)


def run_steps(title: str, steps: Sequence[Step], last: Step, last_kernel: Any) -> None:
    """`last_kernel` is one that `last` calls. If it is not in the cache, others will not be."""
    if not is_cached(last_kernel):
        compile_steps(title, steps, last, can_be_cached(last_kernel))
    for step in (*steps, last):
        step()


@cache
def tiny_problem() -> Problem:
    scenario = Scenario(sizes=(2,), spot=(Spot(name="van", capacity=3, cost=1),))
    offer = Offer(name="van", capacity=3, cost=1)
    return Problem(Instance(offers=(offer,), scenarios=(scenario,)))


def tiny_day() -> Day:
    return tiny_problem().days[0]


def _fill() -> None:
    fill_bins(tiny_day(), BOOKED, 0, 0)


def _pattern_lp() -> None:
    solve_pattern_lp(tiny_day(), BOOKED.astype(float), no_loads(), 1, Budget().stop)


def _cover() -> None:
    cheapest_cover(tiny_day(), BOOKED, CUTS, 1)


def _volume() -> None:
    problem = tiny_problem()
    VolumeBound(problem).best(problem.tiers.fewest, problem.tiers.most)


def _complete() -> None:
    completed(tiny_day(), BOOKED, no_loads(), 0.0)


def _master() -> None:
    strongest_benders_cut(tiny_day(), BOOKED.astype(float), CUTS)
    BendersMaster(tiny_problem(), 1.0).add_cuts(np.zeros(1), np.zeros(1))


def _patterns() -> None:
    solution = PatternSolution(np.ones(1), CUTS.cut(0), no_loads(), np.zeros(0))
    useful_patterns(tiny_day(), BOOKED, solution, 1.0)


def _cuts() -> None:
    dimension_cuts(tiny_day())
    is_implied(CUTS, CUTS.cut(0))
    unserved_bound(with_cut(CUTS, CUTS.cut(0)), BOOKED)


def _loads() -> None:
    admitted(tiny_day(), BOOKED, no_loads())


def _greedy() -> None:
    day = tiny_day()
    loads = tiny_problem().packers[0].pack(BOOKED).loads
    remainder(day, BOOKED, loads)
    cost_of_loads(day, BOOKED, loads)
    line_up(day, BOOKED)
    CoverBound(tiny_problem(), np.zeros(1), Budget()).costs(BOOKED[None])
