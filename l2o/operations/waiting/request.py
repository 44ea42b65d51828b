"""The options of `dispatch`."""

import datetime
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from l2o.core.model.numbers import Count
from l2o.core.options import About, IsoDate, Request
from l2o.formats.files.access import PathLike
from l2o.learning.methods.request import booking_in
from l2o.operations.backlog.questions import Answers
from l2o.operations.waiting.options import WAITING, Closed, HoldCost, Holidays, Wait

if TYPE_CHECKING:
    from l2o.formats.schedules.bookings import DatedBookings

BOOKED = "What is booked"
BACKLOG = "Orders from earlier dates"
NO_ANSWERS = Answers()


@dataclass(frozen=True)
class DispatchRequest(Request):
    """Which date to dispatch, with what booked, and how long orders may wait."""

    schedule: Annotated[
        "DatedBookings | None",
        About(
            "The bookings by date, as a schedule wrote them. By default, only a contract's "
            "minimum is booked.",
            details="They are a schedule, its file, or units by offer by date. A schedule also "
            "gives the defaults of `wait` and `closed`.",
            group=BOOKED,
            is_common=True,
            on_command_line=Path | None,
        ),
    ] = None
    date: Annotated[
        IsoDate | None,
        About(
            "Today. It is needed if the orders are ready on several dates.",
            details="By default it is the date of the orders, or the schedule's first if that is "
            "later.",
            label="Date",
            metavar="DATE",
            is_common=True,
        ),
    ] = None
    _: KW_ONLY
    booking: Annotated[
        Mapping[str, int] | PathLike | None,
        About(
            "What is booked today, such as van=2. It replaces the schedule's entry for today.",
            label="Booked today",
            group=BOOKED,
            is_common=True,
            metavar="BOOKING",
            on_command_line=str | None,
            parse=booking_in,
            in_api=dict[Annotated[str, Field(max_length=300)], Count] | None,
            in_python=False,
        ),
    ] = None
    wait: Wait = None
    hold_cost: HoldCost = 0.0
    closed: Annotated[
        Closed,
        About(
            "Weekdays on which no order can leave, as in sat,sun or none. By default, the "
            "schedule's, or else Saturday and Sunday unless those have orders or bookings.",
            label="Closed on",
            metavar="WEEKDAYS",
            group=WAITING,
            on_command_line=str | None,
            in_api=Annotated[str, Field(max_length=300)] | None,
        ),
    ] = None
    holidays: Holidays = None
    calendar: Annotated[
        Any,
        About(
            "A table of dates with a column 'closed' or 'open'.",
            details="It is a path or a DataFrame.",
            group=WAITING,
            on_command_line=Path | None,
        ),
    ] = None
    open_from: Annotated[
        datetime.date | None,
        About(
            "The export's orders from this date on have not left yet. By default, the day after "
            "the last dispatch that is marked as sent, or else the date of this one.",
            label="New orders from",
            is_common=True,
            group=BACKLOG,
            on_command_line=False,
            in_python=False,
        ),
    ] = None
    answers: Annotated[
        Answers,
        About(
            "The answers to questions about orders that a marked dispatch has sent or held.",
            group=BACKLOG,
            in_api=Answers,
            in_python=False,
        ),
    ] = NO_ANSWERS
