"""Scenarios that are named by date, and what was known of them at some earlier date."""

from datetime import date
from itertools import pairwise

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.core.model.dates import iso_date
from l2o.core.model.dimensions import BY_SIZE, Dimension
from l2o.core.model.entries import Entry, made_of
from l2o.core.model.instance import Instance, Scenario


def dated(instance: Instance, what: str) -> list[tuple[date, Scenario]]:
    days = []
    for index, scenario in enumerate(instance.scenarios):
        if (day := iso_date(scenario.name)) is None:
            raise InputError(
                f"In {what}, {instance.day_name(index)} is not named by a date. Name each "
                "scenario as in 2026-07-06.",
                Remedy("Or give {} with a column of dates.", table_option("orders")),
            )
        days.append((day, scenario))
    return days


def by_date(days: list[tuple[date, Scenario]], what: str) -> dict[date, Scenario]:
    days = sorted(days, key=lambda pair: pair[0])
    for (day, _), (following, _) in pairwise(days):
        if day == following:
            raise InputError(f"In {what}, two scenarios are named {day}. Join them into one.")
    return dict(days)


def total_of(scenario: Scenario, dimension: Dimension) -> float:
    amounts = dimension.all_amounts([scenario])
    return float(np.array(amounts, float) @ np.array(scenario.copies, float))


def total_size(scenario: Scenario) -> float:
    return total_of(scenario, BY_SIZE)


def last_placed(day: date, scenario: Scenario) -> date:
    """The date by which all its orders had been placed, or its own if that is earlier."""
    return date.fromordinal(day.toordinal() - max(min(scenario.notice or (0,)), 0))


def as_known(scenario: Scenario, lead: int) -> Scenario:
    """So many days before its date: without later orders, and with those cancelled later."""
    is_placed = not scenario.notice or min(scenario.notice) > lead
    if is_placed and all(each[0] > lead for each in filter(None, scenario.cancelled or ())):
        return scenario
    entries = []
    cancelled = []
    for place, copies in enumerate(scenario.copies):
        if scenario.notice and scenario.notice[place] <= lead:
            continue
        withdrawal = scenario.cancelled[place] if scenario.cancelled else None
        if withdrawal and withdrawal[0] <= lead:
            copies += withdrawal[1]
            withdrawal = None
        entries.append(Entry(scenario, place, copies))
        cancelled.append(withdrawal)
    known = made_of(entries, scenario)
    return known.model_copy(update={"cancelled": tuple(cancelled)} if scenario.cancelled else {})
