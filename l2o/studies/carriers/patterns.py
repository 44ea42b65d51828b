"""The pattern bound, by column generation on HiGHS, and solutions dived from it."""

from collections.abc import Sequence
from math import inf

import numpy as np

from l2o.packing.day import NO_LIMIT, Day
from l2o.packing.knapsack import best_loads
from l2o.runtime.arrays import Floats
from l2o.runtime.budget import Budget
from l2o.runtime.linear import LinearProgram
from l2o.runtime.program import Program, check, is_optimal
from l2o.runtime.rounding import error_share
from l2o.studies.carriers.arrays import Best, Market, Vehicle, counts, renumbered, without
from l2o.studies.carriers.constructive import BEST_PROFITABLE, one_pass

SMOOTHING = 0.7
KNAPSACK_NODES = 2000
COLUMNS_A_CARRIER = 15


def _knapsack(market: Market, carrier: int, value: Floats) -> tuple[float, tuple[int, ...]]:
    """A limit on the value of one vehicle's load, and the best load found."""
    useful = np.flatnonzero((value > 0) & (market.size <= market.room[carrier]))
    ones, none = np.ones(len(useful), np.int64), np.zeros(0, np.int64)
    day = Day(
        market.size[useful],
        0 * ones,
        ones,
        market.room[[carrier]],
        np.array([NO_LIMIT]),
        none,
        np.zeros(0),
        none,
        inf,
    )
    load = np.zeros((1, len(useful)), np.int64)
    worth = best_loads(day, value[useful], np.zeros(1, np.int64), KNAPSACK_NODES, load)
    return worth[0], tuple(useful[load[0] > 0].tolist())


def lagrangian(market: Market, prices: Floats) -> float:
    """A bound from any prices on the parcels, those of optional ones being zero or less."""
    value = market.profit + prices[:, None]
    worth = np.array([_knapsack(market, c, value[:, c])[0] for c in range(len(market.room))])
    net = market.cost - worth
    vehicles = market.fewest.copy()
    for carrier in np.argsort(net)[: np.count_nonzero(net < 0)]:
        vehicles[carrier] = min(
            market.most[carrier], vehicles[carrier] + market.most_in_all - vehicles.sum()
        )
    magnitude = np.abs(prices).sum() + (market.cost + worth) @ vehicles
    error = error_share(len(prices) + len(net)) * magnitude
    return float(prices.sum() + net @ vehicles - error)


def fluid_prices(market: Market, budget: Budget) -> Floats:
    """Good first prices: the duals when parcels may be split between a carrier's vehicles."""
    program = Program()
    vehicles = program.add_columns(market.cost, market.most, market.fewest)
    loaded = program.add_columns(
        -market.profit, upper=np.where(market.size[:, None] <= market.room, 2, 0)
    )
    once = program.add_rows(np.where(market.compulsory, 1, -inf), 1)
    capacity = program.add_rows(upper=0 * market.cost)
    program.put(once[:, None], loaded)
    program.put(capacity, loaded, market.size[:, None] / np.maximum(market.room, 1))
    program.put(capacity, vehicles, -1)
    program.put(program.add_rows(upper=[market.most_in_all]), vehicles)
    costs = market.cost[market.cost > 0]
    lp = LinearProgram(program, money=float(np.median(costs)) / 100 if len(costs) else 1.0)
    is_solved = lp.solve(budget.part(0.5)) is not None
    prices = lp.prove().duals[once] if is_solved else np.zeros(len(once))
    return np.where(market.compulsory, prices, np.minimum(prices, 0))


