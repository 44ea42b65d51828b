"""Best Fit Decreasing, Best Profitable and Best Assignment, with their post-optimization."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.research.studies.carriers.arrays import CarrierVehicle, TenderArrays

BEST_FIT = 0
BEST_PROFITABLE = 1
BEST_ASSIGNMENT = 2
# One pass weighs profit and room alike, and looks this many parcels ahead.
ALPHA = 0.5
WINDOW = 3
# Best Assignment goes by profit, and by this much of the cost to break ties.
TIE_BREAK = 1e-6
MIN_GAIN = 1e-9


class Construction(NamedTuple):
    cost: float  # net of profits
    vehicle_of: Ints  # the vehicle of each parcel, or -1
    carrier: Ints  # of each vehicle


@inner
def _may_open(arrays: TenderArrays, used: Ints, carrier: int) -> bool:
    committed = 0
    for other in range(len(used)):
        committed += max(used[other] + (other == carrier), arrays.min_count[other])
    return bool(used[carrier] < arrays.max_count[carrier] and committed <= arrays.max_vehicles)


@inner
def _new_carrier(arrays: TenderArrays, used: Ints, order: Ints, place: int, rule: int) -> int:
    """The carrier of a new vehicle for the parcel at `place`, or -1 to leave it."""
    parcel = order[place]
    best = -1
    lowest_cost = np.inf
    for carrier in range(len(used)):
        if arrays.size[parcel] > arrays.room[carrier] or not _may_open(arrays, used, carrier):
            continue
        cost = 0.0 if used[carrier] < arrays.min_count[carrier] else arrays.cost[carrier]
        if rule == BEST_PROFITABLE:
            room = arrays.room[carrier]
            for follower in order[place:]:
                if arrays.size[follower] <= room:
                    room -= arrays.size[follower]
                    cost -= arrays.profit[follower, carrier]
            if cost >= 0 and not arrays.compulsory[parcel]:
                continue
            # A loss is judged by what it carries, or the smallest vehicle would always win.
            cost /= arrays.room[carrier] - room if cost > 0 else 1
        else:
            cost /= arrays.room[carrier]
            cost = cost if rule == BEST_FIT else TIE_BREAK * cost - arrays.profit[parcel, carrier]
        if cost < lowest_cost:
            best = carrier
            lowest_cost = cost
    return best


@inner
def _post_optimise(
    arrays: TenderArrays, vehicle_of: Ints, carrier: Ints, used: Ints, vehicles: int
) -> None:
    """Move each load to its best carrier, then drop the vehicles that lose money and may go."""
    gain = np.zeros((vehicles, len(used)))
    load = np.zeros(vehicles, np.int64)
    is_needed = np.zeros(vehicles, np.int64)
    for parcel in range(len(vehicle_of)):
        if vehicle_of[parcel] >= 0:
            load[vehicle_of[parcel]] += arrays.size[parcel]
            is_needed[vehicle_of[parcel]] += arrays.compulsory[parcel]
            for other in range(len(used)):
                gain[vehicle_of[parcel], other] += arrays.profit[parcel, other]
    for vehicle in range(vehicles):
        used[carrier[vehicle]] -= 1
        best = -1
        lowest_cost = np.inf if is_needed[vehicle] else 0.0
        for other in range(len(used)):
            cost = -gain[vehicle, other]
            if used[other] >= arrays.min_count[other]:  # the minimum is paid for anyway
                cost += arrays.cost[other]
            if (
                cost < lowest_cost
                and load[vehicle] <= arrays.room[other]
                and _may_open(arrays, used, other)
            ):
                best = other
                lowest_cost = cost
        carrier[vehicle] = best
        if best >= 0:
            used[best] += 1
    for parcel in range(len(vehicle_of)):
        if vehicle_of[parcel] >= 0 and carrier[vehicle_of[parcel]] < 0:
            vehicle_of[parcel] = -1


@kernel
def construct(
    arrays: TenderArrays, order: Ints, rule: int, alpha: float, window: int
) -> Construction:
    """`alpha` weighs profit against room. The next `window` parcels compete for each place."""
    parcels = len(order)
    order = order.copy()
    vehicle_of = np.full(parcels, -1, np.int64)
    carrier = np.empty(parcels, np.int64)
    room = np.empty(parcels, np.int64)
    used = np.zeros(len(arrays.room), np.int64)
    vehicles = 0
    for place in range(parcels):
        chosen = place
        target = -1
        merit = -np.inf
        for ahead in range(place, min(place + window, parcels)):
            parcel = order[ahead]
            if ahead > place and (
                target < 0 or arrays.compulsory[parcel] != arrays.compulsory[order[place]]
            ):
                break
            for vehicle in range(vehicles):
                profit = arrays.profit[parcel, carrier[vehicle]]
                spare = room[vehicle] - arrays.size[parcel]
                is_allowed = spare >= 0 and (profit >= 0 or arrays.compulsory[parcel])
                if is_allowed and alpha * profit - (1 - alpha) * spare > merit:
                    chosen = ahead
                    target = vehicle
                    merit = alpha * profit - (1 - alpha) * spare
        order[place], order[chosen] = order[chosen], order[place]
        opened = _new_carrier(arrays, used, order, place, rule) if target < 0 else -1
        if opened >= 0:
            target = vehicles
            carrier[vehicles] = opened
            room[vehicles] = arrays.room[opened]
            used[opened] += 1
            vehicles += 1
        if target >= 0:
            vehicle_of[order[place]] = target
            room[target] -= arrays.size[order[place]]
    _post_optimise(arrays, vehicle_of, carrier, used, vehicles)
    cost = 0.0
    for each in range(len(used)):
        cost += arrays.cost[each] * max(used[each], arrays.min_count[each])
    for parcel in range(parcels):
        if vehicle_of[parcel] >= 0:
            cost -= arrays.profit[parcel, carrier[vehicle_of[parcel]]]
        elif arrays.compulsory[parcel]:
            cost = np.inf
    return Construction(cost, vehicle_of, carrier)


@kernel
def swap(arrays: TenderArrays, vehicle_of: Ints, carrier: Ints) -> None:
    """Steepest descent: trade a loaded optional parcel for an unloaded one that earns more."""
    load = np.zeros(len(carrier), np.int64)
    for parcel in range(len(vehicle_of)):
        if vehicle_of[parcel] >= 0:
            load[vehicle_of[parcel]] += arrays.size[parcel]
    while True:
        best = MIN_GAIN
        leaving = -1
        entering = -1
        for outside in range(len(vehicle_of)):
            if vehicle_of[outside] < 0:
                for inside in range(len(vehicle_of)):
                    if vehicle_of[inside] >= 0 and not arrays.compulsory[inside]:
                        which = carrier[vehicle_of[inside]]
                        fits = (
                            load[vehicle_of[inside]] + arrays.size[outside] - arrays.size[inside]
                            <= arrays.room[which]
                        )
                        gain = arrays.profit[outside, which] - arrays.profit[inside, which]
                        if fits and gain > best:
                            best = gain
                            leaving = inside
                            entering = outside
        if leaving < 0:
            return
        load[vehicle_of[leaving]] += arrays.size[entering] - arrays.size[leaving]
        vehicle_of[entering] = vehicle_of[leaving]
        vehicle_of[leaving] = -1


def as_vehicles(construction: Construction) -> list[CarrierVehicle]:
    loads = defaultdict(list)
    for parcel, vehicle in enumerate(construction.vehicle_of.tolist()):
        loads[vehicle].append(parcel)
    return [
        CarrierVehicle(int(construction.carrier[vehicle]), tuple(load))
        for vehicle, load in loads.items()
        if vehicle >= 0
    ]


def ordered(arrays: TenderArrays, score: Floats | None = None) -> Ints:
    """Compulsory parcels by size, then the others by profit per size; or each kind by `score`."""
    if score is None:
        score = np.where(arrays.compulsory, arrays.size, arrays.profit.mean(axis=1) / arrays.size)
    return np.lexsort((-arrays.size, -score, ~arrays.compulsory))


def one_pass(arrays: TenderArrays, rule: int) -> list[CarrierVehicle]:
    if rule == BEST_FIT:
        return as_vehicles(construct(arrays, ordered(arrays, 1.0 * arrays.size), rule, 0.0, 1))
    return as_vehicles(construct(arrays, ordered(arrays), rule, ALPHA, WINDOW))
