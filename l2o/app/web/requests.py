"""What the API takes. No field is a path, a model or the name of a module."""

import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from l2o.core.model.numbers import Amount, Count
from l2o.formats.options import TableOptions
from l2o.operations.backlog.questions import Answers

Role = Literal["orders", "rates", "tariff", "lane_rates", "products", "spot", "delivered", "open"]
# How a table stands to the others of its role. An export can be added to the orders or replace
# those that it is at odds with. It can also stand beside all of them as they are, or alone.
Joining = Literal["add", "replace", "beside", "alone"]
Example = Literal["parcels", "book", "freight"]
Name = Annotated[str, Field(min_length=1, max_length=120)]
Text = Annotated[str, Field(max_length=300)]
Booking = dict[Text, Count]
LONGEST_SECONDS = 600


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class NewSetup(_Body):
    name: Name | None = None
    example: Example | None = None
    """Start from one of the synthetic examples, and not from nothing."""


class SetupChange(_Body):
    name: Name | None = None
    options: TableOptions | None = None
    """How to read the tables, as for `l2o.read`. They replace those that are stored."""


class Answer(_Body):
    options: dict[str, object]
    """Those of a question's choice. They are added to the stored ones."""


class FileAnswer(BaseModel):
    """The options of a choice about a file. Any further ones are options of reading tables."""

    model_config = ConfigDict(extra="allow")
    table: Text
    role: Role | None
    joining: Joining | None = None


class ColumnChange(_Body):
    table: Literal["orders", "rates"]
    title: Text
    role: Text
    """One of the check's `roles`, "ignored", or "" to leave it to l2o."""


class FileMove(_Body):
    role: Role
    joining: Joining | None = None
    """By default l2o decides from the dates and the order numbers, or asks."""


class Card(_Body):
    rows: Annotated[
        list[Annotated[list[Text], Field(max_length=60)]], Field(min_length=2, max_length=500)
    ]
    """The titles, and then a row for each vehicle."""
    units: Annotated[list[Text], Field(max_length=60)] | None = None
    """A row of units under the titles. By default each column keeps the one that it has."""


class RunRequest(_Body):
    kind: Literal["plan", "schedule", "dispatch", "backtest"]
    name: Name | None = None
    based_on: Text | None = None
    """The run of which this one is a what-if, and with which it is compared."""
    start: datetime.date | None = None
    """A schedule's first date, or the date of a dispatch."""
    open_from: datetime.date | None = None
    """For a dispatch from the export: its orders from this date on have not left yet. By default
    that is the day after the last dispatch that is marked as sent, or else the dispatch's date."""
    answers: Answers = Answers()
    """To the questions about orders that a marked dispatch has sent or held."""
    days: Annotated[int, Field(ge=1, le=92)] = 7
    commit: Literal["day", "weekday", "period"] = "day"
    holidays: Annotated[str, Field(pattern=r"^[A-Za-z]{2,3}([-_/][\w ]{1,30})?$")] | None = None
    wait: Annotated[int, Field(ge=0, le=60)] | None = None
    hold_cost: Amount = 0.0
    closed: Text | None = None
    """Weekdays that no order waits until, as in "sat,sun"."""
    booking: Booking | None = None
    """For a plan, a booking to price in place of the best one. For a dispatch, what is booked,
    which by default is what a marked schedule or standing booking has for the date."""
    fixed: dict[datetime.date, Booking] | None = None
    """For a schedule, bookings by date that are priced, and not chosen."""
    current: Booking | None = None
    """Today's practice, for a plan or a backtest to be set against."""
    scale_demand: Annotated[float, Field(gt=0, le=20)] = 1.0
    prices: dict[Text, Amount] = Field(default_factory=dict)
    """Contract prices to try, by vehicle."""
    spot_prices: dict[Text, Amount] = Field(default_factory=dict)
    time_limit: Annotated[float, Field(gt=0, le=LONGEST_SECONDS)] | None = None
    gap: Annotated[float, Field(ge=0, lt=1)] | None = None
    currency: Annotated[str, Field(max_length=8)] = ""
