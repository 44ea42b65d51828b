"""What the API takes. No field is a path, a model or the name of a module."""

import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from l2o.formats.options import TableOptions
from l2o.model.numbers import Amount, Count

Role = Literal["orders", "rates", "tariff", "lane_rates", "products", "spot", "delivered", "open"]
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


class ColumnChange(_Body):
    table: Literal["orders", "rates"]
    title: Text
    role: Text
    """One of the check's `roles`, "ignored", or "" to leave it to l2o."""


class FileMove(_Body):
    role: Role


class Card(_Body):
    rows: Annotated[
        list[Annotated[list[Text], Field(max_length=60)]], Field(min_length=2, max_length=500)
    ]
    """The titles, and then a row for each vehicle."""


class RunRequest(_Body):
    kind: Literal["plan", "schedule", "dispatch", "backtest"]
    name: Name | None = None
    start: datetime.date | None = None
    """A schedule's first date, or the date of a dispatch."""
    days: Annotated[int, Field(ge=1, le=92)] = 7
    commit: Literal["day", "weekday", "period"] = "day"
    holidays: Annotated[str, Field(pattern=r"^[A-Za-z]{2,3}([-_/][\w ]{1,30})?$")] | None = None
    wait: Annotated[int, Field(ge=0, le=60)] | None = None
    hold_cost: Amount = 0.0
    closed: Text | None = None
    """Weekdays that no order waits until, as in "sat,sun"."""
    booking: Booking | None = None
    """For a plan, a booking to price in place of the best one. For a dispatch, what is booked."""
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
