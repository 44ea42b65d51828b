"""The packer for a day that falls into lanes. It gives each lane a fleet, and packs each alone."""

from dataclasses import dataclass
from math import inf
from typing import Self

import numpy as np

from l2o.packing.bounds.cuts import Cut
from l2o.packing.costs import CLOSED
from l2o.packing.day import Day
from l2o.packing.freight.lane_lp import FleetRange, LaneSolution
from l2o.packing.freight.lane_packings import LanePackings
from l2o.packing.freight.lanes import FLOATING, lane_of_items
from l2o.packing.freight.packer import FreightPacker
from l2o.packing.freight.params import FREIGHT, LANES
from l2o.packing.heuristics.greedy import HASTY, completed
from l2o.packing.loads import Loads, no_loads
from l2o.packing.packing import Attempt, Packing
from l2o.packing.params import PACKER, Effort
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget


@dataclass(frozen=True)
class _Node:
    allowed: FleetRange
    bound: float


class LanePacker(FreightPacker):
    """Items that are in no lane are left out of the lanes' bound, and fill up their bins."""

    def __init__(self, day: Day, seed: int = 0) -> None:
        super().__init__(day, seed)
        self._has_floating_items = bool((lane_of_items(day) == FLOATING).any())
        self._known_lanes: LanePackings | None = None

    @property
    def _lanes(self) -> LanePackings:
        """They take a while to set up, and a plan in haste does without."""
        if self._known_lanes is None:
            self._known_lanes = LanePackings(self.day, self.seed)
        return self._known_lanes

    def in_market(self, day: Day) -> Self:
        other = super().in_market(day)
        other._known_lanes = self._lanes
        return other

    def pack(self, booked: Ints, moves: int = PACKER.greedy_moves) -> Packing:
        if moves == HASTY:
            return super().pack(booked, moves)
        packing = self._share_bins(booked, LANES.nodes, Effort.GREEDY, Budget())
        if not packing.is_closed and (self._has_floating_items or packing.cost == inf):
            packing.merge(super().pack(booked, moves))
        return packing

    def learn_cuts(self, booked: Floats, budget: Budget) -> None:
        if self._has_floating_items:
            super().learn_cuts(booked, budget)
        else:
            self.learn_quick_cuts(booked)

    def learn_quick_cuts(self, booked: Floats) -> None:
        self._solve(self.day, booked, self._lanes.any_fleet)
        if self._has_floating_items:
            super().learn_quick_cuts(booked)

    def _spend_effort(self, attempt: Attempt) -> None:
        packing = attempt.packing
        nodes = LANES.nodes * FREIGHT.growth ** min(packing.effort, FREIGHT.highest_effort)
        for _ in range(LANES.rounds):
            known = self._lanes.cuts
            packing.merge(self._share_bins(attempt.as_given, nodes, packing.effort, attempt.budget))
            # Harder packing may have shown that some lane's fleet is too small.
            if attempt.is_over or self._lanes.cuts is known:
                break
        if not attempt.is_over and (self._has_floating_items or packing.effort >= Effort.SEARCH):
            super()._spend_effort(attempt)

    def _solve(self, day: Day, booked: Floats, allowed: FleetRange) -> LaneSolution:
        """The lane LP. Its cut is kept if it holds for the whole day."""
        solution = self._lanes.solve_lp(day, booked, allowed)
        if allowed is self._lanes.any_fleet and solution.rhs == inf:
            self._keep(Cut(1.0, np.zeros(day.kinds), inf))  # some item fits no bin
        elif allowed is self._lanes.any_fleet:
            # The bins at these prices, and what the items in no bin cost, come to at least this.
            self._keep(Cut(solution.rhs, solution.prices, 1.0 if self._has_optional_items else inf))
        return solution

    def _share_bins(self, booked: Ints, nodes: int, effort: int, budget: Budget) -> Packing:
        """Depth-first branch and bound over the lanes' fleets.

        The nodes that are left and those that were closed cover every way to share the bins, so
        the least of their bounds holds.
        """
        day, free = self._free_to_use(booked)
        fractional = free.astype(float)
        best = Packing(0.0, inf, no_loads())
        least_closed = inf
        stack = [_Node(self._lanes.any_fleet, 0.0)]
        is_first_descent = True
        while stack and (is_first_descent or (nodes > 0 and not budget.spent)):
            node = stack.pop()
            nodes -= 1
            solution = self._solve(day, fractional, node.allowed)
            bound = max(node.bound, solution.bound)
            is_promising = bound * CLOSED < best.cost
            if is_promising and (children := _split(node.allowed, solution)):
                stack += [_Node(allowed, bound) for allowed in children]
                continue
            is_first_descent = False
            least_closed = min(least_closed, bound)
            if is_promising:
                loads = self._lanes.loads(solution, effort, budget)
                best.merge(self._as_packing(day, free, loads, bound))
        best.raise_bound(min([least_closed, *(node.bound for node in stack)]))
        best.raise_bound(self.bound(booked))
        return best

    def _as_packing(self, day: Day, booked: Ints, loads: Loads, goal: float) -> Packing:
        """A packing with no bound. A cost of `goal` is the best that these fleets allow."""
        if self._has_floating_items:
            found = self._completed(day, booked, loads, goal)
        else:
            found = completed(day, booked, loads, goal)
        return Packing(0.0, found.cost, found.loads)


def _split(allowed: FleetRange, solution: LaneSolution) -> list[FleetRange]:
    """Two ranges that part the fleets of some lane, the likelier last. None if each has one."""
    lanes = solution.fleets.lane
    is_used = solution.weight > 0
    mixed = np.flatnonzero(np.bincount(lanes[is_used]) > 1)
    if not len(mixed):
        return []
    # The lane with the most bins decides the most.
    bins = np.bincount(lanes, solution.weight * solution.fleets.bins.sum(axis=1))
    lane = mixed[np.argmax(bins[mixed])]
    fleets = solution.fleets.bins[is_used & (lanes == lane)]
    weights = solution.weight[is_used & (lanes == lane)]
    if not np.ptp(fleets, axis=0).any():
        return []
    kind = np.flatnonzero(np.ptp(fleets, axis=0))[-1]
    counts = fleets[:, kind]
    below = int(np.clip(weights @ counts / weights.sum(), counts.min(), counts.max() - 1))
    fewer = FleetRange(allowed.fewest, allowed.most.copy())
    fewer.most[lane, kind] = below
    more = FleetRange(allowed.fewest.copy(), allowed.most)
    more.fewest[lane, kind] = below + 1
    return [more, fewer] if counts[np.argmax(weights)] <= below else [fewer, more]
