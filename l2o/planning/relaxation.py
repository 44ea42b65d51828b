"""The LP relaxation of the full model, without its items.

With fractional items only total capacity matters. The expected cost of the spot market is then
convex and piecewise linear in the capacity booked, which gives a closed form. Capacity loss and
weights need an LP, with a row or two per day.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from l2o.planning.problem import Problem
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.mip import Program, is_infeasible, is_optimal


class Relaxation(NamedTuple):
    objective: float
    taken: Floats  # per tier
    reduced_cost: Floats  # per tier: its cost less the capacity that it adds, at dual prices
    capacity_price: float  # the duals of the days' size rows, summed

    def booking(self, problem: Problem) -> Floats:
        return np.bincount(problem.tiers.offer, self.taken, len(problem.capacity)).astype(float)


def relax(problem: Problem) -> Relaxation:
    """The objective is infinite, with everything booked, if even the relaxation is infeasible."""
    if problem.tiers.has_loss or problem.has_weights:
        return _aggregated(problem)
    return _closed_form(problem)


def _spot_segments(problem: Problem) -> tuple[Ints, Floats, Floats, Floats]:
    """Each day's sources of capacity, cheapest first: (day, unit cost, capacity, that before
    it)."""
    market, days = problem.market, len(problem.probability)
    day, unit_cost = market.day, market.cost / market.capacity
    capacity = np.minimum(market.capacity * market.count, problem.demand[day])
    if (rate := problem.instance.unserved_cost) is not None:
        day, unit_cost = np.append(day, np.arange(days)), np.append(unit_cost, np.full(days, rate))
        capacity = np.append(capacity, problem.demand)
    order = np.lexsort((unit_cost, day))
    day, unit_cost, capacity = day[order], unit_cost[order], capacity[order]
    before = np.cumsum(capacity) - capacity
    return day, unit_cost, capacity, before - before[np.searchsorted(day, day)]


def _closed_form(problem: Problem) -> Relaxation:
    tiers, demand = problem.tiers, problem.demand
    day, unit_cost, capacity, before = _spot_segments(problem)
    probability = problem.probability[day]
    # Below a booked capacity of `kink`, its day pays this segment's rise in unit cost as well.
    is_first = np.diff(day, prepend=-1) > 0
    rise = probability * np.where(is_first, unit_cost, np.diff(unit_cost, prepend=0))
    kink = demand[day] - before
    order = np.argsort(-kink, kind="stable")
    kink, slope = np.append(kink[order], -inf), np.cumsum(rise[order])
    needed = (demand - np.bincount(day, capacity, len(demand))).max()

    size = problem.capacity[tiers.offer]
    forced = tiers.taken(tiers.fewest)
    optional, price = size * (tiers.length - forced), tiers.cost / size
    start = size @ forced + np.cumsum(optional) - optional
    worthwhile = np.maximum(kink[np.searchsorted(slope, price, side="right")], needed)
    taken = forced + np.clip(worthwhile - start, 0, optional) / size
    booked = float(size @ taken)
    shortfall = np.clip(demand[day] - booked - before, 0, capacity)
    objective = float(tiers.cost @ taken + (probability * unit_cost) @ shortfall)

    # Any price between these limits is an optimal dual; the lowest is taken.
    saving = float(rise[order][kink[:-1] > booked * (1 + 1e-12)].sum())
    dual = max(saving, float(price[taken > forced + 1e-12].max(initial=0)))
    is_feasible = booked >= needed - 1e-9 * demand.max()
    return Relaxation(objective if is_feasible else inf, taken, tiers.cost - dual * size, dual)


def _aggregated(problem: Problem) -> Relaxation:
    tiers, market, probability = problem.tiers, problem.market, problem.probability
    costs = np.append(tiers.cost, market.cost)
    money = float(np.median(costs[costs > 0])) if costs.any() else 1.0
    program = Program()
    taken = program.add_columns(tiers.cost / money, tiers.length, tiers.taken(tiers.fewest))
    hired = program.add_columns(probability[market.day] * market.cost / money, market.count)
    add_tier_order(program, problem, taken)
    items, rate = problem.items, problem.instance.unserved_cost
    left = (
        program.add_columns(probability * problem.demand * rate / money)
        if rate is not None
        else None
    )
    # Leaving a share of the size behind sheds at most the weight of as much of the densest item.
    density = np.zeros(len(probability))
    np.maximum.at(density, items.day, items.weight / items.size)

    blocks = []
    for need, booked, spot, shed in (
        (problem.demand, tiers.capacity, market.capacity, problem.demand),
        (
            problem.weight_demand,
            problem.max_weight[tiers.offer],
            market.max_weight,
            problem.demand * density,
        ),
    )[: 1 + problem.has_weights]:
        unit = np.where(need > 0, need, 1)
        rows = program.add_rows(lower=need / unit)
        share = np.where(np.isinf(booked), 1, booked / unit[:, None]) * (tiers.capacity > 0)
        program.put(rows[:, None], taken, share)
        program.put(rows[market.day], hired, np.where(np.isinf(spot), 1, spot / unit[market.day]))
        if left is not None:
            program.put(rows, left, shed / unit)
        blocks.append((rows, share, unit))
    highs = program.load(relaxed=True)
    highs.run()
    if not is_optimal(highs):
        # Only a proof makes the objective infinite; any other failure leaves a bound of zero.
        objective = inf if is_infeasible(highs) else 0.0
        return Relaxation(objective, tiers.length.astype(float), -tiers.cost, 0.0)
    solution = highs.getSolution()
    duals = np.array(solution.row_dual) * money
    return Relaxation(
        highs.getInfo().objective_function_value * money,
        np.array(solution.col_value)[taken],
        tiers.cost - sum(duals[rows] @ share for rows, share, _ in blocks),
        float((duals[blocks[0][0]] / blocks[0][2]).sum()),
    )


def add_tier_order(program: Program, problem: Problem, taken: Ints) -> None:
    """No tier may be fuller than the one before it in its offer."""
    tiers = problem.tiers
    later = np.flatnonzero(tiers.first > 0)
    rows = program.add_rows(lower=np.zeros(len(later)))
    program.put(rows, taken[later - 1], 1 / tiers.length[later - 1])
    program.put(rows, taken[later], -1 / tiers.length[later])
