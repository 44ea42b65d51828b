"""The exact search where bins hold a few items each, so that packing a booking is dear.

It books from a sample of days, and sifts the other bookings before it packs any. One node stands
for all the bookings that the sieve has not listed. The effort is shared between the node of least
bound and the loads of the best booking, by how much of the gap each accounts for.
"""

from functools import cached_property

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.solver.packing.params import Effort
from l2o.solver.packing.steps.tight_lps import is_small
from l2o.solver.planning.bounds.benders_relaxation import (
    FEWEST_DAYS_TO_SAMPLE,
    first_guess,
    solve_by_benders,
)
from l2o.solver.planning.bounds.closed_form import closed_form
from l2o.solver.planning.bounds.cover_table import CoverTable
from l2o.solver.planning.bounds.relaxation import SHARE_OF_TIME
from l2o.solver.planning.bounds.volume import BestBooking
from l2o.solver.planning.heuristics.rounding import whole_units
from l2o.solver.planning.recourse import Recourse, over_days
from l2o.solver.planning.search.boxes import Box
from l2o.solver.planning.search.branch_and_bound import BranchAndBound
from l2o.solver.planning.search.frontier import Queue
from l2o.solver.planning.search.params import SEARCH, SIFTING, TIGHT_SEARCH
from l2o.solver.planning.search.sifting import Sifting


