"""Linear programs whose bounds do not rest on the solver.

HiGHS's tolerances are absolute, so its objective can be wrong by any amount. Here it only suggests
duals. Any duals give a valid Lagrangian bound when the columns are bounded, and that bound is
computed from the program's own numbers and rounded down (Neumaier and Shcherbina 2004).
"""

from dataclasses import dataclass
from math import fsum, inf
from typing import Any

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.program import (
    SHORTEST_SECONDS,
    Program,
    Rows,
    check,
    clip_coefficients,
    is_infeasible,
    is_optimal,
)
from l2o.core.runtime.optimisation.rounding import error_share

# Towards a side with no limit, only a reduced cost of zero leaves a bound. Floating point cannot
# show that, so there it may be this share of its terms. Smaller duals are noise, in `cost_unit`.
NEARLY_ZERO = 1e-9
NOISE = 1e-11
# HiGHS's least tolerance for a reduced cost, and the growing shifts of cost that outweigh it.
FINEST_TOLERANCE = 1e-10
COST_SHIFTS = (0.0, 1e-9, 1e-9, 1e-8, 1e-8, 1e-7, 1e-7, 1e-6)


@dataclass(frozen=True)
class DualBound:
    """A lower bound on the LP, with the duals that prove it."""

    bound: float
    # Per column. Moving a column one unit off its cheaper limit raises the bound by the
    # magnitude of its reduced cost.
    reduced_cost: Floats
    duals: Floats  # per row
    # With no bound: 1 or -1 for each column whose reduced cost pulls it up or down without limit.
    unbounded_direction: Floats | None = None


class LinearProgram:
    """The relaxation of a program.

    Costs and bounds are in the program's own unit. HiGHS works in multiples of `cost_unit`. If it
    fails in any way, `solve` finds no point and `prove` gives a weak bound.
    """

    def __init__(self, program: Program, cost_unit: float, presolve: bool = True) -> None:
        self._cost_unit = cost_unit
        columns = program.columns()
        self._cost = columns.cost
        self._lower = columns.lower
        self._upper = columns.upper
        self._rows = program.rows()
        self._highs: Any = None
        try:
            with np.errstate(over="ignore"):
                self._highs = program.load(
                    relaxed=True, cost=clip_coefficients(self._cost / cost_unit)
                )
            self._highs.setOptionValue("presolve", "choose" if presolve else "off")
        except Exception:  # whatever HiGHS does, the caller goes on without it
            self._highs = None

    def set_limits(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._lower[columns] = lower
        self._upper[columns] = upper
        self._call_highs("changeColsBounds", len(columns), columns.astype(np.int32), lower, upper)

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self._cost[columns] = cost
        scaled_cost = clip_coefficients(cost / self._cost_unit)
        self._call_highs("changeColsCost", len(columns), columns.astype(np.int32), scaled_cost)

    def add_rows(self, rows: Rows) -> None:
        self._rows = self._rows.joined(rows)
        self._call_highs(
            "addRows",
            len(rows.lower),
            rows.lower,
            rows.upper,
            len(rows.values),
            rows.starts[:-1].astype(np.int32),
            rows.columns.astype(np.int32),
            clip_coefficients(rows.values),
        )

    def _call_highs(self, change: str, *arguments: Any) -> None:
        try:
            check(getattr(self._highs, change)(*arguments))
        except Exception:  # HiGHS now holds another program than ours
            self._highs = None

    def solve(self, budget: Budget) -> Floats | None:
        """The columns' values at what HiGHS takes for the optimum, if it reaches one in time."""
        highs = self._highs
        try:
            seconds = max(budget.left, SHORTEST_SECONDS)
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
            highs.run()
            if is_optimal(highs):
                values = np.array(highs.getSolution().col_value)
                if np.isfinite(values).all():
                    return np.clip(values, self._lower, self._upper)
            if not (is_infeasible(highs) or budget.spent):
                highs.clearSolver()  # so that the next solve does not start from the trouble
        except Exception:
            self._highs = None
        return None

    def estimate(self, values: Floats) -> float:
        """The cost of a point. It can steer a search, and proves nothing."""
        return float(self._cost @ values)

    def prove(self) -> DualBound:
        """The bound from the last solve's duals. It is infinite if no point is feasible."""
        duals = np.zeros(len(self._rows.lower))
        try:
            if is_infeasible(self._highs):
                # With no costs, a bound above zero shows that there is no point at all.
                ray = np.array(self._highs.getDualRay()[2])
                if self._lagrangian(0 * self._cost, ray).bound > 0:
                    return DualBound(inf, 0 * self._cost, duals)
            elif (solution := self._highs.getSolution()).dual_valid:
                suggested = np.array(solution.row_dual) * self._cost_unit
                if not np.isfinite(self._upper - self._lower).all():
                    suggested[np.abs(suggested) < NOISE * self._cost_unit] = 0
                return self._lagrangian(self._cost, suggested)
        except Exception:
            self._highs = None
        return self._lagrangian(self._cost, duals)

    def prove_with_free_columns(self, budget: Budget) -> DualBound:
        """As `prove`, for a program in which some columns lack a limit.

        One reduced cost that is wrong within HiGHS's tolerance leaves no bound there. So HiGHS
        solves again with such columns' costs shifted, until its duals suit the true costs.
        """
        proof = self.prove()
        shifted = clip_coefficients(self._cost / self._cost_unit)
        columns = np.arange(len(shifted), dtype=np.int32)
        for shift in COST_SHIFTS:
            if proof.unbounded_direction is None or budget.spent:
                break
            shifted -= shift * proof.unbounded_direction
            self._call_highs("setOptionValue", "dual_feasibility_tolerance", FINEST_TOLERANCE)
            self._call_highs("changeColsCost", len(columns), columns, shifted)
            self.solve(budget)
            proof = self.prove()
        self.set_costs(columns.astype(np.int64), self._cost)
        return proof

    def _lagrangian(self, cost: Floats, duals: Floats) -> DualBound:
        """For any feasible x, cost·x is at least duals·sides + (cost - duals·matrix)·x."""
        rows = self._rows
        sides = np.where(duals > 0, rows.lower, rows.upper)
        duals = np.where(np.isfinite(sides) & np.isfinite(duals), duals, 0)
        active = np.flatnonzero(duals)
        lengths = np.diff(rows.starts)[active]
        entries = np.repeat(rows.starts[active] - np.cumsum(lengths) + lengths, lengths)
        entries += np.arange(len(entries))
        columns = rows.columns[entries]
        charges = np.repeat(duals[active], lengths) * rows.values[entries]

        width = len(cost)
        magnitude = np.abs(cost) + np.bincount(columns, np.abs(charges), width)
        error = error_share(np.bincount(columns, minlength=width)) * magnitude
        # Too low a reduced cost can only lower the bound, unless the column is negative.
        reduced_cost = cost - np.bincount(columns, charges, width) - error
        cheapest = np.where(reduced_cost < 0, self._upper, self._lower)
        cheapest[np.isinf(cheapest) & (np.abs(reduced_cost) <= NEARLY_ZERO * magnitude)] = 0
        at_limits = (reduced_cost + 2 * error * (cheapest < 0)) * cheapest
        terms = np.append(duals[active] * sides[active], at_limits)
        if not np.isfinite(terms).all():
            unbounded_direction = np.where(np.isinf(cheapest), np.sign(cheapest), 0.0)
            return DualBound(-inf, np.zeros(width), duals, unbounded_direction)
        bound = fsum(terms.tolist()) - error_share(0) * float(np.abs(terms).sum())
        return DualBound(bound, reduced_cost, duals)
