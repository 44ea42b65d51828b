"""The Benders master: an LP over the booking, with each day's cost bounded below by its cuts."""

from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.compiled import kernel
from l2o.core.runtime.optimisation.linear import LinearProgram
from l2o.core.runtime.optimisation.program import Program, Rows
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.solver.packing.bounds.benders_cut import strongest_benders_cut
from l2o.solver.packing.bounds.cuts import CoveringCuts
from l2o.solver.packing.day import Day
from l2o.solver.planning.bounds.aggregate_lp import add_tier_order
from l2o.solver.planning.prepare.problem import Problem

# What the best known plan costs in the LP's units.
SCALE = 1000.0
# No cost in the LP is above this many times that plan's.
CAP = 2.0
# A cut that a point misses by less than this, in the LP's units, is not worth a row.
MIN_VIOLATION = 1e-4


@dataclass(frozen=True)
class MasterSolution:
    """A bound on a box of bookings, and the fractional booking near which it was found."""

    bound: float
    booking: Floats
    taken: Floats  # per tier
    reduced_cost: Floats  # per offer, as in `DualBound`
    is_solved: bool  # if not, the booking is only the middle of the box


@dataclass(frozen=True)
class _Supply:
    """The columns of one day's rows."""

    kinds: Ints  # of booked bin
    columns: Ints  # one that counts each of those, and last the day's cost


class BendersMaster:
    """The master LP, scaled by `known`, the cost of some plan.

    Bounds above that cost are of no use, so larger costs are capped. That keeps the LP's numbers in
    one range, however large a price is. Capping only lowers a cost or weakens a cut, so the bounds
    stay valid.
    """

    def __init__(self, problem: Problem, known: float) -> None:
        self.problem = problem
        self.known = known
        tiers = problem.tiers
        days = problem.day_count
        program = Program()
        self._taken = program.add_columns(np.minimum(tiers.cost, CAP * known), tiers.length)
        # A day's column is its part of the expected cost, times the number of days.
        self._max_per_day = CAP * SCALE * days
        self._day_cost = program.add_columns(np.full(days, known / SCALE / days), self._max_per_day)
        add_tier_order(program, tiers, self._taken)
        self._sums: dict[bytes, int] = {}
        self._booking = self._sums_by(program, tiers.offer, len(tiers.offers))
        # Cuts name one column per kind of bin, not per tier, which keeps them sparse.
        layouts: dict[bytes, Ints] = {}
        self._supply = []
        for kind_of_tier, day_cost in zip(problem.kinds.of_tier, self._day_cost, strict=True):
            kinds, group = np.unique(kind_of_tier, return_inverse=True)
            if (key := group.tobytes()) not in layouts:
                layouts[key] = self._sums_by(program, group, len(kinds))
            self._supply.append(_Supply(kinds, np.append(layouts[key], day_cost)))
        self._in_lp_units = (problem.probability * days * SCALE / known).tolist()
        self._lp = LinearProgram(program, cost_unit=known / SCALE, presolve=False)

    def _sums_by(self, program: Program, group_of_tier: Ints, groups: int) -> Ints:
        """For each group of tiers, a column that holds their units together."""
        members = (np.flatnonzero(group_of_tier == group) for group in range(groups))
        return np.array([self._sum_of(program, tiers) for tiers in members], np.int64)

    def _sum_of(self, program: Program, tiers: Ints) -> int:
        if len(tiers) == 1:
            return int(self._taken[tiers[0]])
        if (key := tiers.tobytes()) not in self._sums:
            column = program.add_columns([0.0], self.problem.tiers.length[tiers].sum())
            row = program.add_rows([0], [0])
            program.put(row, self._taken[tiers], 1)
            program.put(row, column, -1)
            self._sums[key] = int(column[0])
        return self._sums[key]

    def solve(
        self, low: Ints, high: Ints, budget: Budget, rounds: int, cutoff: float
    ) -> MasterSolution:
        """The LP over bookings from `low` to `high`, with up to `rounds` of new cuts."""
        tiers = self.problem.tiers
        columns, first = np.unique(np.append(self._booking, self._taken), return_index=True)
        lower = np.append(low, tiers.taken(low))[first].astype(float)
        upper = np.append(high, tiers.taken(high))[first].astype(float)
        self._lp.set_limits(columns, lower, upper)
        if tiers.discounted:
            self._lp.set_costs(
                self._taken, np.minimum(tiers.cost_within(low, high), CAP * self.known)
            )
        booking = (low + high) / 2
        taken = (tiers.taken(low) + tiers.taken(high)) / 2
        is_solved = False
        for rounds_left in range(rounds, -1, -1):
            values = self._lp.solve(budget)
            if values is None:
                break
            is_solved = True
            booking = values[self._booking]
            taken = values[self._taken]
            if self._lp.estimate(values) >= cutoff or budget.spent or not rounds_left:
                break
            if not self.add_cuts(taken, values[self._day_cost]):
                break
        proof = self._lp.prove()
        # The LP leaves out only bookings under which one day alone is more expensive than the cap.
        bound = min(proof.bound, CAP * self.known)
        return MasterSolution(bound, booking, taken, proof.reduced_cost[self._booking], is_solved)

    def add_cuts(self, taken: Floats, assumed: Floats) -> bool:
        """A row for each day that costs more than `assumed`. Returns whether there are any."""
        lower = []
        columns = []
        values = []
        for packer, bins, supply, in_lp_units, cost in zip(
            self.problem.packers,
            self.problem.fractional_bins(taken),
            self._supply,
            self._in_lp_units,
            assumed.tolist(),
            strict=True,
        ):
            row = np.empty(len(supply.columns))
            side = _violated_row(
                packer.day,
                packer.cuts,
                bins,
                supply.kinds,
                in_lp_units,
                cost,
                self._max_per_day,
                row,
            )
            if side > 0:
                lower.append(side)
                columns.append(supply.columns)
                values.append(row)
        if lower:
            starts = np.cumsum([0, *map(len, columns)])
            upper = np.full(len(lower), inf)
            self._lp.add_rows(
                Rows(
                    np.array(lower), upper, starts, np.concatenate(columns), np.concatenate(values)
                )
            )
        return bool(lower)


@kernel
def _violated_row(
    day: Day,
    cuts: CoveringCuts,
    bins: Floats,
    kinds: Ints,
    in_lp_units: float,
    assumed: float,
    max_per_day: float,
    row: Floats,
) -> float:
    """Write a row that holds for all whole bookings, and return its lower side.

    That is zero if the day, with these `bins`, costs no more than the LP has `assumed`.
    """
    cut = strongest_benders_cut(day, bins, cuts)
    if cut.slope < np.inf and cut.slope * cut.missing * in_lp_units <= assumed + MIN_VIOLATION:
        return 0.0
    # The row is: worth booked + day's cost / slope >= need. With an infinite slope, the day
    # cannot be packed below that need at any cost.
    need = cut.missing
    for kind in kinds:
        need += cut.worth[kind] * bins[kind]
    need *= 1 - error_share(len(bins))
    side = SCALE
    row[-1] = 0.0
    if cut.slope < np.inf:
        cost_unbooked = need * cut.slope * in_lp_units  # the day's cost with nothing booked
        side = min(cost_unbooked, max_per_day)
        row[-1] = side / cost_unbooked
    for column, kind in enumerate(kinds):
        # Bins are whole, so one that meets the need alone may count as meeting it exactly.
        row[column] = side * (min(cut.worth[kind], need) / need)
    return side
