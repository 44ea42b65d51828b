"""The cheapest covers of many days in one compiled loop."""

from operator import is_
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import kernel
from l2o.core.runtime.parallel import cores, thread_map
from l2o.solver.packing.bounds.cover import cheapest_cover
from l2o.solver.packing.bounds.cuts import CoveringCuts
from l2o.solver.packing.costs import BookedDay, without_use_costs
from l2o.solver.packing.params import PACKER
from l2o.solver.planning.prepare.days import DayTable, part_of
from l2o.solver.planning.prepare.problem import Problem


class _CutTable(NamedTuple):
    """All days' cuts end to end."""

    edges: Ints
    rhs: Floats
    shortfall_cost: Floats
    coefficient_edges: Ints
    coefficients: Floats


class CoverTable:
    """Bounds a booking by all days' covers. It picks up new cuts as the days find them."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        table = problem.day_table
        # The cover asks only whether there are classes.
        accepts = np.ones((0, 1 + problem.classes.matter), np.bool_)
        self._days = table._replace(joined=table.joined._replace(accepts=accepts))
        self._known: list[CoveringCuts] = []
        self._table: _CutTable

    def bound(self, booking: Ints) -> float:
        """A lower bound on the booking's expected cost."""
        problem = self._problem
        self._refresh()
        bins = problem.kinds.bins(problem.tiers.taken(booking)).astype(np.int64)
        bounds = np.empty(problem.day_count)
        parts = cores()

        def bound_part(first: int) -> None:
            days = np.arange(first, problem.day_count, parts)
            bound_days(self._days, self._table, bins, days, PACKER.cover_work, bounds)

        thread_map(bound_part, range(min(parts, problem.day_count)))
        return problem.tiers.booking_cost(booking) + problem.expected(bounds)

    def _refresh(self) -> None:
        cuts = [packer.cuts for packer in self._problem.packers]
        if self._known and all(map(is_, cuts, self._known)):
            return
        self._known = cuts
        self._table = _CutTable(
            edges=np.cumsum([0, *(len(each.rhs) for each in cuts)]),
            rhs=np.concatenate([each.rhs for each in cuts]),
            shortfall_cost=np.concatenate([each.shortfall_cost for each in cuts]),
            coefficient_edges=np.cumsum([0, *(each.coefficients.size for each in cuts)]),
            coefficients=np.concatenate([each.coefficients.ravel() for each in cuts]),
        )


@kernel
def bound_days(
    table: DayTable, cuts: _CutTable, bins: Ints, days: Ints, work: int, bounds: Floats
) -> None:
    has_use_costs = False
    for cost in table.joined.use_cost:
        has_use_costs |= cost > 0
    for index in days:
        kinds = slice(table.kind_edges[index], table.kind_edges[index + 1])
        day = part_of(
            table.joined,
            slice(table.item_edges[index], table.item_edges[index + 1]),
            kinds,
            slice(table.spot_edges[index], table.spot_edges[index + 1]),
        )
        own = slice(cuts.edges[index], cuts.edges[index + 1])
        rhs = cuts.rhs[own]
        flat = cuts.coefficients[cuts.coefficient_edges[index] : cuts.coefficient_edges[index + 1]]
        coefficients = flat.reshape((len(rhs), len(day.capacity)))
        its_cuts = CoveringCuts(rhs, coefficients, cuts.shortfall_cost[own], len(rhs))
        market = (
            without_use_costs(day, bins[kinds]) if has_use_costs else BookedDay(day, bins[kinds])
        )
        bounds[index] = cheapest_cover(market.day, market.booked, its_cuts, work).bound
