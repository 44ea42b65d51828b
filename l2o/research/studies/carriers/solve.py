"""The methods, and the answer that is made of their vehicles."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.core.model.instance import Instance, Scenario, Spot
from l2o.core.model.registry import Registry
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.ratios import relative_gap
from l2o.learning.methods.api import plan
from l2o.research.studies.answers import StudyOutcome
from l2o.research.studies.carriers import constructive
from l2o.research.studies.carriers.answer import CarriersAnswer, LoadedVehicle
from l2o.research.studies.carriers.arrays import (
    CarrierVehicle,
    TenderArrays,
    TenderIncumbent,
    as_arrays,
    counts,
    renumbered,
)
from l2o.research.studies.carriers.gasp import gasp
from l2o.research.studies.carriers.mip import (
    columns_needed,
    matheuristic,
    solve_assignment,
    subproblem,
)
from l2o.research.studies.carriers.patterns import PatternMaster, dive, fluid_prices, lagrangian
from l2o.research.studies.carriers.request import CarriersRequest
from l2o.research.studies.carriers.tender import Tender, TenderOptions, generate
from l2o.solver.planning.warm_up import warm_up


@dataclass(frozen=True)
class CarriersParams:
    # Columns that HiGHS settles in moments, and those that it is still worth a try on.
    small_model: int = 600
    medium_model: int = 6000
    # Shares of the time left.
    share_for_core: float = 0.2  # where its answer may break the limit on all vehicles
    share_for_start: float = 0.05
    share_for_lp: float = 0.5
    share_for_medium_model: float = 0.3
    share_before_matheuristic: float = 0.2
    start_iterations: int = 30
    # The LP is solved to this share of the wanted gap.
    lp_gap_share: float = 0.1
    least_lp_gap: float = 1e-6
    least_gap: float = 1e-7
    # The vehicles of a part that is solved afresh.
    fewest_freed: int = 5
    most_freed: int = 30


CARRIERS = CarriersParams()


# A method offers its vehicles and its bounds to the incumbent.
METHODS: Registry[Callable[[TenderIncumbent, CarriersRequest, Budget], None]] = Registry("method")


def _by_core_packer(best: TenderIncumbent, budget: Budget, gap: float, seed: int) -> None:
    """With only compulsory parcels, and one profit for each, this is the core's problem."""
    arrays = best.arrays
    spot = tuple(
        Spot(name=str(number), capacity=int(room), cost=cost, count=int(max_count))
        for number, (room, cost, max_count) in enumerate(
            zip(arrays.room, arrays.cost, arrays.max_count, strict=True)
        )
        if room
    )
    day = Scenario(sizes=arrays.size.tolist(), spot=spot)
    result = plan(
        Instance(scenarios=(day,)), "exact", time_limit=max(budget.left, 0.01), gap=gap, seed=seed
    )
    if result.scenarios and result.lower_bound is not None:
        best.offer(
            [
                CarrierVehicle(int(load.offer), tuple(item for item, _ in load.items))
                for load in result.scenarios[0].bins
            ]
        )
        best.raise_bound(result.lower_bound - arrays.profit[:, 0].sum())
    elif result.status == "infeasible":
        best.bound = inf


def _by_patterns(
    best: TenderIncumbent, budget: Budget, gap: float, random: np.random.Generator
) -> None:
    master = PatternMaster(best.arrays, budget)
    master.add(best.vehicles)
    lp_gap = max(gap * CARRIERS.lp_gap_share, CARRIERS.least_lp_gap)
    master.solve(budget.part(CARRIERS.share_for_lp), lp_gap, best.cost)
    best.raise_bound(master.bound)
    if relative_gap(best.cost, best.bound) > gap:
        dive(best, master, budget, random)


@METHODS.register("auto")
def _auto(best: TenderIncumbent, request: CarriersRequest, budget: Budget) -> None:
    arrays = best.arrays
    gap = max(request.gap, CARRIERS.least_gap)
    random = np.random.default_rng(request.seed)

    def is_open() -> bool:
        return best.bound < inf and relative_gap(best.cost, best.bound) > gap and not budget.spent

    if arrays.compulsory.all() and not (
        np.ptp(arrays.profit, axis=1).any() or arrays.min_count.any()
    ):
        share = 1 if arrays.max_vehicles == arrays.max_count.sum() else CARRIERS.share_for_core
        _by_core_packer(best, budget.part(share), gap, request.seed)
    if is_open():
        gasp(best, request.seed, budget.part(CARRIERS.share_for_start), CARRIERS.start_iterations)
        _by_patterns(best, budget, gap, random)
    columns = columns_needed(arrays)
    if is_open() and (columns < CARRIERS.small_model or best.cost == inf):
        solve_assignment(best, budget, gap)
    elif is_open() and columns < CARRIERS.medium_model:
        solve_assignment(best, budget.part(CARRIERS.share_for_medium_model), gap)
    while is_open() and best.cost < inf:
        _solve_a_part(best, budget, random)


