"""The dates of a schedule, as users get them."""

from math import ceil

from l2o.core.model.instance import PALLETS
from l2o.core.model.schedule import ClosedDays, ScheduledDay
from l2o.core.model.timing import total_size
from l2o.operations.scheduling.answers import DatedSolution
from l2o.operations.scheduling.date_forecasts import demand_range, drivers_by_date
from l2o.operations.scheduling.dated_scenarios import DatedScenarios
from l2o.operations.scheduling.existing_bookings import ExistingBookings


def scheduled_days(
    dated: DatedScenarios,
    answer: DatedSolution,
    made: ExistingBookings,
    closed: ClosedDays,
    shows_changes: bool,
) -> list[ScheduledDay]:
    """One for each date that was solved."""
    prospects = dated.first
    past = prospects.past
    special = prospects.special
    dates = [day for day in dated.dates if day in answer.booked]
    ordinary = [day for day in dates if day not in (*special.closed, *special.opened)]
    drivers = drivers_by_date(past, prospects.forecaster, prospects.choice.forecast, ordinary)
    is_whole = past.origin.unit == PALLETS and all(total % 1 == 0 for total in past.totals.values())
    last_open = max((day for day in dates if day not in closed), default=dates[-1])
    days = []
    for day in dates:
        outcomes = dated.forecast_for(day)
        booked = answer.booked[day]
        costs = answer.costs[day]
        offers = dated.offers_on(day)
        units = [(offer, booked[offer.name]) for offer in offers if offer.name in booked]
        fees = made.fees(day, booked, offers)
        still_waiting = answer.still_waiting_cost if day == last_open else 0.0
        in_hand = prospects.in_hand.get(day)
        scheduled = ScheduledDay(
            date=day,
            booked=booked,
            expected_cost=costs.expected_cost + fees + still_waiting,
            booking_cost=sum(offer.contract_cost(count) for offer, count in units),
            capacity=sum(count * float(offer.capacity) for offer, count in units),
            expected_co2=costs.expected_co2,
            demand=demand_range(outcomes, is_whole),
            known=(total_size(in_hand) or None) if in_hand else None,
            holiday=prospects.holidays.get(day),
            chance_of_spot=costs.chance_of_spot,
            chance_not_served=costs.chance_not_served,
            shortfall=costs.shortfall and (ceil(costs.shortfall) if is_whole else costs.shortfall),
            held=costs.held,
            change=made.change(day, booked) if shows_changes else None,
            release_fee=fees or None,
            still_waiting_cost=still_waiting or None,
            gap=answer.open_gaps.get(day),
            drivers=drivers.get(day, {}) if any(each.total for each in outcomes) else {},
            reason=answer.reasons.get(day) if costs.chance_not_served else None,
        )
        days.append(scheduled)
    return days
