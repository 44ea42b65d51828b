"""The Benders master: an LP over the booking, with each day's cost held up by its measures."""

from math import inf
from typing import NamedTuple

import numpy as np

from l2o.packing.measures import strongest_cut
from l2o.planning.problem import Problem
from l2o.planning.relaxation import add_tier_order
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget
from l2o.runtime.mip import Program, check, is_infeasible, is_optimal


class Point(NamedTuple):
    bound: float
    booking: Floats
    taken: Floats  # per tier
    reduced_cost: Floats  # per offer


class Master:
    """`scale` is a cost near the optimum; the LP works in thousandths of it."""

    def __init__(self, problem: Problem, scale: float) -> None:
        self.problem, self._money = problem, scale / 1000
        tiers = problem.tiers
        program = Program()
        self._taken = program.add_columns(tiers.cost / self._money, tiers.length)
        self._day_cost = program.add_columns(problem.probability)
        add_tier_order(program, problem, self._taken)
        self._sums: dict[bytes, int] = {}
        self._booking = np.array(
            [
                self._sum_of(program, np.flatnonzero(tiers.offer == j))
                for j in range(len(tiers.most))
            ]
        )
        # Cuts name one column per kind of bin, not per tier, which keeps them sparse.
        layouts: dict[bytes, tuple[Ints, Ints]] = {}
        self._supply = []
        for tier_kind in problem.tier_kind:
            kinds, group = np.unique(tier_kind, return_inverse=True)
            if (key := group.tobytes()) not in layouts:
                members = [np.flatnonzero(group == number) for number in range(len(kinds))]
                layouts[key] = kinds, np.array([self._sum_of(program, part) for part in members])
            self._supply.append((kinds, layouts[key][1].astype(np.int32)))
        self._highs = program.load(relaxed=True)
        self._highs.setOptionValue("presolve", "off")

    def _sum_of(self, program: Program, tiers: Ints) -> int:
        if len(tiers) == 1:
            return int(self._taken[tiers[0]])
        if (key := tiers.tobytes()) not in self._sums:
            column, row = program.add_columns([0.0]), program.add_rows([0], [0])
            program.put(
                row, np.append(self._taken[tiers], column), np.append(np.ones(len(tiers)), -1)
            )
            self._sums[key] = int(column[0])
        return self._sums[key]

    def solve(
        self, low: Ints, high: Ints, budget: Budget, rounds: int, cutoff: float
    ) -> Point | None:
        """The LP over bookings from `low` to `high`, with up to `rounds` of new cuts.

        Returns None if HiGHS gave no answer. The bound is infinite if no booking is feasible.
        """
        tiers, highs = self.problem.tiers, self._highs
        columns, first = np.unique(np.append(self._booking, self._taken), return_index=True)
        lower = np.append(low, tiers.taken(low))[first].astype(float)
        upper = np.append(high, tiers.taken(high))[first].astype(float)
        check(highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper))
        point = None
        for rounds_left in range(rounds, -1, -1):
            highs.setOptionValue("time_limit", highs.getRunTime() + max(budget.left, 1e-3))
            highs.run()
            if is_infeasible(highs):
                return Point(inf, low.astype(float), tiers.taken(low).astype(float), 0.0 * low)
            if not is_optimal(highs):
                highs.clearSolver()
                break
            solution = highs.getSolution()
            values = np.array(solution.col_value)
            point = Point(
                highs.getInfo().objective_function_value * self._money,
                values[self._booking],
                np.maximum(values[self._taken], 0),
                np.array(solution.col_dual)[self._booking] * self._money,
            )
            if point.bound >= cutoff or budget.spent or not rounds_left:
                break
            if not self._add_cuts(point, values[self._day_cost]):
                break
        return point

    def _add_cuts(self, point: Point, assumed: Floats) -> bool:
        lower, columns, coefficients = [], [], []
        for index, bins in enumerate(self.problem.fractional_bins(point.taken)):
            packer, (kinds, supply) = self.problem.packers[index], self._supply[index]
            cost, measure, slope = strongest_cut(packer.day, bins, packer.measures)
            if slope < inf and cost / self._money <= assumed[index] + 1e-4:
                continue
            worth = packer.measures.worth[measure]
            if slope < inf:
                lower.append((cost + slope * worth @ bins) / self._money)
                columns.append(np.append(supply, self._day_cost[index]))
                coefficients.append(np.append(worth[kinds] * slope / self._money, 1))
            else:
                unit = packer.measures.need[measure] / 1000
                lower.append((cost + worth @ bins) / unit)
                columns.append(supply)
                coefficients.append(worth[kinds] / unit)
        if lower:
            starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
            entries = np.concatenate(columns).astype(np.int32), np.concatenate(coefficients)
            upper = np.full(len(lower), inf)
            check(
                self._highs.addRows(
                    len(lower), np.array(lower), upper, starts[-1], starts[:-1], *entries
                )
            )
        return bool(lower)
