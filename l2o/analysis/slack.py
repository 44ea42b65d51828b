"""Replaying the schedule and the daily dispatch, with more and less slack."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from l2o.analysis.foresight import foresight_bound
from l2o.analysis.paired import percent_above
from l2o.model.dispatch import Departures, Ledger
from l2o.model.instance import Instance, Scenario
from l2o.model.tables import Findings, Row
from l2o.model.timing import by_date, dated
from l2o.planning.warm_up import warm_up_for
from l2o.runtime.arrays import Floats
from l2o.runtime.control import current
from l2o.scheduling.answers import date_by_date
from l2o.scheduling.booking import SearchLimits
from l2o.scheduling.forecast_days import busiest_day
from l2o.scheduling.past import DAY
from l2o.scheduling.prospects import Forecasting, Prospects, prospects_of
from l2o.scheduling.rebooking import Made
from l2o.scheduling.together import Together
from l2o.waiting.api import EFFORT
from l2o.waiting.orders import OpenOrder, Windows, open_orders
from l2o.waiting.outcome import Outcome
from l2o.waiting.policy import Case, Policy, Tomorrow

SCHEDULE = "schedule"
SLACKS = (0, 1, 2)
Bookings = Mapping[date, Mapping[str, int]]


@dataclass(frozen=True)
class Rounds:
    """In dates."""

    first: date
    horizon: int
    window: int | None


@dataclass
class Replay:
    """One length of slack, and what has come of it so far."""

    windows: Windows
    may_wait: bool
    held: list[OpenOrder] = field(default_factory=list)
    days: list[Departures] = field(default_factory=list)
    costs: list[Floats] = field(default_factory=list)  # per round and date, with holding
    copies: int = 0
    days_held: int = 0  # summed over the copies
    unserved: int = 0

    def record(self, day: date, booked: Mapping[str, int], outcome: Outcome) -> float:
        self.held = outcome.held
        held = sum(order.copies for order in outcome.held)
        self.days_held += held
        self.unserved += bool(outcome.unserved)
        made = outcome.as_dispatch(day, booked)
        self.days.append(
            Departures(**{name: getattr(made, name) for name in Departures.model_fields})
        )
        return outcome.cost + self.windows.hold_cost * held


@dataclass(frozen=True)
class Replayed:
    findings: Findings
    ledger: Ledger


def replay_slack(
    instance: Instance,
    windows: Windows,
    rounds: Rounds,
    how: Forecasting,
    limits: SearchLimits,
    progress: Callable[[int, int], None] | None,
) -> Replayed:
    """It starts with no backlog, and on the last date everything leaves."""
    days = _every_date(instance)
    windows = replace(windows, last=max(days))
    asked = Replay(windows, windows.apply_to(instance))
    has_due_dates = any(day.slack for day in instance.scenarios)
    replays = {
        _name(wait): Replay(replace(windows, wait=wait, uses_due_dates=False), wait > 0)
        for wait in SLACKS
        if has_due_dates or wait != windows.wait
    }
    replays[SCHEDULE] = asked
    warm_up_for(instance, may_wait=True)
    dates = [day for day in days if day >= rounds.first]
    starts = range(0, len(dates), rounds.horizon)
    for done, start in enumerate(starts, 1):
        coming = dates[start : start + rounds.horizon]
        prospects = _prospects(instance, days, coming, rounds.window, how)
        for replay in replays.values():
            _play(instance, replay, {day: days[day] for day in coming}, prospects, limits)
        if progress:
            progress(done, len(starts))
        if current().is_stopped:
            dates = dates[: start + rounds.horizon]
            starts = starts[:done]
            break

    base = replays.get(_name(0), asked)
    future = {day: days[day] for day in dates}
    summary = [_summary(name, each, base, instance, future) for name, each in replays.items()]
    summary.sort(key=lambda row: np.inf if row["slack_days"] is None else row["slack_days"])
    periods = [
        {"from": str(dates[start]), "days": len(costs), "policy": name, "mean_cost": costs.mean()}
        for name, replay in replays.items()
        for start, costs in zip(starts, replay.costs, strict=True)
    ]
    return Replayed(
        {"summary": summary, "periods": periods}, Ledger(wait=windows.wait, days=asked.days)
    )


def _name(wait: int) -> str:
    return f"wait {wait}"


def _every_date(instance: Instance) -> dict[date, Scenario]:
    """A date with no scenario has no orders, and the market of the one before."""
    listed = by_date(dated(instance, "the history"), "the history")
    day = min(listed)
    days = {day: listed[day]}
    while (day := day + DAY) <= max(listed):
        days[day] = listed.get(day) or Scenario(name=str(day), sizes=(), spot=days[day - DAY].spot)
    return {day: each.model_copy(update={"probability": None}) for day, each in days.items()}


def _prospects(
    instance: Instance,
    days: dict[date, Scenario],
    coming: list[date],
    window: int | None,
    how: Forecasting,
) -> Prospects | None:
    """None if there have been no orders yet. Of the coming dates, only the book is seen."""
    seen = [day for day in days if day < coming[0]][-(window or 0) :]
    if not any(any(days[day].copies) for day in seen):
        return None
    history = instance.with_scenarios([days[day] for day in (*seen, *coming)])
    return prospects_of(history, coming[0], len(coming), how)


def _play(
    instance: Instance,
    replay: Replay,
    days: dict[date, Scenario],
    prospects: Prospects | None,
    limits: SearchLimits,
) -> None:
    windows = replay.windows
    least = {offer.name: offer.fewest for offer in instance.offers if offer.fewest}
    bookings: Bookings = dict.fromkeys(days, least)
    if prospects and replay.may_wait:
        together = Together(prospects, windows, replay.held, Made(), limits.seed)
        bookings = together.bookings("day")
        windows = together.windows
    elif prospects:
        bookings = date_by_date(prospects, "day", limits, Made()).booked
    costs = []
    for day, scenario in days.items():
        new = open_orders(day, scenario, windows)
        replay.copies += sum(scenario.copies)
        coming = busiest_day(prospects.past) if prospects else scenario
        tomorrow = Tomorrow(bookings.get(windows.next_open(day), least), coming)
        policy = Policy(instance.with_scenarios([scenario]), windows, EFFORT)
        case = Case(replay.held + new, scenario)
        (outcome,) = policy.dispatch(day, [case], bookings[day], tomorrow)
        costs.append(replay.record(day, bookings[day], outcome))
    replay.costs.append(np.array(costs))


def _summary(
    name: str, replay: Replay, base: Replay, instance: Instance, days: dict[date, Scenario]
) -> Row:
    windows = replay.windows
    has_due_dates = windows.uses_due_dates and any(day.slack for day in days.values())
    costs = np.concatenate(replay.costs)
    above, margin = percent_above(replay.costs, base.costs)
    bound = None if current().is_stopped else foresight_bound(instance, days, windows)
    return {
        "policy": name,
        "slack_days": None if has_due_dates else windows.wait,
        "mean_cost": float(costs.mean()),
        "total_cost": float(costs.sum()),
        "worst_cost": float(costs.max()),
        "saving_percent": None if above is None else 0.0 - above,
        "margin_percent": margin,
        "mean_delay_days": replay.days_held / (replay.copies or 1),
        "foresight_bound": None if bound is None else bound / len(costs),
        "days_not_served": replay.unserved,
    }