class TightSearch(BranchAndBound):
    """Its effort is counted in nominal milliseconds, and not by the clock, so that runs repeat."""

    _time_on_bound = 0.0
    _time_on_loads = 0.0
    _own_time = 0.0
    _effort_of_margins = 0.0

    @cached_property
    def _size_is_enough(self) -> bool:
        """With one dimension and many items, the days' LPs add little to the bound by size."""
        small_days = sum(is_small(day) for day in self.problem.days if day.item_types)
        is_by_size = len(self.problem.dimensions) == 1 and not self.problem.classes.matter
        return is_by_size and 2 * small_days < self.problem.day_count

    @cached_property
    def _sifting(self) -> Sifting | None:
        """None if there is only one booking, or the offers have too many units."""
        units = (self._root.high - self._root.low).sum()
        if not 0 < units <= SIFTING.most_units:
            return None
        return Sifting(self.problem, self._root, self.best.booking, self.budget)

    @cached_property
    def _probed(self) -> list[Ints]:
        return []

    @cached_property
    def _covers(self) -> CoverTable:
        return CoverTable(self.problem)

    @property
    def _time(self) -> float:
        sifting = self._sifting.time if self._sifting else 0
        return self._own_time + sifting + sum(packer.time for packer in self.problem.packers)

    def _first_bound(self) -> BestBooking:
        problem = self.problem
        if self._size_is_enough or (self._root.low == self._root.high).all():
            return super()._first_bound()
        budget = self.budget.part(SHARE_OF_TIME)
        if problem.day_count >= FEWEST_DAYS_TO_SAMPLE:
            guess = first_guess(problem, budget)
            return BestBooking(closed_form(problem).objective, whole_units(problem.tiers, guess))
        relaxation = solve_by_benders(problem, budget)
        booking = whole_units(problem.tiers, relaxation.booking(problem))
        return BestBooking(relaxation.objective, booking)

    def _tighten_root(self) -> None:
        problem = self.problem
        if self._sifting is None:
            super()._tighten_root()
        elif self._size_is_enough:
            self._keep_if_best(self.best.refine(self.gap, self.budget, Effort.LP))
        else:
            self._frontier.raise_floor(self._sifting.lowest(self.cost))
            self._learn_quick_cuts(problem.fractional_bins(self._sifting.point))

    def _learn_quick_cuts(self, bins: list[Floats]) -> None:
        def learn(day: int) -> None:
            if not self.budget.spent:
                self.problem.packers[day].learn_cuts(bins[day])

        over_days(self.problem, learn, range(len(bins)))

    def _advance(self) -> None:
        before = self._time
        own_gap = self.cost - self.best.bound
        share = min(
            own_gap / (self.cost - self.bound) + TIGHT_SEARCH.bonus, TIGHT_SEARCH.most_share
        )
        is_due = self._time_on_loads * (1 - share) <= self._time_on_bound * share
        matters = own_gap > TIGHT_SEARCH.least_share_of_gap * self.gap * self.cost
        if is_due and matters and self.best.open_days:
            self._improve_best()
            self._time_on_loads += self._time - before
        else:
            if not (self._sifting and self._probe(self._sifting)):
                self._step(self._frontier.lowest(self.cutoff))
            self._time_on_bound += self._time - before

    def _probe(self, sifting: Sifting) -> bool:
        """Pack the booking at the LP's lowest point, if the cuts may be weak there.

        The days learn most at the booking that they pack. Sifting by cuts that were all made at
        one booking would list thousands of others that only seem cheaper.
        """
        best = self.best
        if best.bound - self.bound < TIGHT_SEARCH.gap_to_probe * self.cost:
            return False
        self._frontier.raise_floor(sifting.lowest(self.cost))
        tiers = self.problem.tiers
        units = np.bincount(tiers.offer, sifting.point, len(tiers.offers)).astype(float)
        booking = tiers.allowed(np.clip(whole_units(tiers, units), self._root.low, self._root.high))
        distances = [np.abs(booking - other).sum() for other in [best.booking, *self._probed]]
        is_inside = ((self._root.low <= booking) & (booking <= self._root.high)).all()
        if min(distances) <= TIGHT_SEARCH.least_distance * booking.sum() or not is_inside:
            return False
        self._probed.append(booking)
        self._learn_quick_cuts(self.problem.fractional_bins(tiers.taken(booking)))
        recourse = Recourse(self.problem, booking, self.budget)
        self._own_time += TIGHT_SEARCH.ms_per_day * self.problem.day_count
        if self.problem.day_count <= TIGHT_SEARCH.most_days_for_deep_probes:
            self._catch_up(recourse, min(max(day.effort for day in best.days), Effort.CUTS))
        self._consider(recourse)
        return True

    def _catch_up(self, recourse: Recourse, effort: int) -> None:
        recourse.skip_to(effort)
        while recourse.effort < effort and recourse.bound < self.cutoff and not self.budget.spent:
            self._improve(recourse)

    def _improve_best(self) -> None:
        best = self.best
        has_few_days = self.problem.day_count <= TIGHT_SEARCH.most_days_for_margins
        if self._sifting and has_few_days and best.effort > max(self._effort_of_margins, Effort.LP):
            self._effort_of_margins = best.effort
            self._try_margins(self._sifting, best.effort)
        else:
            self._improve(best)

    def _try_margins(self, sifting: Sifting, effort: float) -> None:
        """The bound's booking may be too tight to load. Over many days, that would even out."""
        for share in TIGHT_SEARCH.margins:
            booking = sifting.best_with_margin(share * (1 - self.bound / self.cost), self.cutoff)
            if booking is None or self.is_done or np.array_equal(booking, self.best.booking):
                continue
            recourse = Recourse(self.problem, booking, self.budget)
            recourse.skip_to(effort)
            self._improve(recourse)
            if recourse is not self.best:
                return

    def _improve(self, recourse: Recourse) -> None:
        days = recourse.step(self.budget)
        self._own_time += TIGHT_SEARCH.ms_per_day * days * 2 ** min(recourse.effort, 2)
        self._keep_if_best(recourse)

    def _price(self, bound: float, entry: Recourse | Ints) -> float:
        days = self.problem.day_count
        self._own_time += TIGHT_SEARCH.ms_per_day
        if isinstance(entry, Recourse):
            # The best booking's bound may have risen while it waited.
            if entry.bound <= bound and entry.open_days:
                self._improve(entry)
            self._consider(entry, bound)
        elif (raised := self._covers.bound(entry)) > bound * SEARCH.raised_bound:
            self._own_time += TIGHT_SEARCH.ms_per_cover * days
            self._push(Queue.BOOKINGS, raised, entry)
        else:
            self._own_time += TIGHT_SEARCH.ms_per_day * days
            self._consider(Recourse(self.problem, entry, self.budget), bound)
        return 0

    def _branch(self, bound: float, box: Box | None) -> float:
        if self._sifting is None:
            self._own_time += TIGHT_SEARCH.ms_per_day * self.problem.day_count
            return super()._branch(bound, box)
        found = self._sifting.sift_above(bound, self.cutoff, len(self._seen))
        for booking, least in zip(found.bookings, found.bounds.tolist(), strict=True):
            if (key := booking.tobytes()) not in self._seen:
                self._seen.add(key)
                self._push(Queue.BOOKINGS, max(bound, least), booking)
        self._push(Queue.BOXES, max(bound, found.floor), None)
        return 0
