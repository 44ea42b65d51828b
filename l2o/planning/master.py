"""The Benders master: an LP over the booking, with each day's cost held up by its measures."""

from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.packing.measures import strongest_cut
from l2o.planning.problem import Problem
from l2o.planning.relaxation import add_tier_order
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget
from l2o.runtime.linear import LinearProgram, Rows
from l2o.runtime.program import Program
from l2o.runtime.rounding import error_share

# What the best known plan costs in the LP's units.
SCALE = 1000.0
# No cost in the LP is above this many times that plan's.
CAP = 2.0
# A cut that a point misses by less than this, in the LP's units, is not worth a row.
LEAST_VIOLATION = 1e-4


@dataclass(frozen=True)
class Point:
    """A bound on a box of bookings, and the fractional booking near which it was found."""

    bound: float
    booking: Floats
    taken: Floats  # per tier
    reduced_cost: Floats  # per offer, as in `DualBound`


@dataclass(frozen=True)
class _Cut:
    lower: float
    columns: Ints
    coefficients: Floats


class Master:
    """`known` is the cost of some plan. Bounds above it are of no use, and are not sought.

    That keeps the LP's numbers in one range, however large a price is. Every step only lowers
    a cost or weakens a cut, so the bounds stay valid.
    """

    def __init__(self, problem: Problem, known: float) -> None:
        self.problem = problem
        self.known = known
        tiers = problem.tiers
        days = len(problem.probability)
        program = Program()
        self._taken = program.add_columns(np.minimum(tiers.cost, CAP * known), tiers.length)
        # A day's column is its part of the expected cost, times the number of days.
        self._most_a_day = CAP * SCALE * days
        self._day_cost = program.add_columns(np.full(days, known / SCALE / days), self._most_a_day)
        add_tier_order(program, problem, self._taken)
        self._sums: dict[bytes, int] = {}
        self._booking = np.array(
            [
                self._sum_of(program, np.flatnonzero(tiers.offer == j))
                for j in range(len(tiers.most))
            ]
        )
        # Cuts name one column per kind of bin, not per tier, which keeps them sparse.
        layouts: dict[bytes, Ints] = {}
        self._supply = []
        for tier_kind in problem.tier_kind:
            kinds, group = np.unique(tier_kind, return_inverse=True)
            if (key := group.tobytes()) not in layouts:
                members = [np.flatnonzero(group == number) for number in range(len(kinds))]
                layouts[key] = np.array([self._sum_of(program, part) for part in members])
            self._supply.append((kinds, layouts[key]))
        self._lp = LinearProgram(program, money=known / SCALE, presolve=False)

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

    def solve(self, low: Ints, high: Ints, budget: Budget, rounds: int, cutoff: float) -> Point:
        """The LP over bookings from `low` to `high`, with up to `rounds` of new cuts.

        If HiGHS gives no answer, the bound is weak and the point is the middle of the box.
        """
        tiers = self.problem.tiers
        columns, first = np.unique(np.append(self._booking, self._taken), return_index=True)
        lower = np.append(low, tiers.taken(low))[first].astype(float)
        upper = np.append(high, tiers.taken(high))[first].astype(float)
        self._lp.set_limits(columns, lower, upper)
        booking = (low + high) / 2
        taken = (tiers.taken(low) + tiers.taken(high)) / 2
        for rounds_left in range(rounds, -1, -1):
            values = self._lp.solve(budget)
            if values is None:
                break
            booking = values[self._booking]
            taken = values[self._taken]
            if self._lp.estimate(values) >= cutoff or budget.spent or not rounds_left:
                break
            if not self._add_cuts(taken, values[self._day_cost]):
                break
        proof = self._lp.prove()
        # The LP leaves out only bookings under which one day alone is dearer than the cap.
        bound = min(proof.bound, CAP * self.known)
        return Point(bound, booking, taken, proof.reduced_cost[self._booking])

    def _add_cuts(self, taken: Floats, assumed: Floats) -> bool:
        days = enumerate(self.problem.fractional_bins(taken))
        cuts = [cut for day, bins in days if (cut := self._cut(day, bins, assumed[day]))]
        if cuts:
            self._lp.add_rows(
                Rows(
                    lower=np.array([cut.lower for cut in cuts]),
                    upper=np.full(len(cuts), inf),
                    starts=np.cumsum([0, *(len(cut.columns) for cut in cuts)]),
                    columns=np.concatenate([cut.columns for cut in cuts]),
                    values=np.concatenate([cut.coefficients for cut in cuts]),
                )
            )
        return bool(cuts)

    def _cut(self, day: int, bins: Floats, assumed: float) -> _Cut | None:
        """A row that holds for all whole bookings, if the day costs more than the LP `assumed`."""
        packer = self.problem.packers[day]
        cost, measure, slope = strongest_cut(packer.day, bins, packer.measures)
        probability = self.problem.probability
        in_lp_units = float(probability[day]) * len(probability) * SCALE / self.known
        if slope < inf and cost * in_lp_units <= assumed + LEAST_VIOLATION:
            return None
        kinds, columns = self._supply[day]
        worth = packer.measures.worth[measure]
        # The row is: worth booked + day's cost / slope >= need. With an infinite slope, the day
        # cannot be packed below that need at any cost.
        missing = cost / slope if slope < inf else cost
        need = (missing + float(worth @ bins)) * (1 - error_share(len(bins)))
        # Bins are whole, so one that meets the need alone may count as meeting it exactly.
        coefficients = np.minimum(worth[kinds], need) / need
        if slope == inf:
            return _Cut(SCALE, columns, SCALE * coefficients)
        unaided = need * slope * in_lp_units  # the day's cost by this row, with nothing booked
        lower = min(unaided, self._most_a_day)
        return _Cut(
            lower,
            np.append(columns, self._day_cost[day]),
            np.append(lower * coefficients, lower / unaided),
        )
