"""The packer for a day that falls into lanes. It gives each lane a fleet, and packs each alone."""

from dataclasses import dataclass
from functools import reduce
from math import inf

import numpy as np

from l2o.packing.bounds.cuts import Cut
from l2o.packing.costs import CLOSED
from l2o.packing.day import Day
from l2o.packing.freight.lane_lp import FleetRange, LaneCuts, LaneSolution, solve_lane_lp
from l2o.packing.freight.lanes import Lane
from l2o.packing.freight.packer import FreightPacker
from l2o.packing.freight.params import FREIGHT, LANES
from l2o.packing.heuristics.greedy import HASTY, completed
from l2o.packing.loads import Loads, no_loads
from l2o.packing.packer import Attempt, Packing
from l2o.packing.params import PACKER, Effort
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget


class _LanePackings:
    """The lanes' packers, and their loads for each fleet tried. None of it depends on prices."""

    def __init__(self, lanes: list[Lane], seed: int) -> None:
        self.lanes = lanes
        self.packers = [FreightPacker(lane.day, seed) for lane in lanes]
        self._packings: list[dict[bytes, Packing]] = [{} for _ in lanes]
        self._tested: list[set[bytes]] = [set() for _ in lanes]
        self._cuts: LaneCuts | None = None

    @property
    def cuts(self) -> LaneCuts:
        if self._cuts is None:
            own = [packer.cuts for packer in self.packers]
            self._cuts = LaneCuts(
                edges=np.cumsum([0, *(len(cuts.rhs) for cuts in own)]),
                rhs=np.concatenate([cuts.rhs for cuts in own]),
                coefficients=np.concatenate([cuts.coefficients for cuts in own]),
                shortfall_cost=np.concatenate([cuts.shortfall_cost for cuts in own]),
            )
        return self._cuts

    def test(self, solution: LaneSolution) -> bool:
        """Let each lane test its fleets. Returns whether any has learnt a cut."""
        is_news = False
        for used in np.flatnonzero(solution.fleet.any(axis=1)).tolist():
            lane = solution.lane[used]
            if (key := solution.fleet[used].tobytes()) not in self._tested[lane]:
                self._tested[lane].add(key)
                is_news |= self.packers[lane].test_fleet(solution.fleet[used])
        if is_news:
            self._cuts = None
        return is_news

    def packing(self, lane: int, fleet: Ints, effort: int, budget: Budget) -> Packing:
        """The lane's loads in this fleet, with at least so much effort spent on them."""
        packer = self.packers[lane]
        known = packer.cuts
        key = fleet.tobytes()
        if key not in self._packings[lane]:
            self._packings[lane][key] = packer.pack(fleet)
        packing = self._packings[lane][key]
        while packing.effort < effort and not (packing.is_closed or budget.spent):
            packer.improve(fleet, packing, budget)
        if packer.cuts is not known:
            self._cuts = None
        return packing

    def loads(self, solution: LaneSolution, effort: int, budget: Budget) -> Loads:
        """Those of each lane in its one fleet, together."""
        parts = [no_loads()]
        for used in np.flatnonzero(solution.fleet.any(axis=1)).tolist():
            lane = solution.lane[used]
            packing = self.packing(lane, solution.fleet[used], effort, budget)
            parts.append(packing.loads.renumbered(self.lanes[lane].items))
        return reduce(Loads.followed_by, parts)


@dataclass(frozen=True)
class _Node:
    allowed: FleetRange
    bound: float


class LanePacker(FreightPacker):
    """Items that are in no lane are left out of the lanes' bound, and fill up their bins."""

    def __init__(self, day: Day, lanes: list[Lane], seed: int = 0) -> None:
        super().__init__(day, seed)
        self._lanes = _LanePackings(lanes, seed)
        self._has_floating_items = sum(len(lane.items) for lane in lanes) < day.item_types
        # No lane needs more bins of a kind than it has items.
        items = np.array([lane.day.copies.sum() for lane in lanes])
        most = np.repeat(items[:, None], day.kinds, axis=1)
        self._any_fleet = FleetRange(np.zeros_like(most), most)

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
        self._solve(self.day, booked, self._any_fleet)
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
        """The lane LP, once the lanes have no objection to its fleets."""
        for _ in range(LANES.rounds):
            solution = solve_lane_lp(day, booked, self._lanes.cuts, allowed)
            if solution.bound == inf or not self._lanes.test(solution):
                break
        if allowed is self._any_fleet and solution.rhs == inf:
            self._keep(Cut(1.0, np.zeros(day.kinds), inf))  # some item fits no bin
        elif allowed is self._any_fleet:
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
        stack = [_Node(self._any_fleet, 0.0)]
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
    mixed = np.flatnonzero(np.bincount(solution.lane) > 1)
    if not len(mixed):
        return []
    # The lane with the most bins decides the most.
    bins = np.bincount(solution.lane, solution.weight * solution.fleet.sum(axis=1))
    lane = mixed[np.argmax(bins[mixed])]
    fleets = solution.fleet[solution.lane == lane]
    weights = solution.weight[solution.lane == lane]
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
