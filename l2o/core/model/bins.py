"""Kinds of bin, booked or spot, and what their prices come to."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import (
    Field,
    FiniteFloat,
    model_validator,
)

from l2o.core.model.numbers import Amount, Count, NonNegative, Number, Positive
from l2o.core.model.shapes import Sides
from l2o.core.model.validation import DocumentedRecord

Name = Annotated[str, Field(min_length=1)]


class Spot(DocumentedRecord):
    """A kind of bin that can be hired on the day. A bin is a vehicle, a container or a slot.

    Attributes:
        name: What plans call it. No two in one list have the same name.
        capacity: The total size of the items that one bin takes.
        cost: The price of one bin for one day.
        count: How many can be had. By default there is no limit.
        max_weight: The total weight that one bin takes. By default there is no limit.
        limits: The most that one bin takes of each further amount, such as {"pallets": 33}. An
            amount that is not named here has no limit.
        accepts: The classes of item that the bin may carry. By default it accepts all. Items with
            no class go in any bin.
        class_costs: By class, such as {"near": 40, "far": 300}, what a bin that carries it costs
            on top of `cost`. A bin pays the highest of these. A class that is not listed adds 0.
        co2: The kg of CO2 that one bin emits on a day that it carries something. It is in no cost.
        class_co2: By class, the further kg that it emits. The highest on board counts.
        inside: The length, width and height of the load space. Each piece with `sides` then gets
            a place in it. By default only sums limit the load.
    """

    name: Name
    capacity: Positive
    cost: Amount
    count: Count | None = None
    max_weight: Positive | None = None
    limits: dict[Name, NonNegative] | None = None
    accepts: tuple[Name, ...] | None = None
    class_costs: dict[Name, Amount] | None = None
    co2: Amount | None = None
    class_co2: dict[Name, Amount] | None = None
    inside: Sides | None = None

    @property
    def trip_cost(self) -> float:
        """What is paid on the day for a bin that carries something, before class costs."""
        return self.cost

    def price_in_use(self, units: int | None = None) -> float:
        """All that a bin costs on a day that it carries something, before class costs.

        Args:
            units: How many are taken, for a discount. By default there is none.
        """
        return self.cost

    def class_cost(self, classes: Iterable[str | None]) -> float:
        """What a bin pays on top for carrying these classes."""
        costs = self.class_costs or {}
        return max((costs.get(name or "", 0) for name in classes), default=0)

    def as_spot(self, **changes: Any) -> "Spot":
        """A spot bin that takes the same loads."""
        return Spot(**{name: getattr(self, name) for name in Spot.model_fields} | changes)


class Offer(Spot):
    """A kind of bin that can be booked ahead. A booked unit is paid for on every day.

    Attributes:
        name: What plans call it. No two offers have the same name.
        capacity: The total size of the items that one unit takes.
        cost: The price of one booked unit for one day, whether it is used or not.
        count: How many units can be booked. By default there is no limit.
        max_weight: The total weight that one unit takes. By default there is no limit.
        limits: The most that one unit takes of each further amount, such as {"pallets": 33}. An
            amount that is not named here has no limit.
        accepts: The classes of item that a unit may carry. By default it accepts all. Items with
            no class go in any bin.
        class_costs: By class, such as {"near": 40, "far": 300}, what a unit that carries it costs
            on top of `use_cost`. A unit pays the highest of these. A class that is not listed
            adds 0.
        co2: The kg of CO2 that one unit emits on a day that it carries something. It is in no cost.
        class_co2: By class, the further kg that it emits. The highest on board counts.
        inside: The length, width and height of the load space. Each piece with `sides` then gets
            a place in it. By default only sums limit the load.
        discounts: Pairs of units and a price, by rising units, such as [[3, 95], [6, 90]]. From
            that many units on, every unit costs that price in place of `cost`.
        min_count: The fewest units that must be booked.
        min_if_booked: Either no unit is booked, or at least this many are.
        loss_cost: The price of each unit of capacity that a booked unit does not deliver, whether
            it is loaded or not.
        use_cost: What a booked unit costs, on top of `cost`, on a day that it carries something.
        attributes: Named numbers that only a model's features read.
    """

    min_count: Count = 0
    min_if_booked: Count = 0
    loss_cost: Amount = 0
    use_cost: Amount = 0
    attributes: dict[str, FiniteFloat] = Field(default_factory=dict)
    discounts: tuple[tuple[Count, Amount], ...] | None = None

    @model_validator(mode="after")
    def _discounts_rise(self) -> Self:
        starts = [units for units, _ in self.discounts or ()]
        if any(later <= earlier for earlier, later in pairwise(starts)):
            raise ValueError(
                f"the discounts of '{self.name}' start at {starts} units. List them by rising "
                "units, each number once."
            )
        return self

    @model_validator(mode="after")
    def _minimum_is_on_offer(self) -> Self:
        if self.count is not None and self.fewest > self.count:
            field = "min_count" if self.min_count > self.count else "min_if_booked"
            raise ValueError(
                f"{field} ({self.fewest}) of '{self.name}' is above its count ({self.count}). "
                f"Lower {field} or raise count."
            )
        return self

    @property
    def fewest(self) -> int:
        """The fewest units that the contract allows."""
        return max(self.min_count, self.min_if_booked) if self.min_count else 0

    def unit_price(self, units: int) -> float:
        """What each unit costs in a booking of so many."""
        reached = [price for least, price in self.discounts or () if units >= least]
        return reached[-1] if reached else self.cost

    def contract_cost(self, units: int) -> float:
        """What a booking of so many units costs for a day, whether they are used or not."""
        return units * self.unit_price(units)

    @property
    def trip_cost(self) -> float:
        """What is paid on the day for a unit that carries something, before class costs."""
        return self.use_cost

    def price_in_use(self, units: int | None = None) -> float:
        """All that a unit costs on a day that it carries something, before class costs.

        Args:
            units: How many are booked, for a discount. By default there is none.
        """
        return (self.cost if units is None else self.unit_price(units)) + self.trip_cost

    def lost_capacity(self, delivered: Iterable[Number]) -> float:
        """What units lack that turn up with these capacities."""
        return sum(float(self.capacity) - float(each) for each in delivered)

    def allows(self, units: int) -> bool:
        """Whether the contract allows a booking of so many units."""
        if units < self.fewest or 0 < units < self.min_if_booked:
            return False
        return self.count is None or units <= self.count


def require_distinct_names(field: str, bins: Sequence[Spot]) -> None:
    names = [kind.name for kind in bins]
    if len(set(names)) < len(names):
        name = Counter(names).most_common(1)[0][0]
        raise ValueError(f"{field} uses the name '{name}' twice. Give each its own name.")
