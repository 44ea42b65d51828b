"""The LP relaxation of the full model, without its items.

With fractional items only total capacity matters. The expected cost of the spot market is then
convex and piecewise linear in the capacity booked, which gives a closed form. Capacity loss and
weights need an LP, with a row or two per day.
"""

from math import inf
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from l2o.planning.problem import Problem
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget
from l2o.runtime.linear import LinearProgram
from l2o.runtime.program import Program
from l2o.runtime.rounding import error_share

# The LP may take this share of the time left, so that there is some for a first plan.
SHARE_OF_TIME = 0.3
# Bins are whole, so one that holds more days than this may count as holding just so many.
MOST_DAYS_A_BIN = 1e6


class Relaxation(NamedTuple):
    objective: float  # rounded down, so that it is a bound on every booking
    taken: Floats  # per tier
    reduced_cost: Floats  # per tier: its cost less the capacity that it adds, at dual prices
    capacity_price: float  # the duals of the days' size rows, summed

    def booking(self, problem: Problem) -> Floats:
        return np.bincount(problem.tiers.offer, self.taken, len(problem.capacity)).astype(float)


# A method asks for the LP several times, and should pay for it once.
_solved: WeakKeyDictionary[Problem, Relaxation] = WeakKeyDictionary()


def relax(problem: Problem, budget: Budget) -> Relaxation:
    """The objective is infinite, with everything booked, if even the relaxation is infeasible.

    Where the LP is not solved in time, the closed form stands in. It ignores weights and takes
    each bin at its best, so its bound is weaker.
    """
    if not (problem.tiers.has_loss or problem.has_weights):
        return _closed_form(problem)
    if problem not in _solved:
        is_late = budget.spent
        share = budget.part(SHARE_OF_TIME)
        _solved[problem] = _closed_form(problem) if is_late else _aggregated(problem, share)
    return _solved[problem]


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
    if tiers.has_loss:
        size = np.maximum(tiers.capacity.max(axis=0), size * error_share(0))
    forced = tiers.taken(tiers.fewest)
    optional, price = size * (tiers.length - forced), tiers.cost / size
    by_price = np.argsort(price, kind="stable") if tiers.has_loss else np.arange(len(price))
    # More than the busiest day needs is never bought, and would only drown the sums.
    reach = np.minimum(optional, 2 * demand.max())[by_price]
    start = np.empty(len(price))
    start[by_price] = size @ forced + np.cumsum(reach) - reach
    worthwhile = np.maximum(kink[np.searchsorted(slope, price, side="right")], needed)
    taken = forced + np.clip(worthwhile - start, 0, optional) / size
    booked = float(size @ taken)

    # Rounding can move the best capacity by `blur`. Paying for that much less, and covering the
    # days with that much more, costs no more than the true optimum.
    terms = np.bincount(problem.items.day).max(initial=0) + np.bincount(day).max(initial=0)
    blur = error_share(terms + len(price)) * (capacity.sum() + demand.max())
    surely_taken = forced + np.clip(worthwhile - start - blur, 0, optional) / size
    shortfall = np.clip(demand[day] - booked - before - 2 * blur, 0, capacity)
    objective = float(tiers.cost @ surely_taken + (probability * unit_cost) @ shortfall)

    # Any price between these limits is an optimal dual; the lowest is taken.
    saving = float(rise[order][kink[:-1] > booked * (1 + 1e-12)].sum())
    dual = max(saving, float(price[taken > forced + 1e-12].max(initial=0)))
    is_feasible = booked >= needed - 2 * blur
    return Relaxation(objective if is_feasible else inf, taken, tiers.cost - dual * size, dual)


def _aggregated(problem: Problem, budget: Budget) -> Relaxation:
    tiers, market, probability = problem.tiers, problem.market, problem.probability
    program = Program()
    taken = program.add_columns(tiers.cost, tiers.length, tiers.taken(tiers.fewest))
    hired = program.add_columns(probability[market.day] * market.cost, market.count)
    add_tier_order(program, problem, taken)
    items, rate = problem.items, problem.instance.unserved_cost
    left = None if rate is None else program.add_columns(probability * problem.demand * rate, 1)
    # Leaving a share of the size behind sheds at most the weight of as much of the densest item.
    density = np.zeros(len(probability))
    np.maximum.at(density, items.day, items.weight / items.size)
    # A day's totals are sums in floating point, and may be a little too high.
    surely = 1 - error_share(2 * np.bincount(items.day, minlength=len(probability)))

    def share_of_day(limit: Floats, need: Floats) -> Floats:
        return np.where(np.isinf(limit), 1, np.minimum(limit / need, MOST_DAYS_A_BIN))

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
        rows = program.add_rows(lower=surely * need / unit)
        share = share_of_day(booked, unit[:, None]) * (tiers.capacity > 0)
        program.put(rows[:, None], taken, share)
        program.put(rows[market.day], hired, share_of_day(spot, unit[market.day]))
        if left is not None:
            program.put(rows, left, shed / unit)
        blocks.append((rows, share, unit))
    costs = np.append(tiers.cost, market.cost)
    lp = LinearProgram(program, money=float(np.median(costs[costs > 0])) if costs.any() else 1.0)
    values = lp.solve(budget)
    proof = lp.prove()
    if proof.bound == inf:
        return Relaxation(inf, tiers.length.astype(float), -tiers.cost, 0.0)
    if values is None:
        simpler = _closed_form(problem)
        return simpler._replace(objective=max(simpler.objective, proof.bound))
    return Relaxation(
        max(proof.bound, 0.0),
        values[taken],
        tiers.cost - sum(proof.duals[rows] @ share for rows, share, _ in blocks),
        float((proof.duals[blocks[0][0]] / blocks[0][2]).sum()),
    )


def add_tier_order(program: Program, problem: Problem, taken: Ints) -> None:
    """No tier may be fuller than the one before it in its offer."""
    tiers = problem.tiers
    later = np.flatnonzero(tiers.first > 0)
    rows = program.add_rows(lower=np.zeros(len(later)))
    program.put(rows, taken[later - 1], 1 / tiers.length[later - 1])
    program.put(rows, taken[later], -1 / tiers.length[later])
