"""The anytime exact method: branch and bound over boxes of bookings.

A box is bounded by the volume bound and by the Benders master. A single booking is bounded by
its days' covers, then packed in ever longer rounds until it is the incumbent or is pruned.
"""

from collections.abc import Callable
from math import inf

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.parallel import thread_map
from l2o.solver.packing.params import Effort
from l2o.solver.planning.bounds.benders_relaxation import MIN_DAYS_TO_SAMPLE, first_guess
from l2o.solver.planning.bounds.closed_form import closed_form
from l2o.solver.planning.bounds.master import BendersMaster
from l2o.solver.planning.bounds.relaxation import SHARE_OF_TIME, solve_relaxation
from l2o.solver.planning.bounds.volume import VOLUME_BOUND, BestBooking, VolumeBound
from l2o.solver.planning.heuristics.repair import repaired
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse, cover_bound
from l2o.solver.planning.search.boxes import (
    Box,
    Range,
    range_of,
    split_around,
    split_at_discount,
    split_at_fraction,
)
from l2o.solver.planning.search.frontier import Frontier, Queue
from l2o.solver.planning.search.params import SEARCH, WORK

Progress = Callable[[float, float], None]


class BranchAndBound:
    """Searches all bookings, or those `within` a range.

    Attributes:
        best: The cheapest booking found, with its loads.
        cost: Its expected cost.
        found_at: The seconds that had passed when that booking first led.
    """

    def __init__(
        self,
        problem: Problem,
        gap: float,
        budget: Budget,
        progress: Progress | None = None,
        within: Range | None = None,
    ) -> None:
        self.problem = problem
        self.gap = gap
        self.budget = budget
        self.best: Recourse
        self.cost = inf
        self.found_at = 0.0
        self._progress = progress
        self._root = within or Range(problem.tiers.fewest, problem.tiers.most)
        self._frontier = Frontier(root=None)
        self._work = dict.fromkeys(Queue, 0.0)
        self._seen: set[bytes] = set()
        self._volume = VolumeBound(problem) if VOLUME_BOUND.supports(problem.rules) else None
        self._last_master: BendersMaster | None = None

    @property
    def cutoff(self) -> float:
        """A node whose bound reaches this is pruned."""
        return self.cost * (1 - max(self.gap * SEARCH.share_of_gap, SEARCH.min_gap))

    @property
    def bound(self) -> float:
        """It holds for every booking searched, wherever the search stops."""
        return min(self._frontier.bound, self.cost)

    @property
    def is_done(self) -> bool:
        bound = self.bound
        if self._progress:
            self._progress(self.cost, bound)
        # Days with large consignments can run out of things to try before their gap is closed.
        is_exhausted = self.problem.items.consignees and not self._frontier.promising(self.cutoff)
        return bound >= self.cutoff or self.budget.spent or bool(is_exhausted)

    def run(self, start: Callable[[], Ints] | None = None) -> "BranchAndBound":
        """Search until the gap closes or the budget is spent.

        `start` gives a warm start. It is skipped if the first bound's own booking closes the gap.
        """
        first = self._first_bound()
        booking = np.clip(first.booking, self._root.low, self._root.high)
        self._consider(repaired(self.problem, booking, self.budget))
        self._frontier.raise_floor(first.bound)
        has_choice = (self._root.low < self._root.high).any()
        if not has_choice:
            self._step(Queue.BOXES)
        if start and not self.is_done:
            self._try(start(), Effort.GREEDY)
        if has_choice and not self.is_done:
            self._tighten_root()
        while not self.is_done:
            self._advance()
        return self

    def _advance(self) -> None:
        self._step(min(self._frontier.promising(self.cutoff), key=self._work.__getitem__))

    def _first_bound(self) -> BestBooking:
        problem = self.problem
        only_size_counts = not VOLUME_BOUND.unpriced(problem.rules)
        if self._volume and self._volume.is_exact and only_size_counts:
            return self._volume.best(self._root.low, self._root.high)
        if problem.rules_matter and problem.day_count >= MIN_DAYS_TO_SAMPLE:
            # Packing the guess teaches the days as much as the relaxation would, and gives a plan.
            guess = first_guess(problem, self.budget.part(SHARE_OF_TIME))
            return BestBooking(closed_form(problem).objective, np.rint(guess).astype(np.int64))
        relaxation = solve_relaxation(problem, self.budget)
        return BestBooking(
            relaxation.objective, np.rint(relaxation.booking(problem)).astype(np.int64)
        )

    @property
    def _master(self) -> BendersMaster:
        if self._last_master is None or self._last_master.known > SEARCH.rescale_at * self.cost:
            self._last_master = BendersMaster(self.problem, self.cost)
        return self._last_master

    def _step(self, queue: Queue) -> None:
        floor = self._frontier.bound
        with self._frontier.replacing(queue) as node:
            expand = self._branch if queue == Queue.BOXES else self._evaluate
            self._work[queue] += expand(max(node.bound, floor), node.content)

    def _push(self, queue: Queue, bound: float, entry: Box | Recourse | Ints | None) -> None:
        self._frontier.add(queue, bound, entry, self.cutoff)

    def _keep_if_best(self, recourse: Recourse) -> None:
        if (cost := recourse.cost) < self.cost:
            if self.cost == inf or recourse is not self.best:
                self.found_at = self.budget.elapsed
            self.best = recourse
            self.cost = cost

    def _consider(self, recourse: Recourse, bound: float = 0.0) -> None:
        self._seen.add(recourse.booking.tobytes())
        self._keep_if_best(recourse)
        queue = Queue.HARD_BOOKINGS if recourse.effort >= Effort.CUTS else Queue.BOOKINGS
        cutoff = self.cutoff if recourse.open_days else -inf
        self._frontier.add(queue, max(bound, recourse.bound), recourse, cutoff)

    def _try(self, booking: Ints, effort: Effort) -> None:
        problem = self.problem
        booking = problem.tiers.allowed(booking)
        if booking.tobytes() not in self._seen and cover_bound(problem, booking) < self.cutoff:
            recourse = Recourse(problem, booking, self.budget)
            self._consider(recourse.refine(self.gap, self.budget, effort))

    def _tighten_root(self) -> None:
        """Alternate between the master and the days' pattern LPs, until the bound settles."""
        problem = self.problem
        if not problem.rules_matter:  # there the greedy loads come from LPs already
            self._keep_if_best(self.best.refine(self.gap, self.budget, Effort.LP))
        # Where greed met the bound, whole items cost nothing and the pattern LP has little to add.
        # With freight rules, the cuts that met it may be weak at other bookings.
        wasteful_days = [
            index
            for index, day in enumerate(self.best.days)
            if day.effort > Effort.GREEDY or not day.is_closed or problem.rules_matter
        ]
        min_gain = max(self.gap * SEARCH.min_gain_of_gap, SEARCH.min_gain_of_cost)
        previous = -inf
        for _ in range(SEARCH.root_rounds):
            if self.is_done:
                return
            lp = self._master.solve(
                self._root.low, self._root.high, self.budget, SEARCH.root_cut_rounds, self.cutoff
            )
            self._frontier.raise_floor(lp.bound)
            if lp.bound - previous < min_gain * self.cost:
                break
            previous = lp.bound
            self._learn_cuts(wasteful_days, problem.fractional_bins(lp.taken))
        if not self.is_done:
            self._try(np.rint(lp.booking).astype(np.int64), Effort.LP)

    def _learn_cuts(self, days: list[int], bins: list[Floats]) -> None:
        packers = self.problem.packers
        thread_map(lambda day: packers[day].learn_cuts(bins[day], self.budget), days)

    def _branch(self, bound: float, box: Box | None) -> float:
        """Bound a box, and close it or split it. Returns the work done."""
        tiers = self.problem.tiers
        units = range_of(box, self._root, tiers)
        if (units.low > units.high).any():
            return WORK.look
        if (units.low == units.high).all():
            self._add_booking(bound, units.low)
            return WORK.look
        by_volume = self._volume.best(units.low, units.high) if self._volume else None
        if by_volume and by_volume.bound >= self.cutoff:
            self._push(Queue.BOXES, by_volume.bound, box)
            return WORK.look

        lp = self._master.solve(
            units.low, units.high, self.budget, SEARCH.box_cut_rounds, self.cutoff
        )
        if by_volume and by_volume.bound < lp.bound:
            by_volume = None
            if box is None:
                self._volume = None  # weaker than the master here, so not worth its time
        bound = max(bound, by_volume.bound if by_volume else lp.bound)
        if bound >= self.cutoff:
            self._push(Queue.BOXES, bound, box)
            return WORK.master_solve

        lowest_at = by_volume.booking.astype(float) if by_volume else lp.booking
        if brackets := split_at_discount(box, units, lowest_at, tiers):
            for half in brackets:
                self._push(Queue.BOXES, bound, half)
            return WORK.master_solve
        halves = [] if by_volume else split_at_fraction(box, units, lp, tiers)
        booking = by_volume.booking if by_volume else np.rint(lp.booking).astype(np.int64)
        for part in halves or split_around(box, units, lp, booking):
            self._push(Queue.BOXES, max(bound, part.bound), part.box)
        if not halves:
            self._add_booking(bound, booking)
        return WORK.master_solve

    def _add_booking(self, bound: float, booking: Ints) -> None:
        if booking.tobytes() not in self._seen:
            self._seen.add(booking.tobytes())
            self._push(Queue.BOOKINGS, max(bound, cover_bound(self.problem, booking)), booking)

    def _evaluate(self, bound: float, entry: Recourse | Ints) -> float:
        """Take one more step towards the true cost of a booking. Returns the work done."""
        if isinstance(entry, Recourse):
            effort = entry.effort
            days = entry.step(self.budget)
            self._consider(entry, bound)
            return WORK.of_improving(days, effort)
        # Cuts learnt since it was queued may rule it out without any packing.
        if (raised := cover_bound(self.problem, entry)) > bound * SEARCH.raised_bound:
            self._push(Queue.BOOKINGS, raised, entry)
            return WORK.look
        self._consider(Recourse(self.problem, entry, self.budget), bound)
        return WORK.greedy_loads
