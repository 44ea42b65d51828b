"""From a forecast's totals to whole days, with the item mixes and markets of real ones."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from math import inf

import numpy as np

from l2o.core.model.entries import entries_of, made_of
from l2o.core.model.instance import Scenario
from l2o.core.model.timing import total_size
from l2o.core.model.validation import validate
from l2o.learning.forecasting.series import WEEK, Distribution
from l2o.operations.scheduling.history.past import DAY, Past

# Templates are this many of the latest days with orders.
MOST_TEMPLATES = 84
# A day's distance from a wanted total is the logarithm of their ratio, plus these.
OTHER_WEEKDAY = 0.15
OLDEST = 0.1
USED_ONCE = 0.15
BUSIEST_AMONG = 28  # open days


@dataclass(frozen=True)
class ForecastDay:
    """One outcome of a date's forecast, with its total size and its orders."""

    probability: float
    total: float
    scenario: Scenario


def real_days(history: Past, dates: list[date]) -> list[ForecastDay]:
    """These dates as they were, equally likely. Those with no orders become one day."""
    busy = [day for day in dates if history.totals.get(day)]
    days = [ForecastDay(1 / len(dates), history.totals[day], history.days[day]) for day in busy]
    if len(busy) < len(dates):
        days.append(ForecastDay(1 - len(busy) / len(dates), 0.0, Scenario(sizes=())))
    return days


class DayTemplates:
    """The latest real days, from which a day of any total is made."""

    def __init__(self, history: Past) -> None:
        self._history = history
        self._dates = history.open_days[-MOST_TEMPLATES:]
        self._totals = np.array([history.totals[day] for day in self._dates])
        self._weekdays = np.array([day.weekday() for day in self._dates])

    @cached_property
    def latest(self) -> Scenario:
        """The last open day, without any capacity loss."""
        return self._history.days[self._dates[-1]].model_copy(update={"delivered": {}})

    def days(self, day: date, outlook: Distribution) -> list[ForecastDay]:
        """For each total, the nearest real day, with orders repeated or left out to match it."""
        distance = OTHER_WEEKDAY * (self._weekdays != day.weekday())
        distance = distance + np.linspace(OLDEST, 0, len(distance))
        days = []
        for total, probability in zip(
            outlook.totals.tolist(), outlook.probabilities.tolist(), strict=True
        ):
            if probability and not total:
                days.append(ForecastDay(probability, 0.0, Scenario(sizes=())))
            elif probability:
                nearest = int(np.argmin(distance + np.abs(np.log(total / self._totals))))
                distance[nearest] += USED_ONCE
                template = self._moved(self._dates[nearest], day)
                days.append(
                    ForecastDay(
                        probability, total, resized(template, total / self._totals[nearest])
                    )
                )
        return days

    def _moved(self, source: date, target: date) -> Scenario:
        """Slack counts only the weekdays on which orders fall due, as working days do."""
        template = self._history.days[source]
        if not template.slack or source.weekday() == target.weekday():
            return template
        week = "".join(str(int(number in self._due_weekdays)) for number in range(WEEK))
        slack = np.array([days or 0 for days in template.slack])
        working = np.busday_count(source + DAY, np.datetime64(source + DAY) + slack, week)
        due = np.busday_offset(target, working, "backward", week)
        moved = np.maximum((due - np.datetime64(target)).astype(int), 0).tolist()
        own = (
            None if days is None else new for days, new in zip(template.slack, moved, strict=True)
        )
        return template.model_copy(update={"slack": tuple(own)})

    @cached_property
    def _due_weekdays(self) -> set[int]:
        slacks = ((day, self._history.days[day].slack or ()) for day in self._dates)
        return {(day.weekday() + (days or 0)) % WEEK for day, own in slacks for days in own}


def busiest_day(history: Past) -> Scenario:
    """Of the last weeks, in the latest market. Room is kept for such a day if spot is scarce."""
    day = max(history.open_days[-BUSIEST_AMONG:], key=history.totals.__getitem__)
    return history.days[day].model_copy(
        update={"spot": DayTemplates(history).latest.spot, "delivered": {}}
    )


def resized(day: Scenario, factor: float) -> Scenario:
    """About `factor` times each item. Smaller items make up for the rounding of larger ones."""
    sizes = np.array(day.sizes, float)
    order = np.argsort(-sizes, kind="stable")
    counts = [0] * len(sizes)
    owed = 0.0
    copies = day.copies
    for item, size in zip(order.tolist(), sizes[order].tolist(), strict=True):
        if copies[item]:
            owed += factor * copies[item] * size
            if owed > size / 2:
                counts[item] = count = round(owed / size)
                owed -= count * size
    return validate(Scenario, dict(day) | {"counts": counts}, f"A forecast day like {day.name}")


def with_known(
    days: list[ForecastDay], known: Scenario, latest: Scenario, floor: float = inf
) -> list[ForecastDay]:
    """The known orders are part of each day's total, and only what is missing is forecast.

    With a `floor`, they may be cancelled down to that. A spot market or delivered capacity that
    `known` gives replaces the forecast one.
    """
    in_hand = total_size(known)
    if in_hand:
        # The date has orders, so it is not closed.
        open_days = [day for day in days if day.total] or [ForecastDay(1.0, 0.0, latest)]
        probability = sum(day.probability for day in open_days)
        days = [
            _joined(
                replace(day, probability=day.probability / probability), known, min(floor, in_hand)
            )
            for day in open_days
        ]
    given = {name: getattr(known, name) for name in ("spot", "delivered") if getattr(known, name)}
    return [replace(day, scenario=day.scenario.model_copy(update=given)) for day in days]


def _joined(day: ForecastDay, known: Scenario, floor: float) -> ForecastDay:
    in_hand = total_size(known)
    total = max(day.total, floor)
    staying = resized(known, total / in_hand) if total < in_hand else known
    rest = resized(day.scenario, 1 - in_hand / total if total > in_hand else 0)
    scenario = made_of(entries_of(staying) + entries_of(rest), rest)
    return ForecastDay(day.probability, total, validate(Scenario, dict(scenario), f"{known.name}"))
