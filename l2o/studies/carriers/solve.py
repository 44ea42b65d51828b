"""The table of methods, and the default one."""

from math import inf

import numpy as np

from l2o.methods import plan
from l2o.model.errors import InputError, suggest
from l2o.model.instance import Instance, Scenario, Spot
from l2o.planning.warm_up import warm_up
from l2o.runtime.budget import Budget
from l2o.studies.answers import Answer, answer, relative_gap
from l2o.studies.carriers import constructive
from l2o.studies.carriers.arrays import Best, Market, as_market, counts, renumbered
from l2o.studies.carriers.gasp import gasp
from l2o.studies.carriers.mip import columns_needed, matheuristic, solve_assignment, subproblem
from l2o.studies.carriers.patterns import Master, dive, fluid_prices, lagrangian
from l2o.studies.carriers.tender import Recipe, Tender, generate

RULES = {
    "bfd": constructive.BEST_FIT,
    "bp": constructive.BEST_PROFITABLE,
    "ba": constructive.BEST_ASSIGNMENT,
}
METHODS = ("auto", "mip", *RULES, "gasp", "mbm")
SMALL_MODEL = 600  # columns that HiGHS settles in moments


def _by_core_packer(best: Best, budget: Budget, gap: float, seed: int) -> None:
    """With only compulsory parcels, and one profit for each, this is the core's problem."""
    market = best.market
    spot = tuple(
        Spot(name=str(number), capacity=int(room), cost=cost, count=int(most))
        for number, (room, cost, most) in enumerate(
            zip(market.room, market.cost, market.most, strict=True)
        )
        if room
    )
    day = Scenario(sizes=market.size.tolist(), spot=spot)
    result = plan(
        Instance(scenarios=(day,)), "exact", time_limit=max(budget.left, 0.01), gap=gap, seed=seed
    )
    if result.scenarios and result.lower_bound is not None:
        best.offer(
            [
                (int(load.offer), tuple(item for item, _ in load.items))
                for load in result.scenarios[0].bins
            ]
        )
        best.raise_bound(result.lower_bound - market.profit[:, 0].sum())
    elif result.status == "infeasible":
        best.bound = inf


def _by_patterns(best: Best, budget: Budget, gap: float, random: np.random.Generator) -> None:
    master = Master(best.market, budget)
    master.add(best.vehicles)
    master.solve(budget.part(0.5), max(gap / 10, 1e-6), best.cost)
    best.raise_bound(master.bound)
    if relative_gap(best.cost, best.bound) > gap:
        dive(best, master, budget, random)


def _auto(best: Best, budget: Budget, gap: float, seed: int) -> None:
    market, random = best.market, np.random.default_rng(seed)

    def is_open() -> bool:
        return best.bound < inf and relative_gap(best.cost, best.bound) > gap and not budget.spent

    if market.compulsory.all() and not (np.ptp(market.profit, axis=1).any() or market.fewest.any()):
        _by_core_packer(
            best, budget.part(1 if market.most_in_all == market.most.sum() else 0.2), gap, seed
        )
    if is_open():
        gasp(best, seed, budget.part(0.05), iterations=30)
        _by_patterns(best, budget, gap, random)
    if is_open() and (columns_needed(market) < 10 * SMALL_MODEL or best.cost == inf):
        solve_assignment(
            best,
            budget.part(1 if columns_needed(market) < SMALL_MODEL or best.cost == inf else 0.3),
            gap,
        )
    while is_open() and best.cost < inf:
        # Solve a part afresh, by the same dive.
        freed = random.permutation(len(best.vehicles))[: random.integers(5, 30)]
        part, numbers = subproblem(best, freed, random)
        again = Best(part)
        again.offer(
            [
                (c, tuple(np.searchsorted(numbers, load).tolist()))
                for c, load in map(best.vehicles.__getitem__, freed)
            ]
        )
        _by_patterns(again, budget, 1e-6, random)
        best.offer(
            [v for index, v in enumerate(best.vehicles) if index not in freed]
            + renumbered(again.vehicles, numbers)
        )


def _obstacle(tender: Tender, market: Market) -> str | None:
    if market.fewest.sum() > market.most_in_all:
        return (
            f"The carriers' minimums add up to {market.fewest.sum()} vehicles, above the limit of "
            f"{market.most_in_all}."
        )
    largest = market.room[market.most > 0].max(initial=0)
    for parcel in np.flatnonzero(market.compulsory & (market.size > largest))[:1]:
        return (
            f"The compulsory parcel '{tender.parcels[parcel].name}', of size "
            f"{tender.parcels[parcel].size}, fits no vehicle."
        )
    rooms = np.sort(np.repeat(market.room, market.most))[::-1][: market.most_in_all]
    if market.size @ market.compulsory > sum(rooms.tolist()):
        return "The compulsory parcels are larger, in all, than the vehicles allowed."
    return None


def solve(
    tender: Tender, method: str = "auto", time_limit: float = 60, gap: float = 1e-4, seed: int = 0
) -> Answer:
    if method not in METHODS:
        raise InputError(f"There is no method '{method}'. {suggest(method, METHODS)}")
    warm_up()
    gasp(Best(as_market(generate(Recipe(parcels=3), 0))), 0, Budget(), 0)  # compiles off the clock
    with Budget(time_limit).running() as budget:
        market = as_market(tender)
        best, reason = Best(market), _obstacle(tender, market)
        best.raise_bound(inf if reason else lagrangian(market, fluid_prices(market, budget)))
        if reason:
            pass
        elif method == "auto":
            _auto(best, budget, max(gap, 1e-7), seed)
        elif method == "mip":
            best.offer([])  # declining everything, where that is allowed
            solve_assignment(best, budget, gap)
        elif method in RULES:
            best.offer(constructive.one_pass(market, RULES[method]))
        else:
            gasp(best, seed, budget.part(0.2 if method == "mbm" else 1))
            if method == "mbm":
                matheuristic(best, seed, budget, best.bound + gap * abs(best.bound))
        result = answer(
            "carriers", method, budget, best.cost, best.bound, gap, has_failed=best.has_failed
        )
    if best.cost == inf == best.bound:
        reason = (
            reason or "The compulsory parcels cannot be packed whole into the vehicles allowed."
        )
        return result | {
            "status": "infeasible",
            "stopped_by": "gap",
            "reason": f"{reason} Allow more or larger vehicles.",
        }
    if best.cost == inf:
        return result
    idle = np.maximum(market.fewest - counts(market, best.vehicles), 0)
    vehicles = sorted(
        best.vehicles + [(carrier, ()) for carrier, units in enumerate(idle) for _ in range(units)]
    )
    loaded = {parcel for _, load in vehicles for parcel in load}
    return result | {
        "vehicles": [
            {"carrier": tender.carriers[c].name, "parcels": [tender.parcels[p].name for p in load]}
            for c, load in vehicles
        ],
        "declined": [
            parcel.name for number, parcel in enumerate(tender.parcels) if number not in loaded
        ],
    }
