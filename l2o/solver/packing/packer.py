"""The anytime solver for one day, and the interface of its steps.

`Packer.pack` constructs first loads. Each call of `Packer.improve` is one round, in which every
step may lower the cost or raise the bound. Cuts do not depend on the booking, so the packer keeps
them from one booking to the next.

On a day with shapes, the steps' usual hooks work on a relaxation, the packing *by sums*. The real
loads then come only from the hooks `place` and `improve_places`.
"""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from math import inf
from operator import attrgetter
from typing import ClassVar, NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.rounding import next_step, price_step
from l2o.solver.packing.bounds.cover import cheapest_cover
from l2o.solver.packing.bounds.cuts import CoveringCuts, Cut, dimension_cuts, is_implied, with_cut
from l2o.solver.packing.costs import (
    CLOSED,
    BookedDay,
    PricedLoads,
    cost_of_loads,
    without_use_costs,
)
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.heuristics.greedy import NO_CUTS, complete_loads
from l2o.solver.packing.loads import Loads, no_loads
from l2o.solver.packing.lp.coarsening import COARSE_TYPES, coarsened
from l2o.solver.packing.lp.pattern_lp import (
    MAX_ITEM_TYPES,
    MAX_KINDS,
    PatternSolution,
    solve_pattern_lp,
)
from l2o.solver.packing.packing import Attempt, Packing
from l2o.solver.packing.params import DEEP_SEARCH, PACKER, Effort
from l2o.solver.packing.placing.shapes import Shapes
from l2o.solver.packing.steps.params import FREIGHT, NOMINAL
from l2o.solver.packing.traits import PLAIN, Traits, traits_of

NO_LOADS = no_loads()
NEVER_STOP: Flags = np.zeros(1, np.bool_)
MAX_DOUBLINGS = 20


class Relaxed(NamedTuple):
    solution: PatternSolution | None  # None if the day is too large for one


class FleetTest(NamedTuple):
    """How to test whether a fleet can hold the day's items."""

    by_patterns: bool  # with the pattern LP, and not only with a weaker relaxation
    stop: Flags = NEVER_STOP


class Step:
    """One algorithm of the packer. It overrides the hooks that it needs.

    Each day has its own step objects, which may keep what they learn from booking to booking. Only
    the general steps are shared, and so must keep nothing.
    """

    name: ClassVar[str]  # as the ablation benchmark reports it

    def in_other_market(self) -> None:
        """Called on a shallow copy that is made for the same day with other spot offers."""

    def first_cuts(self, packer: "Packer") -> None:
        """Set up, and add the day's permanent cuts."""

    def learn(self, packer: "Packer", booked: Floats, budget: Budget | None) -> bool:
        """Add cuts at a fractional booking; only cheap ones if there is no budget.

        Returns whether later steps can be skipped.
        """
        return False

    def relax(self, packer: "Packer", booked: Floats, budget: Budget) -> Relaxed | None:
        """Solve the pattern LP by a specialised method, or return None to leave it to others."""
        return None

    def test_fleet(self, packer: "Packer", bins: Ints, test: FleetTest) -> bool:
        """Add a cut that this fleet violates, if there is one. Returns whether it did."""
        return False

    def construct(self, packer: "Packer", booked: Ints, moves: int, packing: Packing) -> bool:
        """Merge first loads into `packing`. Returns whether later steps can be skipped."""
        return False

    def complete(self, booked_day: BookedDay, loads: Loads, bound: float) -> PricedLoads | None:
        """Place the items that `loads` leave out, or return None to leave it to the greedy rule."""
        return None

    def improve(self, packer: "Packer", attempt: Attempt) -> None:
        """Do this step's work in one round of improvement."""

    def place(
        self, packer: "Packer", booked: Ints, packing: Packing, budget: Budget | None
    ) -> None:
        """Merge first loads with places into `packing`."""

    def improve_places(self, packer: "Packer", attempt: Attempt) -> None:
        """Do this step's work in one round of improving loads with places."""


ChooseSteps = Callable[[Traits], list[Step]]
NewPacker = Callable[[Day, int, Traits], "Packer"]  # from a day, a seed and the instance's traits


