"""The options of every command whose orders may wait."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from l2o.core.model.numbers import Amount
from l2o.core.options import About

LONGEST_WAIT = 366
WAITING = "Orders that may wait"

Wait = Annotated[
    Annotated[int, Field(ge=0, le=LONGEST_WAIT)] | None,
    About(
        "The calendar days for which an order may wait, unless it has a due date.",
        label="Days an order may wait",
        metavar="DAYS",
        group=WAITING,
        is_common=True,
        in_api=Annotated[int, Field(ge=0, le=60)] | None,
    ),
]
HoldCost = Annotated[
    Amount,
    About(
        "The cost of holding one item for one day.",
        label="Cost of holding",
        metavar="PRICE",
        group=WAITING,
    ),
]
Closed = Annotated[
    str | Iterable[str] | None,
    About(
        "Weekdays on which no order can leave, as in sat,sun or none. By default, those on which "
        "the history ships nothing.",
        label="Closed on",
        example="sat,sun",
        metavar="WEEKDAYS",
        group=WAITING,
        on_command_line=str | None,
        in_api=Annotated[str, Field(max_length=300)] | None,
    ),
]
Holidays = Annotated[
    str | None,
    About(
        "The country whose public holidays count, such as DE, or a region such as DE-BY.",
        label="Public holidays",
        example="DE",
        metavar="COUNTRY",
        is_common=True,
        in_api=Annotated[str, Field(pattern=r"^[A-Za-z]{2,3}([-_/][\w ]{1,30})?$")] | None,
    ),
]
