"""A solver's result as a plan, in the instance's own names and numbering."""

from dataclasses import dataclass, replace

import numpy as np

from l2o.core.model.emissions import daily_co2, has_co2
from l2o.core.model.plan import OPTIMAL_GAP, ROUNDING_GAP, LazyDays, LoadTable, Plan
from l2o.core.runtime.arrays import Floats, Ints
from l2o.solver.packing.costs import class_prices, hired
from l2o.solver.packing.loads import not_loaded
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse
from l2o.solver.planning.results.tabulation import consigned, rank_among_equals, tabulate


@dataclass(frozen=True)
class Solution:
    recourse: Recourse
    bound: float
    stopped_by: str
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class DayCosts:
    """What each day pays beyond the booking's price, by cause."""

    spot: Floats
    loss: Floats
    unserved: Floats
    use: Floats
    overflow: Floats

    @property
    def total(self) -> Floats:
        return self.spot + self.loss + self.unserved + self.use + self.overflow


def fixed_costs(problem: Problem, booking: Ints, days: int | slice = slice(None)) -> Floats:
    """What each day pays for a booking, however its bins are loaded. Its loads come on top."""
    tiers = problem.tiers
    return tiers.contract_cost(booking) + tiers.loss_costs(booking, days)


def _pays_for_use(problem: Problem) -> bool:
    return problem.has_use_costs or problem.classes.have_costs


def day_costs(recourse: Recourse) -> DayCosts:
    """The parts of `cost_of_loads`, and the booking's losses. Every day must have loads."""
    problem = recourse.problem
    items = problem.items
    loss = problem.tiers.loss_costs(recourse.booking)
    nothing = np.zeros(problem.day_count)
    if not _pays_for_use(problem) and np.isinf(items.unserved_cost).all():
        spot = np.array([packing.cost for packing in recourse.days])
        return DayCosts(spot, loss, unserved=nothing, use=nothing, overflow=nothing)

    spot = nothing.copy()
    use = nothing.copy()
    left = []
    for index, day in enumerate(problem.days):
        loads = recourse.days[index].loads
        spot[index] = hired(day, recourse.bins[index], loads.kind).units @ day.spot_cost
        use[index] = day.use_cost[loads.kind].sum()
        if day.has_class_costs:
            prices = class_prices(day, loads)
            is_booked = rank_among_equals(loads.kind) < recourse.bins[index][loads.kind]
            use[index] += prices[is_booked].sum()
            spot[index] += prices[~is_booked].sum()
        left.append(not_loaded(day, loads))
    copies = np.concatenate(left)
    rows = problem.item_types.first[copies > 0]
    paid = copies[copies > 0] * items.unserved_cost[rows]

    def per_day(costs: Floats) -> Floats:
        return np.bincount(items.day[rows], costs, problem.day_count).astype(float)

    overflows = items.overflows[rows]
    unserved, overflow = per_day(paid * ~overflows), per_day(paid * overflows)
    if items.consignees:
        days = zip(problem.loaders, problem.packers, recourse.bins, recourse.days, strict=True)
        beyond_shares = [
            loader.cost_of(bins, packing.loads) - packer.cost_of(bins, packing.loads)
            for loader, packer, bins, packing in days
        ]
        size = items.per_day(consigned(recourse).left_behind * items.size)
        penalty = size * (problem.instance.unserved_cost or 0)
        unserved, overflow = unserved + penalty, np.maximum(overflow + beyond_shares - penalty, 0)
    return DayCosts(spot, loss, unserved, use, overflow)


def as_plan(solution: Solution, method: str, seconds: float, loads: bool) -> Plan:
    recourse = solution.recourse
    problem = recourse.problem
    costs = day_costs(recourse)
    cost = recourse.cost
    bound = min(max(float(solution.bound), 0.0), cost)
    gap = (cost - bound) / cost if cost - bound > ROUNDING_GAP * cost else 0.0
    instance = problem.instance
    may_overflow = any(day.overflow_costs for day in instance.scenarios)

    def table(for_dock: bool = True) -> LoadTable:
        return tabulate(recourse, costs.total.tolist(), for_dock)

    co2 = daily_co2(instance, table(for_dock=False)) if has_co2(instance) else None
    return Plan(
        method=method,
        status="optimal" if gap <= OPTIMAL_GAP else "feasible",
        stopped_by=solution.stopped_by,
        booked=problem.by_name(recourse.booking),
        booking_cost=problem.tiers.contract_cost(recourse.booking),
        expected_spot_cost=problem.expected(costs.spot),
        expected_loss_cost=problem.expected(costs.loss),
        expected_unserved_cost=problem.expected(costs.unserved),
        expected_use_cost=problem.expected(costs.use) if _pays_for_use(problem) else None,
        expected_overflow_cost=problem.expected(costs.overflow) if may_overflow else None,
        expected_cost=cost,
        expected_co2=None if co2 is None else problem.expected(co2),
        lower_bound=bound,
        gap=gap,
        seconds=seconds,
        notes=list(solution.notes),
        scenarios=LazyDays(recourse, problem.day_count, table) if loads else None,
    )


def recourse_of(plan: Plan) -> Recourse:
    """The loads behind a plan that was just solved, with `loads` on."""
    assert isinstance(plan.scenarios, LazyDays)
    return plan.scenarios.source


def unarranged(plan: Plan) -> Plan:
    """The same plan with the search's own places, which is quicker where only its costs count."""
    if not isinstance(plan.scenarios, LazyDays):
        return plan
    recourse = recourse_of(plan)

    def table() -> LoadTable:
        return tabulate(recourse, day_costs(recourse).total.tolist())

    return replace(plan, scenarios=LazyDays(recourse, len(plan.scenarios), table))
