"""One date's loads where orders may wait, and a ledger of such dates."""

import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

LEDGER_FORMAT = "l2o-ledger/1"
# The date of an order's scenario, its index into that scenario's sizes, and a number of copies.
Item = tuple[datetime.date, int, int]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True)

    def to_dict(self) -> dict[str, Any]:
        """The content of its file."""
        return self.model_dump(mode="json", exclude_none=True)


class Trip(_Part):
    """A bin that leaves, with fields as in a plan's."""

    offer: str
    stage: Literal["booked", "spot"]
    unit: int | None = None
    items: list[Item]


class Held(_Part):
    """Orders that stay, and the last date on which they can leave."""

    until: datetime.date
    items: list[Item]


class Departures(_Part):
    """All that leaves on one date, with fields as in a `Dispatch`."""

    date: datetime.date
    booked: dict[str, int]
    cost: float
    bins: list[Trip]
    overflow: list[Item] = Field(default_factory=list)
    unserved: list[Item] = Field(default_factory=list)
    consignments: list[list[Item]] | None = None


class Dispatch(Departures):
    """What leaves on one date, and what waits. It follows a rule, and is not proven optimal.

    An item is the date on which it became ready, its index into that date's sizes, and its copies.

    Attributes:
        format: The file format and its version.
        date: The date.
        booked: The units that were booked for it, by offer.
        cost: The booking, and all that is paid on the day. Holding is not in it.
        bins: Each has `offer`, `stage`, `unit` if it is booked, and `items`.
        overflow: The items that go by a parcel or groupage carrier.
        unserved: The items that are due and cannot be carried.
        consignments: Groups of the overflow that are priced as one consignment.
        hired: Spot bins by name.
        held: Each has the `items` that wait, and the date `until` which they can.
        holding_cost: What holding them for one more day costs.
        co2: In kg, if the bins have factors.
        notes: Remarks on the orders.
        warnings: Doubts about the input, and orders that are late.
    """

    format: Literal["l2o-dispatch/1"] = "l2o-dispatch/1"
    hired: dict[str, int] = Field(default_factory=dict)
    held: list[Held] = Field(default_factory=list)
    holding_cost: float = 0.0
    co2: float | None = None
    notes: list[str] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)


class Ledger(_Part):
    """A replay, in which each order that became ready on these dates left within its window."""

    format: Literal["l2o-ledger/1"] = "l2o-ledger/1"
    wait: int | None = None
    days: list[Departures]
