"""What is known of a day's lanes. None of it depends on the booking or on prices."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.costs import BookedDay
from l2o.solver.packing.day import Day
from l2o.solver.packing.lanes import lanes_of
from l2o.solver.packing.loads import Loads, no_loads
from l2o.solver.packing.lp.lane_lp import (
    FleetRange,
    LaneCuts,
    LaneFleets,
    LaneSolution,
    solve_lane_lp,
)
from l2o.solver.packing.packer import Packer
from l2o.solver.packing.packing import Packing
from l2o.solver.packing.steps.lane_by_lane import Turns, lane_by_lane
from l2o.solver.packing.steps.order import Traits
from l2o.solver.packing.steps.params import LANES, NOMINAL
from l2o.solver.packing.steps.step import FleetTest
from l2o.solver.packing.steps.tight_lps import is_small


@dataclass(frozen=True)
class _Choice:
    lane: int
    bins: Ints


class LanePackings:
    """A packer for each lane, with its loads for each fleet that has been tried.

    Attributes:
        any_fleet: The range that leaves out no fleet which the best loads could need.
    """

    def __init__(self, day: Day, seed: int, traits: Traits) -> None:
        self._lanes = lanes_of(day)
        self._packers = [Packer(lane.day, seed, traits) for lane in self._lanes]
        self._packings: list[dict[bytes, Packing]] = [{} for _ in self._lanes]
        self._tested: list[set[bytes]] = [set() for _ in self._lanes]
        self._time = 0.0
        self._cuts: LaneCuts | None = None
        # No lane needs more bins of a kind than it has items.
        items = np.array([lane.day.copies.sum() for lane in self._lanes])
        most = items[:, None].repeat(day.kinds, axis=1)
        self.any_fleet = FleetRange(np.zeros_like(most), most)
        self._hints = LaneFleets(np.arange(len(items)), np.zeros_like(most))

    @property
    def cuts(self) -> LaneCuts:
        """It is the same object until some lane learns a cut."""
        if self._cuts is None:
            own = [packer.cuts for packer in self._packers]
            self._cuts = LaneCuts(
                edges=np.cumsum([0, *(len(cuts.rhs) for cuts in own)]),
                rhs=np.concatenate([cuts.rhs for cuts in own]),
                coefficients=np.concatenate([cuts.coefficients for cuts in own]),
                shortfall_cost=np.concatenate([cuts.shortfall_cost for cuts in own]),
                surcharge=np.array([lane.surcharge for lane in self._lanes]),
            )
        return self._cuts

    @property
    def time(self) -> float:
        """The nominal time spent so far."""
        return self._time + sum(packer.time for packer in self._packers)

    def one_by_one(self, market: BookedDay, turns: Turns) -> Packing:
        self._cuts = None
        return lane_by_lane(market, self._lanes, self._packers, turns)

    def solve_lp(
        self, day: Day, booked: Floats, allowed: FleetRange, rounds: int, gap: float
    ) -> LaneSolution:
        """The lane LP, once the lanes' own LPs have no objection, or after `rounds`."""
        hints = self._hints
        for rounds_left in range(rounds, -1, -1):
            solution = solve_lane_lp(day, booked, self.cuts, allowed, hints, gap)
            self._time += NOMINAL.lane_lp_a_kind * day.kinds
            hints = solution.fleets
            if solution.bound == np.inf or not rounds_left or not self._learn_from(solution):
                break
        if allowed is self.any_fleet:
            latest = slice(-LANES.hints_a_lane * len(self._lanes), None)
            self._hints = LaneFleets(hints.lane[latest], hints.bins[latest])
        return solution

    def loads(self, solution: LaneSolution, effort: int, budget: Budget) -> Loads:
        """Those of all lanes together, where the LP gives each of them one fleet."""
        parts = [
            self._packing(choice, effort, budget).loads.renumbered(self._lanes[choice.lane].items)
            for choice in _choices(solution)
        ]
        return reduce(Loads.followed_by, parts) if parts else no_loads()

    def _learn_from(self, solution: LaneSolution) -> bool:
        """Returns whether any lane has learnt a cut."""
        is_news = False
        for choice in _choices(solution):
            if (key := choice.bins.tobytes()) not in self._tested[choice.lane]:
                self._tested[choice.lane].add(key)
                is_news |= self._packers[choice.lane].test_fleet(
                    choice.bins, FleetTest(is_small(self._lanes[choice.lane].day))
                )
        if is_news:
            self._cuts = None
        return is_news

    def _packing(self, choice: _Choice, effort: int, budget: Budget) -> Packing:
        packer = self._packers[choice.lane]
        packings = self._packings[choice.lane]
        known = packer.cuts
        key = choice.bins.tobytes()
        if key not in packings:
            packings[key] = packer.pack(choice.bins)
        packing = packings[key]
        while packing.effort < effort and not (packing.is_closed or budget.spent):
            packer.improve(choice.bins, packing, budget)
        if packer.cuts is not known:
            self._cuts = None
        return packing


def _choices(solution: LaneSolution) -> list[_Choice]:
    """The fleets that the LP uses, but for the empty ones."""
    fleets = solution.fleets
    used = (solution.weight * fleets.bins.sum(axis=1)).nonzero()[0]
    return [_Choice(fleets.lane[fleet], fleets.bins[fleet]) for fleet in used]
