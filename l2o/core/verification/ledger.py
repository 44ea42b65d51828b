"""Whether a ledger holds: every order leaves once, within its window, in loads that fit."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from math import fsum, isclose
from typing import Any

from l2o.core.errors import InputError, VerificationError
from l2o.core.model.dispatch import Departures, Item, Ledger, Trip
from l2o.core.model.entries import Entry, made_of
from l2o.core.model.instance import Instance, Origin, Scenario
from l2o.core.model.plan import DayPlan, Load
from l2o.core.model.prices import has_prices_for, priced_on
from l2o.core.model.shapes import Place
from l2o.core.model.timing import by_date, dated
from l2o.core.verification.costs import checked_booking_cost, cost_parts
from l2o.core.verification.loads import as_table, check_items, checked_bins
from l2o.core.verification.rules import check_rules

TOLERANCE = 1e-8
Days = dict[date, Scenario]


def checked_ledger(ledger: Ledger, instance: Instance) -> float:
    """The mean cost of a date. Raises a `VerificationError` at the first thing that is wrong."""
    days = _days_of(instance)
    if not ledger.days:
        raise VerificationError("The ledger has no days.")
    priced = _prices_by_date(ledger, instance, days)
    waiting = Counter[tuple[date, int]]()
    for number, entry in enumerate(ledger.days):
        today = entry.date
        if today != ledger.days[0].date + timedelta(number):
            raise VerificationError(f"The ledger's dates are not consecutive at {today}.")
        if today in days:
            waiting.update({(today, place): n for place, n in enumerate(days[today].copies)})
        try:
            for ready, place, copies in _leaving(entry):
                if not 0 < copies <= waiting[ready, place]:
                    raise VerificationError(
                        f"Item {place} of {ready} leaves, though it is not waiting."
                    )
                waiting[ready, place] -= copies
                _check_window(days[ready], place, (today - ready).days, ledger.wait or 0)
            _check_day(entry, _days_of(priced[today]), priced[today])
        except VerificationError as fault:
            raise VerificationError(f"{today}: {fault}") from None
    for ready, place in +waiting:
        raise VerificationError(f"Item {place} of {ready} never leaves.")
    return fsum(entry.cost for entry in ledger.days) / len(ledger.days)


def _days_of(instance: Instance) -> Days:
    return by_date(dated(instance, "the history"), "the history")


def _prices_by_date(ledger: Ledger, instance: Instance, days: Days) -> dict[date, Instance]:
    """As in a backtest, each date pays its own, unless some date of the history has none."""
    dates = [entry.date for entry in ledger.days]
    found = {}
    priced = instance
    for day in dates:
        with suppress(InputError):
            priced = priced if has_prices_for(priced, day) else priced_on(instance, day)
        is_unpriced = not has_prices_for(priced, day) or (instance.offers and not priced.offers)
        if is_unpriced and day in days:
            return dict.fromkeys(dates, instance)
        found[day] = priced
    return found


def _leaving(entry: Departures) -> list[Item]:
    return [*(item for trip in entry.bins for item in trip.items), *entry.overflow, *entry.unserved]


def _check_window(day: Scenario, place: int, late: int, wait: int) -> None:
    own = day.slack[place] if day.slack else None
    if late > (allowed := wait if own is None else own):
        raise VerificationError(
            f"Item {place} of {day.name} has waited {late} days, and may wait {allowed}."
        )


def _renumbered(origin: Origin, market: Scenario, items: list[tuple[Scenario, int]]) -> Origin:
    """So that a fault names the right order, where these items are the day of `market`."""

    def of_items(by_day: Mapping[str, Sequence[Any]]) -> dict[str, list[Any]]:
        if not all(day.name in by_day for day, _ in items):
            return {}
        return {market.name or "": [by_day[day.name or ""][at] for day, at in items]}

    names, rows = of_items(origin.order_names), of_items(origin.order_rows)
    return replace(origin, order_names=names, order_rows=rows)


def _check_day(entry: Departures, days: Days, instance: Instance) -> None:
    """Its items become a scenario of their own, which is checked as a plan's day is."""
    earlier = (
        days[max(day for day in days if day <= entry.date)] if min(days) <= entry.date else None
    )
    market = days.get(entry.date) or Scenario(sizes=(), spot=earlier.spot if earlier else ())

    def scenario_of(items: list[Item]) -> Scenario:
        return made_of([Entry(days[ready], place, n) for ready, place, n in items], market)

    leaving = Counter[tuple[date, int]]()
    for ready, place, copies in _leaving(entry):
        leaving[ready, place] += copies
    numbers = {order: number for number, order in enumerate(leaving)}

    def numbered(items: list[Item]) -> list[tuple[int, int]]:
        return [(numbers[ready, place], copies) for ready, place, copies in items]

    def as_load(trip: Trip) -> Load:
        for ready, place in {each[:2] for each in trip.places or ()} - numbers.keys():
            raise VerificationError(f"Item {place} of {ready} has a place, and does not leave.")
        places = [Place(numbers[each[:2]], *each[2:]) for each in trip.places or ()]
        items = numbered(trip.items)
        return Load(offer=trip.offer, stage=trip.stage, unit=trip.unit, items=items, places=places)

    bins = list(map(as_load, entry.bins))
    if {item[:2] for each in entry.consignments or () for item in each} - numbers.keys():
        raise VerificationError("A consignment holds an item that is not sent by tariff.")
    loads = DayPlan(
        cost=0,
        bins=bins,
        overflow=numbered(entry.overflow),
        consignments=list(map(numbered, entry.consignments or ())),
        unserved=numbered(entry.unserved),
    )
    one_day = instance.with_scenarios([scenario_of([(*order, n) for order, n in leaving.items()])])
    one_day.set_origin(_renumbered(one_day.origin, market, [(days[d], at) for d, at in leaving]))
    cost = float(checked_booking_cost(one_day, entry.booked))
    table = as_table(one_day, [loads])
    used_bins = checked_bins(one_day, entry.booked, table)
    check_items(one_day, table)
    check_rules(one_day, table, used_bins)
    cost += float(
        sum(each[0] for each in cost_parts(one_day, entry.booked, table, used_bins).values())
    )
    if not isclose(cost, entry.cost, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
        raise VerificationError(
            f"The cost is given as {entry.cost:.10g}, and the loads come to {cost:.10g}."
        )
