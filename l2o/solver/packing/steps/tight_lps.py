"""The LPs of a tight day: the cardinality LP, and the stabilised pattern LP that starts from it."""

import numpy as np

from l2o.core.runtime.ablation import is_on
from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.loads import no_loads
from l2o.solver.packing.lp.cardinality_lp import CardinalitySolution, solve_cardinality_lp
from l2o.solver.packing.lp.clusters import Clusters, clusters_of
from l2o.solver.packing.lp.pattern_lp import MAX_ITEM_TYPES, PatternSolution
from l2o.solver.packing.lp.stabilised_lp import StabilisedStart, solve_stabilised_lp
from l2o.solver.packing.packer import NEVER_STOP, FleetTest, Packer, Relaxed, Step
from l2o.solver.packing.packing import Attempt
from l2o.solver.packing.params import PACKER
from l2o.solver.packing.steps.params import NOMINAL, TIGHT, TIGHT_LP

EFFORTS_PER_LP = 3


def is_small(day: Day) -> bool:
    """Whether the pattern LP is about as quick as the cardinality LP."""
    return day.item_types <= TIGHT_LP.small


def efforts_since_lp(attempt: Attempt) -> int:
    """Counted from the effort of the day's first pattern LP, and below zero before it."""
    items_per_bin = attempt.day.copies.sum() / max(attempt.packing.loads.bins, 1)
    is_late = (
        attempt.day.item_types > TIGHT_LP.medium and items_per_bin > TIGHT_LP.max_items_per_bin
    )
    return attempt.packing.effort - (TIGHT_LP.late_effort if is_late else TIGHT_LP.early_effort)


class TightLps(Step):
    """Each solve leaves its patterns for the next."""

    name = "tight-lps"

    def __init__(self) -> None:
        self._clusters: Clusters | None = None
        self._warm_start = no_loads()
        self._doublings = 0  # of the search for loads. After the first, LPs are solved exactly.
        self._tested_by_patterns: dict[bytes, bool] = {}
        self._solution: PatternSolution | None = None

    def in_other_market(self) -> None:
        self._tested_by_patterns = dict(self._tested_by_patterns)

    def learn(self, packer: Packer, booked: Floats, budget: Budget | None) -> bool:
        if budget is None:
            cardinality = self._cardinality_lp(packer, packer.day, booked)
            packer.keep(cardinality.cut)
            if is_small(packer.day):
                packer.keep(
                    self._pattern_lp(packer, packer.day, booked, cardinality, NEVER_STOP).cut
                )
        return False

    def relax(self, packer: Packer, booked: Floats, budget: Budget) -> Relaxed | None:
        day = packer.day
        is_ordinary = day.demand.shape[1] == 1 and day.item_types <= MAX_ITEM_TYPES
        if (
            is_ordinary
            and float(day.capacity[-1, SIZE]) * day.item_types <= TIGHT_LP.max_table_cells
        ):
            return None
        cardinality = self._cardinality_lp(packer, day, booked)
        packer.keep(cardinality.cut)
        if day.item_types > TIGHT_LP.max_for_scaling:
            return Relaxed(None)
        solution = self._pattern_lp(packer, day, booked, cardinality, budget.stop)
        packer.keep(solution.cut)
        return Relaxed(solution)

    def test_fleet(self, packer: Packer, bins: Ints, test: FleetTest) -> bool:
        known = self._tested_by_patterns
        key = bins.tobytes()
        if key in known and known[key] >= test.by_patterns:
            return False
        if len(known) >= TIGHT.max_fleets_known:
            known.clear()
        known[key] = test.by_patterns
        lp_day = packer.day.without_a_market()
        fleet = bins.astype(float)
        cardinality = self._cardinality_lp(packer, lp_day, fleet)
        cut = cardinality.cut
        if test.by_patterns:
            cut = self._pattern_lp(packer, lp_day, fleet, cardinality, test.stop).cut
        is_violated = cut.shortfall(bins) > PACKER.min_violation * cut.rhs
        if is_violated:
            packer.keep(cut)
        return is_violated

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        since_lp = efforts_since_lp(attempt)
        if since_lp >= 0 and since_lp % EFFORTS_PER_LP == 0:
            if since_lp > 0:
                self._doublings += 1
            self._solution = packer.strongest_lp(
                attempt.original_booked.astype(float), attempt.budget
            )
            attempt.packing.raise_bound(packer.bound(attempt.original_booked))
        attempt.solution = self._solution

    def _clusters_of(self, day: Day) -> Clusters:
        if self._clusters is None:
            self._clusters = clusters_of(day)
        return self._clusters

    def _cardinality_lp(self, packer: Packer, lp_day: Day, booked: Floats) -> CardinalitySolution:
        kinds = np.count_nonzero(booked) + np.count_nonzero(lp_day.spot_units)
        packer.time += NOMINAL.cardinality_lp + NOMINAL.cardinality_lp_per_kind * kinds
        return solve_cardinality_lp(lp_day, booked, self._clusters_of(lp_day))

    def _pattern_lp(
        self,
        packer: Packer,
        lp_day: Day,
        booked: Floats,
        cardinality: CardinalitySolution,
        stop: Flags,
    ) -> PatternSolution:
        types = lp_day.item_types
        max_for_simplex = TIGHT_LP.max_for_simplex if self._doublings else TIGHT_LP.large
        by_scaling = types > max_for_simplex and is_on("scaling")
        if by_scaling:
            packer.time += NOMINAL.scaling_per_type * types
        else:
            packer.time += NOMINAL.simplex_factor * types**NOMINAL.simplex_power
        work = max(TIGHT_LP.min_work, TIGHT_LP.work_per_pair_of_types * types**2)
        work = min(work * 2**self._doublings, max(TIGHT_LP.max_work, work))
        start = StabilisedStart(cardinality.values, self._warm_start, by_scaling, work)
        solution = solve_stabilised_lp(lp_day, booked, self._clusters_of(lp_day), start, stop)
        self._warm_start = solution.patterns
        return solution
