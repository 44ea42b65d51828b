"""The LPs of one tight day, with what each solve leaves for the next."""

from functools import cached_property

import numpy as np

from l2o.packing.day import Day
from l2o.packing.loads import no_loads
from l2o.packing.patterns.pattern_lp import PatternSolution
from l2o.packing.tight.boxed_lp import BoxedStart, solve_boxed_lp
from l2o.packing.tight.clusters import Clusters, clusters_of
from l2o.packing.tight.counting_lp import CountingSolution, solve_counting_lp
from l2o.packing.tight.params import NOMINAL, TIGHT_LP
from l2o.runtime.arrays import Flags, Floats


class DayLps:
    """Each solve takes the day with the market that it is meant for.

    Attributes:
        time: The nominal time spent so far.
    """

    def __init__(self, day: Day) -> None:
        self.time = 0.0
        self._day = day
        self._hints = no_loads()
        self._work = max(TIGHT_LP.least_work, TIGHT_LP.work_a_pair_of_types * day.item_types**2)
        self._is_thorough = False

    @cached_property
    def _clusters(self) -> Clusters:
        return clusters_of(self._day)

    def try_harder(self) -> None:
        """Later pattern LPs are solved exactly, and search for longer."""
        self._is_thorough = True
        self._work = min(2 * self._work, TIGHT_LP.most_work)

    def counting(self, market: Day, booked: Floats) -> CountingSolution:
        kinds = np.count_nonzero(booked) + np.count_nonzero(market.spot_units)
        self.time += NOMINAL.counting_lp + NOMINAL.counting_lp_a_kind * kinds
        return solve_counting_lp(market, booked, self._clusters)

    def patterns(self, market: Day, booked: Floats, values: Floats, stop: Flags) -> PatternSolution:
        """`values` are those of the counting LP."""
        types = market.item_types
        by_scaling = types > (TIGHT_LP.most_for_simplex if self._is_thorough else TIGHT_LP.large)
        if by_scaling:
            self.time += NOMINAL.scaling_a_type * types
        else:
            self.time += NOMINAL.simplex_factor * types**NOMINAL.simplex_power
        start = BoxedStart(values, self._hints, by_scaling, self._work)
        solution = solve_boxed_lp(market, booked, self._clusters, start, stop)
        self._hints = solution.patterns
        return solution
