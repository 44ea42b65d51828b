"""The LPs of a tight day: the counting LP, and the stabilised pattern LP that starts from it."""

import numpy as np

from l2o.core.runtime.ablation import is_on
from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.loads import no_loads
from l2o.solver.packing.lp.clusters import Clusters, clusters_of
from l2o.solver.packing.lp.counting_lp import CountingSolution, solve_counting_lp
from l2o.solver.packing.lp.pattern_lp import MOST_ITEM_TYPES, PatternSolution
from l2o.solver.packing.lp.stabilised_lp import StabilisedStart, solve_stabilised_lp
from l2o.solver.packing.packer import Packer
from l2o.solver.packing.packing import Attempt
from l2o.solver.packing.params import PACKER
from l2o.solver.packing.steps.params import NOMINAL, TIGHT, TIGHT_LP
from l2o.solver.packing.steps.step import NEVER_STOP, FleetTest, Relaxed, Step

EFFORTS_AN_LP = 3


def is_small(day: Day) -> bool:
    """Whether the pattern LP is about as quick as the counting LP."""
    return day.item_types <= TIGHT_LP.small


def efforts_since_lp(attempt: Attempt) -> int:
    """Counted from the effort of the day's first pattern LP, and below zero before it."""
    items_a_bin = attempt.day.copies.sum() / max(attempt.packing.loads.bins, 1)
    is_late = attempt.day.item_types > TIGHT_LP.middling and items_a_bin > TIGHT_LP.most_items_a_bin
    return attempt.packing.effort - (TIGHT_LP.late_effort if is_late else TIGHT_LP.early_effort)


class TightLps(Step):
    """Each solve leaves its patterns for the next."""

    def __init__(self) -> None:
        self._clusters: Clusters | None = None
        self._hints = no_loads()
        self._doublings = 0  # of the search for loads. After the first, LPs are solved exactly.
        self._tested_by_patterns: dict[bytes, bool] = {}
        self._solution: PatternSolution | None = None

    def in_other_market(self) -> None:
        self._tested_by_patterns = dict(self._tested_by_patterns)

    def learn(self, packer: Packer, booked: Floats, budget: Budget | None) -> bool:
        if budget is None:
            counted = self._counting(packer, packer.day, booked)
            packer.keep(counted.cut)
            if is_small(packer.day):
                packer.keep(self._patterns(packer, packer.day, booked, counted, NEVER_STOP).cut)
        return False

    def relax(self, packer: Packer, booked: Floats, budget: Budget) -> Relaxed | None:
        day = packer.day
        is_ordinary = day.demand.shape[1] == 1 and day.item_types <= MOST_ITEM_TYPES
        if (
            is_ordinary
            and float(day.capacity[-1, SIZE]) * day.item_types <= TIGHT_LP.most_table_cells
        ):
            return None
        counted = self._counting(packer, day, booked)
        packer.keep(counted.cut)
        if day.item_types > TIGHT_LP.most_for_scaling:
            return Relaxed(None)
        solution = self._patterns(packer, day, booked, counted, budget.stop)
        packer.keep(solution.cut)
        return Relaxed(solution)

    def test_fleet(self, packer: Packer, bins: Ints, test: FleetTest) -> bool:
        known = self._tested_by_patterns
        key = bins.tobytes()
        if key in known and known[key] >= test.by_patterns:
            return False
        if len(known) >= TIGHT.most_fleets_known:
            known.clear()
        known[key] = test.by_patterns
        market = packer.day.without_a_market()
        fleet = bins.astype(float)
        counted = self._counting(packer, market, fleet)
        cut = counted.cut
        if test.by_patterns:
            cut = self._patterns(packer, market, fleet, counted, test.stop).cut
        is_violated = cut.shortfall(bins) > PACKER.least_violation * cut.rhs
        if is_violated:
            packer.keep(cut)
        return is_violated

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        since_lp = efforts_since_lp(attempt)
        if since_lp >= 0 and since_lp % EFFORTS_AN_LP == 0:
            self._doublings += since_lp > 0
            self._solution = packer.strongest_lp(attempt.as_given.astype(float), attempt.budget)
            attempt.packing.raise_bound(packer.bound(attempt.as_given))
        attempt.solution = self._solution

    def _clusters_of(self, day: Day) -> Clusters:
        if self._clusters is None:
            self._clusters = clusters_of(day)
        return self._clusters

    def _counting(self, packer: Packer, market: Day, booked: Floats) -> CountingSolution:
        kinds = np.count_nonzero(booked) + np.count_nonzero(market.spot_units)
        packer.time += NOMINAL.counting_lp + NOMINAL.counting_lp_a_kind * kinds
        return solve_counting_lp(market, booked, self._clusters_of(market))

    def _patterns(
        self, packer: Packer, market: Day, booked: Floats, counted: CountingSolution, stop: Flags
    ) -> PatternSolution:
        types = market.item_types
        most_for_simplex = TIGHT_LP.most_for_simplex if self._doublings else TIGHT_LP.large
        by_scaling = types > most_for_simplex and is_on("scaling")
        if by_scaling:
            packer.time += NOMINAL.scaling_a_type * types
        else:
            packer.time += NOMINAL.simplex_factor * types**NOMINAL.simplex_power
        work = max(TIGHT_LP.least_work, TIGHT_LP.work_a_pair_of_types * types**2)
        work = min(work * 2**self._doublings, max(TIGHT_LP.most_work, work))
        start = StabilisedStart(counted.values, self._hints, by_scaling, work)
        solution = solve_stabilised_lp(market, booked, self._clusters_of(market), start, stop)
        self._hints = solution.patterns
        return solution
