"""One day that may come."""

from typing import Annotated, Self

from pydantic import (
    Field,
    StrictBool,
    model_validator,
)

from l2o.core.model.bins import Name, Spot, require_distinct_names
from l2o.core.model.numbers import Amount, Count, NonNegative, Positive
from l2o.core.model.shapes import UPRIGHT, Sides, SidesUp
from l2o.core.model.validation import DocumentedRecord

MOST_ITEMS_A_DAY = 10**7
# The fields of a scenario, beside `amounts`, that have an entry for each size, and its default.
LISTS_BY_SIZE: dict[str, object] = {"counts": 1, "weights": 0, "classes": None}
LISTS_BY_SIZE |= {"overflow_costs": None, "sides": None, "up": UPRIGHT, "stackable": True}
LISTS_BY_SIZE |= {"notice": 0, "cancelled": None, "slack": None, "consignees": None}
MOST_DAYS_APART = 40_000

DaysBefore = Annotated[int, Field(ge=-MOST_DAYS_APART, le=MOST_DAYS_APART)]
DaysAfter = Annotated[int, Field(ge=0, le=MOST_DAYS_APART)]


class Scenario(DocumentedRecord):
    """One day that may come: its items, its spot market and the capacity that turns up.

    Attributes:
        name: What messages and load lists call the day. A schedule needs an ISO date here.
        probability: Its chance. Give it for all scenarios, adding up to 1, or for none, which
            makes them equally likely. A day with no chance must still be served.
        sizes: The size of each item. An item is never split between bins.
        counts: How many copies there are of each size. By default there is one.
        weights: The weight of one copy of each size.
        amounts: Further needs of one copy of each size, by name, such as {"pallets": [1, 0, 2]}.
            Bins cap them by their `limits`.
        classes: The class of each size, such as a lane or a temperature, or null for none.
        overflow_costs: For each size, the price of sending one copy by tariff, with a parcel or
            pallet carrier, or null if it cannot go that way.
        notice: For each size, how many days before this date the order was placed.
        cancelled: For each size, null, or how many days before this date the order was cancelled
            and how many copies it had. Those copies are not in `counts`.
        slack: For each size, how many days it may wait, or null for a schedule's `wait`.
        consignees: For each size, a name or null. Orders of one name that go by tariff together
            are one consignment, if the instance was read with a tariff.
        sides: For each size, the length, width and height of one copy, or null if it has no
            shape. They are in the unit of the bins' `inside`.
        up: For each size, the sides that may point up, such as [0, 1, 2] for any. By default it is
            [2], the height. A piece may always be turned on the floor.
        stackable: For each size, whether anything may be above it. By default it may.
        spot: The bins that can be hired on this day.
        delivered: By offer, the capacity that its units 0, 1, 2 and so on really have on this
            day. A booking of n units takes the first n. Units that are not listed are whole.
    """

    name: str | None = None
    probability: Amount | None = None
    sizes: tuple[Positive, ...]
    counts: tuple[Count, ...] | None = None
    weights: tuple[NonNegative, ...] | None = None
    amounts: dict[Name, tuple[NonNegative, ...]] | None = None
    classes: tuple[Name | None, ...] | None = None
    overflow_costs: tuple[Amount | None, ...] | None = None
    notice: tuple[DaysBefore, ...] | None = None
    cancelled: tuple[tuple[DaysBefore, Count] | None, ...] | None = None
    slack: tuple[DaysAfter | None, ...] | None = None
    consignees: tuple[Name | None, ...] | None = None
    sides: tuple[Sides | None, ...] | None = None
    up: tuple[SidesUp, ...] | None = None
    stackable: tuple[StrictBool, ...] | None = None
    spot: tuple[Spot, ...] = ()
    delivered: dict[str, tuple[NonNegative, ...]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _lists_agree(self) -> Self:
        lists = {field: getattr(self, field) for field in LISTS_BY_SIZE}
        lists |= {f"amounts.{name}": values for name, values in (self.amounts or {}).items()}
        for field, values in lists.items():
            if values is not None and len(values) != len(self.sizes):
                raise ValueError(
                    f"{field} has {len(values)} entries and sizes has {len(self.sizes)}. "
                    "Give one for each size."
                )
        if sum(self.copies) > MOST_ITEMS_A_DAY:
            raise ValueError(
                f"counts add up to {sum(self.copies):,} items, above the limit of "
                f"{MOST_ITEMS_A_DAY:,} in one scenario. Check them, or group items into pallets."
            )
        require_distinct_names("spot", self.spot)
        return self

    @property
    def copies(self) -> tuple[int, ...]:
        """`counts`, with its default filled in."""
        return self.counts if self.counts is not None else (1,) * len(self.sizes)
