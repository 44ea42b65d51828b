"""What a fixed booking costs: real loads for every day, and a bound beside them."""

from collections.abc import Callable, Sequence
from math import inf
from typing import TypeVar

import numpy as np

from l2o.packing.day import no_loads
from l2o.packing.greedy import HASTY
from l2o.packing.packer import COVER_WORK, CUTS, GREEDY_MOVES, LP, Packing
from l2o.planning.problem import Problem
from l2o.runtime.arrays import Ints
from l2o.runtime.budget import Budget
from l2o.runtime.parallel import cores, thread_map

T = TypeVar("T")
# Packing hurries once the time left is below this share of what the remaining days are due.
PACE = 0.9


def over_days(problem: Problem, function: Callable[[int], T], days: Sequence[int]) -> list[T]:
    """Light work on many days: threads pay off only when the days are large."""
    size = len(problem.market.day) + problem.item_count.sum() / 8
    if size < 25 * len(problem.days):
        return [function(day) for day in days]
    return thread_map(function, days)


def estimate(problem: Problem, booking: Ints, work: int = COVER_WORK) -> float:
    """A lower bound on a booking's expected cost, from the measures known so far."""
    bins, packers = problem.bins(booking), problem.packers
    bounds = over_days(problem, lambda day: packers[day].bound(bins[day], work), range(len(bins)))
    return problem.tiers.booking_cost(booking) + problem.expected(bounds)


def affordable_effort(problem: Problem) -> int:
    """What a heuristic can spend on each day: the LP, and cuts if the market is small."""
    return CUTS if len(problem.market.day) <= 20 * len(problem.days) else LP


class Recourse:
    """A booking, packed greedily on construction and better on request."""

    def __init__(
        self, problem: Problem, booking: Ints, budget: Budget, moves: int = GREEDY_MOVES
    ) -> None:
        self.problem, self.booking = problem, booking
        self.bins = problem.bins(booking)
        self.booking_cost = problem.tiers.booking_cost(booking)

        packers, at_first = problem.packers, budget.left

        def pack(day: int) -> Packing:
            if budget.overdue:
                return Packing(0.0, inf, no_loads())
            # Early days must not spend on local search what later ones need for any loads at all.
            is_late = budget.left <= at_first * PACE * (1 - day / len(packers)) < inf
            packing = packers[day].pack(self.bins[day], HASTY if is_late else moves)
            if is_late and packing.cost == inf and not packing.closed:
                return packers[day].pack(self.bins[day], 0)
            return packing

        self.days = over_days(problem, pack, range(len(self.bins)))

    @property
    def cost(self) -> float:
        return self.booking_cost + self.problem.expected([day.cost for day in self.days])

    @property
    def bound(self) -> float:
        return self.booking_cost + self.problem.expected([day.bound for day in self.days])

    @property
    def open_days(self) -> list[int]:
        return [index for index, day in enumerate(self.days) if not day.closed]

    @property
    def unpacked_days(self) -> list[int]:
        return [index for index, day in enumerate(self.days) if day.cost == inf]

    @property
    def effort(self) -> float:
        """The least effort spent on any open day."""
        return min((self.days[day].effort for day in self.open_days), default=inf)

    def improve(self, days: Sequence[int], budget: Budget) -> None:
        packers = self.problem.packers
        thread_map(lambda day: packers[day].improve(self.bins[day], self.days[day], budget), days)

    def step(self, budget: Budget) -> int:
        """Try harder on a few of the least-tried open days, widest gap first. Returns how many."""
        effort = self.effort
        days = [day for day in self.open_days if self.days[day].effort == effort]
        weight = np.maximum(self.problem.probability, 1e-300)
        days.sort(key=lambda day: weight[day] * (self.days[day].bound - self.days[day].cost))
        days = days[: max(len(self.days) // 16, 16 if effort < CUTS else 4, cores())]
        self.improve(days, budget)
        return len(days)

    def _is_within(self, gap: float) -> bool:
        """Days that are proven impossible are left out, so that the others still get good loads."""
        bounds, costs = np.array([(day.bound, day.cost) for day in self.days]).T
        possible = bounds < inf
        bound, cost = (
            self.booking_cost + self.problem.expected(np.where(possible, part, 0))
            for part in (bounds, costs)
        )
        return bound >= cost * (1 - gap)

    def refine(self, gap: float, budget: Budget, effort: float = inf) -> "Recourse":
        """Go on until this booking's own gap is within `gap`, or every day has had `effort`."""
        while self.effort < effort and not budget.spent and not self._is_within(gap):
            self.step(budget)
        return self

    def polish(self, gap: float, budget: Budget) -> "Recourse":
        """Refine at a fixed effort, so that bookings compare fairly."""
        return self.refine(gap, budget, affordable_effort(self.problem))
