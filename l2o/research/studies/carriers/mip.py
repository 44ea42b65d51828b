"""The assignment model, (3) to (11) of the paper, and the model-based matheuristic over it."""

from math import inf

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.mip import fill_shares, solve_mip
from l2o.core.runtime.optimisation.program import Program
from l2o.core.runtime.parallel import cores, thread_map
from l2o.research.studies.carriers.arrays import (
    CarrierVehicle,
    Subtender,
    TenderArrays,
    TenderIncumbent,
    counts,
    remaining_tender,
    renumbered,
)

MAX_COLUMNS = 1_200_000
SECONDS_PER_SUBPROBLEM = 1.0
VEHICLES_PER_SUBPROBLEM = 4
SPARE_VEHICLES = 3
MAX_UNLOADED = 40


def columns_needed(arrays: TenderArrays) -> int:
    return int(arrays.max_count.sum() * len(arrays.size))


def solve_assignment(best: TenderIncumbent, budget: Budget, gap: float = 0) -> None:
    """Offer `best` the vehicles that HiGHS finds, and its bound."""
    arrays = best.arrays
    if columns_needed(arrays) > MAX_COLUMNS:
        return
    carrier = np.repeat(np.arange(len(arrays.room)), arrays.max_count)
    program = Program()
    used = program.add_columns(arrays.cost[carrier], upper=1)
    fits = arrays.size <= arrays.room[carrier, None]
    loaded = program.add_columns(-arrays.profit.T[carrier] * fits, upper=fits)
    capacity = program.add_rows(upper=np.zeros(len(carrier)))
    shares = fill_shares(fits * arrays.size, arrays.room[carrier, None])
    program.put(capacity[:, None], loaded, shares)
    program.put(capacity, used, -1)
    program.put(program.add_rows(1.0 * arrays.compulsory, 1), loaded)
    program.put(program.add_rows(lower=arrays.min_count)[carrier], used)
    program.put(program.add_rows(upper=[arrays.max_vehicles]), used)
    later = np.flatnonzero(np.diff(carrier) == 0)
    program.put(
        program.add_rows(lower=np.zeros(len(later)))[:, None],
        np.c_[used[later], used[later + 1]],
        [1, -1],
    )
    found = solve_mip(program, budget, best.cost, gap)
    best.has_failed = found.has_failed
    if found.values is not None:
        loads = [tuple(np.flatnonzero(row > 0.5).tolist()) for row in found.values[loaded]]
        best.offer(
            [CarrierVehicle(int(c), load) for c, load in zip(carrier, loads, strict=True) if load]
        )
    if found.bound <= best.cost:  # otherwise HiGHS went wrong
        best.raise_bound(found.bound)


def subproblem(best: TenderIncumbent, freed: Ints, random: np.random.Generator) -> Subtender:
    """The parcels of the `freed` vehicles and some unloaded ones, with a few spare vehicles."""
    rest, numbers = remaining_tender(
        best.arrays, [v for index, v in enumerate(best.vehicles) if index not in freed]
    )
    is_loaded = np.isin(
        numbers, [parcel for index in freed for parcel in best.vehicles[index].parcels]
    )
    keep = np.sort(
        np.append(
            np.flatnonzero(is_loaded),
            random.permutation(np.flatnonzero(~is_loaded))[:MAX_UNLOADED],
        )
    )
    limit = np.maximum(
        counts(rest, [best.vehicles[index] for index in freed]) + SPARE_VEHICLES, rest.min_count
    )
    part = rest._replace(
        size=rest.size[keep],
        compulsory=rest.compulsory[keep],
        profit=rest.profit[keep],
        max_count=np.minimum(rest.max_count, limit),
    )
    return Subtender(part, numbers[keep])


def _solve_part(part: TenderArrays, numbers: Ints, budget: Budget) -> list[CarrierVehicle]:
    best = TenderIncumbent(part)
    solve_assignment(best, budget.within(SECONDS_PER_SUBPROBLEM))
    return renumbered(best.vehicles, numbers)


def matheuristic(best: TenderIncumbent, seed: int, budget: Budget, goal: float) -> None:
    """Each thread frees other vehicles; the results are merged where they do not clash."""
    random = np.random.default_rng(seed)
    while goal < best.cost < inf and not budget.spent:
        size = max(1, min(VEHICLES_PER_SUBPROBLEM, len(best.vehicles) - 1))
        order = random.permutation(len(best.vehicles))
        before = best.vehicles
        groups = [order[start : start + size] for start in range(0, max(len(order), 1), size)][
            : max(2, cores())
        ]
        parts = [subproblem(best, freed, random) for freed in groups]
        solved = thread_map(lambda part: _solve_part(*part, budget), parts)
        for freed, vehicles in zip(groups, solved, strict=True):
            gone = {before[index] for index in freed}
            best.offer([vehicle for vehicle in best.vehicles if vehicle not in gone] + vehicles)
