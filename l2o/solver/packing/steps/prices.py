"""The steps for days on which some bins refuse some items, or items have their own prices."""

from math import inf

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.bounds.cover import cheapest_cover
from l2o.solver.packing.bounds.cuts import unserved_bound, with_cut
from l2o.solver.packing.costs import BookedDay, PricedLoads
from l2o.solver.packing.day import NO_CLASS_COSTS
from l2o.solver.packing.heuristics.bins_to_fill import bins_in_fill_order
from l2o.solver.packing.heuristics.greedy import HASTY, complete_loads, fill_bins, pack_greedily
from l2o.solver.packing.heuristics.refill import price_cut, priorities, refill_bins
from l2o.solver.packing.loads import Loads, empty_bins
from l2o.solver.packing.lp.fluid_lp import FluidSolution, solve_fluid_lp
from l2o.solver.packing.packer import FleetTest, Packer, Step
from l2o.solver.packing.packing import Attempt, Packing
from l2o.solver.packing.params import PACKER, Effort
from l2o.solver.packing.steps.params import FREIGHT


class FluidLp(Step):
    """Cuts from the LP in which items can be split."""

    name = "fluid-lp"

    def __init__(self) -> None:
        self.solutions: dict[bytes, FluidSolution] = {}  # by fleet

    def learn(self, packer: Packer, booked: Floats, budget: Budget | None) -> bool:
        packer.keep(solve_fluid_lp(packer.day, booked).cut)
        return not (budget and packer.has_large_items)

    def test_fleet(self, packer: Packer, bins: Ints, test: FleetTest) -> bool:
        if (key := bins.tobytes()) not in self.solutions:
            if len(self.solutions) >= FREIGHT.max_fleets_known:
                self.solutions.clear()
            self.solutions[key] = solve_fluid_lp(packer.day.without_a_market(), bins.astype(float))
        cut = self.solutions[key].cut
        shortfall = cut.shortfall(bins) - PACKER.min_violation * cut.rhs
        if shortfall <= 0 or shortfall * cut.shortfall_cost <= unserved_bound(packer.cuts, bins):
            return False
        packer.cuts = with_cut(packer.cuts, cut)
        return True


class CompulsoryItems(Step):
    """Pack the compulsory items alone, since they decide whether the day is feasible."""

    name = "compulsory-items"

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        day = attempt.day
        packing = attempt.packing
        has_prices = packer.has_optional_items or day.has_class_costs
        if packing.cost < inf or not has_prices or attempt.is_handled:
            return
        if not len(items := np.flatnonzero(day.unserved_cost == inf)):
            return
        bare = day.with_items(items, day.copies[items])._replace(class_cost=NO_CLASS_COSTS)
        own = packer.new_packer(bare, attempt.new_seed(), packer.instance_traits)
        part = own.solve(attempt.booked, attempt.budget, packing.effort)
        packer.try_loads(attempt.original_booked, packing, part.loads.renumbered(items))
        packing.raise_bound(part.bound)
        for number in range(own.cuts.permanent, len(own.cuts.rhs)):
            packer.keep(own.cuts.cut(number))


class KnapsackFill(Step):
    """Test each cover with the fluid LP, and fill its bins by knapsacks over the items' prices."""

    name = "by-price"

    def first_cuts(self, packer: Packer) -> None:
        self._priorities = priorities(packer.day)
        self._has_optional_items = packer.has_optional_items
        if self._has_optional_items:
            cuts = with_cut(
                packer.cuts, price_cut(packer.day, self._priorities, FREIGHT.first_cut_nodes)
            )
            packer.cuts = cuts._replace(permanent=len(cuts.rhs))

    def construct(self, packer: Packer, booked: Ints, moves: int, packing: Packing) -> bool:
        if moves != HASTY:
            packing.merge(self._packing(packer, booked, moves, FREIGHT.knapsack_nodes, packer.seed))
        return moves != HASTY

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        packing = attempt.packing
        if attempt.is_handled:
            return
        moves = PACKER.greedy_moves * packing.effort
        nodes = FREIGHT.knapsack_nodes * FREIGHT.growth ** min(
            packing.effort, FREIGHT.highest_effort
        )
        if self._has_optional_items and packing.loads.bins == 1:
            packer.keep(price_cut(packer.day, self._priorities, nodes))
        packing.merge(
            self._packing(packer, attempt.original_booked, moves, nodes, attempt.new_seed())
        )
        attempt.is_handled = packing.effort < Effort.SEARCH and not packer.has_large_items

    def _packing(self, packer: Packer, booked: Ints, moves: int, nodes: int, seed: int) -> Packing:
        booked_day = day, free = packer.free_to_use(booked)
        for _ in range(FREIGHT.fluid_rounds):
            cover = cheapest_cover(day, free, packer.cuts, PACKER.cover_work)
            if cover.bound == inf or not packer.test_fleet(
                cover.bins, FleetTest(by_patterns=False)
            ):
                break
        if cover.bound == inf or not self._has_optional_items:
            return Packing(
                *pack_greedily(day, free, packer.cuts, PACKER.cover_work, moves, packer.seed)
            )
        loads = empty_bins(bins_in_fill_order(day, cover.bins))
        tested = next((step.solutions for step in packer.steps if isinstance(step, FluidLp)), {})
        if loads.bins > 1 and (fluid := tested.get(cover.bins.tobytes())):
            # Large items go first among those that the LP loads. The knapsacks top them up.
            items = np.flatnonzero(fluid.values < self._priorities * (1 - FREIGHT.marginal))
            chosen = day.with_items(items, day.copies[items])
            chosen = chosen._replace(unserved_cost=np.full(len(items), inf))
            loads = fill_bins(chosen, cover.bins, moves, seed).renumbered(items)
        found = self.complete(booked_day, loads, cover.bound, nodes)
        return Packing(min(cover.bound, found.cost), found.cost, found.loads)

    def complete(
        self, booked_day: BookedDay, loads: Loads, bound: float, nodes: int = FREIGHT.knapsack_nodes
    ) -> PricedLoads:
        day, booked = booked_day
        unused = np.maximum(booked - np.bincount(loads.kind, minlength=day.kinds), 0)
        if unused.any():
            loads = loads.followed_by(empty_bins(bins_in_fill_order(day, unused)))
        loads = refill_bins(day, loads, self._priorities, nodes)
        found = complete_loads(day, booked, loads, bound)
        has_new_bins = not np.array_equal(np.sort(found.loads.kind), np.sort(loads.kind))
        if self._has_optional_items and has_new_bins:  # they may have room for more
            return complete_loads(
                day, booked, refill_bins(day, found.loads, self._priorities, nodes), bound
            )
        return found