def _solve_a_part(best: TenderIncumbent, budget: Budget, random: np.random.Generator) -> None:
    order = random.permutation(len(best.vehicles))
    freed = order[: random.integers(CARRIERS.fewest_freed, CARRIERS.most_freed)]
    part = subproblem(best, freed, random)
    again = TenderIncumbent(part.arrays)
    again.offer(
        [
            CarrierVehicle(
                each.carrier, tuple(np.searchsorted(part.numbers, each.parcels).tolist())
            )
            for each in map(best.vehicles.__getitem__, freed)
        ]
    )
    _by_patterns(again, budget, CARRIERS.least_lp_gap, random)
    kept = [vehicle for index, vehicle in enumerate(best.vehicles) if index not in freed]
    best.offer(kept + renumbered(again.vehicles, part.numbers))


@METHODS.register("mip")
def _mip(best: TenderIncumbent, request: CarriersRequest, budget: Budget) -> None:
    best.offer([])  # declining everything, where that is allowed
    solve_assignment(best, budget, request.gap)


@METHODS.register("bfd")
def _best_fit_decreasing(best: TenderIncumbent, request: CarriersRequest, budget: Budget) -> None:
    best.offer(constructive.one_pass(best.arrays, constructive.BEST_FIT))


@METHODS.register("bp")
def _best_profitable(best: TenderIncumbent, request: CarriersRequest, budget: Budget) -> None:
    best.offer(constructive.one_pass(best.arrays, constructive.BEST_PROFITABLE))


@METHODS.register("ba")
def _best_assignment(best: TenderIncumbent, request: CarriersRequest, budget: Budget) -> None:
    best.offer(constructive.one_pass(best.arrays, constructive.BEST_ASSIGNMENT))


@METHODS.register("gasp")
def _gasp(best: TenderIncumbent, request: CarriersRequest, budget: Budget) -> None:
    gasp(best, request.seed, budget)


@METHODS.register("mbm")
def _model_based(best: TenderIncumbent, request: CarriersRequest, budget: Budget) -> None:
    gasp(best, request.seed, budget.part(CARRIERS.share_before_matheuristic))
    matheuristic(best, request.seed, budget, best.bound + request.gap * abs(best.bound))


def _why_infeasible(tender: Tender, arrays: TenderArrays) -> str | None:
    if arrays.min_count.sum() > arrays.max_vehicles:
        return (
            f"The carriers' minimums add up to {arrays.min_count.sum()} vehicles, above the limit "
            f"of {arrays.max_vehicles}."
        )
    largest = arrays.room[arrays.max_count > 0].max(initial=0)
    for parcel in np.flatnonzero(arrays.compulsory & (arrays.size > largest))[:1]:
        return (
            f"The compulsory parcel '{tender.parcels[parcel].name}', of size "
            f"{tender.parcels[parcel].size}, fits no vehicle."
        )
    rooms = np.sort(np.repeat(arrays.room, arrays.max_count))[::-1][: arrays.max_vehicles]
    if arrays.size @ arrays.compulsory > sum(rooms.tolist()):
        return "The compulsory parcels are larger, in all, than the vehicles allowed."
    return None


def solve_tender(tender: Tender, request: CarriersRequest) -> CarriersAnswer:
    run_method = METHODS.named(request.method)
    # Compile before the clock starts.
    warm_up()
    gasp(TenderIncumbent(as_arrays(generate(TenderOptions(parcels=3), 0))), 0, Budget(), 0)
    with Budget(request.time_limit).running() as budget:
        arrays = as_arrays(tender)
        best = TenderIncumbent(arrays)
        reason = _why_infeasible(tender, arrays)
        best.raise_bound(inf if reason else lagrangian(arrays, fluid_prices(arrays, budget)))
        if not reason:
            run_method(best, request, budget)
        outcome = StudyOutcome(best.cost, best.bound, best.has_failed)
        answer = CarriersAnswer.of(outcome, request, budget)
    if best.cost == inf == best.bound:
        reason = (
            reason or "The compulsory parcels cannot be packed whole into the vehicles allowed."
        )
        reason += " Allow more or larger vehicles."
        return answer.with_fields(status="infeasible", stopped_by="gap", reason=reason)
    return answer if best.cost == inf else _with_vehicles(answer, tender, best)


def _with_vehicles(answer: CarriersAnswer, tender: Tender, best: TenderIncumbent) -> CarriersAnswer:
    """Vehicles that are paid for only to meet a minimum are listed, empty."""
    idle = np.maximum(best.arrays.min_count - counts(best.arrays, best.vehicles), 0)
    empty = [
        CarrierVehicle(carrier, ()) for carrier, units in enumerate(idle) for _ in range(units)
    ]
    loaded = {parcel for vehicle in best.vehicles for parcel in vehicle.parcels}
    return answer.with_fields(
        vehicles=[
            LoadedVehicle(
                carrier=tender.carriers[vehicle.carrier].name,
                parcels=[tender.parcels[parcel].name for parcel in vehicle.parcels],
            )
            for vehicle in sorted(best.vehicles + empty)
        ],
        declined=[each.name for number, each in enumerate(tender.parcels) if number not in loaded],
    )
