"""The step that packs a tight day: choose a cover, test it by LP, and pack it by swaps.

If the swaps fail, it tries a fleet that exceeds the cuts by a margin. Each further round aims at a
smaller margin, with more swaps.
"""

from math import inf

import numpy as np

from l2o.core.runtime.ablation import is_on
from l2o.core.runtime.arrays import Flags, Ints
from l2o.solver.packing.bounds.cover import Cover, cheapest_cover
from l2o.solver.packing.bounds.cuts import unserved_bound
from l2o.solver.packing.costs import CLOSED, BookedDay
from l2o.solver.packing.day import Day
from l2o.solver.packing.fitting import feasible_part
from l2o.solver.packing.heuristics.bins_to_fill import bins_in_fill_order
from l2o.solver.packing.heuristics.greedy import HASTY, complete_loads
from l2o.solver.packing.heuristics.swaps import WEIGHT_SCHEDULES, SwapResult, fit_into
from l2o.solver.packing.loads import Loads, no_loads
from l2o.solver.packing.lp.pattern_lp import PatternSolution
from l2o.solver.packing.packer import NEVER_STOP, FleetTest, Packer, Step
from l2o.solver.packing.packing import Attempt, Packing
from l2o.solver.packing.params import PACKER, Effort
from l2o.solver.packing.steps.params import NOMINAL, TIGHT, TIGHT_LP
from l2o.solver.packing.steps.tight_lps import EFFORTS_PER_LP, efforts_since_lp, is_small

# The most valuable load is worth this many steps of the guiding dimension.
GUIDE_STEPS = 1e6
# Uses are scaled by a random factor from this up to one, so that starts differ.
MIN_NOISE_FACTOR = 0.6


class Swaps(Step):
    name = "swaps"

    def __init__(self) -> None:
        self._latest = no_loads()
        self._guide: PatternSolution | None = None
        self._guided: Day | None = None

    def construct(self, packer: Packer, booked: Ints, moves: int, packing: Packing) -> bool:
        day = packer.day
        is_hasty = moves == HASTY
        if day.demand.shape[1] == 1 and (is_hasty or not is_small(day)):
            return False
        if is_hasty and day.copies.sum() > TIGHT.max_pieces_in_haste:
            return False
        self._first_loads(packer, packer.free_to_use(booked), packing, is_hasty)
        if packing.cost > 0:
            packing.raise_bound(packer.bound(booked))
        return packing.is_closed or (packing.cost < inf and not packer.has_optional_items)

    def _first_loads(
        self, packer: Packer, booked_day: BookedDay, packing: Packing, is_hasty: bool
    ) -> None:
        by_patterns = is_small(packer.day) and not is_hasty
        if by_patterns:
            margin, rounds = 0.0, TIGHT.tests
        elif is_hasty:
            margin, rounds = TIGHT.hasty_margin, 0
        else:
            margin, rounds = TIGHT.first_margin, TIGHT.first_tests
        tried = set()
        while packing.cost == inf and margin < TIGHT.highest_margin:
            cover = _tested_cover(packer, booked_day, margin, rounds, FleetTest(by_patterns))
            if not _could_hold_all(packer, cover):
                break
            if cover.bins.tobytes() not in tried:
                tried.add(cover.bins.tobytes())
                found = self._fit(
                    packer, cover.bins, self._latest, Effort.GREEDY, packer.seed, NEVER_STOP
                )
                self._latest = found.loads
                if found.fits or is_hasty:
                    self._complete(booked_day, packing, found.loads)
            margin = max(margin * TIGHT.margin_growth, TIGHT.first_margin)

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        day = packer.day
        since_lp = efforts_since_lp(attempt)
        if attempt.solution and attempt.solution is not self._guide and is_on("guide"):
            self._guide = attempt.solution
            self._guided = with_dual_dimension(day, attempt.solution)
        self._descend(packer, attempt, since_lp)
        is_large = day.item_types > TIGHT_LP.medium and day.demand.shape[1] > 1
        wait = TIGHT_LP.efforts_to_exact_if_large if is_large else TIGHT_LP.efforts_to_exact
        attempt.is_handled = since_lp < wait and not packer.has_optional_items

    def _descend(self, packer: Packer, attempt: Attempt, since_lp: int) -> None:
        """Pack ever cheaper fleets, until the swaps fail on one."""
        day = packer.day
        packing = attempt.packing
        booked_day = attempt.booked_day
        by_patterns = is_small(day) or (day.item_types <= TIGHT_LP.medium and since_lp > 0)
        test = FleetTest(by_patterns, attempt.budget.stop)
        rounds = TIGHT.expensive_tests if by_patterns and not is_small(day) else TIGHT.tests
        start = None
        is_lp_fresh = since_lp >= 0 and since_lp % EFFORTS_PER_LP < EFFORTS_PER_LP - 1
        if attempt.solution and is_lp_fresh and is_on("rounded-start"):
            start = round_patterns(day, attempt.solution, attempt.random)
        margin = 0.0
        if not is_small(day):
            margin = TIGHT.highest_margin * attempt.random.uniform(0.5, 1)
            margin = max(margin, _margin_of(packer, packing.loads) * TIGHT.wide_margin_step)
        while not attempt.is_over:
            cover = _cover(packer, booked_day, margin)
            if cover.bound * CLOSED < packing.cost:
                cover = _tested_cover(packer, booked_day, margin, rounds, test)
            if cover.bound * CLOSED < packing.cost and _could_hold_all(packer, cover):
                loads = packing.loads if start is None else start
                found = self._fit(
                    packer, cover.bins, loads, packing.effort, attempt.new_seed(), test.stop
                )
                self._complete(booked_day, packing, found.loads)
                if not found.fits:
                    break
            if margin == 0:
                break
            margin *= TIGHT.wide_margin_step if margin > TIGHT.highest_margin else 0.5
            if margin <= TIGHT.min_margin / 2:
                margin = 0.0
        if not attempt.is_over:
            packing.raise_bound(_tested_cover(packer, booked_day, 0.0, rounds, test).bound)

    def _fit(
        self, packer: Packer, bins: Ints, start: Loads, effort: int, seed: int, stop: Flags
    ) -> SwapResult:
        day = self._guided or packer.day
        kinds = bins_in_fill_order(packer.day, bins)
        if not len(kinds):
            return SwapResult(no_loads(), fits=False, steps=0)
        growth = TIGHT.step_growth ** min(effort, TIGHT.highest_effort)
        steps = (TIGHT.min_steps + TIGHT.steps_per_bin * len(kinds)) * growth
        found = fit_into(
            day,
            kinds,
            start,
            steps,
            seed,
            stop,
            WEIGHT_SCHEDULES[max(effort - 1, 0) % len(WEIGHT_SCHEDULES)],
        )
        a_step = NOMINAL.step_per_bin * min(len(kinds), NOMINAL.max_bins_per_step)
        packer.time += NOMINAL.fitting + found.steps * a_step * day.demand.shape[1]
        return found

    def _complete(self, booked_day: BookedDay, packing: Packing, loads: Loads) -> None:
        """Whatever overfills a bin goes in a further one."""
        found = complete_loads(*booked_day, feasible_part(*booked_day, loads), packing.bound)
        if found.cost <= packing.cost:
            self._latest = found.loads
        packing.merge(Packing(0.0, found.cost, found.loads))


