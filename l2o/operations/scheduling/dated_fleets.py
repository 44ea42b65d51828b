"""For each coming date, the fleets among which its booking is chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from l2o.core.model.instance import Offer, Spot
from l2o.core.model.timing import total_size
from l2o.core.runtime.arrays import Floats, Ints
from l2o.operations.scheduling.commitments import shared_offers
from l2o.operations.scheduling.dated_scenarios import DatedScenarios
from l2o.operations.scheduling.existing_bookings import ExistingBookings
from l2o.operations.scheduling.fleets import FleetMarket, Fleets
from l2o.operations.scheduling.forecast_days import busiest_day
from l2o.operations.scheduling.past import Past
from l2o.operations.waiting.values import always_hirable


@dataclass(frozen=True)
class DateFleets:
    """Dates that share a booking have the same `fleets`, at their mean prices.

    Attributes:
        offered: The market of what can be booked on all of those dates.
        costs: Per fleet, with the fees for releasing what is booked already.
        made: The numbers of the fleets that are booked already on some date.
        market: The date's own, for what is hired on the day, at its quoted prices if it has any.
        reserve: Where spot is scarce, the room to keep for the date's own orders.
    """

    offered: FleetMarket
    fleets: Fleets
    costs: Floats
    made: Ints
    market: FleetMarket
    reserve: float | None

    @property
    def capacity(self) -> Floats:
        return self.fleets.capacity

    def nearest(self, capacities: Floats) -> Ints:
        edges = (self.capacity[1:] + self.capacity[:-1]) / 2
        return np.searchsorted(edges, capacities)

    def booking(self, fleet: int) -> dict[str, int]:
        return self.offered.booking(self.fleets.units[fleet])


def fleets_by_date(
    prospects: DatedScenarios, groups: Sequence[Sequence[date]], made: ExistingBookings, top: float
) -> dict[date, DateFleets]:
    """`groups` are the dates that share a booking. No fleet need hold more than `top`."""
    pasts = {prospects.period_of(day): prospects.on(day).past for day in prospects.dates}
    markets = {period: FleetMarket(past, top) for period, past in pasts.items()}
    reserves = {period: _reserve(past) for period, past in pasts.items()}
    found = {}
    for dates in groups:
        first = prospects.period_of(dates[0])
        offers = shared_offers(prospects, dates)
        is_usual = offers == pasts[first].offers
        offered = markets[first] if is_usual else FleetMarket(pasts[first], top, offers)
        known = [booked for booked in made.bookings.values() if _is_allowed(booked, offers)]
        fleets = offered.with_bookings([booked for booked in known if booked])
        numbers = np.flatnonzero([offered.booking(units) in known for units in fleets.units])
        for day in dates:
            period = prospects.period_of(day)
            costs = fleets.cost + _release_costs(offered, fleets, made, day)
            market = markets[period]
            reserve = reserves[period]
            if (quoted := prospects.on(day).in_hand.get(day)) and quoted.spot:
                market = FleetMarket(pasts[period], top, spot=quoted.spot)
                reserve = _reserve(pasts[period], quoted.spot)
            found[day] = DateFleets(offered, fleets, costs, numbers, market, reserve)
    return found


def _reserve(past: Past, quoted: tuple[Spot, ...] = ()) -> float | None:
    busiest = busiest_day(past)
    if quoted:
        busiest = busiest.model_copy(update={"spot": quoted})
    is_safe = always_hirable(past.instance([busiest]), busiest, busiest).any()
    return None if is_safe else total_size(busiest)


def _is_allowed(booked: Mapping[str, int], offers: Sequence[Offer]) -> bool:
    return all(offer.allows(booked.get(offer.name, 0)) for offer in offers)


def _release_costs(
    offered: FleetMarket, fleets: Fleets, made: ExistingBookings, day: date
) -> Floats:
    costs = np.zeros(len(fleets.cost))
    for kind, offer in enumerate(offered.offers):
        released = np.maximum(made.on(day).get(offer.name, 0) - fleets.units[:, kind], 0)
        costs += made.reluctance(offer, day) * released
    return costs
