"""The volume bound (Gobbato 2015, 4.3): bins are whole, items are a fluid.

It is a dynamic program over the capacity booked: the cheapest booking that reaches each level,
plus the expected cheapest spot cover of the rest. Levels are multiples of the capacities'
common divisor. If those are too many, capacities are rounded up, which keeps the bound valid.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from l2o.packing.day import Day, total
from l2o.planning.problem import Problem
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.compiled import kernel
from l2o.runtime.parallel import thread_map

MOST_LEVELS = 2**15
MOST_WORK_A_DAY = 8_000_000
MOST_TABLE_CELLS = 12_000_000


@kernel
def spot_curve(day: Day, step: int) -> Floats:
    """The least that the day costs at each level of booked capacity, up to its own demand."""
    demand = total(day.size, day.count)
    top = (demand + step - 1) // step
    cost, spare = np.zeros(top + 1), np.zeros(top + 1)
    for level in range(top):
        cost[level] = day.rate * (demand - level * step)
    for offer in range(len(day.spot_kind) if top > 0 else 0):
        room = day.room[day.spot_kind[offer]]
        levels = min((room + step - 1) // step, top)
        left = min(day.spot_count[offer], top // levels + 1) if room >= day.size[-1] else 0
        units = 1
        while left > 0:
            units = min(units, left)
            rise, price = min(units * levels, top), units * day.spot_cost[offer]
            higher = cost[rise:]
            for level in range(len(higher)):
                hired = price + higher[level]
                spare[level] = hired if hired < cost[level] else cost[level]
            for level in range(len(higher), top + 1):
                spare[level] = min(price, cost[level])
            cost, spare = spare, cost
            left -= units
            units *= 2
    return cost


@kernel
def _cheapest_booking(
    levels: Ints, price: Floats, low: Ints, high: Ints, threshold: Ints, curve: Floats
) -> tuple[float, Ints]:
    """Minimise booking cost plus `curve`, over bookings from `low` to `high`."""
    offers, booking = len(levels), low.copy()
    base, paid = 0, 0.0
    for offer in range(offers):
        base = min(base + low[offer] * levels[offer], len(curve) - 1)
        paid += low[offer] * price[offer]
    cost = curve[base:].copy()  # of the best completion from each level
    top = len(cost) - 1
    extra = np.empty((offers, top + 1), np.int32)
    for offer in range(offers):
        left = high[offer] - low[offer]
        if left == 0:
            continue
        least = threshold[offer] if low[offer] == 0 and threshold[offer] > 1 else 0
        chosen, with_offer = extra[offer], cost.copy()
        for level in range(top + 1):
            chosen[level] = 0
        left, units = min(left - least, top // max(levels[offer], 1) + 1), 1
        while left > 0:
            units = min(units, left)
            for level in range(top + 1):
                reached = min(level + units * levels[offer], top)
                if units * price[offer] + with_offer[reached] < with_offer[level]:
                    with_offer[level] = units * price[offer] + with_offer[reached]
                    chosen[level] = chosen[reached] + units
            left -= units
            units *= 2
        for level in range(top + 1):
            reached = min(level + least * levels[offer], top)
            if least * price[offer] + with_offer[reached] < cost[level]:
                cost[level] = least * price[offer] + with_offer[reached]
                chosen[level] = chosen[reached] + least
            else:
                chosen[level] = 0
    level = 0
    for offer in range(offers - 1, -1, -1):
        if high[offer] > low[offer]:
            booking[offer] += extra[offer, level]
            level = min(level + extra[offer, level] * levels[offer], top)
    return paid + cost[0], booking


class Levels(NamedTuple):
    step: int
    top: int  # the level of the busiest day
    is_exact: bool


def choose_levels(problem: Problem, most: float) -> Levels:
    demand = max(total(day.size, day.count) for day in problem.days)
    rooms = np.concatenate([day.room for day in problem.days])
    step = max(1, int(np.gcd.reduce(rooms[rooms < demand])) or demand)
    is_exact = demand / step <= most
    if not is_exact:
        step = int(demand / max(most, 16)) + 1
    return Levels(step, -(-demand // step), is_exact)


def _weighed(cost: Floats, probability: float) -> Floats:
    """An impossible day counts even if its probability is zero."""
    return cost * probability if probability else np.where(cost < inf, 0, inf)


class VolumeBound:
    """For problems without capacity loss, where one total describes a booking."""

    def __init__(self, problem: Problem) -> None:
        tiers, days = problem.tiers, problem.days
        self._tiers = tiers
        spot_offers = 1 + 1.5 * np.log2(1 + problem.market.count).sum() / len(days)
        most = min(
            MOST_LEVELS, MOST_WORK_A_DAY / spot_offers, MOST_TABLE_CELLS / (len(tiers.most) + 1)
        )
        step, top, self.is_exact = choose_levels(problem, most)

        def add_up(part: Ints) -> Floats:
            curve = np.zeros(top + 1)
            for index in part:
                cost = spot_curve(days[index], step)
                curve[: len(cost)] += _weighed(cost, problem.probability[index])
            return curve

        parts = np.array_split(np.arange(len(days)), 8 if top * spot_offers > 50_000 else 1)
        self.curve: Floats = np.sum(thread_map(add_up, parts), axis=0)
        self._levels, self._price = np.zeros(len(tiers.most), np.int64), np.zeros(len(tiers.most))
        room = days[0].room[problem.tier_kind[0]]
        smallest = min((day.size[-1] for day in days if len(day.size)), default=inf)
        self._levels[tiers.offer] = np.minimum(-(-room // step), top) * (room >= smallest)
        self._price[tiers.offer] = tiers.cost

    def best(self, low: Ints, high: Ints) -> tuple[float, Ints]:
        """A bound on every booking from `low` to `high`, and the booking that attains it."""
        return _cheapest_booking(
            self._levels, self._price, low, high, self._tiers.threshold, self.curve
        )
