"""The steps that every day gets."""

from math import inf

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.solver.packing.bounds.cover import cheapest_cover
from l2o.solver.packing.bounds.cuts import cut_from, unserved_bound
from l2o.solver.packing.costs import remainder
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.exact.finish import finish
from l2o.solver.packing.heuristics.dive import dive
from l2o.solver.packing.heuristics.greedy import pack_greedily
from l2o.solver.packing.loads import Loads
from l2o.solver.packing.lp.pattern_lp import MAX_KINDS, solve_pattern_lp
from l2o.solver.packing.packer import Packer, Step
from l2o.solver.packing.packing import Attempt, Packing
from l2o.solver.packing.params import DEEP_SEARCH, LNS, PACKER, Effort
from l2o.solver.packing.traits import PLAIN


class Greedy(Step):
    """Fill the bins of the cheapest cover, and hire for what is left over."""

    name = "greedy"

    def construct(self, packer: Packer, booked: Ints, moves: int, packing: Packing) -> bool:
        day, free = packer.free_to_use(booked)
        found = pack_greedily(
            day, free, packer.cuts_if_known, PACKER.cover_work, moves, packer.seed
        )
        packing.merge(Packing(*found))
        return True


class LocalSearch(Step):
    """The greedy fill again, with many more ruin-and-recreate moves."""

    name = "local-search"

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        if attempt.is_deep:
            moves = DEEP_SEARCH.moves * 2 ** min(attempt.doublings, DEEP_SEARCH.max_move_doublings)
            seed = attempt.new_seed()
            found = pack_greedily(*attempt.booked_day, packer.cuts, PACKER.cover_work, moves, seed)
            packer.try_loads(attempt.original_booked, attempt.packing, found.loads)


class LargeNeighbourhoodSearch(Step):
    """Large neighbourhood search: empty some bins, and solve that subproblem afresh."""

    name = "parts"

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        packing = attempt.packing
        if not (attempt.is_deep and packing.loads.bins > LNS.smallest_day):
            return
        for _ in range(DEEP_SEARCH.parts * 2**attempt.doublings):
            if attempt.is_over:
                return
            kept = _without_some_bins(attempt.day, packing.loads, attempt.random)
            rest = remainder(attempt.day, attempt.booked, kept)
            if len(rest.items):
                part = packer.new_packer(rest.day, attempt.new_seed(), PLAIN).solve(
                    rest.booked, attempt.budget, Effort.CUTS
                )
                loads = kept.followed_by(part.loads.renumbered(rest.items))
                packer.try_loads(attempt.original_booked, packing, loads)


class CoverTest(Step):
    """Test the cover's fleet with the pattern LP. If the LP cannot fill it, the bound rises."""

    name = "cover-test"

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        day = attempt.day
        packing = attempt.packing
        if attempt.is_handled or packing.effort < Effort.CUTS:
            return
        if packer.lp_day is not packer.day or day.kinds > MAX_KINDS:
            return
        packer.search_knapsacks_longer(attempt)
        test_day = _with_all_items_optional(day)
        warm_start = packing.loads
        work = PACKER.cover_work * packing.effort**2
        for _ in range(PACKER.cut_rounds):
            cover = cheapest_cover(day, attempt.booked, packer.cuts, work)
            packing.raise_bound(cover.bound)
            if attempt.is_over:
                return
            fleet = cover.bins.astype(float)
            nodes = packer.knapsack_nodes
            solution = solve_pattern_lp(test_day, fleet, warm_start, nodes, attempt.budget.stop)
            warm_start = solution.patterns
            expected = unserved_bound(packer.cuts, cover.bins)
            cut = cut_from(day, solution.values, solution.cut.coefficients)
            packer.keep(cut)
            if cut.shortfall(cover.bins) <= expected + PACKER.min_violation * cut.rhs:
                break
        loads = dive(test_day, cover.bins, solution, expected, attempt.random, attempt.budget)
        packer.try_loads(attempt.original_booked, packing, loads)


def _with_all_items_optional(day: Day) -> Day:
    """Nothing can be hired and any item may stay out, so the LP loads as much as it can.

    An item that must be loaded costs its size, at a rate that puts it before all the others.
    """
    is_optional = day.unserved_cost < inf
    rate = 1 + day.unserved_cost[is_optional] @ day.copies[is_optional] / day.size[-1]
    cost = np.where(is_optional, day.unserved_cost, rate * day.size)
    return day.without_a_market()._replace(unserved_cost=cost)


class Dive(Step):
    """Solve the pattern LP, keep its cut, and dive to integer loads."""

    name = "dive"

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        packing = attempt.packing
        attempt.solution = None
        if attempt.is_handled or packing.effort == Effort.CUTS:
            return
        packer.search_knapsacks_longer(attempt)
        is_of_true_items = packer.lp_day is packer.day
        if is_of_true_items and not packer.warm_start.bins:
            packer.warm_start = packing.loads
        solution = packer.strongest_lp(attempt.original_booked.astype(float), attempt.budget)
        packing.raise_bound(packer.bound(attempt.original_booked))
        attempt.solution = solution if is_of_true_items else None
        if attempt.solution and not packing.is_closed:
            loads = dive(
                *attempt.booked_day, attempt.solution, packing.bound, attempt.random, attempt.budget
            )
            packer.try_loads(attempt.original_booked, packing, loads)


class ExactFinish(Step):
    """An integer program on HiGHS, over every pattern that could be part of cheaper loads."""

    name = "finish"

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        if attempt.is_deep:
            budget = attempt.budget.within(DEEP_SEARCH.integer_seconds * 2**attempt.doublings)
            found = finish(*attempt.booked_day, attempt.solution, attempt.packing.cost, budget)
            packer.try_loads(attempt.original_booked, attempt.packing, found.loads)
            attempt.packing.raise_bound(found.bound)


def _without_some_bins(day: Day, loads: Loads, random: np.random.Generator) -> Loads:
    """The bins that stay. Of those removed, half are among the emptiest, and the rest random."""
    held = np.add.reduceat(day.size[loads.item] * loads.copies, loads.start[:-1])
    spare = 1 - held / day.capacity[loads.kind, SIZE]
    count = int(random.integers(LNS.min_bins, LNS.max_bins))
    emptiest = np.argsort(-spare * random.random(len(spare)))[: count // 2]
    others = np.setdiff1d(random.permutation(len(spare)), emptiest, assume_unique=True)
    order = np.append(emptiest, others)
    entries = np.cumsum(np.diff(loads.start)[order])
    count = max(2, min(count, int(np.searchsorted(entries, LNS.max_entries))))
    return loads.selected(order[count:])
