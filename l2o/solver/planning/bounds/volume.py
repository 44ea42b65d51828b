"""The volume bound (Gobbato 2015, 4.3): bins are whole, and items are a fluid with only a size.

It is a dynamic program over the capacity booked: the cheapest booking that reaches each level,
plus the expected cheapest spot cover of the rest. Levels are multiples of the capacities'
common divisor. If those are too many, capacities are rounded up, which keeps the bound valid.
"""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from l2o.core.model.cost_model import CostModel
from l2o.core.model.rules import CLASS_RULES, Rule
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import kernel
from l2o.core.runtime.parallel import thread_map
from l2o.solver.packing.day import SIZE, Day, least_unserved_rate, total_demand
from l2o.solver.packing.fitting import is_too_small
from l2o.solver.planning.prepare.days import DayTable, part_of
from l2o.solver.planning.prepare.problem import AT_SHARES, Problem

VOLUME_BOUND = CostModel(
    "The volume bound",
    prices=(
        Rule.DISCOUNTS,
        Rule.MIN_COUNT,
        Rule.MIN_IF_BOOKED,
        Rule.LIMITED_OFFERS,
        Rule.LIMITED_SPOT,
        Rule.UNSERVED_COST,
    ),
    ignores={
        "Leaving out a limit or a charge only lowers the cost.": (
            Rule.WEIGHT,
            Rule.FURTHER_LIMITS,
            Rule.SHAPES,
            Rule.USE_COST,
            *CLASS_RULES,
        ),
        "All overflow gets the day's lowest rate, which only lowers the cost.": (Rule.OVERFLOW,),
        AT_SHARES: (Rule.CONSIGNMENTS,),
    },
    refuses={
        "One total must describe a booking on every day.": (Rule.CAPACITY_LOSS, Rule.LOSS_COST)
    },
    is_lower_bound=True,
)


@dataclass(frozen=True)
class VolumeParams:
    fewest_levels: int = 16
    most_levels: int = 2**15
    # Levels times passes over them. It keeps a day to a few milliseconds.
    most_work_a_day: int = 8_000_000
    # Each offer takes a pass for each power of two in its units, and half as many again.
    passes_a_doubling: float = 1.5
    most_table_cells: int = 12_000_000
    # Days with less work than this are not worth a thread.
    least_work_for_threads: int = 50_000
    # A fixed number, so that the sum does not depend on the cores.
    parts: int = 8


VOLUME = VolumeParams()


class BestBooking(NamedTuple):
    bound: float
    booking: Ints  # that attains it


