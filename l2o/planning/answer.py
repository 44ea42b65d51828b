"""A solver's result as a plan, in the instance's own names and numbering."""

from collections import deque
from collections.abc import Iterator
from itertools import chain, repeat
from math import inf
from typing import Any, NamedTuple

import numpy as np

from l2o.model.plan import OPTIMAL_GAP, DayPlan, LazyDays, Load, Plan
from l2o.packing.day import hired
from l2o.planning.problem import Problem
from l2o.planning.recourse import Recourse
from l2o.runtime.arrays import Floats, Ints


class Outcome(NamedTuple):
    recourse: Recourse
    bound: float
    stopped_by: str
    notes: tuple[str, ...] = ()


def loss_costs(recourse: Recourse) -> Floats:
    """What each day pays for capacity that the booked bins lose."""
    problem, tiers = recourse.problem, recourse.problem.tiers
    rate = np.array([offer.loss_cost for offer in tiers.offers], float)[tiers.offer]
    return (problem.capacity[tiers.offer] - tiers.capacity) @ (rate * tiers.taken(recourse.booking))


def spot_costs(recourse: Recourse) -> Floats:
    days = zip(recourse.problem.days, recourse.bins, recourse.days, strict=True)
    return np.array(
        [hired(day, bins, packing.loads.kind)[0] @ day.spot_cost for day, bins, packing in days]
    )


def booking_by_name(problem: Problem, booking: Ints) -> dict[str, int]:
    """In the instance's order, without the offers that are not booked."""
    units = {o.name: int(n) for o, n in zip(problem.tiers.offers, booking, strict=True)}
    return {offer.name: units[offer.name] for offer in problem.instance.offers if units[offer.name]}


def as_plan(outcome: Outcome, method: str, seconds: float, loads: bool) -> Plan:
    recourse = outcome.recourse
    problem, cost = recourse.problem, recourse.cost
    daily = np.array([day.cost for day in recourse.days])
    spot = daily if problem.instance.unserved_cost is None else spot_costs(recourse)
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
        scenarios=LazyDays(recourse, day_plans) if loads else None,
    )


def recourse_of(plan: Plan) -> Recourse:
    """The loads behind a plan that was just solved, with `loads` on."""
    assert isinstance(plan.scenarios, LazyDays)
    return plan.scenarios.source


def day_plans(recourse: Recourse) -> list[DayPlan]:
    problem = recourse.problem
    order, starts = problem.item_types
    entries = np.append(starts, len(order)).tolist()
    first_entry = np.searchsorted(problem.items.day, problem.items.day[order])
    stock = list(
        zip((order - first_entry).tolist(), problem.items.copies[order].tolist(), strict=True)
    )
    type_slices = problem.by_day(problem.items.day[order[starts]])
    spot_slices = problem.by_day(problem.market.day)
    plans = []
    for index, loss in enumerate(loss_costs(recourse).tolist()):
        types, spot = type_slices[index], spot_slices[index]
        waiting = [
            deque(stock[entries[t] : entries[t + 1]]) for t in range(types.start, types.stop)
        ]
        homes = _homes(recourse, index, (problem.spot_order[spot] - spot.start).tolist())
        kind, start, item, copies = (part.tolist() for part in recourse.days[index].loads)
        bins = []
        for place, which in enumerate(kind):
            parts = range(start[place], start[place + 1])
            items = sorted(chain.from_iterable(_draw(waiting[item[e]], copies[e]) for e in parts))
            bins.append(Load(**next(homes[which]), items=items))
        bins.sort(key=lambda load: (load.stage, load.offer, load.unit or 0))
        cost = recourse.days[index].cost + loss
        assert cost < inf
        plans.append(DayPlan(cost=cost, unserved=sorted(chain.from_iterable(waiting)), bins=bins))
    return plans


def _draw(stock: deque[tuple[int, int]], wanted: int) -> Iterator[tuple[int, int]]:
    """Take copies of one item type from the entries of `sizes` that have that size."""
    while wanted:
        index, copies = stock.popleft()
        if copies > wanted:
            stock.appendleft((index, copies - wanted))
        yield index, min(copies, wanted)
        wanted -= min(copies, wanted)


def _homes(recourse: Recourse, index: int, spot_order: list[int]) -> list[Iterator[dict[str, Any]]]:
    """For each kind, its real bins in the order of use: booked ones, then the cheapest to hire."""
    problem, tiers = recourse.problem, recourse.problem.tiers
    day, taken = problem.days[index], tiers.taken(recourse.booking)
    sources: list[list[Any]] = [[] for _ in day.room]
    for tier in np.flatnonzero(taken):
        units = range(tiers.first[tier], tiers.first[tier] + taken[tier])
        sources[problem.tier_kind[index, tier]].append(
            _booked(tiers.offers[tiers.offer[tier]].name, units)
        )
    for position, kind, count in zip(
        spot_order, day.spot_kind.tolist(), day.spot_count.tolist(), strict=True
    ):
        name = problem.instance.scenarios[index].spot[position].name
        sources[kind].append(repeat({"offer": name, "stage": "spot"}, count))
    return [chain.from_iterable(source) for source in sources]


def _booked(name: str, units: range) -> Iterator[dict[str, Any]]:
    return ({"offer": name, "stage": "booked", "unit": unit} for unit in units)
