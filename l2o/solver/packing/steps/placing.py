"""The steps for days with shapes. The other steps then pack by sums, for a bound and as a guide."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.solver.packing.bounds.cuts import is_implied, with_cut
from l2o.solver.packing.costs import BookedDay, cost_of_loads
from l2o.solver.packing.loads import Loads
from l2o.solver.packing.packer import Packer, Step
from l2o.solver.packing.packing import Attempt, Packing
from l2o.solver.packing.placing.construction import completed, placed
from l2o.solver.packing.placing.cuts import shape_cuts
from l2o.solver.packing.placing.params import REFILL, WORK_PER_MS
from l2o.solver.packing.placing.refilling import Target, cheaper_fleets
from l2o.solver.packing.placing.stowing import Stowage, Stower, loads_of

# Loads by sums are placed as they are if their pieces take less than this share of their bins.
LOOSE = 0.75
MAX_KEPT = 24


class ShapeCuts(Step):
    """Bins that a piece cannot enter, floor area, and pieces that cannot lie side by side."""

    name = "shape-cuts"

    def first_cuts(self, packer: Packer) -> None:
        assert packer.shapes
        cuts = packer.cuts
        for cut in shape_cuts(packer.day, packer.shapes):
            if not is_implied(cuts, cut):
                cuts = with_cut(cuts._replace(permanent=len(cuts.rhs)), cut)
        packer.cuts = cuts._replace(permanent=len(cuts.rhs))


class _Kept(NamedTuple):
    """Loads with places, and what they cost beyond their bins."""

    further_cost: float
    loads: Loads
    stowages: Sequence[Stowage]


class Placing(Step):
    """Loads with places. It keeps the best for each fleet, since they serve under any booking."""

    name = "placing"

    def first_cuts(self, packer: Packer) -> None:
        assert packer.shapes
        self._stower = Stower(packer.day, packer.shapes)
        self._kept: dict[bytes, _Kept] = {}
        self._targets: dict[bytes, Target] = {}

    def place(self, packer: Packer, booked: Ints, packing: Packing) -> None:
        booked_day = packer.free_to_use(booked)
        stower = self._stower
        before = stower.work
        self._recall(booked_day, packing)
        if not packing.is_closed:
            self._offer(booked_day, packing, completed(stower, booked_day, [], stower.quick))
        if not packing.is_closed:
            self._follow_sums(packer, booked_day, packing)
        packer.time += (stower.work - before) / WORK_PER_MS

    def improve_places(self, packer: Packer, attempt: Attempt) -> None:
        stower, packing = self._stower, attempt.packing
        before = stower.work
        self._recall(attempt.booked_day, packing)
        pieces = int(packer.day.copies.sum())
        work = max(REFILL.first_work_per_piece * pieces, REFILL.least_first_work)
        work <<= min(packing.effort - 1, REFILL.max_doublings)
        self._refill(packer, attempt, work)
        packer.time += (stower.work - before) / WORK_PER_MS

    def _recall(self, booked_day: BookedDay, packing: Packing) -> None:
        for kept in self._kept.values():
            if (cost := cost_of_loads(*booked_day, kept.loads)) < packing.cost:
                packing.merge(Packing(0.0, cost, kept.loads, stowages=kept.stowages))

    def _offer(self, booked_day: BookedDay, packing: Packing, stowages: Sequence[Stowage]) -> None:
        """Keep these loads if they are the best for their fleet, or for this booking."""
        day = booked_day.day
        stowages = [each for each in stowages if len(each.items)]
        loads = loads_of(stowages)
        cost = cost_of_loads(*booked_day, loads)
        if cost < packing.cost or packing.cost == inf:
            packing.merge(Packing(0.0, cost, loads, stowages=stowages))
        if cost == inf:
            return
        fleet = np.bincount(loads.kind, minlength=day.kinds)
        further_cost = cost_of_loads(day, fleet, loads)
        known = self._kept.pop(fleet.tobytes(), None)
        is_better = known is None or further_cost < known.further_cost
        self._kept[fleet.tobytes()] = _Kept(further_cost, loads, stowages) if is_better else known
        if len(self._kept) > MAX_KEPT:
            del self._kept[next(iter(self._kept))]

    def _follow_sums(self, packer: Packer, booked_day: BookedDay, packing: Packing) -> None:
        stower, by_sums = self._stower, packing.by_sums
        assert by_sums
        if by_sums.cost >= packing.cost or not by_sums.loads.bins:
            return
        volume = stower.shapes.turns[:, 0].prod(axis=1, dtype=float)
        room = stower.shapes.inside[by_sums.loads.kind].prod(axis=1, dtype=float)
        is_loose = volume[by_sums.loads.item] @ by_sums.loads.copies < LOOSE * room.sum()
        if is_loose or not room.all() or packer.traits.has_rules:
            start = placed(stower, by_sums.loads, stower.quick)
            self._offer(booked_day, packing, completed(stower, booked_day, start, stower.quick))

    def _refill(self, packer: Packer, attempt: Attempt, work: int) -> None:
        stower, packing, random = self._stower, attempt.packing, attempt.random
        before = stower.work
        aimed_at = None
        while not attempt.is_over:
            if aimed_at is not packing.stowages:
                aimed_at = packing.stowages
                targets = self._targets_for(packer, attempt)
            if not targets:
                return
            target, _ = max(targets, key=lambda each: each[1] * each[0].chance / (each[0].work + 1))
            allowance = work * max(max(each.chance for each, _ in targets), REFILL.least_share)
            if stower.work - before >= allowance:
                return
            effort = int(allowance * random.random() ** 2) if target.work else 0
            if target.refill(effort, random, attempt.budget.stop) and target.holds_all_compulsory:
                self._offer(attempt.booked_day, packing, target.stowages)

    def _targets_for(self, packer: Packer, attempt: Attempt) -> list[tuple[Target, float]]:
        packing = attempt.packing
        fleet = np.bincount(packing.loads.kind, minlength=attempt.day.kinds)
        targets = []
        for other, saving in cheaper_fleets(attempt.booked_day, packer.cuts, fleet, packing.cost):
            target = self._targets.pop(other.tobytes(), None)
            self._targets[other.tobytes()] = target or Target(self._stower, other, packing.stowages)
            targets.append((self._targets[other.tobytes()], saving))
        while len(self._targets) > MAX_KEPT:
            del self._targets[next(iter(self._targets))]
        return targets
