"""Dated histories whose patterns are known."""

from datetime import date, timedelta

import numpy as np

from tests.support import instance, van

MONDAY = date(2026, 1, 5)
WEEKLY = (200, 100, 100, 100, 150, 40, 0)
# At exactly twice the price, two bookings would often tie.
UNITS = {"offers": [van(1, 1, "unit")], "spot": [van(1, 2.1, "unit")]}


def on(day):
    return MONDAY + timedelta(day)


def weekly(weeks, noise=0.05, growth=0, seed=0):
    """Daily totals from a Monday on, closed on Sundays. `growth` is a week's."""
    days = np.arange(7 * weeks)
    shocks = np.random.default_rng(seed).lognormal(0, noise, len(days))
    return np.resize(WEEKLY, len(days)) * (1 + growth) ** (days / 7) * shocks


def history_of(totals, offers=UNITS["offers"], spot=UNITS["spot"], size=1, **each_day):
    """Items of one size. Dates with no orders are left out, as they are from an export."""
    days = [
        {"name": str(on(day)), "sizes": [size], "counts": [round(total)], "spot": spot} | each_day
        for day, total in enumerate(totals)
        if round(total)
    ]
    return instance(offers=offers, scenarios=days)


def booked_ahead(weeks, seed=0, cancelled=0.0):
    """Totals that vary widely. Most is ordered 10 days ahead, and the rest on the day.

    A share `cancelled` of what is ordered ahead is withdrawn the day before.
    """
    days = []
    for day, total in enumerate(weekly(weeks, noise=0.4, seed=seed)):
        ahead = round(0.8 * total)
        if ahead:
            withdrawn = [1, round(ahead * cancelled / (1 - cancelled))]
            orders = {"sizes": [1, 1, 1], "counts": [ahead, round(0.2 * total), 0]}
            timing = {"notice": [10, 0, 10], "cancelled": [None, None, withdrawn]}
            days.append({"name": str(on(day)), "spot": UNITS["spot"]} | orders | timing)
    return instance(offers=UNITS["offers"], scenarios=days)


def units(schedule):
    return [sum(day.booked.values()) for day in schedule.days]
