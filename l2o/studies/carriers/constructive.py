"""Best Fit Decreasing, Best Profitable and Best Assignment, with their post-optimization."""

from collections import defaultdict

import numpy as np

from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.compiled import inner, kernel
from l2o.studies.carriers.arrays import Market, Vehicle

BEST_FIT, BEST_PROFITABLE, BEST_ASSIGNMENT = range(3)


@inner
def _may_open(market: Market, used: Ints, carrier: int) -> bool:
    committed = 0
    for other in range(len(used)):
        committed += max(used[other] + (other == carrier), market.fewest[other])
    return bool(used[carrier] < market.most[carrier] and committed <= market.most_in_all)


@inner
def _new_carrier(market: Market, used: Ints, order: Ints, place: int, rule: int) -> int:
    """The carrier of a new vehicle for the parcel at `place`, or -1 to leave it."""
    parcel, best, least = order[place], -1, np.inf
    for carrier in range(len(used)):
        if market.size[parcel] > market.room[carrier] or not _may_open(market, used, carrier):
            continue
        cost = 0.0 if used[carrier] < market.fewest[carrier] else market.cost[carrier]
        if rule == BEST_PROFITABLE:
            room = market.room[carrier]
            for follower in order[place:]:
                if market.size[follower] <= room:
                    room -= market.size[follower]
                    cost -= market.profit[follower, carrier]
            if cost >= 0 and not market.compulsory[parcel]:
                continue
            # A loss is judged by what it carries, or the smallest vehicle would always win.
            cost /= market.room[carrier] - room if cost > 0 else 1
        else:
            cost /= market.room[carrier]
            cost = cost if rule == BEST_FIT else 1e-6 * cost - market.profit[parcel, carrier]
        if cost < least:
            best, least = carrier, cost
    return best


@inner
def _post_optimise(market: Market, home: Ints, carrier: Ints, used: Ints, vehicles: int) -> None:
    """Move each load to its best carrier, then drop the vehicles that lose money and may go."""
    gain, load = np.zeros((vehicles, len(used))), np.zeros(vehicles, np.int64)
    is_needed = np.zeros(vehicles, np.int64)
    for parcel in range(len(home)):
        if home[parcel] >= 0:
            load[home[parcel]] += market.size[parcel]
            is_needed[home[parcel]] += market.compulsory[parcel]
            for other in range(len(used)):
                gain[home[parcel], other] += market.profit[parcel, other]
    for vehicle in range(vehicles):
        used[carrier[vehicle]] -= 1
        best, least = -1, np.inf if is_needed[vehicle] else 0.0
        for other in range(len(used)):
            cost = (used[other] >= market.fewest[other]) * market.cost[other] - gain[vehicle, other]
            if (
                cost < least
                and load[vehicle] <= market.room[other]
                and _may_open(market, used, other)
            ):
                best, least = other, cost
        carrier[vehicle] = best
        if best >= 0:
            used[best] += 1
    for parcel in range(len(home)):
        if home[parcel] >= 0 and carrier[home[parcel]] < 0:
            home[parcel] = -1


@kernel
def construct(
    market: Market, order: Ints, rule: int, alpha: float, window: int
) -> tuple[float, Ints, Ints]:
    """(net cost, vehicle of each parcel, carrier of each vehicle).

    `alpha` weighs profit against room.
    """
    parcels, order = len(order), order.copy()
    home, carrier = np.full(parcels, -1, np.int64), np.empty(parcels, np.int64)
    room, used, vehicles = np.empty(parcels, np.int64), np.zeros(len(market.room), np.int64), 0
    for place in range(parcels):
        chosen, target, merit = place, -1, -np.inf
        for ahead in range(place, min(place + window, parcels)):
            parcel = order[ahead]
            if ahead > place and (
                target < 0 or market.compulsory[parcel] != market.compulsory[order[place]]
            ):
                break
            for vehicle in range(vehicles):
                profit, spare = (
                    market.profit[parcel, carrier[vehicle]],
                    room[vehicle] - market.size[parcel],
                )
                is_wanted = spare >= 0 and (profit >= 0 or market.compulsory[parcel])
                if is_wanted and alpha * profit - (1 - alpha) * spare > merit:
                    chosen, target, merit = ahead, vehicle, alpha * profit - (1 - alpha) * spare
        order[place], order[chosen] = order[chosen], order[place]
        opened = _new_carrier(market, used, order, place, rule) if target < 0 else -1
        if opened >= 0:
            target, carrier[vehicles], room[vehicles] = vehicles, opened, market.room[opened]
            used[opened] += 1
            vehicles += 1
        if target >= 0:
            home[order[place]] = target
            room[target] -= market.size[order[place]]
    _post_optimise(market, home, carrier, used, vehicles)
    cost = 0.0
    for each in range(len(used)):
        cost += market.cost[each] * max(used[each], market.fewest[each])
    for parcel in range(parcels):
        if home[parcel] >= 0:
            cost -= market.profit[parcel, carrier[home[parcel]]]
        elif market.compulsory[parcel]:
            cost = np.inf
    return cost, home, carrier


@kernel
def swap(market: Market, home: Ints, carrier: Ints) -> None:
    """Steepest descent: trade a loaded optional parcel for an unloaded one that earns more."""
    load = np.zeros(len(carrier), np.int64)
    for parcel in range(len(home)):
        if home[parcel] >= 0:
            load[home[parcel]] += market.size[parcel]
    while True:
        best, leaving, entering = 1e-9, -1, -1
        for outside in range(len(home)):
            for inside in range(len(home) if home[outside] < 0 else 0):
                if home[inside] >= 0 and not market.compulsory[inside]:
                    which = carrier[home[inside]]
                    fits = (
                        load[home[inside]] + market.size[outside] - market.size[inside]
                        <= market.room[which]
                    )
                    gain = market.profit[outside, which] - market.profit[inside, which]
                    if fits and gain > best:
                        best, leaving, entering = gain, inside, outside
        if leaving < 0:
            return
        load[home[leaving]] += market.size[entering] - market.size[leaving]
        home[entering], home[leaving] = home[leaving], -1


def as_vehicles(home: Ints, carrier: Ints) -> list[Vehicle]:
    loads = defaultdict(list)
    for parcel, vehicle in enumerate(home.tolist()):
        loads[vehicle].append(parcel)
    return [(int(carrier[vehicle]), tuple(load)) for vehicle, load in loads.items() if vehicle >= 0]


def ordered(market: Market, score: Floats | None = None) -> Ints:
    """Compulsory parcels by size, then the others by profit per size; or each kind by `score`."""
    if score is None:
        score = np.where(market.compulsory, market.size, market.profit.mean(axis=1) / market.size)
    return np.lexsort((-market.size, -score, ~market.compulsory))


def one_pass(market: Market, rule: int) -> list[Vehicle]:
    if rule == BEST_FIT:
        return as_vehicles(*construct(market, ordered(market, 1.0 * market.size), rule, 0.0, 1)[1:])
    return as_vehicles(*construct(market, ordered(market), rule, 0.5, 3)[1:])
