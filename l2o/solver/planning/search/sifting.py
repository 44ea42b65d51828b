"""How far each pass of the sieve goes. Each should be a few times the work of the one before."""

from dataclasses import dataclass, replace
from math import log
from operator import is_not

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.bounds.cuts import CoveringCuts
from l2o.solver.planning.bounds.planes import planes_under
from l2o.solver.planning.bounds.staircases import staircases
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.search.boxes import Range
from l2o.solver.planning.search.params import SIFTING
from l2o.solver.planning.search.sieve import Sieve, Sifted


@dataclass
class _Pace:
    growth: float = SIFTING.most_reach_growth  # of the target's height above the LP
    work: int = 0  # of the last complete pass


class Sifting:
    """A sieve over a range of bookings, which is made again as the days learn cuts.

    Attributes:
        point: The units of each tier at which the LP was last lowest.
        time: The nominal time spent so far.
    """

    def __init__(self, problem: Problem, within: Range, start: Ints, budget: Budget) -> None:
        self.point: Floats = problem.tiers.taken(start).astype(float)
        self.time = 0.0
        self._problem = problem
        self._within = within
        self._budget = budget
        self._cuts: list[CoveringCuts] = []
        self._pace = _Pace()
        self._sieve: Sieve

    def lowest(self, known: float) -> float:
        """The LP's bound on all the bookings. Some plan costs `known`."""
        problem = self._problem
        cuts = [packer.cuts for packer in problem.packers]
        if not self._cuts or sum(map(is_not, cuts, self._cuts)) > SIFTING.stale_share * len(cuts):
            self._cuts = cuts
            tiers = problem.tiers
            stairs = staircases(problem, self.point, SIFTING.cap * known)
            low = tiers.taken(self._within.low).astype(float)
            high = tiers.taken(self._within.high).astype(float)
            planes = planes_under(stairs, tiers, low, high, self.point, known, self._budget)
            self.point = planes.lowest_at
            self._sieve = Sieve(stairs, planes, tiers, self._within)
            self.time += SIFTING.ms_to_build + SIFTING.ms_per_day * len(cuts)
        return self._sieve.lowest

    def sift_above(self, proven: float, cutoff: float, seen: int) -> Sifted:
        """Go some way above the bound that is `proven` for all but the `seen` bookings."""
        pace = self._pace
        lowest = self.lowest(cutoff)
        span = cutoff - lowest
        reach = max((proven - lowest) * pace.growth, SIFTING.first_share * span)
        allowance = max(SIFTING.least_work, SIFTING.most_work_growth * pace.work)
        most = seen + SIFTING.bookings
        target = min(lowest + reach, cutoff)
        found = self._sieve.sift(target, cutoff, most, allowance, self._budget.stop)
        self.time += SIFTING.ms_to_build + SIFTING.ms_per_work_unit * found.work
        if not found.is_complete:
            pace.growth **= 0.5
            pace.work = allowance // SIFTING.work_growth
            return found
        if pace.work and found.work > SIFTING.min_work_to_adapt:
            rise = max(found.work / pace.work, SIFTING.least_rise)
            growth = pace.growth ** (log(SIFTING.work_growth) / log(rise))
            pace.growth = min(growth, SIFTING.most_reach_growth)
        pace.work = found.work
        # Bookings far above the floor can wait for a later pass, which may never be needed.
        is_near = found.bounds < found.floor + SIFTING.kept_share * span
        return replace(found, bookings=found.bookings[is_near], bounds=found.bounds[is_near])

    def best_with_margin(self, margin: float, cutoff: float) -> Ints | None:
        """The best booking that the sieve soon finds if each day needs this share more."""
        lowest = self.lowest(cutoff)
        target = min(lowest * (1 + SIFTING.reach_a_margin * margin), cutoff)
        found = self._sieve.sift(target, cutoff, 1, SIFTING.least_work, self._budget.stop, margin)
        self.time += SIFTING.ms_to_build + SIFTING.ms_per_work_unit * found.work
        return found.bookings[np.argmin(found.bounds)] if len(found.bounds) else None
