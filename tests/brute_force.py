"""True optima of tiny instances: every booking, and every subset of the items in every bin.

With shapes, they are the optima where no support is needed.
"""

from functools import cache
from math import inf
from operator import add, or_

import numpy as np

from tests.exact_places import can_be_placed, piece_of
from tests.support import dearest_class, is_allowed, loss, price_of, rooms, true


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
        amounts = {"size": day.sizes, "weight": day.weights} | {
            f"limit {name}": values for name, values in (day.amounts or {}).items()
        }
        items = [item for item, copies in enumerate(day.copies) for _ in range(copies)]
        self.items = len(items)
        self.totals = {
            name: over_subsets([plain(values[item]) for item in items], 0, add)
            for name, values in amounts.items()
            if values is not None
        }
        classes = [{day.classes[item]} - {None} if day.classes else set() for item in items]
        self.classes = over_subsets(classes, set(), or_)
        self.may_mix = np.array([may_mix(problem, each) for each in self.classes])
        self._fits = {}
        self.pieces = [piece_of(day, item, problem.crushing) for item in items]
        outside = [cost_outside(problem, day, item) for item in items]
        self.unbooked = np.array(over_subsets(outside, 0.0, add))
        for spot in day.spot:
            for _ in range(self.items if spot.count is None else min(spot.count, self.items)):
                self.unbooked = self.with_bin(self.unbooked, true(spot.capacity), spot, spot.cost)

    def fits(self, room, kind):
        room = int(room) if room.denominator == 1 else room
        limits = {"size": room, "weight": kind.max_weight and plain(kind.max_weight)}
        limits |= {f"limit {name}": plain(most) for name, most in (kind.limits or {}).items()}
        fits = self.may_mix.copy()
        for name, totals in self.totals.items():
            if limits.get(name) is not None:
                fits &= [total <= limits[name] for total in totals]
        if kind.accepts is not None:
            fits &= [each <= set(kind.accepts) for each in self.classes]
        for subset in np.flatnonzero(fits) if kind.inside else ():
            aboard = [each for bit, each in enumerate(self.pieces) if each and subset >> bit & 1]
            fits[subset] = can_be_placed(kind.inside, tuple(sorted(aboard)))
        return fits

    def with_bin(self, costs, room, kind, price):
        """`price` is paid if the bin carries anything."""
        if (key := (room, id(kind))) not in self._fits:
            by_class = [dearest_class(kind, each) for each in self.classes]
            self._fits[key] = np.where(self.fits(room, kind), by_class, inf)
        whole, part, starts = splits(self.items)
        rest = self._fits[key][part] + costs[whole ^ part]
        return np.minimum(costs, price + np.minimum.reduceat(rest, starts))


def over_subsets(parts, nothing, join):
    """The parts of each subset joined, in the order of the subsets' bit masks."""
    joined = [nothing]
    for part in parts:
        joined += [join(each, part) for each in joined]
    return joined


def may_mix(problem, classes):
    if problem.apart == "all":
        return len(classes) <= 1
    return not any(set(pair) <= classes for pair in problem.apart or ())


def cost_outside(problem, day, item):
    rate, price = problem.unserved_cost, day.overflow_costs and day.overflow_costs[item]
    return min(
        inf if rate is None else rate * float(day.sizes[item]), inf if price is None else price
    )


def day_optimum(problem, day, booked):
    subsets = Subsets(problem, day)
    costs = subsets.unbooked
    for offer in problem.offers:
        for room in rooms(offer, day, booked.get(offer.name, 0)):
            costs = subsets.with_bin(costs, room, offer, offer.use_cost)
    return costs[-1] + loss(problem, day, booked)


def total(problem, booked, days):
    paid = sum(price_of(offer, booked.get(offer.name, 0)) for offer in problem.offers)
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
        most = max(useful, offer.min_count, offer.min_if_booked, *dict(offer.discounts or ()))
        best = inf
        for units in range(min(most, inf if offer.count is None else offer.count) + 1):
            if units:
                costs = [
                    subsets.with_bin(before, rooms(offer, day, units)[-1], offer, offer.use_cost)
                    for (day, subsets), before in zip(days, costs, strict=True)
                ]
            if is_allowed(offer, units):
                best = min(best, cheapest(booked | {offer.name: units}, costs))
        return best

    return cheapest({}, [subsets.unbooked for _, subsets in days])
