"""A tender as arrays, and a solution as the vehicle of each parcel."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from l2o.model.errors import InputError
from l2o.planning.grid import on_grid
from l2o.runtime.arrays import Flags, Floats, Ints
from l2o.runtime.price_step import next_step, price_step
from l2o.studies.carriers.tender import Tender

Vehicle = tuple[int, tuple[int, ...]]  # its carrier and its parcels


class Market(NamedTuple):
    size: Ints
    compulsory: Flags
    profit: Floats  # per parcel and carrier
    room: Ints
    cost: Floats
    fewest: Ints
    most: Ints
    most_in_all: int


def as_market(tender: Tender) -> Market:
    parcels, carriers = tender.parcels, tender.carriers
    ones = np.ones(len(parcels), np.int64)
    grid = on_grid([parcel.size for parcel in parcels], ones, 0 * ones)
    if not grid.is_exact:
        raise InputError(
            "The parcels' sizes have too many digits to add up exactly. Round them to 12 digits."
        )
    room = np.minimum(grid.rooms([carrier.capacity for carrier in carriers]), grid.up.sum())
    fewest = np.array([carrier.min_count for carrier in carriers])
    useful = np.minimum(2 * grid.up.sum() // np.maximum(room, 1) + 1, len(parcels))
    offered = [10**9 if carrier.count is None else carrier.count for carrier in carriers]
    most = np.minimum(offered, np.maximum(useful, fewest))
    return Market(
        size=grid.up,
        compulsory=np.array([parcel.compulsory for parcel in parcels]),
        profit=np.array([parcel.profits for parcel in parcels], float),
        room=room,
        cost=np.array([carrier.cost for carrier in carriers], float),
        fewest=fewest,
        most=most,
        most_in_all=int(
            most.sum() if tender.max_vehicles is None else min(tender.max_vehicles, most.sum())
        ),
    )


def counts(market: Market, vehicles: Sequence[Vehicle]) -> Ints:
    return np.bincount([carrier for carrier, _ in vehicles], minlength=len(market.room))


def net_cost(market: Market, vehicles: Sequence[Vehicle]) -> float:
    """Vehicles less profits, with empty vehicles paid for up to each minimum; infinite if not
    allowed."""
    used = np.maximum(counts(market, vehicles), market.fewest)
    parcel = np.array([each for _, load in vehicles for each in load], np.int64)
    vehicle = np.repeat(np.arange(len(vehicles)), [len(load) for _, load in vehicles])
    carrier = np.array([each for each, _ in vehicles], np.int64)
    times, filled = (
        np.bincount(parcel, minlength=len(market.size)),
        np.zeros(len(vehicles), np.int64),
    )
    np.add.at(filled, vehicle, market.size[parcel])
    is_allowed = (
        (used <= market.most).all()
        and used.sum() <= market.most_in_all
        and ((market.compulsory <= times) & (times <= 1)).all()
        and (filled <= market.room[carrier]).all()
    )
    return (
        float(market.cost @ used - market.profit[parcel, carrier[vehicle]].sum())
        if is_allowed
        else inf
    )


def without(market: Market, fixed: Sequence[Vehicle]) -> tuple[Market, Ints]:
    """What is left to decide beside `fixed`, and its parcels' numbers in `market`."""
    left = np.setdiff1d(
        np.arange(len(market.size)), [each for _, load in fixed for each in load]
    ).astype(np.int64)
    used = counts(market, fixed)
    rest = market._replace(
        size=market.size[left],
        compulsory=market.compulsory[left],
        profit=market.profit[left],
        fewest=np.maximum(market.fewest - used, 0),
        most=market.most - used,
        most_in_all=market.most_in_all - len(fixed),
    )
    return rest, left


def renumbered(vehicles: Sequence[Vehicle], numbers: Ints) -> list[Vehicle]:
    return [(carrier, tuple(numbers[list(load)].tolist())) for carrier, load in vehicles]


class Best:
    """The cheapest solution offered so far."""

    def __init__(self, market: Market) -> None:
        self.market, self.cost, self.bound = market, inf, -inf
        self.vehicles: list[Vehicle] = []
        self.has_failed = False  # whether HiGHS did
        self._step = price_step(np.append(market.cost, market.profit))

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, next_step(bound, self._step))

    def offer(self, vehicles: Sequence[Vehicle]) -> bool:
        """Takes ties too, so that searches can wander. Returns whether it is strictly better."""
        cost = net_cost(self.market, vehicles)
        is_better = cost < self.cost
        if cost <= self.cost:
            self.cost, self.vehicles = cost, [vehicle for vehicle in vehicles if vehicle[1]]
        return is_better