@dataclass(frozen=True)
class Levels:
    step: int
    top: int  # the level of the busiest day
    is_exact: bool

    def of(self, capacity: Ints) -> Ints:
        """How many levels each capacity adds, rounded up."""
        return np.minimum(-(-capacity // self.step), self.top)


def choose_levels(problem: Problem, most: float) -> Levels:
    types = problem.item_types
    totals = np.zeros(problem.day_count, np.int64)
    np.add.at(totals, problem.items.day[types.first], types.demand[:, SIZE] * types.copies)
    demand = int(totals.max())
    rooms = problem.kinds.capacity[:, SIZE]
    step = max(1, int(np.gcd.reduce(rooms[rooms < demand])) or demand)
    is_exact = demand / step <= most
    if not is_exact:
        step = int(demand / max(most, VOLUME.fewest_levels)) + 1
    return Levels(step, -(-demand // step), is_exact)


@kernel
def spot_curve(day: Day, step: int) -> Floats:
    """The least that the day costs at each level of booked capacity, up to its own demand."""
    demand = total_demand(day, day.copies, SIZE)
    rate = least_unserved_rate(day, SIZE)
    top = (demand + step - 1) // step
    cost = np.zeros(top + 1)
    spare = np.zeros(top + 1)
    for level in range(top):
        cost[level] = rate * (demand - level * step)
    for offer in range(len(day.spot_kind) if top > 0 else 0):
        if is_too_small(day, day.spot_kind[offer]):
            continue
        levels = min((day.capacity[day.spot_kind[offer], SIZE] + step - 1) // step, top)
        left = min(day.spot_units[offer], top // levels + 1)
        units = 1
        while left > 0:
            units = min(units, left)
            price = units * day.spot_cost[offer]
            higher = cost[min(units * levels, top) :]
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
) -> BestBooking:
    """Minimise the booking's cost plus `curve`, over the bookings from `low` to `high`."""
    offers = len(levels)
    base = 0
    paid = 0.0
    for offer in range(offers):
        base = min(base + low[offer] * levels[offer], len(curve) - 1)
        paid += low[offer] * price[offer]
    cost = curve[base:].copy()  # of the best completion from each level
    top = len(cost) - 1
    extra = np.empty((offers, top + 1), np.int32)  # the units that it adds of each offer
    for offer in range(offers):
        if high[offer] == low[offer]:
            continue
        least = threshold[offer] if low[offer] == 0 and threshold[offer] > 1 else 0
        chosen = extra[offer]
        with_offer = cost.copy()
        for level in range(top + 1):
            chosen[level] = 0
        left = min(high[offer] - low[offer] - least, top // max(levels[offer], 1) + 1)
        units = 1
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
    booking = low.copy()
    level = 0
    for offer in range(offers - 1, -1, -1):
        if high[offer] > low[offer]:
            booking[offer] += extra[offer, level]
            level = min(level + extra[offer, level] * levels[offer], top)
    return BestBooking(paid + cost[0], booking)


@kernel
def _expected_curve(
    table: DayTable, days: Ints, probability: Floats, step: int, top: int
) -> Floats:
    """These days' part of the expected cost. An impossible day counts even if it has no chance."""
    expected = np.zeros(top + 1)
    for index in days:
        day = part_of(
            table.joined,
            slice(table.item_edges[index], table.item_edges[index + 1]),
            slice(table.kind_edges[index], table.kind_edges[index + 1]),
            slice(table.spot_edges[index], table.spot_edges[index + 1]),
        )
        for level, cost in enumerate(spot_curve(day, step)):
            expected[level] += cost * probability[index] if cost < np.inf else cost
    return expected


class VolumeBound:
    """Lower bounds on bookings, for a problem that `VOLUME_BOUND` supports."""

    def __init__(self, problem: Problem) -> None:
        VOLUME_BOUND.require(problem.rules)
        self._tiers = tiers = problem.tiers
        table = problem.day_table
        days = problem.day_count
        offers = len(tiers.offers)
        passes = 1 + VOLUME.passes_a_doubling * np.log2(1 + problem.spot.units).sum() / days
        most_levels = min(
            VOLUME.most_levels,
            VOLUME.most_work_a_day / passes,
            VOLUME.most_table_cells / (offers + 1),
        )
        levels = choose_levels(problem, most_levels)
        self.is_exact = levels.is_exact

        def add_up(part: Ints) -> Floats:
            return _expected_curve(table, part, problem.probability, levels.step, levels.top)

        is_heavy = levels.top * passes > VOLUME.least_work_for_threads
        parts = np.array_split(np.arange(days), VOLUME.parts if is_heavy else 1)
        self._curve: Floats = np.sum(thread_map(add_up, parts), axis=0)

        room = problem.kinds.capacity[problem.kinds.of_tier[0], SIZE]
        sizes = problem.item_types.demand[:, SIZE]
        holds_an_item = room >= (sizes.min() if len(sizes) else inf)
        self._levels = np.zeros(offers, np.int64)
        self._levels[tiers.offer] = levels.of(room) * holds_an_item
        self._price = np.zeros(offers)
        self._price[tiers.offer] = tiers.cost

    def best(self, low: Ints, high: Ints) -> BestBooking:
        """A bound on every booking from `low` to `high`."""
        tiers = self._tiers
        price = tiers.lowest_prices(low, high) if tiers.discounted else self._price
        return _cheapest_booking(self._levels, price, low, high, tiers.threshold, self._curve)

    def costs(self, bookings: Ints) -> Floats:
        """A bound on each row of `bookings`."""
        levels = np.minimum(bookings @ self._levels, len(self._curve) - 1)
        return bookings @ self._price + self._curve[levels]
