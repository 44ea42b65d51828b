"""One day's packer. It runs its steps harder at each call, and keeps its cuts between bookings."""

from copy import copy
from functools import cached_property
from math import inf
from operator import attrgetter

import numpy as np

from l2o.core.runtime.ablation import parts_off
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.price_step import next_step, price_step
from l2o.solver.packing.bounds.cover import cheapest_cover
from l2o.solver.packing.bounds.cuts import CoveringCuts, Cut, dimension_cuts, is_implied, with_cut
from l2o.solver.packing.costs import BookedDay, PricedLoads, without_use_costs
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.heuristics.greedy import NO_CUTS, completed
from l2o.solver.packing.lanes import FLOATING, lane_of_items, lanes_set_the_price
from l2o.solver.packing.loads import Loads, no_loads
from l2o.solver.packing.lp.coarsening import coarsened
from l2o.solver.packing.lp.pattern_lp import (
    MOST_ITEM_TYPES,
    MOST_KINDS,
    PatternSolution,
    solve_pattern_lp,
)
from l2o.solver.packing.packing import Attempt, Packing
from l2o.solver.packing.params import DEEP_SEARCH, PACKER, Effort
from l2o.solver.packing.steps.order import Traits, steps_for
from l2o.solver.packing.steps.params import FREIGHT, LANES, NOMINAL, TIGHT
from l2o.solver.packing.steps.step import FleetTest, Step

NO_LOADS = no_loads()
PLAIN = Traits()
MOST_DOUBLINGS = 20


