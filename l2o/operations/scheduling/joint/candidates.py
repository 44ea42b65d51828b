"""For each coming date, the candidates among which its booking is chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from l2o.core.model.instance import Offer, Spot
from l2o.core.model.timing import total_size
from l2o.core.runtime.arrays import Floats, Ints
from l2o.operations.scheduling.bookings.commitments import shared_offers
from l2o.operations.scheduling.bookings.existing import ExistingBookings
from l2o.operations.scheduling.estimates.size_model import Candidates, SizeModel
from l2o.operations.scheduling.forecast.dated_scenarios import DatedScenarios
from l2o.operations.scheduling.history.day_templates import busiest_day
from l2o.operations.scheduling.history.past import Past
from l2o.operations.waiting.room_prices import always_hirable


@dataclass(frozen=True)
class DateCandidates:
    """Dates that share a booking have the same `candidates`, at their mean prices.

    Attributes:
        offered: The model of what can be booked on all of those dates.
        costs: Per candidate, with the fees for releasing what is booked already.
        existing: The numbers of the candidates that are booked already on some date.
        market: The date's own, for what is hired on the day, at its quoted prices if it has any.
        reserve: Where spot is scarce, the room to keep for the date's own orders.
    """

    offered: SizeModel
    candidates: Candidates
    costs: Floats
    existing: Ints
    market: SizeModel
    reserve: float | None

    @property
    def capacity(self) -> Floats:
        return self.candidates.capacity

    def nearest(self, capacities: Floats) -> Ints:
        edges = (self.capacity[1:] + self.capacity[:-1]) / 2
        return np.searchsorted(edges, capacities)

    def booking(self, candidate: int) -> dict[str, int]:
        return self.offered.booking(self.candidates.units[candidate])


def candidates_by_date(
    scenarios: DatedScenarios,
    groups: Sequence[Sequence[date]],
    existing: ExistingBookings,
    top: float,
) -> dict[date, DateCandidates]:
    """`groups` are the dates that share a booking. No booking need hold more than `top`."""
    histories = {scenarios.period_of(day): scenarios.on(day).history for day in scenarios.dates}
    markets = {period: SizeModel(history, top) for period, history in histories.items()}
    reserves = {period: _reserve(history) for period, history in histories.items()}
    found = {}
    for dates in groups:
        first = scenarios.period_of(dates[0])
        offers = shared_offers(scenarios, dates)
        is_usual = offers == histories[first].offers
        offered = markets[first] if is_usual else SizeModel(histories[first], top, offers)
        known = [booked for booked in existing.bookings.values() if _is_allowed(booked, offers)]
        candidates = offered.with_bookings([booked for booked in known if booked])
        numbers = np.flatnonzero([offered.booking(units) in known for units in candidates.units])
        for day in dates:
            period = scenarios.period_of(day)
            costs = candidates.cost + _release_costs(offered, candidates, existing, day)
            market = markets[period]
            reserve = reserves[period]
            if (quoted := scenarios.on(day).in_hand.get(day)) and quoted.spot:
                market = SizeModel(histories[period], top, spot=quoted.spot)
                reserve = _reserve(histories[period], quoted.spot)
            found[day] = DateCandidates(offered, candidates, costs, numbers, market, reserve)
    return found


def _reserve(history: Past, quoted: tuple[Spot, ...] = ()) -> float | None:
    busiest = busiest_day(history)
    if quoted:
        busiest = busiest.model_copy(update={"spot": quoted})
    is_safe = always_hirable(history.instance([busiest]), busiest, busiest).any()
    return None if is_safe else total_size(busiest)


def _is_allowed(booked: Mapping[str, int], offers: Sequence[Offer]) -> bool:
    return all(offer.allows(booked.get(offer.name, 0)) for offer in offers)


def _release_costs(
    offered: SizeModel, candidates: Candidates, existing: ExistingBookings, day: date
) -> Floats:
    costs = np.zeros(len(candidates.cost))
    for kind, offer in enumerate(offered.offers):
        released = np.maximum(existing.on(day).get(offer.name, 0) - candidates.units[:, kind], 0)
        costs += existing.release_penalty(offer, day) * released
    return costs
