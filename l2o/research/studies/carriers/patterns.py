"""The pattern bound, by column generation on HiGHS, and solutions dived from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.linear import LinearProgram
from l2o.core.runtime.optimisation.program import Program, check, is_optimal
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.research.studies.carriers.arrays import (
    CarrierVehicle,
    TenderArrays,
    TenderIncumbent,
    counts,
    remaining_tender,
    renumbered,
)
from l2o.research.studies.carriers.constructive import BEST_PROFITABLE, one_pass
from l2o.solver.packing.day import plain_day
from l2o.solver.packing.lp.knapsack import best_loads

SMOOTHING = 0.7
KNAPSACK_NODES = 2000
COLUMNS_PER_CARRIER = 15
# In the LP's units, in which the most expensive vehicle or parcel is worth 100.
TOLERANCE = 1e-6
BIG_M = 1e4
# A dive's LPs only choose the next vehicles, so they need not be solved to the end.
DIVE_GAP = 2e-4
# Each step fixes the whole vehicles, and at least one in this many, with noise so that dives
# differ.
NEARLY_WHOLE = 0.999
VEHICLES_PER_FIXED_ONE = 8
MIN_NOISE_FACTOR = 0.9


@dataclass(frozen=True)
class _BestLoad:
    parcels: tuple[int, ...]
    limit: float  # on the value of any load


def _knapsack(arrays: TenderArrays, carrier: int, value: Floats) -> _BestLoad:
    useful = np.flatnonzero((value > 0) & (arrays.size <= arrays.room[carrier]))
    day = plain_day(arrays.size[useful], arrays.room[[carrier]])
    load = np.zeros((1, len(useful)), np.int64)
    worth = best_loads(day, value[useful], np.zeros(1, np.int64), KNAPSACK_NODES, load)
    return _BestLoad(tuple(useful[load[0] > 0].tolist()), worth[0])


def lagrangian(arrays: TenderArrays, prices: Floats) -> float:
    """The Lagrangian bound for any prices on the parcels. Optional ones' must not be positive."""
    value = arrays.profit + prices[:, None]
    worth = np.array([_knapsack(arrays, c, value[:, c]).limit for c in range(len(arrays.room))])
    net = arrays.cost - worth
    vehicles = arrays.min_count.copy()
    for carrier in np.argsort(net)[: np.count_nonzero(net < 0)]:
        vehicles[carrier] = min(
            arrays.max_count[carrier], vehicles[carrier] + arrays.max_vehicles - vehicles.sum()
        )
    magnitude = np.abs(prices).sum() + (arrays.cost + worth) @ vehicles
    error = error_share(len(prices) + len(net)) * magnitude
    return float(prices.sum() + net @ vehicles - error)


def fluid_prices(arrays: TenderArrays, budget: Budget) -> Floats:
    """Good first prices: the duals when parcels may be split between a carrier's vehicles."""
    program = Program()
    vehicles = program.add_columns(arrays.cost, arrays.max_count, arrays.min_count)
    loaded = program.add_columns(
        -arrays.profit, upper=np.where(arrays.size[:, None] <= arrays.room, 2, 0)
    )
    once = program.add_rows(np.where(arrays.compulsory, 1, -inf), 1)
    capacity = program.add_rows(upper=0 * arrays.cost)
    program.put(once[:, None], loaded)
    program.put(capacity, loaded, arrays.size[:, None] / np.maximum(arrays.room, 1))
    program.put(capacity, vehicles, -1)
    program.put(program.add_rows(upper=[arrays.max_vehicles]), vehicles)
    costs = arrays.cost[arrays.cost > 0]
    lp = LinearProgram(program, cost_unit=float(np.median(costs)) / 100 if len(costs) else 1.0)
    is_solved = lp.solve(budget.part(0.5)) is not None
    prices = lp.prove().duals[once] if is_solved else np.zeros(len(once))
    return np.where(arrays.compulsory, prices, np.minimum(prices, 0))


