"""Branching on bookings. A *box* is a range of units for each offer.

The children of a box always cover every booking in it.
"""

from dataclasses import dataclass

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.solver.planning.bounds.master import MasterSolution
from l2o.solver.planning.prepare.discounts import brackets
from l2o.solver.planning.prepare.tiers import Tiers
from l2o.solver.planning.search.params import SEARCH


@dataclass(frozen=True)
class Range:
    """The bookings with from `low` to `high` units of each offer."""

    low: Ints
    high: Ints


@dataclass(frozen=True, slots=True)
class Box:
    """Its parent's box, with one offer's range narrowed. None stands for all bookings."""

    parent: "Box | None"
    offer: int
    low: int
    high: int


@dataclass(frozen=True)
class Part:
    box: Box
    bound: float


def range_of(box: Box | None, root: Range, tiers: Tiers) -> Range:
    """Each end is moved in to the nearest number of units that the contract allows."""
    low = root.low.copy()
    high = root.high.copy()
    while box:
        low[box.offer] = max(low[box.offer], box.low)
        high[box.offer] = min(high[box.offer], box.high)
        box = box.parent
    return Range(
        low=np.where(low > 0, np.maximum(low, tiers.threshold), 0),
        high=np.where(high < tiers.threshold, 0, high),
    )


def split_at_discount(box: Box | None, units: Range, booking: Floats, tiers: Tiers) -> list[Box]:
    """Two halves, at the offer whose `booking` gains most from a price that it has not reached."""
    if not tiers.discounted:
        return []
    whole = np.clip(np.ceil(booking - SEARCH.whole_tolerance), units.low, units.high).astype(int)
    gain = whole * (tiers.unit_prices(whole) - tiers.lowest_prices(units.low, units.high))
    offer = int(np.argmax(gain))
    if gain[offer] <= 0:
        return []
    low, high = int(units.low[offer]), int(units.high[offer])
    own = next(
        each for each in brackets(tiers.offers[offer], low, high) if each.last >= whole[offer]
    )
    below = own.last if own.last < high else own.first - 1
    return [Box(box, offer, low, below), Box(box, offer, below + 1, high)]


def split_at_fraction(
    box: Box | None, units: Range, lp: MasterSolution, tiers: Tiers
) -> list[Part]:
    """Two halves, at the offer whose units in the LP are furthest from bookable, by capacity.

    There are none if the LP's booking is one that can be made.
    """
    tolerance = SEARCH.whole_tolerance
    is_below_minimum = (lp.booking > tolerance) & (lp.booking < tiers.threshold - tolerance)
    distance = np.where(is_below_minimum, 1.0, np.abs(lp.booking - np.rint(lp.booking)))
    distance *= units.low < units.high
    offer = int(np.argmax(np.where(distance > tolerance, distance * tiers.full_capacity, -1)))
    if distance[offer] <= tolerance:
        return []
    below = 0 if is_below_minimum[offer] else int(lp.booking[offer])
    return [
        Part(Box(box, offer, units.low[offer], below), lp.bound),
        Part(Box(box, offer, below + 1, units.high[offer]), lp.bound),
    ]


def split_around(box: Box | None, units: Range, lp: MasterSolution, booking: Ints) -> list[Part]:
    """All of the box but `booking`. The parts that the LP likes least are the largest."""
    parts = []
    free = np.flatnonzero(units.low < units.high)
    for offer in free[np.argsort(-np.abs(lp.reduced_cost[free]), kind="stable")].tolist():
        count = int(booking[offer])
        for first, last in ((units.low[offer], count - 1), (count + 1, units.high[offer])):
            if first <= last:
                # The LP's bound has this offer at the end that its reduced cost favours. Moving
                # that end in raises the Lagrangian by the reduced cost for each unit.
                reduced_cost = lp.reduced_cost[offer]
                moved = first - units.low[offer] if reduced_cost > 0 else last - units.high[offer]
                parts.append(Part(Box(box, offer, first, last), lp.bound + reduced_cost * moved))
        box = Box(box, offer, count, count)
    return parts
