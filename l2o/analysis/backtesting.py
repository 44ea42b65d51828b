"""Plan on the past, pay on what followed, and roll forward."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from math import inf
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from l2o.analysis.notice import cost_by_notice
from l2o.analysis.out_of_sample import with_days
from l2o.analysis.paired import percent_above
from l2o.analysis.slack import SCHEDULE, Rounds, replay_slack
from l2o.forecasting.forecast import LEARNED, RECENT
from l2o.forecasting.series import WEEK
from l2o.formats.bookings import checked_booking
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import write
from l2o.learning.saved import Model, load_model
from l2o.methods.api import plan
from l2o.methods.last_resort import dear, with_last_resort
from l2o.model.dates import iso_date
from l2o.model.errors import InputError
from l2o.model.instance import Instance
from l2o.model.plan import Plan
from l2o.model.tables import Findings, Row
from l2o.model.timing import as_known, dated, last_placed
from l2o.model.validation import Record, validate
from l2o.planning.prepare.problem import Problem
from l2o.runtime.arrays import Floats
from l2o.runtime.control import current as control
from l2o.runtime.control import pass_on_interrupt
from l2o.scheduling.booking import SearchLimits
from l2o.scheduling.making import DEFAULT_GAP, MOST_DAYS
from l2o.scheduling.payment import Bookings, daily_costs
from l2o.scheduling.prospects import AUTO, Forecasting
from l2o.scheduling.scheduler import schedule
from l2o.waiting.orders import windows_of

OURS = "l2o"
FLOOR = "book as a floor"
NOTICE = "notice"
FORESIGHT = "foresight"
NOT_SERVED = "not_served"
MEANINGS = {
    OURS: "one booking for every day of a round, as l2o plan makes it",
    "nothing": "only a contract's minimum is booked, and the rest is hired on the day",
    "current": "the booking that you gave",
    "average day": "one booking, for the average day so far",
    "peak day": "one booking, for the busiest day so far",
    "hindsight": "the best single booking for each round, had its days been known",
    SCHEDULE: "a booking for each date, as l2o schedule makes it",
    RECENT: "a booking for each date, from the last eight of its weekday",
    FLOOR: "the same, if the orders in hand only kept the forecast from being lower",
    FORESIGHT: "the best booking for each day, had its orders been known",
}
Days = Annotated[int, Field(ge=1)] | None


class _Windows(Record):
    first: Days
    horizon: Days
    window: Days


@dataclass(frozen=True)
class Booker:
    model: Model | None
    time_limit: float
    seed: int

    def book(
        self, seen: Instance, method: str = "exact", gap: float | None = None
    ) -> dict[str, int]:
        """If no booking serves all these days, the one that serves as much as can be served."""
        result = self._plan(seen, method, gap)
        if result.expected_cost is None:
            result = self._plan(with_last_resort(seen), method, gap)
        return result.booked

    def _plan(self, seen: Instance, method: str, gap: float | None) -> Plan:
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
        return result

    def with_foresight(self, future: Instance) -> Bookings:
        days = range(len(future.scenarios))
        return [self.book(with_days(future, [day]), gap=DEFAULT_GAP) for day in days]

    def by_date(self, past: Instance, dates: list[date], forecast: str, **more: Any) -> Bookings:
        if not any(sum(day.copies) for day in past.scenarios if str(day.name) < str(dates[0])):
            return [{offer.name: offer.fewest for offer in past.offers}] * len(dates)
        days = (dates[-1] - dates[0]).days + 1
        scheduled = schedule(
            past,
            dates[0],
            days,
            forecast=forecast,
            time_limit=self.time_limit,
            seed=self.seed,
            **more,
        )
        return [scheduled.days[(day - dates[0]).days].booked for day in dates]


def backtest(
    instance: Instance,
    *,
    first: int | None = None,
    horizon: int | None = None,
    window: int | None = None,
    current: Plan | Mapping[str, int] | PathLike | None = None,
    method: str = "auto",
    model: Model | PathLike | None = None,
    time_limit: float = 2.0,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
    holidays: str | None = None,
    calendar: Any = None,
    wait: int | None = None,
    hold_cost: float = 0.0,
    closed: str | Iterable[str] | None = None,
    ledger: PathLike | None = None,
) -> Findings:
    """Book from the past, pay on the days that followed, and roll forward, beside simpler rules.

    It returns the tables `summary` and `periods`, each a list of rows. Days that no policy serves
    are left out of every cost, and listed in a table `not_served`. With an order book, `notice` has
    the cost by days of notice. With `wait`, due dates or a `ledger`, the policies are the schedule
    and the daily dispatch, with that slack and with 0, 1 and 2 days.

    Args:
        instance: Its scenarios are taken in order. If they are named by date, they are sorted by
            it, and also booked by `schedule`.
        first: How many scenarios are only planned on. By default 60, or half of a short history.
        horizon: For how many scenarios each booking is kept. By default at most 30.
        window: How many past scenarios each booking is made from. By default all of them.
        current: Today's booking, as one more policy: a plan, its file, or units by offer.
        method: As for `plan`.
        model: As for `plan`.
        time_limit: Seconds for each booking.
        seed: Of the packer's random choices.
        progress: A function that is called with the rounds done and the rounds in all.
        holidays: As for `schedule`.
        calendar: As for `schedule`.
        wait: As for `schedule`. Each booking is then kept for 7 dates by default.
        hold_cost: As for `schedule`.
        closed: As for `schedule`.
        ledger: A file to write every load of that replay to.
    """
    validate(_Windows, {"first": first, "horizon": horizon, "window": window}, "options")
    instance = _complete_days(in_date_order(instance))
    days = len(instance.scenarios)
    first = first or window or max(1, min(60, days // 2))
    windows = windows_of(wait, hold_cost, closed)
    is_of_slack = wait is not None or ledger is not None or windows.apply_to(instance)
    windows.require_use(is_of_slack)
    horizon = horizon or WEEK * is_of_slack or max(1, min(30, (days - first) // 3))
    if first >= days:
        raise InputError(
            f"A backtest needs more than {first} scenarios, and there are {days}. Give a longer "
            "history, or lower --first."
        )
    how = Forecasting(holidays=holidays, calendar=calendar)
    if is_of_slack:
        if current is not None or model is not None or method != "auto" or horizon > MOST_DAYS:
            raise InputError(
                f"A backtest with waiting replays schedules of up to {MOST_DAYS} dates. Remove "
                "--current, --method and --model, and keep --horizon within that."
            )
        rounds = Rounds(dated(instance, "the history")[first][0], horizon, window)
        limits = SearchLimits(time_limit, DEFAULT_GAP, seed)
        replayed = replay_slack(instance, windows, rounds, how, limits, progress)
        if ledger is not None:
            write(replayed.ledger, ledger)
        return replayed.findings
    has_book = any(day.notice for day in instance.scenarios)
    least = {offer.name: offer.fewest for offer in instance.offers if offer.fewest}
    fixed: dict[str, dict[str, int]] = {"nothing": least} | (
        {} if current is None else {"current": checked_booking(current, instance)}
    )
    model = model if model is None or isinstance(model, Model) else load_model(model)
    booker = Booker(model, time_limit, seed)
    dates = schedulable_dates(instance, horizon)

    periods = []
    paid = dict[str, list[Floats]]()
    impossible: list[Row] = []
    starts = range(first, days, horizon)
    for done, start in enumerate(starts, 1):
        past = with_days(instance, range(max(0, start - (window or start)), start))
        past = _as_known(past, dates[start]) if dates else past
        future = with_days(instance, range(start, min(start + horizon, days)))
        single = {OURS: booker.book(past, method)} | fixed
        single |= {
            "average day": booker.book(past, "mean"),
            "peak day": booker.book(_peak_day(past)),
            "hindsight": booker.book(future),
        }
        policies: dict[str, Bookings] = {
            policy: [booked] * len(future.scenarios) for policy, booked in single.items()
        }
        if coming := dates[start : start + horizon]:
            special = {"holidays": holidays, "calendar": calendar}
            # A schedule sees only those of the coming orders that were placed before it.
            seen = with_days(
                instance, range(max(0, start - (window or start)), start + len(coming))
            )
            policies[SCHEDULE] = booker.by_date(seen if has_book else past, coming, AUTO, **special)
            if has_book:
                policies[FLOOR] = booker.by_date(seen, coming, LEARNED, **special)
            policies[RECENT] = booker.by_date(past, coming, RECENT)
            policies[FORESIGHT] = booker.with_foresight(future)
        label = future.scenarios[0].name or f"scenarios[{start}]"
        costs = daily_costs(future, [*policies.values()])
        # A day that no policy serves says nothing about any of them.
        is_possible = (costs < inf).any(axis=0)
        impossible += [
            _why_not_served(future, int(day), booker) for day in np.flatnonzero(~is_possible)
        ]
        for policy, daily in zip(policies, costs[:, is_possible], strict=True):
            paid.setdefault(policy, []).append(daily)
            row = {"from": label, "days": len(future.scenarios), "policy": policy}
            row["booked"] = single.get(policy) or _mean(policies[policy])
            periods.append(row | _paid(daily, int((~is_possible).sum())))
        if progress:
            progress(done, len(starts))
        if control().is_stopped:
            break
    summary = [_summary(policy, paid, len(impossible)) for policy in paid]
    notice = (
        cost_by_notice(instance, dates[first:], how)
        if has_book and dates and not control().is_stopped
        else []
    )
    further = {NOT_SERVED: impossible, NOTICE: notice}
    return {"summary": summary, "periods": periods} | {k: v for k, v in further.items() if v}


def _complete_days(instance: Instance) -> Instance:
    """An order book reaches past the date of its export, and those dates have more to come."""
    if not any(day.notice for day in instance.scenarios):
        return instance
    days = dated(instance, "the history")
    last = max(last_placed(day, each) for day, each in days if each.notice)
    return instance.with_scenarios([each for day, each in days if day <= last] or [days[0][1]])


def _as_known(past: Instance, cutoff: date) -> Instance:
    days = dated(past, "the history")
    return past.with_scenarios([as_known(each, (day - cutoff).days) for day, each in days])


def in_date_order(instance: Instance) -> Instance:
    """Otherwise a file with the newest day first would book the past from its future."""
    dates = [iso_date(scenario.name) for scenario in instance.scenarios]
    order = sorted(range(len(dates)), key=lambda at: dates[at] or date.min)
    if None in dates or order == sorted(order):
        return instance
    return instance.with_scenarios([instance.scenarios[at] for at in order])


def _why_not_served(future: Instance, day: int, booker: Booker) -> Row:
    alone = plan(with_days(future, [day]), "rounding", time_limit=booker.time_limit, loads=False)
    reason = alone.reason or "Some booking serves this day, but none of these policies chose one."
    return {"day": future.scenarios[day].name, "reason": reason}


def schedulable_dates(instance: Instance, horizon: int) -> list[date]:
    """Each scenario's date, if all have one, in order, and a schedule can reach that far."""
    dates = [day for scenario in instance.scenarios if (day := iso_date(scenario.name))]
    is_in_order = all(day < following for day, following in pairwise(dates))
    spans = zip(dates, dates[horizon:] + dates[-1:] * horizon, strict=False)
    is_in_reach = all((last - day).days < MOST_DAYS for day, last in spans)
    return dates if len(dates) == len(instance.scenarios) and is_in_order and is_in_reach else []


def _mean(bookings: Bookings) -> dict[str, float]:
    names = dict.fromkeys(name for booked in bookings for name in booked)
    return {name: round(float(np.mean([b.get(name, 0) for b in bookings])), 2) for name in names}


def _summary(policy: str, paid: dict[str, list[Floats]], impossible: int) -> Row:
    row = {"policy": policy} | _paid(np.concatenate(paid[policy]), impossible)
    row["percent_above_l2o"], row["margin_percent"] = percent_above(paid[policy], paid[OURS])
    if RECENT in paid:
        above, margin = percent_above(paid[policy], paid[RECENT])
        row |= {"percent_above_recent": above, "margin_to_recent_percent": margin}
    return row


def _paid(daily: Floats, impossible: int) -> Row:
    """A policy that fails a day which others serve has no cost: it would look cheap by failing."""
    has_cost = len(daily) > 0 and bool((daily < inf).all())
    return {
        "mean_cost": float(daily.mean()) if has_cost else None,
        "total_cost": float(daily.sum()) if has_cost else None,
        "worst_cost": float(daily.max()) if has_cost else None,
        "days_not_served": int((daily == inf).sum()) + impossible,
    }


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
