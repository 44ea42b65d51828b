"""What a booking costs if each day is one total from a fitted law, and bins are whole.

Bins hold what they do in the fluid model, so this follows the same rules, and only steers.
"""

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.ratios import ratio
from l2o.learning.features.bins import Bins
from l2o.learning.features.fluid import SHORTAGE
from l2o.learning.ranking.demand_laws import LAWS, STUDENT, Sample
from l2o.solver.planning.compilation.common import tiny_problem
from l2o.solver.planning.prepare.problem import Problem

# Saved rankers were trained on features that come from these. Do not change them.
GRID_POINTS = 384
GRID_REACH = 3  # in standard deviations past the busiest day
# Of a longer history, evenly spaced days give the spot markets.
MOST_SPOT_ROWS = 1500
FEWEST_MARKETS = 10
# A shortfall can go by tariff, or stay behind, if at least this share of the goods can.
LEAST_OPTIONAL_SHARE = 0.5


class Supply(NamedTuple):
    """Kinds of bin, a row each."""

    holds: Floats  # in steps of the grid
    price: Floats
    units: Ints


@inner
def _between(costs: Floats, place: float) -> float:
    if place <= 0:
        return costs[0]
    below = int(place)
    if below >= len(costs) - 1:
        return costs[-1]
    return costs[below] + (place - below) * (costs[below + 1] - costs[below])


@inner
def _with_bundle(costs: Floats, holds: float, price: float, cheaper: Floats) -> None:
    """The cost of each shortfall, if a bundle of bins may be bought first."""
    whole = min(int(min(holds, len(costs))) + 1, len(costs))
    part = whole - holds
    for point in range(whole):
        cheaper[point] = min(costs[point], price + costs[0])
    for point in range(whole, len(costs)):
        rest = costs[point - whole] * (1 - part) + costs[point - whole + 1] * part
        cheaper[point] = min(costs[point], price + rest)


@kernel
def mean_cover(spot: Supply, day: Ints, weight: Floats, uncovered: Floats) -> Floats:
    """The cheapest cover of each shortfall by a day's whole spot bins, as a mean over the days."""
    points = len(uncovered)
    mean = np.zeros(points)
    costs = np.empty(points)
    spare = np.empty(points)
    row = 0
    for today in range(len(weight)):
        for point in range(points):
            costs[point] = uncovered[point]
        while row < len(day) and day[row] == today:
            left = spot.units[row] if weight[today] > 0 and spot.holds[row] > 0 else 0
            units = 1
            while left > 0 and (units == 1 or units * spot.holds[row] < 2 * points):
                units = min(units, left)
                _with_bundle(costs, units * spot.holds[row], units * spot.price[row], spare)
                costs, spare = spare, costs
                left -= units
                units *= 2
            row += 1
        for point in range(points):
            mean[point] += weight[today] * costs[point]
    return mean


@kernel
def cheapest_units(offers: Supply, by_shortfall: Floats, shortfall: float) -> Ints:
    """The units of each offer for which their price and the cost of what is left are least."""
    bundles = 0
    for left in offers.units:
        while left > 0:
            bundles += 1
            left //= 2
    offer = np.empty(bundles, np.int64)
    size = np.empty(bundles, np.int64)
    costs = np.empty((bundles + 1, len(by_shortfall)))
    for point in range(len(by_shortfall)):
        costs[0, point] = by_shortfall[point]
    bundle = 0
    for row, left in enumerate(offers.units):
        units = 1
        while left > 0:
            offer[bundle] = row
            size[bundle] = units = min(units, left)
            holds, price = units * offers.holds[row], units * offers.price[row]
            _with_bundle(costs[bundle], holds, price, costs[bundle + 1])
            bundle += 1
            left -= units
            units *= 2
    taken = np.zeros(len(offers.units), np.int64)
    for bundle in range(bundles - 1, -1, -1):
        row = offer[bundle]
        rest = shortfall - size[bundle] * offers.holds[row]
        bought = size[bundle] * offers.price[row] + _between(costs[bundle], rest)
        if bought < _between(costs[bundle], shortfall):
            taken[row] += size[bundle]
            shortfall = rest
    return taken


