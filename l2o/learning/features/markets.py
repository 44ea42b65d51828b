"""The days' spot markets in the few figures that features need. NumPy would take many passes."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import kernel


class SpotColumns(NamedTuple):
    """Columns of the spot table."""

    day: Ints
    offered: Ints
    cost: Floats
    capacity: Floats


class SpotPrices(NamedTuple):
    """Means over the days that have a market. All are zero if none has."""

    # A day's cost for one unit of capacity. Only days with orders count, by their probabilities.
    average: float
    highest: float
    lowest: float
    has_market: bool  # on any day with orders
    # A day's cheapest whole bin.
    cheapest_bin: float


class CapacitySources(NamedTuple):
    """Ways to carry a day's goods, a row each."""

    day: Ints
    price: Floats  # for one unit of size
    size: Floats  # that it carries


class Steps(NamedTuple):
    """Where the days' prices for one more unit of size go up, as they use up their cheaper bins."""

    day: Ints
    after: Floats  # the size that the day's cheaper sources hold
    rise: Floats  # weighted by the day's probability


@kernel
def spot_prices(market: SpotColumns, probability: Floats, item_count: Floats) -> SpotPrices:
    days = len(probability)
    kinds = np.zeros(days)
    sums = np.zeros(days)
    highest = np.zeros(days)
    lowest = np.zeros(days)
    cheapest_bin = np.zeros(days)
    for row, day in enumerate(market.day):
        if market.offered[row] > 0:
            cost = market.cost[row]
            unit_cost = cost / market.capacity[row]
            sums[day] += unit_cost
            highest[day] = max(highest[day], unit_cost)
            lowest[day] = min(lowest[day], unit_cost) if kinds[day] else unit_cost
            cheapest_bin[day] = min(cheapest_bin[day], cost) if kinds[day] else cost
            kinds[day] += 1

    markets = 0
    busy_markets = 0
    whole = 0.0
    for day in range(days):
        markets += kinds[day] > 0
        if kinds[day] and item_count[day]:
            busy_markets += 1
            whole += probability[day]
    mean = mean_highest = mean_lowest = mean_cheapest = 0.0
    for day in range(days):
        if kinds[day]:
            mean_cheapest += cheapest_bin[day] / markets
        if kinds[day] and item_count[day] and whole:
            share = probability[day] / whole
            mean += share * sums[day] / kinds[day]
            mean_highest += share * highest[day]
            mean_lowest += share * lowest[day]
    return SpotPrices(mean, mean_highest, mean_lowest, busy_markets > 0, mean_cheapest)


@kernel
def spot_sources(market: SpotColumns, holds: Floats) -> CapacitySources:
    """`holds` is the size that one bin of each row takes. Bins that take none are left out."""
    day = np.empty(len(holds), np.int64)
    price = np.empty(len(holds))
    size = np.empty(len(holds))
    kept = 0
    for row in range(len(holds)):
        if market.offered[row] > 0 and holds[row] > 0:
            day[kept] = market.day[row]
            price[kept] = market.cost[row] / holds[row]
            size[kept] = holds[row] * market.offered[row]
            kept += 1
    return CapacitySources(day[:kept], price[:kept], size[:kept])


@kernel
def price_steps(
    sources: CapacitySources, by_price: Ints, probability: Floats, most_size: float
) -> Steps:
    """A source carries `most_size` at most, so that every step is at a finite place."""
    rows = len(by_price)
    steps = Steps(sources.day, np.empty(rows), np.empty(rows))
    held = np.zeros(len(probability))
    paid = np.zeros(len(probability))
    for row in by_price:
        day = sources.day[row]
        steps.after[row] = held[day]
        steps.rise[row] = (sources.price[row] - paid[day]) * probability[day]
        held[day] += min(sources.size[row], most_size)
        paid[day] = sources.price[row]
    return steps


@kernel
def rises_on_grid(steps: Steps, day_weight: Floats, spacing: float, points: int) -> Floats:
    """The steps of all days, each shared out between the two points of the grid beside it."""
    rises = np.zeros(points + 2)
    for row, day in enumerate(steps.day):
        place = min(steps.after[row] / spacing, points)
        below = int(place)
        rise = steps.rise[row] * day_weight[day]
        rises[below] += rise * (1 + below - place)
        rises[below + 1] += rise * (place - below)
    return rises