class Packer:
    """Bookings are given as booked bins of each kind.

    Attributes:
        instance_traits: Those of the whole instance. The day's own decide its steps.
        time: The nominal milliseconds that the steps have spent.
        hints: Patterns to start the next ordinary LP from.
    """

    def __init__(self, day: Day, seed: int = 0, instance_traits: Traits = PLAIN) -> None:
        self.day = day
        self.seed = seed
        self.instance_traits = instance_traits
        self.time = 0.0
        self.hints = NO_LOADS
        self.knapsack_nodes = PACKER.knapsack_nodes
        is_plain = instance_traits == PLAIN
        self.traits = PLAIN if is_plain else _traits_of(day, instance_traits)
        self._has_use_costs = np.count_nonzero(day.use_cost) > 0
        self.steps: list[Step] = [step() for step in steps_for(self.traits, parts_off())]
        for step in () if is_plain else self.steps:
            step.first_cuts(self)

    @cached_property
    def cuts(self) -> CoveringCuts:
        """All that are known so far. Most days are packed once, and never ask for them."""
        return dimension_cuts(self.day)

    @property
    def cuts_if_known(self) -> CoveringCuts:
        return vars(self).get("cuts", NO_CUTS)

    @cached_property
    def has_optional_items(self) -> bool:
        return bool(self.cuts.shortfall_cost[SIZE] < inf)

    @cached_property
    def has_large_items(self) -> bool:
        """Whether even the roomiest kind holds only a few items of the day's mix."""
        cuts = self.cuts
        dimensions = np.flatnonzero(cuts.rhs[: self.day.demand.shape[1]])
        shares = (cuts.coefficients[dimensions] / cuts.rhs[dimensions, None]).min(axis=0)
        items_a_bin = shares.max(initial=0) * self.day.copies.sum()
        return bool(items_a_bin <= FREIGHT.most_items_a_bin_for_patterns)

    def keep(self, cut: Cut) -> None:
        if not is_implied(self.cuts, cut):
            self.cuts = with_cut(self.cuts, cut)

    def in_market(self, day: Day) -> "Packer":
        """A packer for this day with other spot offers. It starts with the cuts known here."""
        other = copy(self)
        other.cuts = self.cuts
        other.day = day
        other._has_use_costs = np.count_nonzero(day.use_cost) > 0
        other.steps = list(map(copy, self.steps))
        for step in other.steps:
            step.in_other_market()
        for derived in ("lp_day", "cost_step"):
            vars(other).pop(derived, None)
        return other

    def take_over_from(self, other: "Packer") -> None:
        """Keep all that one of its `in_market` copies has learnt."""
        self.cuts = other.cuts
        self.steps = other.steps
        self.time = other.time

    def free_to_use(self, booked: Ints) -> BookedDay:
        """The form that the searches over whole bins work on."""
        if self._has_use_costs:
            return without_use_costs(self.day, booked)
        return BookedDay(self.day, booked)

    def bound(self, booked: Ints, work: int = PACKER.cover_work) -> float:
        """A lower bound from the cuts known so far."""
        return cheapest_cover(*self.free_to_use(booked), self.cuts, work).bound

    def pack(self, booked: Ints, moves: int = PACKER.greedy_moves) -> Packing:
        """First loads."""
        packing = Packing(0.0, inf, NO_LOADS)
        for step in self.steps:
            if step.construct(self, booked, moves, packing):
                break
        if not packing.is_closed and self._cost_with_no_bins < packing.cost:
            packing.merge(Packing(0.0, self._cost_with_no_bins, NO_LOADS))
        return packing

    @cached_property
    def _cost_with_no_bins(self) -> float:
        """Of sending every item by its tariff, or leaving it. Hasty loads can cost more."""
        has_copies = self.day.copies > 0
        return float(self.day.copies[has_copies] @ self.day.unserved_cost[has_copies])

    def improve(self, booked: Ints, packing: Packing, budget: Budget) -> None:
        """Spend the next effort on `packing`."""
        packing.raise_bound(self.bound(booked))
        if packing.is_closed or budget.spent:
            return
        packing.effort += 1
        random = np.random.default_rng([self.seed, packing.effort])
        attempt = Attempt(*self.free_to_use(booked), booked, packing, random, budget)
        for step in self.steps:
            if not attempt.is_over:
                step.improve(self, attempt)
        if not (attempt.is_taken or packing.is_closed):
            self.time += NOMINAL.search * 2.0 ** min(packing.effort - Effort.SEARCH, MOST_DOUBLINGS)
        packing.raise_bound(next_step(packing.bound, self.cost_step))

    def solve(self, booked: Ints, budget: Budget, effort: float = inf) -> Packing:
        """Pack, and improve until the packing is closed or has had `effort`."""
        packing = self.pack(booked)
        while not (packing.is_closed or budget.spent) and packing.effort < effort:
            self.improve(booked, packing, budget)
        return packing

    def completed(self, market: BookedDay, loads: Loads, bound: float) -> PricedLoads:
        """`loads` with the other items placed too. A cost of `bound` is good enough."""
        better = (step.complete(market, loads, bound) for step in self.steps)
        found = next(filter(None, better), None)
        if found and not market.day.has_class_costs:
            return found
        # Topping a bin up can raise its price, so the loads as they are get a chance too.
        return min(filter(None, [found, completed(*market, loads, bound)]), key=attrgetter("cost"))

    def try_loads(self, booked: Ints, packing: Packing, loads: Loads) -> None:
        """Complete these loads, and keep them in `packing` unless they cost more."""
        found = self.completed(self.free_to_use(booked), loads, packing.bound)
        packing.merge(Packing(0.0, found.cost, found.loads))

    def learn_cuts(self, booked: Floats, budget: Budget | None = None) -> None:
        """Strengthen the bound at a fractional booking: by all LPs, or by quick ones if there is
        no budget."""
        if not any(step.learn(self, booked, budget) for step in self.steps) and budget:
            self.strongest_lp(booked, budget)

    def test_fleet(self, bins: Ints, test: FleetTest) -> bool:
        """Learn what exactly these bins cannot hold. Returns whether that is news."""
        return bool(bins.any()) and any(step.test_fleet(self, bins, test) for step in self.steps)

    def strongest_lp(self, booked: Floats, budget: Budget) -> PatternSolution | None:
        relaxed = next(
            filter(None, (step.relax(self, booked, budget) for step in self.steps)), None
        )
        return relaxed.solution if relaxed else self.solve_pattern_lp(booked, budget)

    def solve_pattern_lp(self, booked: Floats, budget: Budget) -> PatternSolution | None:
        """The ordinary LP, which models learnt from. It keeps its cut. Its items are `lp_day`'s."""
        if not self.day.item_types or self.day.kinds > MOST_KINDS:
            return None
        nodes = self.knapsack_nodes
        solution = solve_pattern_lp(self.lp_day, booked, self.hints, nodes, budget.stop)
        self.hints = solution.patterns
        self.keep(solution.cut)
        return solution

    def search_knapsacks_longer(self, attempt: Attempt) -> None:
        """For this and all later LPs, as far as a deep search's effort allows."""
        if attempt.packing.effort >= Effort.SEARCH:
            wanted = PACKER.knapsack_nodes * DEEP_SEARCH.node_growth ** (attempt.doublings + 1)
            most = DEEP_SEARCH.most_knapsack_work // (self.day.item_types * self.day.kinds + 1)
            self.knapsack_nodes = max(self.knapsack_nodes, min(wanted, most))

    @cached_property
    def lp_day(self) -> Day:
        """The day, or a coarser one if it has too many item types for the pattern LP."""
        return self.day if self.day.item_types <= MOST_ITEM_TYPES else coarsened(self.day)

    @cached_property
    def cost_step(self) -> float:
        """A sum that every possible cost of the day is a multiple of, or zero."""
        day = self.day
        optional = day.unserved_cost[day.unserved_cost < inf]
        prices = [day.spot_cost, day.use_cost, day.class_cost.ravel(), optional]
        return price_step(np.concatenate(prices))


def _traits_of(day: Day, of_instance: Traits) -> Traits:
    """A day that is empty, or too large for some steps, goes without them."""
    if not (day.item_types and day.kinds):
        return PLAIN
    is_in_reach = day.copies.sum() <= TIGHT.most_pieces and day.kinds <= TIGHT.most_kinds
    has_classes = day.accepts.shape[1] > 1
    lanes = set(lane_of_items(day).tolist()) - {FLOATING} if has_classes else ()
    has_rules = of_instance.has_rules and day.kinds <= FREIGHT.most_kinds_for_fluid_lp
    is_tight = of_instance.is_tight and bool(is_in_reach)
    is_shared = day.has_class_costs or has_rules or is_tight
    has_lanes = is_shared and 1 < len(lanes) <= LANES.most_lanes
    return Traits(
        is_tight=is_tight,
        has_rules=has_rules,
        has_prices=of_instance.has_prices,
        has_classes=has_classes,
        has_lanes=has_lanes,
        mixes_class_costs=day.has_class_costs and not (has_lanes and lanes_set_the_price(day)),
    )
