"""Rough lower bounds on the cost of many bookings at once, to steer a search.

They price no plan and prove nothing: a long history is thinned, and impossible days get a price.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from l2o.core.model.cost_model import CostModel
from l2o.core.model.rules import FREIGHT_RULES, Rule
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.compiled import kernel
from l2o.solver.packing.bounds.cuts import TOLERANCE, Cut, by_unit_cost, cut_from
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.lp.coarsening import COARSE_TYPES, coarsened
from l2o.solver.packing.lp.knapsack import best_loads
from l2o.solver.planning.bounds.volume import choose_levels, spot_curve
from l2o.solver.planning.prepare.problem import AT_SHARES, Problem
from l2o.solver.planning.recourse import over_days

# What a `BookingBound` leaves out, whichever way it bounds a day.
IGNORED_BY_BOOKING_BOUNDS = {
    "It costs the bookings that it is given.": (
        Rule.MIN_COUNT,
        Rule.MIN_IF_BOOKED,
        Rule.LIMITED_OFFERS,
    ),
    "Each unit has its offer's lowest price. It only steers.": (Rule.DISCOUNTS,),
    "It only steers, and real loads price the bookings that it chooses.": (Rule.SHAPES,),
    AT_SHARES: (Rule.CONSIGNMENTS,),
}
COVER_BOUND = CostModel(
    "The cover bound",
    prices=(
        Rule.CAPACITY_LOSS,
        Rule.LOSS_COST,
        Rule.LIMITED_SPOT,
        Rule.UNSERVED_COST,
        Rule.WEIGHT,
        Rule.FURTHER_LIMITS,
    ),
    ignores=IGNORED_BY_BOOKING_BOUNDS,
    refuses={"Its cuts take a booked bin to be free, and open to any item.": FREIGHT_RULES},
)


@dataclass(frozen=True)
class BookingBoundParams:
    """Saved models were trained on features that come from these. Do not change them."""

    # The days that are kept, within a limit on days times tiers.
    fewest_days: int = 50
    most_days: int = 1000
    most_day_tiers: int = 500_000
    most_levels: int = 4096
    most_curve_cells: int = 8_000_000
    # Among more spot offers a day, a whole cover costs next to the same as a fractional one.
    most_offers_for_curve: int = 40
    # Item values come from a day this busy, since the booking is decided on the busier days.
    demand_quantile: float = 0.7
    # The values are a guess on other days, so a short search of each knapsack is enough.
    knapsack_nodes: int = 30
    # A day that cannot be served counts as this many times the dearest bin.
    ruin: int = 1000
    # So that a day with no chance must still be served.
    least_chance: float = 1e-9


BOOKING_BOUND = BookingBoundParams()


class BookingBound(ABC):
    """Each day's cost is bounded through a few sums over the booked units.

    Attributes:
        adds: Per day kept, sum and tier: what one unit adds.
    """

    adds: Floats

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._by_demand = np.argsort(problem.items.total_size, kind="stable")
        affordable = BOOKING_BOUND.most_day_tiers // max(len(problem.tiers), 1)
        most_days = max(BOOKING_BOUND.fewest_days, min(BOOKING_BOUND.most_days, affordable))
        self._days: list[int] = self._by_demand[:: -(-problem.day_count // most_days)].tolist()
        weights = problem.probability[self._days] + BOOKING_BOUND.least_chance
        self._probability = weights / weights.sum()
        dearest = max(problem.tiers.cost.max(initial=0), problem.spot.cost.max(initial=0))
        self._ruin = BOOKING_BOUND.ruin * dearest

    @abstractmethod
    def day_costs(self, sums: Floats) -> Floats:
        """The expected cost of the days, given the sums per day kept, row of `adds` and booking."""

    @abstractmethod
    def cover_shares(self) -> Floats:
        """The share of a day that one unit of each tier holds.

        There is a row for each dimension, and a last one that allows for waste in packing.
        """

    def costs(self, bookings: Ints) -> Floats:
        """The bound on the total cost of each row of `bookings`."""
        taken = self.problem.tiers.taken(bookings).astype(float)
        moved = np.flatnonzero((taken != taken[0]).any(axis=0))
        changes = (taken - taken[0])[:, moved]
        sums = (self.adds @ taken[0])[..., None] + self.adds[..., moved] @ changes.T
        return taken @ self.problem.tiers.cost + self.day_costs(sums)


@dataclass(frozen=True)
class _DayBounds:
    curve: Floats  # by the levels of capacity booked
    cuts: list[Cut]


@dataclass(frozen=True)
class _ItemValues:
    day: Day
    values: Floats


class CoverBound(BookingBound):
    """A day costs at least its whole-bin cover by size, and its fractional cover by any cut.

    The cuts are those of the dimensions, and one that knows about waste in packing. That one takes
    its item values from the pattern LP of one busy day, with `around` units of each tier.
    """

    def __init__(self, problem: Problem, around: Floats, budget: Budget) -> None:
        COVER_BOUND.require(problem.rules)
        super().__init__(problem)
        source = self._item_values(around, budget)
        cells_a_day = BOOKING_BOUND.most_curve_cells / len(self._days)
        levels = choose_levels(problem, min(BOOKING_BOUND.most_levels, cells_a_day))
        has_curve = len(problem.spot) < BOOKING_BOUND.most_offers_for_curve * problem.day_count

        def bounds_of(index: int) -> _DayBounds:
            day = problem.days[index]
            cuts = list(map(problem.packers[index].cuts.cut, range(len(problem.dimensions))))
            if source and not budget.spent:
                cuts.append(_transferred(day, source))
            else:
                cuts.append(Cut(0.0, np.zeros(day.kinds), np.inf))
            return _DayBounds(spot_curve(day, levels.step) if has_curve else np.zeros(1), cuts)

        def adds_of(index: int, bounds: _DayBounds) -> Floats:
            added_levels = levels.of(problem.days[index].capacity[:, SIZE])
            rows = [added_levels, *(cut.coefficients for cut in bounds.cuts)]
            return np.array(rows, float)[:, problem.kinds.of_tier[index]]

        self._bounds = over_days(problem, bounds_of, self._days)
        self.adds = np.array(list(map(adds_of, self._days, self._bounds)))

    def cover_shares(self) -> Floats:
        rhs = np.array([[cut.rhs for cut in day.cuts] for day in self._bounds]).sum(axis=0)
        return self.adds[:, 1:].sum(axis=0) / np.where(rhs > 0, rhs, np.inf)[:, None]

    def day_costs(self, sums: Floats) -> Floats:
        expected = np.zeros(sums.shape[2])
        for index, probability, bounds, rows in zip(
            self._days, self._probability, self._bounds, sums, strict=True
        ):
            day = self.problem.days[index]
            level = np.minimum(rows[0], len(bounds.curve) - 1).astype(np.int64)
            costs = np.minimum(bounds.curve[level], self._ruin / probability)
            for cut, held in zip(bounds.cuts, rows[1:], strict=True):
                if cut.rhs == 0:
                    continue
                if cut.shortfall_cost == np.inf:
                    ruin = BOOKING_BOUND.ruin * self._ruin / probability
                    cut = cut._replace(shortfall_cost=ruin / cut.rhs)
                np.maximum(costs, fractional_costs(day, cut, held.copy()), out=costs)
            expected += probability * costs
        return expected

    def _item_values(self, around: Floats, budget: Budget) -> _ItemValues | None:
        problem = self.problem
        index = int(self._by_demand[int(BOOKING_BOUND.demand_quantile * problem.day_count)])
        packer = problem.packers[index]
        solution = packer.solve_pattern_lp(problem.fractional_bins(around)[index], budget)
        if solution is None or solution.cut.rhs <= 0:
            return None
        return _ItemValues(packer.lp_day, solution.values)


def _transferred(day: Day, source: _ItemValues) -> Cut:
    """The cut on `day` that values its items as `source` does the like."""
    if day.item_types > COARSE_TYPES:
        day = coarsened(day)
    if source.day.demand[:, 1:].any():
        plane = np.linalg.lstsq(source.day.demand, source.values, rcond=None)[0]
        values = np.maximum(day.demand @ plane, 0)
    else:
        sizes = np.append(0, source.day.size[::-1])
        values = np.interp(day.size, sizes, np.append(0, source.values[::-1]))
    values = np.minimum(values, day.unserved_cost)
    loads = np.empty((day.kinds, day.item_types), np.int64)
    nodes = BOOKING_BOUND.knapsack_nodes
    cut = cut_from(day, values, best_loads(day, values, np.arange(day.kinds), nodes, loads))
    # The values are in money already, and the features were defined at that price.
    return cut._replace(shortfall_cost=1.0) if cut.shortfall_cost < np.inf else cut


@kernel
def fractional_costs(day: Day, cut: Cut, held: Floats) -> Floats:
    """The cost of covering the cut with fractional spot bins, beyond each amount in `held`."""
    offers = len(day.spot_kind)
    reach = np.zeros(offers + 1)
    paid = np.zeros(offers + 1)
    slope = np.empty(offers + 1)
    steps = 0
    for offer in by_unit_cost(day.spot_kind, day.spot_cost, cut.coefficients):
        each = cut.coefficients[day.spot_kind[offer]]
        if day.spot_cost[offer] < cut.shortfall_cost * each:
            slope[steps] = day.spot_cost[offer] / each
            reach[steps + 1] = reach[steps] + each * day.spot_units[offer]
            paid[steps + 1] = paid[steps] + day.spot_cost[offer] * day.spot_units[offer]
            steps += 1
    slope[steps] = cut.shortfall_cost
    costs = np.empty(len(held))
    step = 0
    for index in range(len(held)):
        short = max(cut.rhs * (1 - TOLERANCE) - held[index], 0.0)
        while step < steps and reach[step + 1] < short:
            step += 1
        while step > 0 and reach[step] > short:
            step -= 1
        costs[index] = paid[step] + slope[step] * (short - reach[step])
    return costs