class Curves:
    """For each law of demand, the days' expected cost by the size that a booking holds."""

    def __init__(self, bins: Bins) -> None:
        self._bins = bins
        fluid, lots = bins.fluid, bins.lots
        top = fluid.totals.max() + GRID_REACH * fluid.deviation
        self._step = (top or 1) / (GRID_POINTS - 2)
        self._grid = np.arange(GRID_POINTS, dtype=float)
        self._curves: dict[str, Floats] = {}

        def per_unit(values: Floats) -> Floats:
            offers = len(bins.problem.tiers.offers)
            return ratio(*(np.bincount(lots.offer, each, offers) for each in (values, lots.units)))

        # Per offer. Where capacity is lost, its units differ only by chance.
        self.holds = per_unit(fluid.holds)
        self.price = per_unit(fluid.full_cost)

    def costs(self, law: str, bookings: Ints) -> Floats:
        """The expected total cost of each row of `bookings`."""
        held = bookings @ self.holds / self._step
        return bookings @ self.price + np.interp(held, self._grid, self._curve(law))

    def best(self, law: str) -> Ints:
        """The booking that costs least under this law."""
        tiers = self._bins.problem.tiers
        holds = self.holds / self._step
        offers = Supply(holds, self.price, np.maximum(tiers.most - tiers.fewest, 0))
        shortfall = GRID_POINTS - 1 - float(tiers.fewest @ holds)
        more = cheapest_units(offers, self._curve(law)[::-1].copy(), shortfall)
        booking = tiers.fewest + more
        return tiers.allowed(booking * (2 * booking >= tiers.threshold))

    def share_within(self, law: str, sizes: Floats) -> Floats:
        """The probability under this law that a day's total is at most each of these."""
        return np.interp(sizes / self._step, self._grid, self._probabilities(law).cumsum())

    def _probabilities(self, law: str) -> Floats:
        sample = Sample(self._bins.fluid.totals / self._step, self._bins.probability)
        weights = LAWS[law](sample, self._grid)
        return weights / weights.sum()

    def _curve(self, law: str) -> Floats:
        if law not in self._curves:
            padded = np.append(self._probabilities(law), np.zeros(GRID_POINTS - 1))
            self._curves[law] = np.correlate(padded, self._cover)
        return self._curves[law]

    @cached_property
    def _cover(self) -> Floats:
        bins = self._bins
        spot = bins.problem.spot
        # A day with no orders may list no market, though there was one.
        (days,) = (bins.fluid.totals * bins.probability).nonzero()
        stride = min(-(-len(spot) // MOST_SPOT_ROWS), len(days) // FEWEST_MARKETS)
        days = days[:: max(stride, 1)]
        weight = np.zeros(len(bins.probability))
        weight[days] = bins.probability[days] / bins.probability[days].sum()
        supply = Supply(bins.fluid.spot_holds / self._step, spot.cost, spot.offered)
        return mean_cover(supply, spot.day, weight, self._uncovered())

    def _uncovered(self) -> Floats:
        """The cost of each shortfall that no spot bin carries."""
        bins = self._bins
        items, spot = bins.problem.items, bins.problem.spot
        sizes = self._step * self._grid
        is_optional = items.unserved_cost < np.inf
        optional = bins.expected_size[is_optional]
        if optional.sum() > LEAST_OPTIONAL_SHARE * bins.fluid.mean:
            rates = ratio(items.unserved_cost, items.size)[is_optional]
            return sizes * (optional @ rates / optional.sum())
        prices = np.append(spot.cost, self.price)
        rate = ratio(prices, np.append(bins.fluid.spot_holds, self.holds)).max()
        return (sizes > 0) * prices.max() + SHORTAGE * rate * sizes


def student_booking(problem: Problem, budget: Budget) -> Ints:
    """The Student rule: the cheapest booking if the days' totals follow a t distribution."""
    bins = Bins(problem, budget)
    return Curves(bins).best(STUDENT) if len(bins.capacity) else problem.tiers.fewest


@cache
def warm_up_curves() -> None:
    """Compile or load the kernels before any clock starts."""
    student_booking(tiny_problem(), Budget())