class Packer:
    """Packs one day under any booking. A booking is given as the booked bins of each kind.

    Attributes:
        shapes: The day's shapes, if its loads need places.
        instance_traits: The traits of the whole instance.
        traits: The day's own traits, which decide its steps.
        time: The nominal milliseconds that the steps have spent. They count work and not the clock,
            so that runs repeat.
        hints: Patterns to start the next ordinary LP from.
    """

    def __init__(
        self,
        day: Day,
        seed: int,
        instance_traits: Traits,
        choose_steps: ChooseSteps,
        shapes: Shapes | None = None,
    ) -> None:
        self.day = day
        self.shapes = shapes
        self.seed = seed
        self.instance_traits = instance_traits
        self.time = 0.0
        self.warm_start = NO_LOADS
        self.knapsack_nodes = PACKER.knapsack_nodes
        is_plain = instance_traits == PLAIN
        self.traits = PLAIN if is_plain else traits_of(day, instance_traits)
        if shapes:
            self.traits = self.traits._replace(has_shapes=True)
        self._has_use_costs = np.count_nonzero(day.use_cost) > 0
        self._choose_steps = choose_steps
        self.steps = choose_steps(self.traits)
        if shapes or not is_plain:
            for step in self.steps:
                step.first_cuts(self)

    def new_packer(self, day: Day, seed: int, instance_traits: Traits) -> "Packer":
        """A fresh packer for a subproblem of this day, which packs by sums."""
        return Packer(day, seed, instance_traits, self._choose_steps)

    @cached_property
    def cuts(self) -> CoveringCuts:
        """The cuts known so far. They are made on demand, since most days are packed only once."""
        return dimension_cuts(self.day)

    @property
    def cuts_if_known(self) -> CoveringCuts:
        return vars(self).get("cuts", NO_CUTS)

    @cached_property
    def has_optional_items(self) -> bool:
        return bool(self.cuts.shortfall_cost[SIZE] < inf)

    @cached_property
    def has_large_items(self) -> bool:
        """Whether even the largest kind holds only a few average items."""
        cuts = self.cuts
        dimensions = np.flatnonzero(cuts.rhs[: self.day.demand.shape[1]])
        shares = (cuts.coefficients[dimensions] / cuts.rhs[dimensions, None]).min(axis=0)
        items_per_bin = shares.max(initial=0) * self.day.copies.sum()
        return bool(items_per_bin <= FREIGHT.max_items_per_bin_for_patterns)

    def keep(self, cut: Cut) -> None:
        """Add a cut, unless a known one dominates it."""
        if not is_implied(self.cuts, cut):
            self.cuts = with_cut(self.cuts, cut)

    def with_market(self, day: Day) -> "Packer":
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

    def adopt_from(self, other: "Packer") -> None:
        """Adopt the cuts and the steps' state from a copy made by `with_market`."""
        self.cuts = other.cuts
        self.steps = other.steps
        self.time = other.time

    def free_to_use(self, booked: Ints) -> BookedDay:
        """The equivalent problem in which booked bins have no cost of use."""
        if self._has_use_costs:
            return without_use_costs(self.day, booked)
        return BookedDay(self.day, booked)

    def cost_of(self, booked: Ints, loads: Loads) -> float:
        return cost_of_loads(self.day, booked, loads)

    def bound(self, booked: Ints, work: int = PACKER.cover_work) -> float:
        """A lower bound from the cuts known so far."""
        return cheapest_cover(*self.free_to_use(booked), self.cuts, work).bound

    def pack(
        self, booked: Ints, moves: int = PACKER.greedy_moves, budget: Budget | None = None
    ) -> Packing:
        """Construct first loads. `moves` limits their local search.

        Once the `budget` is spent, loads with places for another booking do, if there are any.
        """
        packing = Packing(0.0, inf, NO_LOADS)
        for step in self.steps:
            if step.construct(self, booked, moves, packing):
                break
        if not packing.is_closed and self._cost_with_no_bins < packing.cost:
            packing.merge(Packing(0.0, self._cost_with_no_bins, NO_LOADS))
        return self._placed(booked, packing, budget) if self.shapes else packing

    def _placed(self, booked: Ints, by_sums: Packing, budget: Budget | None) -> Packing:
        packing = Packing(0.0, self._cost_with_no_bins, NO_LOADS, by_sums=by_sums)
        packing.raise_bound(max(by_sums.bound, self.bound(booked)))
        for step in self.steps:
            step.place(self, booked, packing, budget)
        return packing

    @cached_property
    def _cost_with_no_bins(self) -> float:
        """The cost of leaving every item out. Hasty loads can cost more."""
        has_copies = self.day.copies > 0
        return float(self.day.copies[has_copies] @ self.day.unserved_cost[has_copies])

    def improve(self, booked: Ints, packing: Packing, budget: Budget) -> None:
        """Run the next round of improvement on `packing`."""
        packing.raise_bound(self.bound(booked))
        if packing.is_closed or budget.spent:
            return
        packing.effort += 1
        random = np.random.default_rng([self.seed, packing.effort])
        attempt = Attempt(*self.free_to_use(booked), booked, packing, random, budget)
        if packing.by_sums:
            self._improve_places(attempt, packing.by_sums)
        else:
            self._improve_sums(attempt)
        packing.raise_bound(next_step(packing.bound, self.cost_step))

    def _improve_sums(self, attempt: Attempt) -> None:
        packing = attempt.packing
        for step in self.steps:
            if not attempt.is_over:
                step.improve(self, attempt)
        if not (attempt.is_handled or packing.is_closed):
            self.time += NOMINAL.search * 2.0 ** min(packing.effort - Effort.SEARCH, MAX_DOUBLINGS)

    def _improve_places(self, attempt: Attempt, by_sums: Packing) -> None:
        """The sums get a round too, if they could raise the bound.

        Where shapes add to the cost, the sums search at half the pace. If their LP is large, they
        also start later, since it would take many times as long as the first rounds of placing.
        """
        packing = attempt.packing
        must_wait = packing.effort <= Effort.CUTS and self.lp_day.item_types > COARSE_TYPES
        has_turn = 2 * by_sums.effort < packing.effort + Effort.CUTS and not must_wait
        is_due = has_turn or packing.cost <= by_sums.cost
        if is_due and by_sums.cost > packing.bound * CLOSED:
            self.improve(attempt.original_booked, by_sums, attempt.budget)
            packing.raise_bound(by_sums.bound)
        for step in self.steps:
            if not attempt.is_over:
                step.improve_places(self, attempt)

    def solve(self, booked: Ints, budget: Budget, effort: float = inf) -> Packing:
        """Pack, and improve until the packing is closed or has had `effort`."""
        packing = self.pack(booked)
        while not (packing.is_closed or budget.spent) and packing.effort < effort:
            self.improve(booked, packing, budget)
        return packing

    def complete_loads(self, booked_day: BookedDay, loads: Loads, bound: float) -> PricedLoads:
        """`loads` with the remaining items placed too. It stops early at a cost of `bound`."""
        better = (step.complete(booked_day, loads, bound) for step in self.steps)
        found = next(filter(None, better), None)
        if found and not booked_day.day.has_class_costs:
            return found
        # Topping a bin up can raise its price, so the loads as they are get a probability too.
        return min(
            filter(None, [found, complete_loads(*booked_day, loads, bound)]), key=attrgetter("cost")
        )

    def try_loads(self, booked: Ints, packing: Packing, loads: Loads) -> None:
        """Complete these loads, and keep them in `packing` unless they cost more."""
        assert not packing.by_sums, "These loads have no places."
        found = self.complete_loads(self.free_to_use(booked), loads, packing.bound)
        packing.merge(Packing(0.0, found.cost, found.loads))

    def learn_cuts(self, booked: Floats, budget: Budget | None = None) -> None:
        """Add cuts at a fractional booking: from all LPs, or the cheap ones without a budget."""
        if not any(step.learn(self, booked, budget) for step in self.steps) and budget:
            self.strongest_lp(booked, budget)

    def test_fleet(self, bins: Ints, test: FleetTest) -> bool:
        """Add a cut that this fleet violates, if a step finds one. Returns whether one did."""
        return bool(bins.any()) and any(step.test_fleet(self, bins, test) for step in self.steps)

    def strongest_lp(self, booked: Floats, budget: Budget) -> PatternSolution | None:
        relaxed = next(
            filter(None, (step.relax(self, booked, budget) for step in self.steps)), None
        )
        return relaxed.solution if relaxed else self.solve_pattern_lp(booked, budget)

    def solve_pattern_lp(self, booked: Floats, budget: Budget) -> PatternSolution | None:
        """Solve the ordinary pattern LP of `lp_day`, and keep its cut.

        Saved models were trained on features from this LP, so its results must not change.
        """
        if not self.day.item_types or self.day.kinds > MAX_KINDS:
            return None
        nodes = self.knapsack_nodes
        solution = solve_pattern_lp(self.lp_day, booked, self.warm_start, nodes, budget.stop)
        self.warm_start = solution.patterns
        self.keep(solution.cut)
        return solution

    def search_knapsacks_longer(self, attempt: Attempt) -> None:
        """Raise the node limit of the pricing knapsacks, for this and all later LPs."""
        if attempt.packing.effort >= Effort.SEARCH:
            nodes_wanted = PACKER.knapsack_nodes * DEEP_SEARCH.node_growth ** (
                attempt.doublings + 1
            )
            max_nodes = DEEP_SEARCH.max_knapsack_work // (self.day.item_types * self.day.kinds + 1)
            self.knapsack_nodes = max(self.knapsack_nodes, min(nodes_wanted, max_nodes))

    @cached_property
    def lp_day(self) -> Day:
        """The day, or a coarser one if it has too many item types for the pattern LP."""
        return self.day if self.day.item_types <= MAX_ITEM_TYPES else coarsened(self.day)

    @cached_property
    def cost_step(self) -> float:
        """An amount that every feasible cost of the day is a multiple of, or zero."""
        day = self.day
        optional = day.unserved_cost[day.unserved_cost < inf]
        prices = [day.spot_cost, day.use_cost, day.class_cost.ravel(), optional]
        return price_step(np.concatenate(prices))
