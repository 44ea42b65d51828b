"""The recourse cost of a fixed booking: loads and a lower bound for every day."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from typing import TypeVar

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.parallel import cores, thread_map
from l2o.solver.packing.heuristics.greedy import HASTY
from l2o.solver.packing.loads import no_loads
from l2o.solver.packing.packing import Packing
from l2o.solver.packing.params import PACKER, Effort
from l2o.solver.planning.prepare.problem import Problem

T = TypeVar("T")


@dataclass(frozen=True)
class RecourseParams:
    # Packing hurries once the time left is below this share of what the remaining days are due.
    pace: float = 0.9
    # Light work on a day goes by its spot offers, and this many items count as one of them.
    items_per_offer: int = 8
    # Below this many offers a day, Python outweighs the compiled work, and threads only slow it.
    min_offers_for_threads: int = 25
    # With more spot offers a day, a cover is close to its LP, and cuts on it gain little.
    max_offers_for_cuts: int = 20
    # One step improves one in this many days, so that the search can turn to another booking.
    days_per_step_divisor: int = 16
    min_cheap_days: int = 16
    min_expensive_days: int = 4
    # A day of probability zero is still improved, in the order of its own gap.
    min_probability: float = 1e-300
    # A repair charges a day for units as if it had at least this probability, to keep prices
    # finite.
    min_probability_in_repair: float = 1e-3


RECOURSE = RecourseParams()


def over_days(problem: Problem, function: Callable[[int], T], days: Sequence[int]) -> list[T]:
    """Light work on many days. Threads pay off only when the days are large."""
    work = len(problem.spot) + problem.items.count.sum() / RECOURSE.items_per_offer
    if not problem.has_large_items and work < RECOURSE.min_offers_for_threads * problem.day_count:
        return [function(day) for day in days]
    return thread_map(function, days)


def cover_bound(problem: Problem, booking: Ints) -> float:
    """A lower bound on a booking's expected cost, from the cuts that the days know so far."""
    bins = problem.bins(booking)
    packers = problem.packers
    bounds = over_days(problem, lambda day: packers[day].bound(bins[day]), range(len(bins)))
    return problem.tiers.booking_cost(booking) + problem.expected(bounds)


def affordable_effort(problem: Problem) -> Effort:
    """What a heuristic can spend on each day."""
    has_few_offers = len(problem.spot) <= RECOURSE.max_offers_for_cuts * problem.day_count
    return Effort.CUTS if has_few_offers else Effort.LP


class Recourse:
    """A booking with a packing for each day: greedy at first, and better on request."""

    def __init__(
        self, problem: Problem, booking: Ints, budget: Budget, moves: int = PACKER.greedy_moves
    ) -> None:
        self.problem = problem
        self.booking = booking
        self.bins = problem.bins(booking)
        self.booking_cost = problem.tiers.booking_cost(booking)
        packers = problem.loaders
        seconds = budget.left

        def pack(day: int) -> Packing:
            if budget.overdue:
                return Packing(0.0, inf, no_loads())
            # Early days must not spend on local search what later ones need for any loads at all.
            is_late = budget.left <= seconds * RECOURSE.pace * (1 - day / len(packers)) < inf
            packing = packers[day].pack(self.bins[day], HASTY if is_late else moves, budget)
            if is_late and packing.cost == inf and not packing.is_closed:
                return packers[day].pack(self.bins[day], 0, budget)
            return packing

        self.days = over_days(problem, pack, range(len(packers)))

    @property
    def cost(self) -> float:
        return self.booking_cost + self.problem.expected([day.cost for day in self.days])

    @property
    def bound(self) -> float:
        return self.booking_cost + self.problem.expected([day.bound for day in self.days])

    @property
    def open_days(self) -> list[int]:
        return [index for index, day in enumerate(self.days) if day.is_open]

    @property
    def unpacked_days(self) -> list[int]:
        return [index for index, day in enumerate(self.days) if day.cost == inf]

    @property
    def effort(self) -> float:
        """The least effort spent on any open day."""
        return min((self.days[day].effort for day in self.open_days), default=inf)

    def improve(self, days: Sequence[int], budget: Budget) -> None:
        """Run the next round of improvement on each of these days."""
        packers = self.problem.loaders
        thread_map(lambda day: packers[day].improve(self.bins[day], self.days[day], budget), days)

    def adopt(self, others: Sequence[Packing]) -> None:
        """Take each day's loads from those of another booking, where they cost less here."""
        days = zip(self.problem.loaders, self.bins, self.days, others, strict=True)
        for packer, bins, packing, other in days:
            if (cost := packer.cost_of(bins, other.loads)) < packing.cost:
                packing.cost = cost
                packing.loads = other.loads
                packing.stowages = other.stowages

    def skip_to(self, effort: float) -> None:
        """Count the efforts below this as spent."""
        for day in self.days:
            day.effort = max(day.effort, int(effort) - 1)

    def step(self, budget: Budget) -> int:
        """Improve a few of the least-tried open days, widest gap first. Returns how many."""
        effort = self.effort
        days = [day for day in self.open_days if self.days[day].effort == effort]
        probability = np.maximum(self.problem.probability, RECOURSE.min_probability)
        days.sort(key=lambda day: probability[day] * (self.days[day].bound - self.days[day].cost))
        fewest = RECOURSE.min_cheap_days if effort < Effort.CUTS else RECOURSE.min_expensive_days
        days = days[: max(len(self.days) // RECOURSE.days_per_step_divisor, fewest, cores())]
        self.improve(days, budget)
        return len(days)

    def refine(self, gap: float, budget: Budget, effort: float = inf) -> "Recourse":
        """Go on until this booking's own gap is within `gap`, or every day has had `effort`."""
        while self.effort < effort and not budget.spent and not self._is_within(gap):
            self.step(budget)
        return self

    def polish(self, gap: float, budget: Budget) -> "Recourse":
        """Refine at a fixed effort, so that bookings compare fairly."""
        return self.refine(gap, budget, affordable_effort(self.problem))

    def _is_within(self, gap: float) -> bool:
        """Days that are proven impossible are left out, so that the others still get good loads."""
        bounds = np.array([day.bound for day in self.days])
        costs = np.array([day.cost for day in self.days])
        is_possible = bounds < inf
        bound = self.booking_cost + self.problem.expected(np.where(is_possible, bounds, 0))
        cost = self.booking_cost + self.problem.expected(np.where(is_possible, costs, 0))
        return bound >= cost * (1 - gap)
