"""A tender as arrays, and a solution as the vehicle of each parcel."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.numbers import MOST_UNITS
from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.optimisation.rounding import next_step, price_step
from l2o.research.studies.carriers.tender import Tender
from l2o.solver.planning.prepare.grid import on_grid


class CarrierVehicle(NamedTuple):
    carrier: int
    parcels: tuple[int, ...]


class TenderArrays(NamedTuple):
    size: Ints
    compulsory: Flags
    profit: Floats  # per parcel and carrier
    room: Ints
    cost: Floats
    min_count: Ints
    max_count: Ints
    max_vehicles: int


def as_arrays(tender: Tender) -> TenderArrays:
    parcels = tender.parcels
    carriers = tender.carriers
    ones = np.ones(len(parcels), np.int64)
    grid = on_grid([parcel.size for parcel in parcels], ones, 0 * ones)
    if not grid.is_exact:
        raise InputError(
            "The parcels' sizes have too many digits to add up exactly. Round them to 12 digits."
        )
    room = np.minimum(grid.rooms([carrier.capacity for carrier in carriers]), grid.up.sum())
    min_count = np.array([carrier.min_count for carrier in carriers])
    useful = np.minimum(2 * grid.up.sum() // np.maximum(room, 1) + 1, len(parcels))
    offered = [MOST_UNITS if carrier.count is None else carrier.count for carrier in carriers]
    max_count = np.minimum(offered, np.maximum(useful, min_count))
    return TenderArrays(
        size=grid.up,
        compulsory=np.array([parcel.compulsory for parcel in parcels]),
        profit=np.array([parcel.profits for parcel in parcels], float),
        room=room,
        cost=np.array([carrier.cost for carrier in carriers], float),
        min_count=min_count,
        max_count=max_count,
        max_vehicles=int(
            max_count.sum()
            if tender.max_vehicles is None
            else min(tender.max_vehicles, max_count.sum())
        ),
    )


def counts(arrays: TenderArrays, vehicles: Sequence[CarrierVehicle]) -> Ints:
    return np.bincount([carrier for carrier, _ in vehicles], minlength=len(arrays.room))


def net_cost(arrays: TenderArrays, vehicles: Sequence[CarrierVehicle]) -> float:
    """Vehicle costs less profits, or infinity if the vehicles are infeasible.

    Empty vehicles are paid for up to each carrier's minimum.
    """
    used = np.maximum(counts(arrays, vehicles), arrays.min_count)
    parcel = np.array([each for _, load in vehicles for each in load], np.int64)
    vehicle = np.repeat(np.arange(len(vehicles)), [len(load) for _, load in vehicles])
    carrier = np.array([each for each, _ in vehicles], np.int64)
    times = np.bincount(parcel, minlength=len(arrays.size))
    filled = np.zeros(len(vehicles), np.int64)
    np.add.at(filled, vehicle, arrays.size[parcel])
    is_allowed = (
        (used <= arrays.max_count).all()
        and used.sum() <= arrays.max_vehicles
        and ((arrays.compulsory <= times) & (times <= 1)).all()
        and (filled <= arrays.room[carrier]).all()
    )
    return (
        float(arrays.cost @ used - arrays.profit[parcel, carrier[vehicle]].sum())
        if is_allowed
        else inf
    )


class Subtender(NamedTuple):
    arrays: TenderArrays
    numbers: Ints  # of its parcels, in the whole tender


def remaining_tender(arrays: TenderArrays, fixed: Sequence[CarrierVehicle]) -> Subtender:
    """The subproblem that is left once the `fixed` vehicles are loaded."""
    left = np.setdiff1d(
        np.arange(len(arrays.size)), [each for _, load in fixed for each in load]
    ).astype(np.int64)
    used = counts(arrays, fixed)
    rest = arrays._replace(
        size=arrays.size[left],
        compulsory=arrays.compulsory[left],
        profit=arrays.profit[left],
        min_count=np.maximum(arrays.min_count - used, 0),
        max_count=arrays.max_count - used,
        max_vehicles=arrays.max_vehicles - len(fixed),
    )
    return Subtender(rest, left)


def renumbered(vehicles: Sequence[CarrierVehicle], numbers: Ints) -> list[CarrierVehicle]:
    return [
        CarrierVehicle(carrier, tuple(numbers[list(load)].tolist())) for carrier, load in vehicles
    ]


class TenderIncumbent:
    """The cheapest solution offered so far."""

    def __init__(self, arrays: TenderArrays) -> None:
        self.arrays = arrays
        self.cost = inf
        self.bound = -inf
        self.vehicles: list[CarrierVehicle] = []
        self.has_failed = False  # whether HiGHS did
        self._step = price_step(np.append(arrays.cost, arrays.profit))

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, next_step(bound, self._step))

    def offer(self, vehicles: Sequence[CarrierVehicle]) -> bool:
        """Takes ties too, so that searches can wander. Returns whether it is strictly better."""
        cost = net_cost(self.arrays, vehicles)
        is_better = cost < self.cost
        if cost <= self.cost:
            self.cost = cost
            self.vehicles = [vehicle for vehicle in vehicles if vehicle.parcels]
        return is_better
