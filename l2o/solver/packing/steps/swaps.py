"""Loads for a tight day: choose bins by the cover, check them by LP, and pack by local search.

If the swaps fail, a fleet with a margin over the cuts is tried. Each further effort goes for a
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
from l2o.solver.packing.fitting import admitted
from l2o.solver.packing.heuristics.bins_to_fill import line_up
from l2o.solver.packing.heuristics.greedy import HASTY, completed
from l2o.solver.packing.heuristics.lp_rounding import guided, rounded
from l2o.solver.packing.heuristics.swaps import STYLES, Fitting, fit_into
from l2o.solver.packing.loads import Loads, no_loads
from l2o.solver.packing.lp.pattern_lp import PatternSolution
from l2o.solver.packing.packer import Packer
from l2o.solver.packing.packing import Attempt, Packing
from l2o.solver.packing.params import PACKER, Effort
from l2o.solver.packing.steps.params import NOMINAL, TIGHT, TIGHT_LP
from l2o.solver.packing.steps.step import NEVER_STOP, FleetTest, Step
from l2o.solver.packing.steps.tight_lps import EFFORTS_AN_LP, efforts_since_lp, is_small


class Swaps(Step):
    def __init__(self) -> None:
        self._latest = no_loads()
        self._guide: PatternSolution | None = None
        self._guided: Day | None = None

    def construct(self, packer: Packer, booked: Ints, moves: int, packing: Packing) -> bool:
        day = packer.day
        is_hasty = moves == HASTY
        if day.demand.shape[1] == 1 and (is_hasty or not is_small(day)):
            return False
        if is_hasty and day.copies.sum() > TIGHT.most_pieces_in_haste:
            return False
        self._first_loads(packer, packer.free_to_use(booked), packing, is_hasty)
        if packing.cost > 0:
            packing.raise_bound(packer.bound(booked))
        return packing.is_closed or (packing.cost < inf and not packer.has_optional_items)

    def _first_loads(
        self, packer: Packer, market: BookedDay, packing: Packing, is_hasty: bool
    ) -> None:
        by_patterns = is_small(packer.day) and not is_hasty
        margin = 0.0 if by_patterns else TIGHT.hasty_margin if is_hasty else TIGHT.first_margin
        rounds = TIGHT.tests if by_patterns else 0 if is_hasty else TIGHT.first_tests
        tried = set()
        while packing.cost == inf and margin < TIGHT.highest_margin:
            cover = _tested_cover(packer, market, margin, rounds, FleetTest(by_patterns))
            if not _could_hold_all(packer, cover):
                break
            if cover.bins.tobytes() not in tried:
                tried.add(cover.bins.tobytes())
                found = self._fit(
                    packer, cover.bins, self._latest, Effort.GREEDY, packer.seed, NEVER_STOP
                )
                self._latest = found.loads
                if found.fits or is_hasty:
                    self._complete(market, packing, found.loads)
            margin = max(margin * TIGHT.margin_growth, TIGHT.first_margin)

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        day = packer.day
        since_lp = efforts_since_lp(attempt)
        if attempt.solution and attempt.solution is not self._guide and is_on("guide"):
            self._guide = attempt.solution
            self._guided = guided(day, attempt.solution)
        self._descend(packer, attempt, since_lp)
        is_large = day.item_types > TIGHT_LP.middling and day.demand.shape[1] > 1
        wait = TIGHT_LP.efforts_to_exact_if_large if is_large else TIGHT_LP.efforts_to_exact
        attempt.is_taken = since_lp < wait and not packer.has_optional_items

    def _descend(self, packer: Packer, attempt: Attempt, since_lp: int) -> None:
        """Load ever cheaper fleets, until one resists."""
        day = packer.day
        packing = attempt.packing
        market = attempt.market
        by_patterns = is_small(day) or (day.item_types <= TIGHT_LP.middling and since_lp > 0)
        test = FleetTest(by_patterns, attempt.budget.stop)
        rounds = TIGHT.dear_tests if by_patterns and not is_small(day) else TIGHT.tests
        start = None
        is_lp_fresh = since_lp >= 0 and since_lp % EFFORTS_AN_LP < EFFORTS_AN_LP - 1
        if attempt.solution and is_lp_fresh and is_on("rounded-start"):
            start = rounded(day, attempt.solution, attempt.random)
        margin = 0.0
        if not is_small(day):
            margin = TIGHT.highest_margin * attempt.random.uniform(0.5, 1)
            margin = max(margin, _margin_of(packer, packing.loads) * TIGHT.wide_margin_step)
        while not attempt.is_over:
            cover = _cover(packer, market, margin)
            if cover.bound * CLOSED < packing.cost:
                cover = _tested_cover(packer, market, margin, rounds, test)
            if cover.bound * CLOSED < packing.cost and _could_hold_all(packer, cover):
                loads = packing.loads if start is None else start
                found = self._fit(
                    packer, cover.bins, loads, packing.effort, attempt.new_seed(), test.stop
                )
                self._complete(market, packing, found.loads)
                if not found.fits:
                    break
            if margin == 0:
                break
            margin *= TIGHT.wide_margin_step if margin > TIGHT.highest_margin else 0.5
            margin *= margin > TIGHT.least_margin / 2
        if not attempt.is_over:
            packing.raise_bound(_tested_cover(packer, market, 0.0, rounds, test).bound)

    def _fit(
        self, packer: Packer, bins: Ints, start: Loads, effort: int, seed: int, stop: Flags
    ) -> Fitting:
        day = self._guided or packer.day
        kinds = line_up(packer.day, bins)
        if not len(kinds):
            return Fitting(no_loads(), fits=False, steps=0)
        growth = TIGHT.step_growth ** min(effort, TIGHT.highest_effort)
        steps = (TIGHT.fewest_steps + TIGHT.steps_a_bin * len(kinds)) * growth
        found = fit_into(
            day, kinds, start, steps, seed, stop, STYLES[max(effort - 1, 0) % len(STYLES)]
        )
        a_step = NOMINAL.step_a_bin * min(len(kinds), NOMINAL.most_bins_a_step)
        packer.time += NOMINAL.fitting + found.steps * a_step * day.demand.shape[1]
        return found

    def _complete(self, market: BookedDay, packing: Packing, loads: Loads) -> None:
        """Whatever overfills a bin goes in a further one."""
        found = completed(*market, admitted(*market, loads), packing.bound)
        if found.cost <= packing.cost:
            self._latest = found.loads
        packing.merge(Packing(0.0, found.cost, found.loads))


def _could_hold_all(packer: Packer, cover: Cover) -> bool:
    if cover.bound == inf or not cover.bins.any():
        return False
    return not packer.has_optional_items or unserved_bound(packer.cuts, cover.bins) == 0


def _cover(packer: Packer, market: BookedDay, margin: float) -> Cover:
    """With a margin, its bound is only a guess at the cost of its bins."""
    cuts = packer.cuts._replace(rhs=packer.cuts.rhs * (1 + margin))
    return cheapest_cover(*market, cuts, PACKER.cover_work)


def _tested_cover(
    packer: Packer, market: BookedDay, margin: float, rounds: int, test: FleetTest
) -> Cover:
    for _ in range(rounds):
        cover = _cover(packer, market, margin)
        if not (_could_hold_all(packer, cover) and packer.test_fleet(cover.bins, test)):
            return cover
    return _cover(packer, market, margin)


def _margin_of(packer: Packer, loads: Loads) -> float:
    """By how much these bins exceed the tightest cut."""
    cuts = packer.cuts
    held = cuts.coefficients @ np.bincount(loads.kind, minlength=packer.day.kinds)
    is_due = cuts.rhs > 0
    return float((held[is_due] / cuts.rhs[is_due]).min()) - 1
