"""`schedule`: a forecast for each coming date, and the booking for it."""

import datetime
from collections.abc import Iterable, Sequence
from typing import Any

from l2o.forecasting.learned import ForecastModel
from l2o.forecasting.own import OwnForecaster
from l2o.formats.bookings import DatedBookings
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import as_instance
from l2o.model.instance import Instance
from l2o.model.schedule import Commit, Schedule
from l2o.scheduling.making import Request, make_schedule
from l2o.scheduling.prospects import AUTO


def schedule(
    history: Instance | PathLike,
    start: str | datetime.date | None = None,
    days: int = 7,
    commit: Commit = "day",
    forecast: str | OwnForecaster = AUTO,
    *,
    known: Instance | PathLike | None = None,
    holidays: str | None = None,
    calendar: Any = None,
    model: ForecastModel | PathLike | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    service: float = 1.0,
    keep_odd_days: bool = False,
    forecasters: Sequence[OwnForecaster] = (),
    wait: int | None = None,
    hold_cost: float = 0.0,
    closed: str | Iterable[str] | None = None,
    booked: DatedBookings | None = None,
    release_fee: float | str = 0.0,
    fixed: DatedBookings | None = None,
) -> Schedule:
    """What to book on each coming date.

    If the history was read from tables whose prices have dates, each date pays its own. Dates
    that the time limit leaves at a first guess are in `unsolved`, and not in `days`.

    Args:
        history: Scenarios named by ISO date. A date that it lacks had no orders. Nothing that
            happened from `start` on is used. Later orders that were placed before it are in hand.
        start: The first date to book; by default, the one after the last order was placed.
        days: How many dates to book.
        commit: "day" books each date on its own, "weekday" one weekly pattern, and "period" one
            booking for all the dates.
        forecast: "history", "recent", "trend", "learned", "book", "learned-book", or a forecaster
            of your own. "auto" chooses by what each would have cost on the history's last weeks.
        known: Orders already in hand, as scenarios named by date. Where one has `spot` or
            `delivered`, that holds on its date. If orders may wait, earlier ones are the backlog.
        holidays: A country's ISO code such as "DE", or a part of one such as "DE-BY".
        calendar: A table of your own figures by date, past and future: a path or a DataFrame.
        model: A folder made by the `forecast` stage; by default, the model that ships.
        time_limit: Seconds for each date; by default 5.
        gap: How close to the best on the forecast days a booking must be; by default 0.002.
        seed: Of the packer's random choices.
        service: The share of each date's forecast that must be served. The rest shows as
            `chance_not_served` and `shortfall`.
        keep_odd_days: Use the history as it stands. By default, a day unlike all others is set
            aside, and the days before a step in demand are scaled to the new level.
        forecasters: Your own, for "auto" to try too. Each has a `name`, and a method
            `forecast(totals, in_hand)`. It gets the sizes of earlier dates and those in hand for
            the coming ones, both by date. For each coming date it returns equally likely totals.
        wait: The calendar days for which an order may wait, unless it has a due date.
        hold_cost: The cost of holding one item for one day.
        closed: Weekdays that no order waits until, as in "sat,sun", or "none". By default, those
            on which the history ships nothing.
        booked: Bookings already made: a schedule, its file, or units by offer by date.
        release_fee: For giving up one of those units: a price, or a share as in "25%".
        fixed: Bookings for some dates, like `booked`, that are only priced and never changed.
    """
    request = Request(
        start=start,
        days=days,
        commit=commit,
        forecast=forecast,
        known=known,
        holidays=holidays,
        calendar=calendar,
        model=model,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        service=service,
        keep_odd_days=keep_odd_days,
        forecasters=forecasters,
        wait=wait,
        hold_cost=hold_cost,
        closed=closed,
        booked=booked,
        release_fee=release_fee,
        fixed=fixed,
    )
    return make_schedule(as_instance(history), request).schedule
