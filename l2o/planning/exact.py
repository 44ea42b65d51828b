"""The anytime exact method: branch and bound over boxes of bookings.

A box is bounded by the volume bound and by the Benders master. A single booking is bounded by
its days' whole-bin covers, then packed with growing effort until it wins or is ruled out.
"""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from l2o.packing.packer import CUTS, GREEDY, LP
from l2o.planning.frontier import Frontier, Queue
from l2o.planning.master import Master, Point
from l2o.planning.problem import Problem
from l2o.planning.recourse import Recourse, estimate
from l2o.planning.relaxation import relax
from l2o.planning.repair import repaired
from l2o.planning.volume import VolumeBound
from l2o.runtime.arrays import Ints
from l2o.runtime.budget import Budget
from l2o.runtime.parallel import thread_map

Progress = Callable[[float, float], None]
MOST_STUDY_ROUNDS = 12
# The master is built again once the best plan is this many times cheaper than it was scaled for.
RESCALE_AT = 10


class Box(NamedTuple):
    """Its parent's box, with one offer's range narrowed."""

    parent: "Box | None"
    offer: int
    low: int
    high: int


class Search:
    """Searches all bookings, or those `within` a lowest and a highest."""

    def __init__(
        self,
        problem: Problem,
        gap: float,
        budget: Budget,
        progress: Progress | None = None,
        within: tuple[Ints, Ints] | None = None,
    ) -> None:
        self._low, self._high = within or (problem.tiers.fewest, problem.tiers.most)
        self.problem, self.gap, self.budget, self._progress = problem, gap, budget, progress
        self._frontier = Frontier(root=None)
        # Work is shared between the queues by nominal costs, not by the clock, so runs repeat.
        self._work = dict.fromkeys(Queue, 0.0)
        self._seen: set[bytes] = set()
        self._volume = None if problem.tiers.has_loss else VolumeBound(problem)
        self._last_master: Master | None = None
        self.best: Recourse
        self.cost = inf

    @property
    def cutoff(self) -> float:
        return self.cost * (1 - max(self.gap, 2e-8))

    @property
    def bound(self) -> float:
        """It holds for every booking searched, wherever the search stops."""
        return min(self._frontier.bound, self.cost)

    @property
    def is_done(self) -> bool:
        bound = self.bound
        if self._progress:
            self._progress(self.cost, bound)
        return bound >= self.cutoff or self.budget.spent

    @property
    def _master(self) -> Master:
        if self._last_master is None or self._last_master.known > RESCALE_AT * self.cost:
            self._last_master = Master(self.problem, self.cost)
        return self._last_master

    def run(self, start: Callable[[], Ints] | None = None) -> "Search":
        """Search until the gap closes or the budget is spent.

        `start` gives a warm start. It is skipped if the first bound's own booking closes the gap.
        """
        problem = self.problem
        if self._volume and self._volume.is_exact and not problem.has_weights:
            floor, first = self._volume.best(self._low, self._high)
        else:
            relaxation = relax(problem, self.budget)
            floor, first = relaxation.objective, np.rint(relaxation.booking(problem))
        first = np.clip(first, self._low, self._high).astype(np.int64)
        self._consider(repaired(problem, first, self.budget))
        self._frontier.raise_floor(floor)
        has_choice = (self._low < self._high).any()
        if not has_choice:
            self._step(Queue.BOXES)
        if start and not self.is_done:
            self._try(start())
        if has_choice and not self.is_done:
            self._tighten_root()
        while not self.is_done:
            self._step(min(self._frontier.promising(self.cutoff), key=self._work.__getitem__))
        return self

    def _step(self, queue: Queue) -> None:
        floor = self._frontier.bound
        with self._frontier.replacing(queue) as node:
            expand = self._branch if queue == Queue.BOXES else self._price
            self._work[queue] += expand(max(node.bound, floor), node.content)

    def _push(self, queue: Queue, bound: float, entry: Box | Recourse | Ints | None) -> None:
        self._frontier.add(queue, bound, entry, self.cutoff)

    def _keep_if_best(self, recourse: Recourse) -> None:
        if (cost := recourse.cost) < self.cost:
            self.best, self.cost = recourse, cost

    def _consider(self, recourse: Recourse, bound: float = 0.0) -> None:
        self._seen.add(recourse.booking.tobytes())
        self._keep_if_best(recourse)
        is_stubborn = recourse.effort >= CUTS
        queue = Queue.STUBBORN if is_stubborn else Queue.BOOKINGS
        self._push(queue, max(bound, recourse.bound), recourse)

    def _try(self, booking: Ints, effort: float = 0) -> None:
        booking = self.problem.tiers.allowed(booking)
        if booking.tobytes() not in self._seen and estimate(self.problem, booking) < self.cutoff:
            self._consider(
                Recourse(self.problem, booking, self.budget).refine(self.gap, self.budget, effort)
            )

    def _tighten_root(self) -> None:
        """Alternate between the master and the days' pattern LPs, until the bound settles."""
        problem, budget = self.problem, self.budget
        self._keep_if_best(self.best.refine(self.gap, budget, LP))
        # Where greed met the bound, whole items cost nothing and the pattern LP has little to add.
        is_wasteful = [day.effort > GREEDY or not day.closed for day in self.best.days]
        previous, point = -inf, None
        for _ in range(MOST_STUDY_ROUNDS):
            if self.is_done:
                return
            point = self._master.solve(self._low, self._high, budget, 50, self.cutoff)
            self._frontier.raise_floor(point.bound)
            if point.bound - previous < max(self.gap / 10, 2e-5) * self.cost:
                break
            previous = point.bound
            days = zip(
                problem.packers, problem.fractional_bins(point.taken), is_wasteful, strict=True
            )
            thread_map(lambda day: day[0].study(day[1], budget), [day for day in days if day[2]])
        if point and not self.is_done:
            self._try(np.rint(point.booking).astype(np.int64), LP)

    def _limits(self, box: Box | None) -> tuple[Ints, Ints]:
        tiers = self.problem.tiers
        low, high = self._low.copy(), self._high.copy()
        while box:
            low[box.offer] = max(low[box.offer], box.low)
            high[box.offer] = min(high[box.offer], box.high)
            box = box.parent
        low = np.where(low > 0, np.maximum(low, tiers.threshold), 0)
        return low, np.where(high < tiers.threshold, 0, high)

    def _branch(self, bound: float, box: Box | None) -> float:
        low, high = self._limits(box)
        if (low >= high).all() or (low > high).any():
            if (low == high).all():
                self._add_booking(bound, low)
            return 1
        lead = None
        if self._volume:
            volume_bound, lead = self._volume.best(low, high)
            if volume_bound >= self.cutoff:
                self._push(Queue.BOXES, volume_bound, box)
                return 1
        point = self._master.solve(low, high, self.budget, 2, self.cutoff)
        if lead is not None and volume_bound < point.bound:
            lead = None
            if box is None:
                self._volume = None  # weaker than the master here, so not worth its time
        bound = max(bound, point.bound, volume_bound if lead is not None else 0)
        if bound >= self.cutoff:
            self._push(Queue.BOXES, bound, box)
        elif lead is not None or not self._split_fraction(bound, box, point, low, high):
            whole = np.rint(point.booking).astype(np.int64) if lead is None else lead
            self._split_around(bound, box, point, whole, low, high)
        return 2

    def _split_fraction(
        self, bound: float, box: Box | None, point: Point, low: Ints, high: Ints
    ) -> bool:
        """Split on an offer whose LP count is not one that can be booked, if there is one."""
        threshold, counts = self.problem.tiers.threshold, point.booking
        in_gap = (counts > 1e-6) & (counts < threshold - 1e-6)
        distance = np.where(in_gap, 1.0, np.abs(counts - np.rint(counts))) * (low < high)
        offer = int(np.argmax(np.where(distance > 1e-6, distance * self.problem.capacity, -1)))
        if distance[offer] <= 1e-6:
            return False
        below = 0 if in_gap[offer] else int(counts[offer])
        self._push(Queue.BOXES, bound, Box(box, offer, low[offer], below))
        self._push(Queue.BOXES, bound, Box(box, offer, below + 1, high[offer]))
        return True

    def _split_around(
        self, bound: float, box: Box | None, point: Point, booking: Ints, low: Ints, high: Ints
    ) -> None:
        """Cut the box into `booking` and the rest, the parts that the LP likes least first."""
        free = np.flatnonzero(low < high)
        for offer in free[np.argsort(-np.abs(point.reduced_cost[free]), kind="stable")].tolist():
            units = int(booking[offer])
            for first, last in ((low[offer], units - 1), (units + 1, high[offer])):
                if first <= last:
                    # The LP's bound has this offer at the limit that its reduced cost favours.
                    reduced = point.reduced_cost[offer]
                    moved = first - low[offer] if reduced > 0 else last - high[offer]
                    raised = point.bound + reduced * moved
                    self._push(Queue.BOXES, max(bound, raised), Box(box, offer, first, last))
            box = Box(box, offer, units, units)
        self._add_booking(bound, booking)

    def _add_booking(self, bound: float, booking: Ints) -> None:
        if booking.tobytes() not in self._seen:
            self._seen.add(booking.tobytes())
            self._push(Queue.BOOKINGS, max(bound, estimate(self.problem, booking)), booking)

    def _price(self, bound: float, entry: Recourse | Ints) -> float:
        """Take one more step towards the true cost of a booking."""
        if isinstance(entry, Recourse):
            effort = min(entry.effort, 20)
            days = entry.step(self.budget)
            self._consider(entry, bound)
            return 1 + days * (1 + effort if effort < CUTS else 5 * 2**effort)
        # Measures learnt since it was queued may rule it out without any packing.
        if (raised := estimate(self.problem, entry)) > bound * (1 + 1e-9):
            self._push(Queue.BOOKINGS, raised, entry)
            return 1
        self._consider(Recourse(self.problem, entry, self.budget), bound)
        return 10
