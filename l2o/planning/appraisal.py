"""Lower bounds on the cost of many bookings at once, to steer a search. They price no plan."""

import numpy as np

from l2o.packing.day import Day
from l2o.packing.knapsack import best_loads
from l2o.packing.measures import by_unit_cost
from l2o.packing.patterns import MOST_ITEM_TYPES, coarsened
from l2o.planning.problem import Problem
from l2o.planning.recourse import over_days
from l2o.planning.volume import choose_levels, spot_curve
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget
from l2o.runtime.compiled import kernel

MOST_LEVELS = 4096
MOST_CURVE_CELLS = 8_000_000
MOST_DAYS = 1000
MOST_DAY_TIERS = 500_000
DEMAND_QUANTILE = 0.7


@kernel
def fluid_costs(day: Day, need: float, worth: Floats, held: Floats, dearest: float) -> Floats:
    """The cost of covering `need` less each of `held` with fractional spot bins.

    What they cannot cover costs `dearest` a unit, so a search can find its way to feasibility.
    """
    order = by_unit_cost(day, worth)
    reach, paid = np.zeros(len(order) + 1), np.zeros(len(order) + 1)
    slope, length = np.empty(len(order) + 1), 0
    for offer in order:
        each = worth[day.spot_kind[offer]]
        if day.spot_cost[offer] < dearest * each:
            slope[length] = day.spot_cost[offer] / each
            reach[length + 1] = reach[length] + each * day.spot_count[offer]
            paid[length + 1] = paid[length] + day.spot_cost[offer] * day.spot_count[offer]
            length += 1
    slope[length] = dearest
    costs, step = np.empty(len(held)), 0
    for index in range(len(held)):
        short = max(need * (1 - 1e-10) - held[index], 0.0)
        while step < length and reach[step + 1] < short:
            step += 1
        while step > 0 and reach[step] > short:
            step -= 1
        costs[index] = paid[step] + slope[step] * (short - reach[step])
    return costs


class Appraiser:
    """Each day costs at least its whole-bin cover by size, and its fluid cover by any measure.

    One measure knows about packing waste: it takes its item values from the pattern LP of one
    busy day at the booking `around`. Long histories are thinned evenly by demand.
    """

    def __init__(self, problem: Problem, around: Floats, budget: Budget) -> None:
        self.problem = problem
        by_demand = np.argsort(problem.demand, kind="stable")
        most_days = max(50, min(MOST_DAYS, MOST_DAY_TIERS // max(len(problem.tiers.offer), 1)))
        self._indices = by_demand[:: -(-len(by_demand) // most_days)].tolist()
        chance = problem.probability[self._indices] + 1e-9
        self._chance = chance / chance.sum()
        self._days = [problem.days[index] for index in self._indices]
        values = self._item_values(
            int(by_demand[int(DEMAND_QUANTILE * len(by_demand))]), around, budget
        )
        levels = choose_levels(problem, min(MOST_LEVELS, MOST_CURVE_CELLS / len(self._days)))
        # Among very many spot offers a whole cover costs next to the same as a fluid one.
        is_lumpy = len(problem.market.day) < 40 * len(problem.days)

        def prepare(index: int) -> tuple[Floats, Floats, Floats]:
            day, basic = problem.days[index], problem.packers[index].measures
            rows = [0, min(1, len(basic.need) - 1)][: 1 + problem.has_weights]
            need, worth = (
                _transferred(day, *values) if values and not budget.spent else (0.0, 0.0 * day.room)
            )
            curve = spot_curve(day, levels.step) if is_lumpy else np.zeros(1)
            return np.append(basic.need[rows], need), np.vstack([basic.worth[rows], worth]), curve

        self._measures = over_days(problem, prepare, self._indices)
        # Per day, row and tier: the levels of capacity that a unit adds, then its worths.
        self.adds: Floats = np.array(
            [
                np.vstack([np.minimum(-(-day.room // levels.step), levels.top), worth])[
                    :, problem.tier_kind[index]
                ]
                for index, day, (_, worth, _) in zip(
                    self._indices, self._days, self._measures, strict=True
                )
            ]
        )
        self._ruin = 1000 * max(
            problem.tiers.cost.max(initial=0), problem.market.cost.max(initial=0)
        )

    def cover_shares(self) -> Floats:
        """Per measure (size, weight if any, waste-aware) and tier: the share of a day it holds."""
        need = np.array([need for need, _, _ in self._measures]).sum(axis=0)
        return self.adds[:, 1:].sum(axis=0) / np.where(need > 0, need, np.inf)[:, None]

    def costs(self, bookings: Ints) -> Floats:
        """The appraised total cost of each row of `bookings`."""
        taken = self.problem.tiers.taken(bookings).astype(float)
        moved = np.flatnonzero((taken != taken[0]).any(axis=0))
        held = (self.adds @ taken[0])[..., None] + self.adds[..., moved] @ (taken - taken[0])[
            :, moved
        ].T
        return taken @ self.problem.tiers.cost + self.day_costs(held)

    def day_costs(self, held: Floats) -> Floats:
        """The expected cost of the days, given what is held per day, row of `adds` and booking."""
        expected = np.zeros(held.shape[2])
        for chance, day, (need, worth, curve), rows in zip(
            self._chance, self._days, self._measures, held, strict=True
        ):
            costs = np.minimum(
                curve[np.minimum(rows[0], len(curve) - 1).astype(np.int64)], self._ruin / chance
            )
            for measure in np.flatnonzero(need):
                dearest = 1.0 if day.rate < np.inf else 1000 * self._ruin / chance / need[measure]
                fluid = fluid_costs(
                    day, need[measure], worth[measure], rows[1 + measure].copy(), dearest
                )
                np.maximum(costs, fluid, out=costs)
            expected += chance * costs
        return expected

    def _item_values(self, index: int, around: Floats, budget: Budget) -> tuple[Day, Floats] | None:
        problem = self.problem
        relaxed = problem.packers[index].study(
            problem.fractional_bins(around)[index], budget, coarse=True
        )
        day = problem.days[index]
        if relaxed is None or relaxed.need <= 0:
            return None
        return (day if len(day.size) <= MOST_ITEM_TYPES else coarsened(day)), relaxed.value


def _transferred(day: Day, source: Day, values: Floats) -> tuple[float, Floats]:
    """The measure on `day` that values its items as `source` does the like."""
    day = day if len(day.size) <= 100 else coarsened(day)
    if source.weight.any():
        plane = np.linalg.lstsq(np.c_[source.size, source.weight], values, rcond=None)[0]
        value = np.maximum(np.c_[day.size, day.weight] @ plane, 0)
    else:
        value = np.interp(day.size, np.append(0, source.size[::-1]), np.append(0, values[::-1]))
    value = np.minimum(value, day.rate * day.size)
    loads = np.empty((len(day.room), len(value)), np.int64)
    return float(value @ day.count), best_loads(day, value, np.arange(len(day.room)), 30, loads)
