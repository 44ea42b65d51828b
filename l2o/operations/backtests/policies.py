"""One round of a backtest: what each policy books from the past, and then pays."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from math import inf

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.instance import Instance
from l2o.core.model.plan import Plan
from l2o.core.model.tables import Row
from l2o.core.model.timing import as_known, dated
from l2o.core.runtime.arrays import Flags, Floats
from l2o.core.runtime.control import current, pass_on_interrupt
from l2o.learning.forecasting.forecast import LEARNED, RECENT
from l2o.learning.methods.api import plan
from l2o.learning.methods.last_resort import dear, with_last_resort
from l2o.learning.saved import Model
from l2o.operations.analysis.out_of_sample import with_days
from l2o.operations.analysis.solving import FINISHED_GAP, is_cut_short
from l2o.operations.backtests.names import (
    AVERAGE_DAY,
    CURRENT,
    FLOOR,
    FORESIGHT,
    HINDSIGHT,
    NOTHING,
    OURS,
    PEAK_DAY,
    SCHEDULE,
)
from l2o.operations.scheduling.build import DEFAULT_GAP
from l2o.operations.scheduling.payment import Bookings, daily_costs
from l2o.operations.scheduling.request import AUTO, ScheduleRequest
from l2o.operations.scheduling.scheduler import schedule
from l2o.solver.planning.prepare.problem import Problem

STANDING = (OURS, NOTHING, CURRENT, AVERAGE_DAY, PEAK_DAY, HINDSIGHT)  # one booking for a round


class Stopped(Exception):
    """The run was stopped during a round. Its searches were hasty, so none of it counts."""


@dataclass(frozen=True)
class Booked:
    """What a policy books on each day of a round."""

    by_day: Bookings
    is_cut_short: bool = False


@dataclass(frozen=True)
class PaidRound:
    """Attributes:
    booked: By policy, its booking, or its mean one.
    costs: By policy, the cost of each day that some policy serves.
    not_served: The other days, each with its reason.
    cut_short: The policies whose search the time limit ended far from its bound.
    unsolved: The policies that it left without a booking. They have no costs.
    """

    label: str
    days: int
    booked: dict[str, Mapping[str, float]]
    costs: dict[str, Floats]
    not_served: list[Row]
    cut_short: set[str]
    unsolved: list[str]


@dataclass(frozen=True)
class Booker:
    """Each way of booking gives None if the time limit came before it had a booking."""

    time_limit: float
    seed: int = 0
    method: str = "auto"  # of our own standing booking
    model: Model | None = None
    forecasting: ScheduleRequest = field(default_factory=ScheduleRequest)
    window: int | None = None  # how many past scenarios it sees

    def standing(
        self, seen: Instance, days: int, method: str = "exact", gap: float | None = None
    ) -> Booked | None:
        """If no booking serves all these days, the one that serves as much as can be served."""
        result = self._plan(seen, method, gap)
        if result.expected_cost is None:
            result = self._plan(with_last_resort(seen), method, gap)
        if result.expected_cost is None:
            return None
        return Booked([result.booked] * days, is_cut_short(result))

    def _plan(self, seen: Instance, method: str, gap: float | None) -> Plan:
        _require_running()
        result = plan(
            seen,
            method,
            model=self.model,
            loads=False,
            time_limit=self.time_limit,
            gap=gap,
            seed=self.seed,
        )
        pass_on_interrupt(result.stopped_by)
        _require_running()
        return result

    def with_foresight(self, future: Instance) -> Booked | None:
        days = [with_days(future, [day]) for day in range(len(future.scenarios))]
        found = [booked for day in days if (booked := self.standing(day, 1, gap=DEFAULT_GAP))]
        if len(found) < len(days):
            return None
        return Booked([each.by_day[0] for each in found], any(each.is_cut_short for each in found))

    def by_date(self, seen: Instance, dates: list[date], forecast: str) -> Booked | None:
        if not any(sum(day.copies) for day in seen.scenarios if str(day.name) < str(dates[0])):
            return Booked([_least(seen)] * len(dates))
        how = ScheduleRequest() if forecast == RECENT else self.forecasting
        try:
            scheduled = schedule(
                seen,
                dates[0],
                (dates[-1] - dates[0]).days + 1,
                forecast=forecast,
                time_limit=self.time_limit,
                seed=self.seed,
                holidays=how.holidays,
                calendar=how.calendar,
            )
        except InputError:
            _require_running()  # a schedule that is stopped early may have nothing to give
            raise
        pass_on_interrupt(scheduled.stopped_by)
        _require_running()
        solved = {day.date: day for day in scheduled.days}
        if not solved.keys() >= set(dates):
            return None
        is_hasty = any((solved[day].gap or 0) > FINISHED_GAP for day in dates)
        return Booked([solved[day].booked for day in dates], is_hasty)


def _require_running() -> None:
    if current().is_stopped:
        raise Stopped


def _least(instance: Instance) -> dict[str, int]:
    return {offer.name: offer.fewest for offer in instance.offers if offer.fewest}


def paid_round(
    instance: Instance,
    coming: range,
    dates: list[date],
    booker: Booker,
    today: Mapping[str, int] | None,
) -> PaidRound:
    """`coming` has the positions of its scenarios. `dates` has all scenarios' dates, or is empty.

    Raises:
        Stopped: If the run is stopped before the round is paid.
    """
    future = with_days(instance, coming)
    label = future.scenarios[0].name or f"scenarios[{coming.start}]"
    tried = _bookings(instance, coming, dates, booker, today)
    policies = {name: booked for name, booked in tried.items() if booked}
    if OURS not in policies:
        raise InputError(
            f"The time limit came before any booking was found for the days from {label}. Raise "
            "--time-limit."
        )
    bookings = {name: list(booked.by_day) for name, booked in policies.items()}
    costs = dict(zip(bookings, daily_costs(future, list(bookings.values())), strict=True))
    # A day that no policy serves says nothing about any of them.
    is_possible = np.min(list(costs.values()), axis=0) < inf
    _keep_the_best_known(bookings, costs, is_possible)
    impossible = [_why_not_served(future, int(day), booker) for day in np.flatnonzero(~is_possible)]
    _require_running()
    return PaidRound(
        label=label,
        days=len(coming),
        booked={name: own[0] if name in STANDING else _mean(own) for name, own in bookings.items()},
        costs={name: daily[is_possible] for name, daily in costs.items()},
        not_served=impossible,
        cut_short={name for name, booked in policies.items() if booked.is_cut_short},
        unsolved=[name for name in tried if name not in policies],
    )


def _bookings(
    instance: Instance,
    coming: range,
    dates: list[date],
    booker: Booker,
    today: Mapping[str, int] | None,
) -> dict[str, Booked | None]:
    days = len(coming)
    earliest = max(0, coming.start - (booker.window or coming.start))
    past = with_days(instance, range(earliest, coming.start))
    past = _as_known(past, dates[coming.start]) if dates else past
    future = with_days(instance, coming)
    policies = {OURS: booker.standing(past, days, booker.method)}
    policies[NOTHING] = Booked([_least(instance)] * days)
    if today is not None:
        policies[CURRENT] = Booked([today] * days)
    policies[AVERAGE_DAY] = booker.standing(past, days, "mean")
    policies[PEAK_DAY] = booker.standing(_peak_day(past), days)
    policies[HINDSIGHT] = booker.standing(future, days)
    if not (own_dates := dates[coming.start : coming.stop]):
        return policies
    if any(day.notice for day in instance.scenarios):
        # A schedule sees only those of the coming orders that were placed before it.
        seen = with_days(instance, range(earliest, coming.stop))
        policies[SCHEDULE] = booker.by_date(seen, own_dates, AUTO)
        policies[FLOOR] = booker.by_date(seen, own_dates, LEARNED)
    else:
        policies[SCHEDULE] = booker.by_date(past, own_dates, AUTO)
    policies[RECENT] = booker.by_date(past, own_dates, RECENT)
    policies[FORESIGHT] = booker.with_foresight(future)
    return policies


def _keep_the_best_known(
    bookings: dict[str, list[Mapping[str, int]]], costs: dict[str, Floats], is_possible: Flags
) -> None:
    """Whoever knows the days could copy any other policy, so is never dearer than one."""
    if HINDSIGHT in costs:
        rivals = [HINDSIGHT, *(name for name in STANDING if name in costs)]
        best = min(rivals, key=lambda name: costs[name][is_possible].sum())
        bookings[HINDSIGHT], costs[HINDSIGHT] = bookings[best], costs[best]
    for day in np.flatnonzero(is_possible) if FORESIGHT in costs else ():
        _, best = min((daily[day], name) for name, daily in costs.items())
        if costs[best][day] < costs[FORESIGHT][day]:
            bookings[FORESIGHT][day], costs[FORESIGHT][day] = bookings[best][day], costs[best][day]


def _as_known(past: Instance, cutoff: date) -> Instance:
    days = dated(past, "the history")
    return past.with_scenarios([as_known(each, (day - cutoff).days) for day, each in days])


def _why_not_served(future: Instance, day: int, booker: Booker) -> Row:
    alone = plan(with_days(future, [day]), "rounding", time_limit=booker.time_limit, loads=False)
    reason = alone.reason or "Some booking serves this day, but none of these policies chose one."
    return {"day": future.scenarios[day].name, "reason": reason}


def _mean(bookings: Bookings) -> dict[str, float]:
    names = dict.fromkeys(name for booked in bookings for name in booked)
    return {name: round(float(np.mean([b.get(name, 0) for b in bookings])), 2) for name in names}


def _peak_day(instance: Instance) -> Instance:
    """The day with the most to carry, with spot bins and overflow as the last resort."""
    peak = with_days(instance, [int(np.argmax(Problem(instance).items.total_size))])
    day = peak.scenarios[0]
    price = dear(instance)
    spot = tuple(kind.model_copy(update={"cost": price + kind.cost}) for kind in day.spot)
    overflow = day.overflow_costs and tuple(
        None if cost is None else price + cost for cost in day.overflow_costs
    )
    day = day.model_copy(update={"spot": spot, "overflow_costs": overflow})
    return peak.model_copy(update={"unserved_cost": None, "scenarios": (day,)})
