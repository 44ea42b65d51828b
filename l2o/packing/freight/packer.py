"""The packer for a day on which some bins refuse some items, or items have their own prices."""

from functools import cached_property
from math import inf

import numpy as np

from l2o.packing.bounds.cover import cheapest_cover
from l2o.packing.bounds.cuts import Cut, unserved_bound, with_cut
from l2o.packing.costs import PricedLoads
from l2o.packing.day import SIZE, Day
from l2o.packing.freight.fluid_lp import FluidSolution, solve_fluid_lp
from l2o.packing.freight.params import FREIGHT
from l2o.packing.freight.refill import price_cut, priorities, refilled
from l2o.packing.heuristics.bins_to_fill import line_up
from l2o.packing.heuristics.greedy import HASTY, completed, fill_bins
from l2o.packing.loads import Loads, empty_bins
from l2o.packing.packer import Packer
from l2o.packing.packing import Attempt, Packing
from l2o.packing.params import PACKER, Effort
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget


class FreightPacker(Packer):
    """It tests each cover with the fluid LP, and chooses the items of each bin by their prices."""

    def __init__(self, day: Day, seed: int = 0) -> None:
        super().__init__(day, seed)
        self._fluid_at: dict[bytes, FluidSolution] = {}
        self._priorities = priorities(day)
        self._has_optional_items = bool(self.cuts.shortfall_cost[SIZE] < inf)
        if self._has_optional_items:
            cuts = with_cut(self.cuts, price_cut(day, self._priorities, FREIGHT.first_cut_nodes))
            self.cuts = cuts._replace(permanent=len(cuts.rhs))

    def pack(self, booked: Ints, moves: int = PACKER.greedy_moves) -> Packing:
        if moves == HASTY:
            return super().pack(booked, moves)
        return self._pack_by_price(booked, moves, FREIGHT.knapsack_nodes, self.seed)

    def learn_cuts(self, booked: Floats, budget: Budget) -> None:
        self.learn_quick_cuts(booked)
        if self._has_large_items:
            super().learn_cuts(booked, budget)

    def learn_quick_cuts(self, booked: Floats) -> None:
        self._keep(solve_fluid_lp(self.day, booked).cut)

    def test_fleet(self, bins: Ints) -> bool:
        """Learn what exactly these bins cannot hold. Returns whether that is news."""
        key = bins.tobytes()
        if not bins.any():
            return False
        if key not in self._fluid_at:
            if len(self._fluid_at) >= FREIGHT.most_fleets_known:
                self._fluid_at.clear()
            self._fluid_at[key] = solve_fluid_lp(self._without_a_market, bins.astype(float))
        return self._keep_if_violated(self._fluid_at[key].cut, bins)

    def _keep_if_violated(self, cut: Cut, bins: Ints) -> bool:
        shortfall = cut.shortfall(bins) - FREIGHT.least_violation * cut.rhs
        if shortfall <= 0 or shortfall * cut.shortfall_cost <= unserved_bound(self.cuts, bins):
            return False
        self.cuts = with_cut(self.cuts, cut)
        return True

    def _pack_by_price(self, booked: Ints, moves: int, nodes: int, seed: int) -> Packing:
        day, free = self._free_to_use(booked)
        for _ in range(FREIGHT.fluid_rounds):
            cover = cheapest_cover(day, free, self.cuts, PACKER.cover_work)
            if cover.bound == inf or not self.test_fleet(cover.bins):
                break
        if cover.bound == inf or not self._has_optional_items:
            return super().pack(booked, moves)
        loads = empty_bins(line_up(day, cover.bins))
        if loads.bins > 1 and (fluid := self._fluid_at.get(cover.bins.tobytes())):
            # Large items go first among those that the LP loads. The knapsacks top them up.
            items = np.flatnonzero(fluid.values < self._priorities * (1 - FREIGHT.marginal))
            chosen = day.with_items(items, day.copies[items])
            chosen = chosen._replace(unserved_cost=np.full(len(items), inf))
            loads = fill_bins(chosen, cover.bins, moves, seed).renumbered(items)
        found = self._completed(day, free, loads, cover.bound, nodes)
        return Packing(min(cover.bound, found.cost), found.cost, found.loads)

    def _completed(
        self,
        day: Day,
        booked: Ints,
        loads: Loads,
        bound: float,
        nodes: int = FREIGHT.knapsack_nodes,
    ) -> PricedLoads:
        unused = np.maximum(booked - np.bincount(loads.kind, minlength=day.kinds), 0)
        if unused.any():
            loads = loads.followed_by(empty_bins(line_up(day, unused)))
        loads = refilled(day, loads, self._priorities, nodes)
        found = completed(day, booked, loads, bound)
        if self._has_optional_items and not np.array_equal(
            np.sort(found.loads.kind), np.sort(loads.kind)
        ):
            # New bins may have room for more.
            found = completed(
                day, booked, refilled(day, found.loads, self._priorities, nodes), bound
            )
        return found

    def _spend_effort(self, attempt: Attempt) -> None:
        packing = attempt.packing
        if packing.cost == inf and self._has_optional_items:
            self._pack_compulsory_items(attempt)
        if not attempt.is_over:
            growth = FREIGHT.growth ** min(packing.effort, FREIGHT.highest_effort)
            moves = PACKER.greedy_moves * packing.effort
            nodes = FREIGHT.knapsack_nodes * growth
            if self._has_optional_items and packing.loads.bins == 1:
                self._keep(price_cut(self.day, self._priorities, nodes))
            packing.merge(self._pack_by_price(attempt.as_given, moves, nodes, attempt.new_seed()))
        if not attempt.is_over and (self._has_large_items or packing.effort >= Effort.SEARCH):
            super()._spend_effort(attempt)

    def _pack_compulsory_items(self, attempt: Attempt) -> None:
        """Whether the day can be served at all depends on those items alone."""
        day = attempt.day
        items = np.flatnonzero(day.unserved_cost == inf)
        if not len(items):
            return
        packer = FreightPacker(day.with_items(items, day.copies[items]), attempt.new_seed())
        part = packer.solve(attempt.booked, attempt.budget, attempt.packing.effort)
        self._try_loads(attempt, part.loads.renumbered(items))
        attempt.packing.raise_bound(part.bound)
        for number in range(packer.cuts.permanent, len(packer.cuts.rhs)):
            self._keep(packer.cuts.cut(number))

    @cached_property
    def _without_a_market(self) -> Day:
        day = self.day
        return day._replace(spot_units=np.zeros_like(day.spot_units), use_cost=np.zeros(day.kinds))

    @cached_property
    def _has_large_items(self) -> bool:
        """Whether even the roomiest kind holds only a few items of the day's mix."""
        cuts = self.cuts
        dimensions = np.flatnonzero(cuts.rhs[: self.day.demand.shape[1]])
        shares = (cuts.coefficients[dimensions] / cuts.rhs[dimensions, None]).min(axis=0)
        items_a_bin = shares.max(initial=0) * self.day.copies.sum()
        return bool(items_a_bin <= FREIGHT.most_items_a_bin_for_patterns)
