"""A solver's result as a plan, in the instance's own names and numbering."""

from typing import NamedTuple

import numpy as np

from l2o.model.load_table import LEFT_BEHIND, LoadTable
from l2o.model.plan import OPTIMAL_GAP, LazyDays, Plan
from l2o.packing.day import hired
from l2o.planning.problem import Problem
from l2o.planning.recourse import Recourse
from l2o.planning.tabulation import tabulate
from l2o.runtime.arrays import Floats, Ints


class Outcome(NamedTuple):
    recourse: Recourse
    bound: float
    stopped_by: str
    notes: tuple[str, ...] = ()


def loss_costs(recourse: Recourse) -> Floats:
    """What each day pays for capacity that the booked bins lose."""
    tiers = recourse.problem.tiers
    rate = np.array([offer.loss_cost for offer in tiers.offers], float)[tiers.offer]
    return tiers.lost @ (rate * tiers.taken(recourse.booking))


def spot_costs(recourse: Recourse) -> Floats:
    days = zip(recourse.problem.days, recourse.bins, recourse.days, strict=True)
    return np.array(
        [hired(day, bins, packing.loads.kind)[0] @ day.spot_cost for day, bins, packing in days]
    )


def booking_by_name(problem: Problem, booking: Ints) -> dict[str, int]:
    """In the instance's order, without the offers that are not booked."""
    units = {o.name: int(n) for o, n in zip(problem.tiers.offers, booking, strict=True)}
    return {offer.name: units[offer.name] for offer in problem.instance.offers if units[offer.name]}


def _unserved_as_written(recourse: Recourse, rate: float) -> Floats:
    """Each day's cost of items left behind, where the solver priced sizes that it had rounded."""
    scenarios = recourse.problem.instance.scenarios
    table = tabulate(recourse, [0.0] * len(scenarios))
    costs = np.zeros(len(scenarios))
    for entry in np.flatnonzero(table.entry_bin == LEFT_BEHIND):
        day = table.entry_day[entry]
        size = float(scenarios[day].sizes[table.entry_item[entry]])
        costs[day] += rate * size * table.entry_copies[entry]
    return costs


def as_plan(outcome: Outcome, method: str, seconds: float, loads: bool) -> Plan:
    recourse = outcome.recourse
    problem = recourse.problem
    rate = problem.instance.unserved_cost
    daily = np.array([day.cost for day in recourse.days])
    spot = daily if rate is None else spot_costs(recourse)
    if rate is not None and not problem.is_exact:
        daily = spot + _unserved_as_written(recourse, rate)
    cost = recourse.booking_cost + problem.expected(daily)

    def table() -> LoadTable:
        return tabulate(recourse, (daily + loss_costs(recourse)).tolist())

    bound = min(max(float(outcome.bound), 0.0), cost)
    gap = (cost - bound) / cost if cost - bound > 1e-12 * cost else 0.0
    prices = np.array([offer.cost for offer in problem.tiers.offers], float)
    return Plan(
        method=method,
        status="optimal" if gap <= OPTIMAL_GAP else "feasible",
        stopped_by=outcome.stopped_by,
        booked=booking_by_name(problem, recourse.booking),
        booking_cost=float(prices @ recourse.booking),
        expected_spot_cost=problem.expected(spot),
        expected_loss_cost=problem.expected(loss_costs(recourse))
        if problem.tiers.has_loss
        else 0.0,
        expected_unserved_cost=problem.expected(np.maximum(daily - spot, 0)),
        expected_cost=cost,
        lower_bound=bound,
        gap=gap,
        seconds=seconds,
        notes=list(outcome.notes),
        scenarios=LazyDays(recourse, len(daily), table) if loads else None,
    )


def recourse_of(plan: Plan) -> Recourse:
    """The loads behind a plan that was just solved, with `loads` on."""
    assert isinstance(plan.scenarios, LazyDays)
    return plan.scenarios.source
