"""Scenarios that are named by date, and what was known of them at some earlier date.

An order book reaches past the date of its export, and those dates have more orders to come.
"""

from dataclasses import replace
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


def with_export_date(instance: Instance) -> Instance:
    """For an instance that was not read from tables, the date follows from its orders' notice."""
    booked_ahead = [(iso_date(each.name), each) for each in instance.scenarios if each.notice]
    placed = [last_placed(day, each) for day, each in booked_ahead if day]
    if instance.origin.exported_on or not placed:
        return instance
    exported = instance.model_copy()
    exported.set_origin(replace(instance.origin, exported_on=max(placed)))
    return exported


def complete_days(instance: Instance) -> Instance:
    """Without the dates after the export. An instance that has only such dates stays as it is."""
    last = instance.origin.exported_on
    if last is None:
        return instance
    kept = [each for each in instance.scenarios if (iso_date(each.name) or date.min) <= last]
    if len(kept) in (0, len(instance.scenarios)):
        return instance
    total = sum(each.probability or 0 for each in kept)
    if kept[0].probability is not None:
        probabilities = ((each.probability or 0) / total if total else None for each in kept)
        pairs = zip(kept, probabilities, strict=True)
        kept = [each.model_copy(update={"probability": share}) for each, share in pairs]
    return instance.with_scenarios(kept)


def left_out_note(last: date, dates: int) -> str:
    return (
        f"No order was placed after {last}, so later dates have more to come, and are no part of "
        f"the history. That leaves out {dates:,} with orders."
    )


def incomplete_day_notes(instance: Instance) -> list[str]:
    """What `complete_days` does to this instance, in words."""
    last = instance.origin.exported_on
    if last is None:
        return []
    later = [each for each in instance.scenarios if (iso_date(each.name) or date.min) > last]
    if len(later) == len(instance.scenarios):
        return [f"No order was placed after {last}, so all these dates may have more to come."]
    return [left_out_note(last, sum(bool(each.sizes) for each in later))] if later else []
