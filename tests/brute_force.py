"""True optima of tiny instances: every booking, and every subset of the items in every bin."""

from functools import cache
from math import inf

import numpy as np

from tests.support import is_allowed, loss, rooms, true


@cache
def splits(items):
    """Every set of items with each of its subsets, as bit masks, and where each set starts."""
    pairs = [
        (whole, part)
        for whole in range(2**items)
        for part in range(whole + 1)
        if part & whole == part
    ]
    whole, part = np.array(pairs).T
    return whole, part, np.searchsorted(whole, np.arange(2**items))


def plain(number):
    """Whole numbers add up much faster than fractions."""
    return number if isinstance(number, int) else true(number)


class Subsets:
    """One day. `costs[subset]` is the least that it costs to deal with those items."""

    def __init__(self, problem, day):
        weights = day.weights or [0] * len(day.sizes)
        self.items = sum(day.copies)
        self.totals = [(0, 0)]
        for size, weight, copies in zip(
            map(plain, day.sizes), map(plain, weights), day.copies, strict=True
        ):
            for _ in range(copies):
                self.totals += [(s + size, w + weight) for s, w in self.totals]
        self._fits = {}
        rate = problem.unserved_cost
        costs = [inf if rate is None else rate * float(size) for size, _ in self.totals[1:]]
        self.unbooked = np.array([0.0, *costs])
        for spot in day.spot:
            for _ in range(self.items if spot.count is None else min(spot.count, self.items)):
                self.unbooked = self.with_bin(self.unbooked, true(spot.capacity), spot, spot.cost)

    def with_bin(self, costs, room, kind, price=0):
        key = room, kind.max_weight
        room = int(room) if room.denominator == 1 else room
        if key not in self._fits:
            limit = inf if kind.max_weight is None else plain(kind.max_weight)
            self._fits[key] = np.array([s <= room and w <= limit for s, w in self.totals])
        whole, part, starts = splits(self.items)
        rest = np.where(self._fits[key][part], costs[whole ^ part], inf)
        return np.minimum(costs, price + np.minimum.reduceat(rest, starts))


def day_optimum(problem, day, booked):
    subsets = Subsets(problem, day)
    costs = subsets.unbooked
    for offer in problem.offers:
        for room in rooms(offer, day, booked.get(offer.name, 0)):
            costs = subsets.with_bin(costs, room, offer)
    return costs[-1] + loss(problem, day, booked)


def total(problem, booked, days):
    paid = sum(offer.cost * booked.get(offer.name, 0) for offer in problem.offers)
    return inf if inf in days else paid + float(np.dot(problem.probabilities, days))


def booking_optimum(problem, booked):
    return total(problem, booked, [day_optimum(problem, day, booked) for day in problem.scenarios])


def optimum(problem):
    days = [(day, Subsets(problem, day)) for day in problem.scenarios]

    @cache
    def lost(name, units):
        return np.array([loss(problem, day, {name: units}) for day, _ in days])

    def cheapest(booked, costs):
        if len(booked) == len(problem.offers):
            losses = sum(lost(*pair) for pair in booked.items())
            return total(problem, booked, list(np.add([each[-1] for each in costs], losses)))
        offer = problem.offers[len(booked)]
        useful = max(sum(day.copies) + len(day.delivered.get(offer.name, ())) for day, _ in days)
        most = max(useful, offer.min_count, offer.min_if_booked)
        best = inf
        for units in range(min(most, inf if offer.count is None else offer.count) + 1):
            if units:
                costs = [
                    subsets.with_bin(before, rooms(offer, day, units)[-1], offer)
                    for (day, subsets), before in zip(days, costs, strict=True)
                ]
            if is_allowed(offer, units):
                best = min(best, cheapest(booked | {offer.name: units}, costs))
        return best

    return cheapest({}, [subsets.unbooked for _, subsets in days])
