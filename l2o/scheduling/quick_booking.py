"""Bookings by total size alone, for the hundreds of past dates that validate a forecast.

They are only ever priced by real loads, and no schedule books by them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import TypeVar

import numpy as np

from l2o.model.instance import Offer, Scenario, Spot
from l2o.model.numbers import MOST_UNITS
from l2o.runtime.arrays import Floats, Ints
from l2o.scheduling.past import Past, total_size

# Fleets whose capacities differ by less than this share count as one.
RESOLUTION = 0.004
MOST_KINDS = 24  # the cheapest for their capacity
MOST_COUNTS = 150  # tried for one kind
RECENT_DAYS = 56
# What cannot be carried counts this many times the dearest way to carry it.
SHORTAGE = 100
Kind = TypeVar("Kind", bound=Spot)


@dataclass(frozen=True)
class Fleets:
    """Fleets by rising capacity, each cheaper than any larger one."""

    capacity: Floats
    cost: Floats
    units: Ints  # per fleet and kind


class QuickBooker:
    """A bin holds what it can of the recent mix of size and weight, at its usual losses."""

    def __init__(self, past: Past) -> None:
        days = [past.days[day] for day in past.open_days[-RECENT_DAYS:]]
        weight = sum(np.array(day.weights, float) @ day.copies for day in days if day.weights)
        self._density = float(weight) / sum(map(total_size, days))
        top = 2 * max(past.totals[day] for day in past.open_days)
        offers = [self._as_delivered(offer, days) for offer in past.offers]
        self._offers = self._best(offers)
        self._booked = self._fleets(self._offers, top)
        market = sorted(days, key=lambda day: sum(spot.cost for spot in day.spot))[len(days) // 2]
        self._hired = self._fleets(self._best(market.spot), top)
        dearest = max(
            (kind.cost / self._holds(kind) for kind in (*offers, *market.spot)), default=1
        )
        self._shortage = SHORTAGE * dearest if past.unserved_cost is None else past.unserved_cost

    def book(self, totals: Floats, chances: Floats) -> dict[str, int]:
        """The fleet with the least expected cost over these totals."""
        booked = self._booked
        hired = self._hired
        fleets = min(int(np.searchsorted(booked.capacity, totals.max())) + 1, len(booked.cost))
        short = np.maximum(totals - booked.capacity[:fleets, None], 0)
        enough = np.searchsorted(hired.capacity, short)
        less = np.maximum(enough - 1, 0)
        on_the_day = np.minimum(
            np.append(hired.cost, inf)[enough],
            hired.cost[less] + self._shortage * (short - hired.capacity[less]),
        )
        on_the_day = np.minimum(on_the_day, self._shortage * short)
        units = booked.units[np.argmin(booked.cost[:fleets] + on_the_day @ chances)].tolist()
        return {offer.name: n for offer, n in zip(self._offers, units, strict=True) if n}

    def _holds(self, kind: Spot) -> float:
        is_limited = self._density and kind.max_weight
        return min(
            float(kind.capacity), float(kind.max_weight or 0) / self._density if is_limited else inf
        )

    @staticmethod
    def _as_delivered(offer: Offer, days: list[Scenario]) -> Offer:
        full = float(offer.capacity)
        delivered = [np.array(day.delivered.get(offer.name) or [full], float) for day in days]
        mean = float(np.mean([each.mean() for each in delivered]))
        cost = offer.cost + offer.loss_cost * (full - mean)
        return offer.model_copy(update={"capacity": max(mean, RESOLUTION * full), "cost": cost})

    def _best(self, kinds: Sequence[Kind]) -> list[Kind]:
        ranked = sorted(kinds, key=lambda kind: kind.cost / self._holds(kind))
        forced = [kind for kind in ranked[MOST_KINDS:] if isinstance(kind, Offer) and kind.fewest]
        return ranked[:MOST_KINDS] + forced

    def _fleets(self, kinds: Sequence[Spot], top: float) -> Fleets:
        fleets = Fleets(np.zeros(1), np.zeros(1), np.zeros((1, 0), np.int64))
        for kind in kinds:
            counts = _counts(kind, top / self._holds(kind))
            capacity = np.minimum(
                fleets.capacity[:, None] + counts * self._holds(kind), top
            ).ravel()
            cost = (fleets.cost[:, None] + counts * kind.cost).ravel()
            band = np.floor(np.log1p(capacity / top / RESOLUTION) / RESOLUTION)
            order = np.lexsort((cost, -band))
            is_cheaper = cost[order] < np.minimum.accumulate(np.append(inf, cost[order]))[:-1]
            kept = order[is_cheaper][::-1]
            earlier, chosen = np.divmod(kept, len(counts))
            fleets = Fleets(
                capacity[kept], cost[kept], np.c_[fleets.units[earlier], counts[chosen]]
            )
        return fleets


def _counts(kind: Spot, useful: float) -> Ints:
    """Numbers of units that the contract allows: all small ones, and a spread of large ones."""
    fewest, least = (kind.fewest, kind.min_if_booked) if isinstance(kind, Offer) else (0, 0)
    least = max(least, fewest, 1)
    most = min(max(np.ceil(useful), least), MOST_UNITS if kind.count is None else kind.count)
    spread = np.geomspace(least, max(most, least), MOST_COUNTS).round().astype(np.int64)
    counts = np.concatenate([[fewest], least + np.arange(MOST_COUNTS // 3), spread])
    return np.unique(counts[counts <= most])