class PatternMaster:
    """Rows: each parcel once at most, each carrier's vehicles, all vehicles."""

    def __init__(self, arrays: TenderArrays, budget: Budget) -> None:
        self.arrays = arrays
        parcels = len(arrays.size)
        self._money = max(arrays.cost.max(), np.abs(arrays.profit).max(initial=0)) / 100 or 1.0
        program = Program()
        rows = program.add_rows(np.where(arrays.compulsory, 1, -inf), 1)
        program.add_rows(
            np.append(arrays.min_count, 0), np.append(arrays.max_count, arrays.max_vehicles)
        )
        # Compulsory parcels may stay behind at a big-M cost, so that there is always a solution.
        program.put(
            rows,
            program.add_columns(np.full(parcels, BIG_M), upper=np.where(arrays.compulsory, inf, 0)),
        )
        self._highs = program.load(relaxed=True)
        self._highs.setOptionValue("presolve", "off")
        self.columns: dict[CarrierVehicle, None] = {}
        self.uses: Floats = np.zeros(0)
        self.prices: Floats = fluid_prices(arrays, budget)
        self.bound = lagrangian(arrays, self.prices)
        self.add([CarrierVehicle(carrier, ()) for carrier in range(len(arrays.room))])

    def start_from(self, prices: Floats) -> None:
        """Keep these prices as the centre, if their bound is the best so far."""
        if (bound := lagrangian(self.arrays, prices)) > self.bound:
            self.bound = bound
            self.prices = prices

    def add(self, vehicles: Sequence[CarrierVehicle]) -> None:
        arrays = self.arrays
        parcels = len(self.arrays.size)
        if not (
            new := [vehicle for vehicle in dict.fromkeys(vehicles) if vehicle not in self.columns]
        ):
            return
        self.columns |= dict.fromkeys(new)
        cost = (
            np.array([arrays.cost[c] - arrays.profit[list(load), c].sum() for c, load in new])
            / self._money
        )
        rows = [(*load, parcels + carrier, parcels + len(arrays.room)) for carrier, load in new]
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
        entries = np.concatenate(rows, dtype=np.int32)
        check(
            self._highs.addCols(
                len(new),
                cost,
                0 * cost,
                np.full(len(new), inf),
                len(entries),
                starts[:-1],
                entries,
                np.ones(len(entries)),
            )
        )

    def solve(self, budget: Budget, gap: float, cutoff: float = inf) -> None:
        """Generate columns at prices smoothed towards those of the best bound so far."""
        arrays = self.arrays
        parcels = len(self.arrays.size)
        highs = self._highs
        highs.setOptionValue("simplex_strategy", 4)  # primal: new columns keep the basis feasible
        while not budget.spent and self.bound < cutoff:
            highs.setOptionValue("time_limit", highs.getRunTime() + budget.left + 0.1)
            highs.run()
            if not is_optimal(highs):
                return
            solution = highs.getSolution()
            value = highs.getInfo().objective_function_value * self._money
            duals = np.array(solution.row_dual) * self._money
            self.uses = np.array(solution.col_value)[parcels:]
            prices = np.where(arrays.compulsory, duals[:parcels], np.minimum(duals[:parcels], 0))
            fee = arrays.cost - duals[parcels:-1] - duals[-1]
            known = len(self.columns)
            for weight in (SMOOTHING, 0):
                trial = weight * self.prices + (1 - weight) * prices
                self.start_from(trial)
                if value - self.bound <= gap * abs(value) + TOLERANCE / 10 * self._money:
                    return
                self.add(
                    [
                        v
                        for carrier in range(len(fee))
                        for v in self._improving_columns(carrier, trial, prices, fee[carrier])
                    ]
                )
                if len(self.columns) > known:
                    break
            else:
                return

    def _improving_columns(
        self, carrier: int, trial: Floats, prices: Floats, fee: float
    ) -> list[CarrierVehicle]:
        """Loads that share no parcel, best first, while they improve the LP."""
        profit = self.arrays.profit[:, carrier]
        found = []
        value = profit + trial
        for _ in range(COLUMNS_PER_CARRIER):
            load = list(_knapsack(self.arrays, carrier, value).parcels)
            if not load or (profit + prices)[load].sum() <= fee + TOLERANCE * self._money:
                break
            found.append(CarrierVehicle(carrier, tuple(load)))
            value[load] = 0
        return found


def dive(
    best: TenderIncumbent, root: PatternMaster, budget: Budget, random: np.random.Generator
) -> None:
    """Fix some of the LP's vehicles, solve the rest again, and complete greedily each time."""
    arrays = best.arrays
    master = root
    numbers = np.arange(len(best.arrays.size))
    fixed: list[CarrierVehicle] = []
    while not budget.overdue:
        columns = list(master.columns)
        chosen = _columns_to_fix(master.arrays, columns, master.uses, random)
        if not chosen:
            return
        fixed += renumbered(chosen, numbers)
        rest, left = remaining_tender(arrays, fixed)
        best.offer(fixed + (renumbered(one_pass(rest, BEST_PROFITABLE), left) if len(left) else []))
        if not len(left) or budget.spent:
            return
        place = np.full(len(numbers), -1)
        place[kept := np.flatnonzero(np.isin(numbers, left))] = np.arange(len(left))
        position = place.tolist()
        previous = master
        master = PatternMaster(rest, budget)
        numbers = left
        loads = (
            CarrierVehicle(carrier, tuple(position[p] for p in load)) for carrier, load in columns
        )
        master.add([vehicle for vehicle in loads if -1 not in vehicle.parcels])
        master.start_from(previous.prices[kept])
        master.solve(budget, DIVE_GAP)


def _columns_to_fix(
    arrays: TenderArrays, columns: list[CarrierVehicle], uses: Floats, random: np.random.Generator
) -> list[CarrierVehicle]:
    chosen: list[CarrierVehicle] = []
    taken: set[int] = set()
    count_to_fix = max(1, int(uses.sum() / VEHICLES_PER_FIXED_ONE))
    for index in np.argsort(-uses * random.uniform(MIN_NOISE_FACTOR, 1, len(uses))):
        if uses[index] < TOLERANCE or (len(chosen) >= count_to_fix and uses[index] < NEARLY_WHOLE):
            break
        vehicle = columns[index]
        used = np.maximum(counts(arrays, [*chosen, vehicle]), arrays.min_count)
        if (
            vehicle.parcels
            and taken.isdisjoint(vehicle.parcels)
            and (used <= arrays.max_count).all()
            and used.sum() <= arrays.max_vehicles
        ):
            chosen.append(vehicle)
            taken.update(vehicle.parcels)
    return chosen