class Master:
    """Rows: each parcel once at most, each carrier's vehicles, all vehicles."""

    def __init__(self, market: Market, budget: Budget) -> None:
        self.market, parcels = market, len(market.size)
        self._money = max(market.cost.max(), np.abs(market.profit).max(initial=0)) / 100 or 1.0
        program = Program()
        rows = program.add_rows(np.where(market.compulsory, 1, -inf), 1)
        program.add_rows(np.append(market.fewest, 0), np.append(market.most, market.most_in_all))
        # Compulsory parcels may stay behind at a ruinous price, so that there is always a solution.
        program.put(
            rows,
            program.add_columns(np.full(parcels, 1e4), upper=np.where(market.compulsory, inf, 0)),
        )
        self._highs = program.load(relaxed=True)
        self._highs.setOptionValue("presolve", "off")
        self.columns: dict[Vehicle, None] = {}
        self.uses: Floats = np.zeros(0)
        self.prices: Floats = fluid_prices(market, budget)
        self.bound = lagrangian(market, self.prices)
        self.add([(carrier, ()) for carrier in range(len(market.room))])

    def start_from(self, prices: Floats) -> None:
        """Keep these prices as the centre, if their bound is the best so far."""
        if (bound := lagrangian(self.market, prices)) > self.bound:
            self.bound, self.prices = bound, prices

    def add(self, vehicles: Sequence[Vehicle]) -> None:
        market, parcels = self.market, len(self.market.size)
        if not (
            new := [vehicle for vehicle in dict.fromkeys(vehicles) if vehicle not in self.columns]
        ):
            return
        self.columns |= dict.fromkeys(new)
        cost = (
            np.array([market.cost[c] - market.profit[list(load), c].sum() for c, load in new])
            / self._money
        )
        rows = [(*load, parcels + carrier, parcels + len(market.room)) for carrier, load in new]
        starts, entries = (
            np.cumsum([0, *map(len, rows)], dtype=np.int32),
            np.concatenate(rows, dtype=np.int32),
        )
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
        market, parcels, highs = self.market, len(self.market.size), self._highs
        highs.setOptionValue("simplex_strategy", 4)  # primal: new columns keep the basis feasible
        while not budget.spent and self.bound < cutoff:
            highs.setOptionValue("time_limit", highs.getRunTime() + budget.left + 0.1)
            highs.run()
            if not is_optimal(highs):
                return
            solution, value = (
                highs.getSolution(),
                highs.getInfo().objective_function_value * self._money,
            )
            duals, self.uses = (
                np.array(solution.row_dual) * self._money,
                np.array(solution.col_value)[parcels:],
            )
            prices = np.where(market.compulsory, duals[:parcels], np.minimum(duals[:parcels], 0))
            fee, known = market.cost - duals[parcels:-1] - duals[-1], len(self.columns)
            for weight in (SMOOTHING, 0):
                trial = weight * self.prices + (1 - weight) * prices
                self.start_from(trial)
                if value - self.bound <= gap * abs(value) + 1e-7 * self._money:
                    return
                self.add(
                    [
                        v
                        for carrier in range(len(fee))
                        for v in self._gainful(carrier, trial, prices, fee[carrier])
                    ]
                )
                if len(self.columns) > known:
                    break
            else:
                return

    def _gainful(self, carrier: int, trial: Floats, prices: Floats, fee: float) -> list[Vehicle]:
        """Loads that share no parcel, best first, while they improve the LP."""
        profit, found = self.market.profit[:, carrier], []
        value = profit + trial
        for _ in range(COLUMNS_A_CARRIER):
            load = list(_knapsack(self.market, carrier, value)[1])
            if not load or (profit + prices)[load].sum() <= fee + 1e-6 * self._money:
                break
            found.append((carrier, tuple(load)))
            value[load] = 0
        return found


def dive(best: Best, root: Master, budget: Budget, random: np.random.Generator) -> None:
    """Fix the LP's surest vehicles, solve the rest again, and offer a greedy completion each
    time."""
    market, master, numbers = best.market, root, np.arange(len(best.market.size))
    fixed: list[Vehicle] = []
    while not budget.overdue:
        columns = list(master.columns)
        chosen = _surest(master.market, columns, master.uses, random)
        if not chosen:
            return
        fixed += renumbered(chosen, numbers)
        rest, left = without(market, fixed)
        best.offer(fixed + (renumbered(one_pass(rest, BEST_PROFITABLE), left) if len(left) else []))
        if not len(left) or budget.spent:
            return
        place = np.full(len(numbers), -1)
        place[kept := np.flatnonzero(np.isin(numbers, left))] = np.arange(len(left))
        position, previous = place.tolist(), master
        master, numbers = Master(rest, budget), left
        loads = ((carrier, tuple(position[p] for p in load)) for carrier, load in columns)
        master.add([vehicle for vehicle in loads if -1 not in vehicle[1]])
        master.start_from(previous.prices[kept])
        master.solve(budget, 2e-4)


def _surest(
    market: Market, columns: list[Vehicle], uses: Floats, random: np.random.Generator
) -> list[Vehicle]:
    chosen: list[Vehicle] = []
    taken: set[int] = set()
    wanted = max(1, int(uses.sum() / 8))
    for index in np.argsort(-uses * random.uniform(0.9, 1, len(uses))):
        if uses[index] < 1e-6 or (len(chosen) >= wanted and uses[index] < 0.999):
            break
        vehicle = columns[index]
        used = np.maximum(counts(market, [*chosen, vehicle]), market.fewest)
        if (
            vehicle[1]
            and taken.isdisjoint(vehicle[1])
            and (used <= market.most).all()
            and used.sum() <= market.most_in_all
        ):
            chosen.append(vehicle)
            taken.update(vehicle[1])
    return chosen
