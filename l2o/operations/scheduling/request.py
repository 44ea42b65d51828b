"""The options of `schedule`."""

import datetime
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from l2o.core.model.numbers import Count
from l2o.core.model.schedule import Commit
from l2o.core.options import About, IsoDate, Request
from l2o.formats.files.access import PathLike
from l2o.operations.waiting.options import Closed, HoldCost, Holidays, Wait

if TYPE_CHECKING:
    from l2o.core.model.instance import Instance
    from l2o.formats.schedules.bookings import BookingTable, DatedBookings
    from l2o.learning.forecasting.learned import ForecastModel
    from l2o.learning.forecasting.own import OwnForecaster

AUTO = "auto"
FORECAST_LABELS = {
    AUTO: "Whichever did best lately",
    "history": "Like any past day",
    "recent": "Like the same weekday in recent weeks",
    "trend": "Trend and season",
    "learned": "Trend, corrected by a model",
    "book": "From the orders in hand",
    "learned-book": "From the orders in hand, corrected by a model",
}
DEFAULT_SECONDS = 5.0  # for each date
# A forecast is uncertain by far more than this, so a closer proof would buy nothing.
DEFAULT_GAP = 0.002
MOST_DAYS = 366
MOST_DAYS_SERVED = 92
LONGEST_SECONDS_SERVED = 600
FORECAST = "The forecast"
BOOKED = "Bookings already made"
SEARCH = "The search"

OwnCalendar = Annotated[
    Any,
    About(
        "A table of your own figures by date, past and future, such as a promotion.",
        details="It is a path or a DataFrame.",
        group=FORECAST,
        on_command_line=Path | None,
    ),
]


@dataclass(frozen=True)
class ScheduleRequest(Request):
    """What to schedule, and how."""

    start: Annotated[
        Annotated[IsoDate, Field(lt=datetime.date(9000, 1, 1))] | None,
        About(
            "The first date to book. By default, the day after the history ends. An order book "
            "ends on the day on which its last order was placed.",
            label="First date",
            flag="from",
            is_common=True,
        ),
    ] = None
    days: Annotated[
        int,
        Field(ge=1, le=MOST_DAYS),
        About(
            "How many dates to book.",
            label="Number of dates",
            is_common=True,
            in_api=Annotated[int, Field(ge=1, le=MOST_DAYS_SERVED)],
        ),
    ] = 7
    commit: Annotated[
        Commit,
        About(
            "Book each day on its own, one pattern by weekday, or one booking for the period.",
            label="Bookings",
            choices={
                "day": "Each date on its own",
                "weekday": "One weekly pattern",
                "period": "One for all dates",
            },
            is_common=True,
        ),
    ] = "day"
    forecast: Annotated[
        "str | OwnForecaster",
        About(
            "How demand is forecast. By default, l2o chooses by what each forecast would have cost "
            "on the history's last weeks.",
            details=f"It is one of {', '.join(FORECAST_LABELS)}, or a forecaster of your own.",
            choices=FORECAST_LABELS,
            metavar="NAME",
            group=FORECAST,
            on_command_line=str,
            in_api=Literal[*FORECAST_LABELS],
        ),
    ] = AUTO
    _: KW_ONLY
    known: Annotated[
        "Instance | PathLike | None",
        About(
            "Orders that are already in hand for the coming dates.",
            details="They are scenarios named by date. Where one has `spot` or `delivered`, that "
            "holds on its date. If orders may wait, earlier ones are the backlog.",
            group=FORECAST,
            on_command_line=Path | None,
        ),
    ] = None
    holidays: Holidays = None
    calendar: OwnCalendar = None
    model: Annotated[
        "ForecastModel | PathLike | None",
        About(
            "A folder made by the forecast stage. By default, the model that ships.",
            group=FORECAST,
            on_command_line=Path | None,
        ),
    ] = None
    time_limit: Annotated[
        Annotated[float, Field(gt=0)] | None,
        About(
            f"Seconds of search for each date; by default {DEFAULT_SECONDS:g}.",
            label="Seconds for each date",
            example="5",
            metavar="SECONDS",
            group=SEARCH,
            in_api=Annotated[float, Field(gt=0, le=LONGEST_SECONDS_SERVED)] | None,
        ),
    ] = None
    gap: Annotated[
        Annotated[float, Field(ge=0, lt=1)] | None,
        About(
            "How close to the best on the forecast days a booking must be; by default "
            f"{DEFAULT_GAP}.",
            label="Allowed gap",
            metavar="SHARE",
            group=SEARCH,
        ),
    ] = None
    seed: Annotated[int, Field(ge=0), About("The seed of the random choices.", group=SEARCH)] = 0
    service: Annotated[
        float,
        Field(gt=0, le=1),
        About(
            "The share of each date's forecast that must be served, such as 0.95.",
            details="The rest shows as `chance_not_served` and `shortfall`.",
            label="Service level",
            metavar="SHARE",
            group=FORECAST,
        ),
    ] = 1.0
    keep_odd_days: Annotated[
        bool,
        About(
            "Use the history as it stands. By default, outliers are set aside, and the days "
            "before a step in demand are scaled to the new level.",
            label="Keep outliers",
            group=FORECAST,
        ),
    ] = False
    forecasters: Annotated[
        "Sequence[OwnForecaster]",
        About(
            "Forecasters of your own, for auto to try too.",
            details="Each has a `name`, and a method `forecast(totals, in_hand)`. It gets the "
            "sizes of earlier dates and those in hand for the coming ones, both by date. For each "
            "coming date it returns equally likely totals.",
        ),
    ] = ()
    wait: Wait = None
    hold_cost: HoldCost = 0.0
    closed: Closed = None
    booked: Annotated[
        "DatedBookings | BookingTable | None",
        About(
            "Bookings that are already made. Only the changes are then shown.",
            details="They are a schedule, its file, or units by offer by date.",
            group=BOOKED,
            on_command_line=Path | None,
        ),
    ] = None
    release_fee: Annotated[
        float | str,
        About(
            "The fee for giving up a booked unit: a price, or a share of its price such as 25%.",
            metavar="PRICE",
            group=BOOKED,
            on_command_line=str | None,
            in_api=False,
        ),
    ] = 0.0
    fixed: Annotated[
        "DatedBookings | BookingTable | None",
        About(
            "Bookings for some dates that are only priced, and never changed.",
            details="They are given like `booked`.",
            label="Fixed bookings",
            group=BOOKED,
            on_command_line=Path | None,
            in_api=dict[datetime.date, dict[Annotated[str, Field(max_length=300)], Count]] | None,
        ),
    ] = None

    @property
    def seconds_a_date(self) -> float:
        """`time_limit`, with its default filled in."""
        return self.time_limit or DEFAULT_SECONDS

    @property
    def allowed_gap(self) -> float:
        """`gap`, with its default filled in."""
        return DEFAULT_GAP if self.gap is None else self.gap