def _could_hold_all(packer: Packer, cover: Cover) -> bool:
    if cover.bound == inf or not cover.bins.any():
        return False
    return not packer.has_optional_items or unserved_bound(packer.cuts, cover.bins) == 0


def _cover(packer: Packer, booked_day: BookedDay, margin: float) -> Cover:
    """With a margin, its bound is only a guess at the cost of its bins."""
    cuts = packer.cuts._replace(rhs=packer.cuts.rhs * (1 + margin))
    return cheapest_cover(*booked_day, cuts, PACKER.cover_work)


def _tested_cover(
    packer: Packer, booked_day: BookedDay, margin: float, rounds: int, test: FleetTest
) -> Cover:
    for _ in range(rounds):
        cover = _cover(packer, booked_day, margin)
        if not (_could_hold_all(packer, cover) and packer.test_fleet(cover.bins, test)):
            return cover
    return _cover(packer, booked_day, margin)


def _margin_of(packer: Packer, loads: Loads) -> float:
    """By how much these bins exceed the tightest cut."""
    cuts = packer.cuts
    held = cuts.coefficients @ np.bincount(loads.kind, minlength=packer.day.kinds)
    is_due = cuts.rhs > 0
    return float((held[is_due] / cuts.rhs[is_due]).min()) - 1


def with_dual_dimension(day: Day, solution: PatternSolution) -> Day:
    """The day with the LP's item values as an extra dimension, which no feasible load violates.

    The bins have almost no slack in it, so a swap that wastes value overfills one.
    """
    steps = GUIDE_STEPS / (max(solution.cut.coefficients.max(), solution.values.max()) or 1)
    values = np.floor(solution.values * steps).astype(np.int64)
    limits = np.ceil(solution.cut.coefficients * steps).astype(np.int64)
    return day._replace(demand=np.c_[day.demand, values], capacity=np.c_[day.capacity, limits])


def round_patterns(day: Day, solution: PatternSolution, random: np.random.Generator) -> Loads:
    """Round the LP's solution: take the most used patterns for as long as their items last."""
    patterns = solution.patterns
    score = solution.uses * random.uniform(MIN_NOISE_FACTOR, 1, patterns.bins)
    left = day.copies.tolist()
    entries = list(zip(patterns.item.tolist(), patterns.copies.tolist(), strict=True))
    kept: list[int] = []
    for place in np.argsort(-score).tolist():
        load = entries[patterns.start[place] : patterns.start[place + 1]]
        possible = min((left[item] // copies for item, copies in load if copies), default=0)
        times = min(possible, max(round(solution.uses[place]), 1))
        for item, copies in load:
            left[item] -= times * copies
        kept += [place] * times
    return patterns.selected(np.array(kept, np.int64))
