"""One day's packer. It tries harder at each call, and keeps its cuts from booking to booking."""

from copy import copy
from functools import cached_property
from math import inf
from typing import Self

import numpy as np

from l2o.packing.bounds.cover import cheapest_cover
from l2o.packing.bounds.cuts import (
    CoveringCuts,
    Cut,
    cut_from,
    dimension_cuts,
    is_implied,
    unserved_bound,
    with_cut,
)
from l2o.packing.costs import BookedDay, PricedLoads, remainder, without_use_costs
from l2o.packing.day import Day
from l2o.packing.exact.finish import finish
from l2o.packing.heuristics.greedy import NO_CUTS, completed, pack_greedily
from l2o.packing.heuristics.parts import without_a_part
from l2o.packing.loads import Loads, no_loads
from l2o.packing.packing import Attempt, Packing
from l2o.packing.params import DEEP_SEARCH, PACKER, PART, Effort
from l2o.packing.patterns.coarsening import coarsened
from l2o.packing.patterns.dive import dive
from l2o.packing.patterns.pattern_lp import (
    MOST_ITEM_TYPES,
    MOST_KINDS,
    PatternSolution,
    solve_pattern_lp,
)
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget
from l2o.runtime.price_step import next_step, price_step

NO_HINTS = no_loads()


