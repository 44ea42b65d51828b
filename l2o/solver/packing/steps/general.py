"""The steps that support every day."""

from math import inf

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.solver.packing.bounds.cover import cheapest_cover
from l2o.solver.packing.bounds.cuts import cut_from, unserved_bound
from l2o.solver.packing.costs import remainder
from l2o.solver.packing.day import Day
from l2o.solver.packing.exact.finish import finish
from l2o.solver.packing.heuristics.dive import dive
from l2o.solver.packing.heuristics.greedy import pack_greedily
from l2o.solver.packing.heuristics.parts import without_a_part
from l2o.solver.packing.lp.pattern_lp import MOST_KINDS, solve_pattern_lp
from l2o.solver.packing.packer import Packer
from l2o.solver.packing.packing import Attempt, Packing
from l2o.solver.packing.params import DEEP_SEARCH, PACKER, PART, Effort
from l2o.solver.packing.steps.step import Step


class Greedy(Step):
    """Fill the bins of the cheapest cover, and hire for what is left over."""

    def construct(self, packer: Packer, booked: Ints, moves: int, packing: Packing) -> bool:
        day, free = packer.free_to_use(booked)
        found = pack_greedily(
            day, free, packer.cuts_if_known, PACKER.cover_work, moves, packer.seed
        )
        packing.merge(Packing(*found))
        return True


class LocalSearch(Step):
    """The same, with many more moves that empty and refill a few bins."""

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        if attempt.is_deep:
            moves = DEEP_SEARCH.moves * 2 ** min(attempt.doublings, DEEP_SEARCH.most_move_doublings)
            seed = attempt.new_seed()
            found = pack_greedily(*attempt.market, packer.cuts, PACKER.cover_work, moves, seed)
            packer.try_loads(attempt.as_given, attempt.packing, found.loads)


class Parts(Step):
    """Large neighbourhood search: take out some bins, and solve that part of the day afresh."""

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        packing = attempt.packing
        if not (attempt.is_deep and packing.loads.bins > PART.smallest_day):
            return
        for _ in range(DEEP_SEARCH.parts * 2**attempt.doublings):
            if attempt.is_over:
                return
            kept = without_a_part(attempt.day, packing.loads, attempt.random)
            rest = remainder(attempt.day, attempt.booked, kept)
            if len(rest.items):
                part = Packer(rest.day, attempt.new_seed()).solve(
                    rest.booked, attempt.budget, Effort.CUTS
                )
                loads = kept.followed_by(part.loads.renumbered(rest.items))
                packer.try_loads(attempt.as_given, packing, loads)


class CoverTest(Step):
    """Try the bins that the bound names. If even the LP cannot fill them, the bound rises."""

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        day = attempt.day
        packing = attempt.packing
        if attempt.is_taken or packing.effort < Effort.CUTS:
            return
        if packer.lp_day is not packer.day or day.kinds > MOST_KINDS:
            return
        packer.search_knapsacks_longer(attempt)
        closed_market = _loading_all_it_can(day)
        hints = packing.loads
        work = PACKER.cover_work * packing.effort**2
        for _ in range(PACKER.cut_rounds):
            cover = cheapest_cover(day, attempt.booked, packer.cuts, work)
            packing.raise_bound(cover.bound)
            if attempt.is_over:
                return
            fleet = cover.bins.astype(float)
            nodes = packer.knapsack_nodes
            solution = solve_pattern_lp(closed_market, fleet, hints, nodes, attempt.budget.stop)
            hints = solution.patterns
            expected = unserved_bound(packer.cuts, cover.bins)
            cut = cut_from(day, solution.values, solution.cut.coefficients)
            packer.keep(cut)
            if cut.shortfall(cover.bins) <= expected + PACKER.least_violation * cut.rhs:
                break
        loads = dive(closed_market, cover.bins, solution, expected, attempt.random, attempt.budget)
        packer.try_loads(attempt.as_given, packing, loads)


def _loading_all_it_can(day: Day) -> Day:
    """Nothing can be hired and any item may stay out, so the LP loads as much as it can.

    An item that must be loaded costs its size, at a rate that puts it before all the others.
    """
    is_optional = day.unserved_cost < inf
    rate = 1 + day.unserved_cost[is_optional] @ day.copies[is_optional] / day.size[-1]
    cost = np.where(is_optional, day.unserved_cost, rate * day.size)
    return day.without_a_market()._replace(unserved_cost=cost)


class Dive(Step):
    """Solve the pattern LP, keep its cut, and fix patterns until the loads are whole."""

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        packing = attempt.packing
        attempt.solution = None
        if attempt.is_taken or packing.effort == Effort.CUTS:
            return
        packer.search_knapsacks_longer(attempt)
        is_of_true_items = packer.lp_day is packer.day
        if is_of_true_items and not packer.hints.bins:
            packer.hints = packing.loads
        solution = packer.strongest_lp(attempt.as_given.astype(float), attempt.budget)
        packing.raise_bound(packer.bound(attempt.as_given))
        attempt.solution = solution if is_of_true_items else None
        if attempt.solution and not packing.is_closed:
            loads = dive(
                *attempt.market, attempt.solution, packing.bound, attempt.random, attempt.budget
            )
            packer.try_loads(attempt.as_given, packing, loads)


class ExactFinish(Step):
    """An integer program on HiGHS, over every pattern that could be part of cheaper loads."""

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        if attempt.is_deep:
            budget = attempt.budget.within(DEEP_SEARCH.integer_seconds * 2**attempt.doublings)
            found = finish(*attempt.market, attempt.solution, attempt.packing.cost, budget)
            packer.try_loads(attempt.as_given, attempt.packing, found.loads)
            attempt.packing.raise_bound(found.bound)
