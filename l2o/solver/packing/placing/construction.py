"""The quick construction: bin by bin, each time of the kind that carries most for its price."""

from collections.abc import Sequence
from math import inf

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.solver.packing.costs import BookedDay
from l2o.solver.packing.day import Day
from l2o.solver.packing.loads import Loads
from l2o.solver.packing.placing.params import RESTART
from l2o.solver.packing.placing.stowing import LEAST_VALUE, Recipe, Stowage, Stower, left_by

# Of the kinds that might carry most for their price, only so many are tried for one bin.
MAX_KINDS_TRIED = 3
# No load is expected to fill more of a bin than this.
HIGH_FILL = 0.9


def bin_prices(booked_day: BookedDay, fleets: Ints) -> Floats:
    """What each fleet costs, where booked bins are free. It is infinite if some are missing."""
    day = booked_day.day
    needed = np.maximum(fleets - booked_day.booked, 0)
    cost = np.zeros(len(fleets))
    for kind, price, units in zip(day.spot_kind, day.spot_cost, day.spot_units, strict=True):
        hired = np.minimum(needed[:, kind], units)
        cost += hired * price
        needed[:, kind] -= hired
    return np.where(needed.any(axis=1), inf, cost)


class _Supply:
    """The bins that are still to be had."""

    def __init__(self, booked_day: BookedDay) -> None:
        day = booked_day.day
        self._offers = [[[0.0, units]] if units else [] for units in booked_day.booked.tolist()]
        columns = (day.spot_kind.tolist(), day.spot_cost.tolist(), day.spot_units.tolist())
        for kind, price, units in zip(*columns, strict=True):
            if units:
                self._offers[kind].append([price, units])

    def prices(self) -> list[float]:
        """Per kind, that of the next bin."""
        return [offers[0][0] if offers else inf for offers in self._offers]

    def take(self, kind: int) -> float:
        offers = self._offers[kind]
        price = offers[0][0]
        offers[0][1] -= 1
        if not offers[0][1]:
            del offers[0]
        return price


def _cost_of_leaving(day: Day, left: Ints) -> float:
    items = left.nonzero()
    return float(day.unserved_cost[items] @ left[items])


def completed(
    stower: Stower, booked_day: BookedDay, start: Sequence[Stowage], recipe: Recipe
) -> list[Stowage]:
    """`start`, with further bins for what it leaves, as far as they are to be had and pay."""
    day = booked_day.day
    supply = _Supply(booked_day)
    stowages = list(start)
    paid = sum(supply.take(each.kind) + each.class_price(day) for each in start)
    left = left_by(day, start)
    best_cost = paid + _cost_of_leaving(day, left)
    best: tuple[int, list[Stowage]] = (len(stowages), [])
    while left.any() and paid < best_cost and not recipe.stop[0]:
        prices = supply.prices()
        options = _next_bins(stower, prices, left, recipe, best_cost - paid)
        if not options:
            break
        for each in options:
            rest = left.copy()
            rest[each.items] -= each.copies
            cost = paid + prices[each.kind] + each.class_price(day) + _cost_of_leaving(day, rest)
            if cost < best_cost:
                best_cost, best = cost, (len(stowages), [each])
        chosen = options[0]
        # A load is repeated while that leaves enough for another, so the last ones are chosen anew.
        for _ in range(max(int((left[chosen.items] // chosen.copies).min()) - 1, 1)):
            if supply.prices()[chosen.kind] > prices[chosen.kind]:
                break
            paid += supply.take(chosen.kind) + chosen.class_price(day)
            left[chosen.items] -= chosen.copies
            stowages.append(chosen)
        if (cost := paid + _cost_of_leaving(day, left)) < best_cost:
            best_cost, best = cost, (len(stowages), [])
    return stowages if best_cost == inf else stowages[: best[0]] + best[1]


def _next_bins(
    stower: Stower, prices: list[float], left: Ints, recipe: Recipe, allowance: float
) -> list[Stowage]:
    """The load that carries most for its price, and then others that may take all that is left."""
    items = left.nonzero()[0]
    share = stower.share[:, items]
    enters = share < inf
    bins_needed = (np.where(enters, share, 0) @ left[items]).tolist()
    on_offer = (enters @ (recipe.value[items] * left[items])).tolist()
    hopes = sorted(
        (price / (most := worth / max(needed / HIGH_FILL, 1)), -most, kind)
        for kind, (price, worth, needed) in enumerate(
            zip(prices, on_offer, bins_needed, strict=True)
        )
        if price < allowance and worth > 0
    )
    takes_all = np.asarray(enters.all(axis=1))
    found: list[tuple[float, float, Stowage]] = []
    for hope, _, kind in hopes:
        may_lead = not found or (len(found) < MAX_KINDS_TRIED and hope < found[0][0])
        may_finish = takes_all[kind] and bins_needed[kind] <= 1 and prices[kind] < allowance
        if may_lead or may_finish:
            stowage = stower.stow(kind, left, recipe)
            if worth := stowage.worth(recipe.value):
                price = prices[kind] + stowage.class_price(stower.day)
                found.append((price / worth, -worth, stowage))
                found.sort(key=lambda each: each[:2])
                if stowage.copies.sum() == left.sum():
                    allowance = min(allowance, price)
    return [stowage for *_, stowage in found]


def corrected(stower: Stower, value: Floats, stowages: Sequence[Stowage]) -> Floats:
    """Values for the next construction. They rise for the items of bins that carried little.

    This is sequential value correction (Belov and Scheithauer 2007), for compulsory items.
    """
    enters = stower.share < inf
    bulk_of_bin = (enters @ stower.bulk) / np.maximum(
        np.where(enters, stower.share, 0).sum(axis=1), LEAST_VALUE
    )
    copies = np.zeros(len(value))
    room_per_value = np.zeros(len(value))
    for each in stowages:
        copies[each.items] += each.copies
        room_per_value[each.items] += each.copies * bulk_of_bin[each.kind] / each.worth(value)
    is_corrected = (copies > 0) & (stower.day.unserved_cost == inf)
    if not is_corrected.any():
        return value
    rate = room_per_value[is_corrected] / copies[is_corrected]
    factor = np.clip(rate / np.median(rate), 1 / RESTART.max_factor, RESTART.max_factor)
    value = value.copy()
    value[is_corrected] *= factor**RESTART.correction
    return value


def placed(stower: Stower, loads: Loads, recipe: Recipe) -> list[Stowage]:
    """Loads by sums, without the pieces that find no place."""
    day = stower.day
    stowages = []
    for number, kind in enumerate(loads.kind.tolist()):
        entries = slice(loads.start[number], loads.start[number + 1])
        own = np.zeros(day.item_types, np.int64)
        np.add.at(own, loads.item[entries], loads.copies[entries])
        stowage = stower.stow(kind, own, recipe)
        if len(stowage.items):
            stowages.append(stowage)
    return stowages