class Packer:
    """Bookings are given as booked bins of each kind."""

    def __init__(self, day: Day, seed: int = 0) -> None:
        self.day = day
        self.seed = seed
        self._has_use_costs = np.count_nonzero(day.use_cost) > 0
        self._hints = NO_HINTS
        self._knapsack_nodes = PACKER.knapsack_nodes

    @cached_property
    def cuts(self) -> CoveringCuts:
        """All that are known so far. Most days are packed once, and never ask for them."""
        return dimension_cuts(self.day)

    def in_market(self, day: Day) -> Self:
        """A packer for this day with other spot offers. It starts with the cuts known here."""
        other = copy(self)
        other.cuts = self.cuts
        other.day = day
        for derived in ("lp_day", "_cost_step"):
            vars(other).pop(derived, None)
        return other

    def bound(self, booked: Ints, work: int = PACKER.cover_work) -> float:
        """A lower bound from the cuts known so far."""
        day = self.day
        if self._has_use_costs:
            day, booked = without_use_costs(day, booked)
        return cheapest_cover(day, booked, self.cuts, work).bound

    def pack(self, booked: Ints, moves: int = PACKER.greedy_moves) -> Packing:
        """Greedy loads."""
        day = self.day
        if self._has_use_costs:
            day, booked = without_use_costs(day, booked)
        cuts = vars(self).get("cuts", NO_CUTS)
        return Packing(*pack_greedily(day, booked, cuts, PACKER.cover_work, moves, self.seed))

    def improve(self, booked: Ints, packing: Packing, budget: Budget) -> None:
        """Spend the next effort on `packing`."""
        packing.raise_bound(self.bound(booked))
        if packing.is_closed or budget.spent:
            return
        packing.effort += 1
        random = np.random.default_rng([self.seed, packing.effort])
        attempt = Attempt(*self._free_to_use(booked), booked, packing, random, budget)
        self._spend_effort(attempt)
        packing.raise_bound(next_step(packing.bound, self._cost_step))

    def solve(self, booked: Ints, budget: Budget, effort: float = inf) -> Packing:
        """Pack, and improve until the packing is closed or has had `effort`."""
        packing = self.pack(booked)
        while not (packing.is_closed or budget.spent) and packing.effort < effort:
            self.improve(booked, packing, budget)
        return packing

    def try_loads(self, booked: Ints, packing: Packing, loads: Loads) -> None:
        """Complete these loads, and keep them in `packing` unless they cost more."""
        found = self._completed(*self._free_to_use(booked), loads, packing.bound)
        packing.merge(Packing(0.0, found.cost, found.loads))

    def learn_cuts(self, booked: Floats, budget: Budget) -> None:
        """Make the bound at a fractional booking as strong as the day's LPs can."""
        self._strongest_lp(booked, budget)

    def learn_quick_cuts(self, booked: Floats) -> None:
        """The same with split items, for which the cuts of the dimensions are enough here."""

    def solve_pattern_lp(self, booked: Floats, budget: Budget) -> PatternSolution | None:
        """Solve the LP at a fractional booking, and keep its cut. Its items are `lp_day`'s."""
        if not self.day.item_types or self.day.kinds > MOST_KINDS:
            return None
        nodes = self._knapsack_nodes
        solution = solve_pattern_lp(self.lp_day, booked, self._hints, nodes, budget.stop)
        self._hints = solution.patterns
        self._keep(solution.cut)
        return solution

    def _strongest_lp(self, booked: Floats, budget: Budget) -> PatternSolution | None:
        """A subclass may know a better way. Features keep to the LP that models learnt from."""
        return self.solve_pattern_lp(booked, budget)

    @cached_property
    def lp_day(self) -> Day:
        """The day, or a coarser one if it has too many item types for the pattern LP."""
        return self.day if self.day.item_types <= MOST_ITEM_TYPES else coarsened(self.day)

    def _free_to_use(self, booked: Ints) -> BookedDay:
        if self._has_use_costs:
            return without_use_costs(self.day, booked)
        return BookedDay(self.day, booked)

    @cached_property
    def _cost_step(self) -> float:
        """A sum that every possible cost of the day is a multiple of, or zero."""
        day = self.day
        optional = day.unserved_cost[day.unserved_cost < inf]
        return price_step(np.concatenate([day.spot_cost, day.use_cost, optional]))

    def _keep(self, cut: Cut) -> None:
        if not is_implied(self.cuts, cut):
            self.cuts = with_cut(self.cuts, cut)

    def _try_loads(self, attempt: Attempt, loads: Loads) -> None:
        self.try_loads(attempt.as_given, attempt.packing, loads)

    def _completed(self, day: Day, booked: Ints, loads: Loads, bound: float) -> PricedLoads:
        return completed(day, booked, loads, bound)

    def _spend_effort(self, attempt: Attempt) -> None:
        if attempt.packing.effort == Effort.LP:
            self._solve_lp_and_dive(attempt)
        elif attempt.packing.effort == Effort.CUTS:
            self._fill_cheapest_cover(attempt)
        else:
            self._search(attempt)

    def _solve_lp_and_dive(self, attempt: Attempt) -> PatternSolution | None:
        """Returns the LP's solution, if it is of the true items."""
        packing = attempt.packing
        is_of_true_items = self.lp_day is self.day
        if is_of_true_items and not self._hints.bins:
            self._hints = packing.loads
        solution = self._strongest_lp(attempt.as_given.astype(float), attempt.budget)
        packing.raise_bound(self.bound(attempt.as_given))
        if not (solution and is_of_true_items):
            return None
        if not packing.is_closed:
            loads = dive(
                attempt.day, attempt.booked, solution, packing.bound, attempt.random, attempt.budget
            )
            self._try_loads(attempt, loads)
        return solution

    def _fill_cheapest_cover(self, attempt: Attempt) -> None:
        """Try the bins that the bound names. If even the LP cannot fill them, the bound rises."""
        day = attempt.day
        packing = attempt.packing
        if self.lp_day is not self.day or day.kinds > MOST_KINDS:
            return
        closed_market = _without_a_market(day)
        hints = packing.loads
        work = PACKER.cover_work * packing.effort**2
        for _ in range(PACKER.cut_rounds):
            cover = cheapest_cover(day, attempt.booked, self.cuts, work)
            packing.raise_bound(cover.bound)
            if attempt.is_over:
                return
            solution = solve_pattern_lp(
                closed_market,
                cover.bins.astype(float),
                hints,
                self._knapsack_nodes,
                attempt.budget.stop,
            )
            hints = solution.patterns
            expected = unserved_bound(self.cuts, cover.bins)
            cut = cut_from(day, solution.values, solution.cut.coefficients)
            self._keep(cut)
            if cut.shortfall(cover.bins) <= expected + PACKER.least_violation * cut.rhs:
                break
        loads = dive(closed_market, cover.bins, solution, expected, attempt.random, attempt.budget)
        self._try_loads(attempt, loads)

    def _search(self, attempt: Attempt) -> None:
        day = attempt.day
        packing = attempt.packing
        doublings = min(packing.effort - Effort.SEARCH, DEEP_SEARCH.most_doublings)
        wanted = PACKER.knapsack_nodes * DEEP_SEARCH.node_growth ** (doublings + 1)
        affordable = DEEP_SEARCH.most_knapsack_work // (day.item_types * day.kinds + 1)
        self._knapsack_nodes = max(self._knapsack_nodes, min(wanted, affordable))

        moves = DEEP_SEARCH.moves * 2 ** min(doublings, DEEP_SEARCH.most_move_doublings)
        seed = attempt.new_seed()
        greedy = pack_greedily(day, attempt.booked, self.cuts, PACKER.cover_work, moves, seed)
        self._try_loads(attempt, greedy.loads)
        has_parts = packing.loads.bins > PART.smallest_day
        for _ in range(DEEP_SEARCH.parts * 2**doublings if has_parts else 0):
            if attempt.is_over:
                return
            self._repack_a_part(attempt)
        if attempt.is_over:
            return
        self._fill_cheapest_cover(attempt)
        if attempt.is_over:
            return
        solution = self._solve_lp_and_dive(attempt)
        if attempt.is_over:
            return
        budget = attempt.budget.within(DEEP_SEARCH.integer_seconds * 2**doublings)
        found = finish(day, attempt.booked, solution, packing.cost, budget)
        self._try_loads(attempt, found.loads)
        packing.raise_bound(found.bound)

    def _repack_a_part(self, attempt: Attempt) -> None:
        kept = without_a_part(attempt.day, attempt.packing.loads, attempt.random)
        rest = remainder(attempt.day, attempt.booked, kept)
        if len(rest.items):
            packer = Packer(rest.day, attempt.new_seed())
            part = packer.solve(rest.booked, attempt.budget, Effort.CUTS).loads
            self._try_loads(attempt, kept.followed_by(part.renumbered(rest.items)))


def _without_a_market(day: Day) -> Day:
    """Nothing can be hired and any item may stay out, so the LP loads as much as it can.

    An item that must be loaded costs its size, at a rate that puts it before all the others.
    """
    is_optional = day.unserved_cost < inf
    rate = 1 + day.unserved_cost[is_optional] @ day.copies[is_optional] / day.size[-1]
    return day._replace(
        spot_units=np.zeros_like(day.spot_units),
        unserved_cost=np.where(is_optional, day.unserved_cost, rate * day.size),
    )
