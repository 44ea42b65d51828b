"""What can be booked, and the days that may come."""

import dataclasses
import reprlib
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from itertools import pairwise
from math import fsum
from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    FiniteFloat,
    PlainSerializer,
    PrivateAttr,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from l2o.core.errors import suggest
from l2o.core.model.numbers import Amount, Count, NonNegative, Number, Positive, exact
from l2o.core.model.validation import DocumentedRecord

MOST_ITEMS_A_DAY = 10**7
# The fields of a scenario, beside `amounts`, that have an entry for each size, and its default.
LISTS_BY_SIZE = {"counts": 1, "weights": 0, "classes": None, "overflow_costs": None}
LISTS_BY_SIZE |= {"notice": 0, "cancelled": None, "slack": None, "consignees": None}
MOST_DAYS_APART = 40_000
ALL_APART = "all"
PALLETS = "pallets"

Name = Annotated[str, Field(min_length=1)]
IsoDate = Annotated[date, PlainSerializer(date.isoformat, return_type=str)]
DaysBefore = Annotated[int, Field(ge=-MOST_DAYS_APART, le=MOST_DAYS_APART)]
DaysAfter = Annotated[int, Field(ge=0, le=MOST_DAYS_APART)]


def _checked_apart(value: object, parse: ValidatorFunctionWrapHandler) -> object:
    """One message in place of one for each form that the field can take."""
    try:
        apart = parse(value)
    except ValidationError:
        raise ValueError(
            f'{reprlib.repr(value)} is neither "all" nor a list of pairs of classes. Write pairs '
            'as in [["food", "hazard"]].'
        ) from None
    for first, second in apart if isinstance(apart, tuple) else ():
        if first == second:
            raise ValueError(
                f"'{first}' is paired with itself. To give each such item a bin of its own, give "
                "it an amount of 1, and the bins a limit of 1."
            )
    return apart


Apart = Annotated[
    Literal["all"] | tuple[tuple[Name, Name], ...] | None, WrapValidator(_checked_apart)
]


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
        overflow_costs: For each size, the price of sending one copy by a parcel or groupage
            carrier instead of in a bin, or null if it cannot go that way.
        notice: For each size, how many days before this date the order was placed.
        cancelled: For each size, null, or how many days before this date the order was cancelled
            and how many copies it had. Those copies are not in `counts`.
        slack: For each size, how many days it may wait, or null for a schedule's `wait`.
        consignees: For each size, a name or null. Orders of one name that go as overflow together
            are one consignment, if the instance was read with a tariff.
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
        _require_distinct_names("spot", self.spot)
        return self

    @property
    def copies(self) -> tuple[int, ...]:
        """`counts`, with its default filled in."""
        return self.counts if self.counts is not None else (1,) * len(self.sizes)


@dataclasses.dataclass(frozen=True)
class Quotes:
    """The tables of spot prices and of delivered capacity, also for dates that have no orders.

    Attributes:
        usual_spot: The rate card's market, which holds on every date without a quote.
        spot: The whole market of each date that has a quote.
        delivered: By date, as in a scenario.
    """

    usual_spot: tuple[Spot, ...]
    spot: Mapping[date, tuple[Spot, ...]]
    delivered: Mapping[date, Mapping[str, tuple[Number, ...]]]


@dataclasses.dataclass(frozen=True)
class Origin:
    """What the reader of an instance knows beyond its fields, for messages and for the bound.

    It is not stored, and does not make two instances differ.
    """

    is_from_tables: bool = dataclasses.field(default=False, compare=False)
    warnings: tuple[str, ...] = dataclasses.field(default=(), compare=False)
    unit: str = dataclasses.field(default="", compare=False)  # of sizes, such as kg or pallets
    date_column: str | None = dataclasses.field(default=None, compare=False)  # that names the days
    # Rules on classes are worked out for the classes of all the orders that were read.
    has_class_rules: bool = dataclasses.field(default=False, compare=False)
    classes: frozenset[str] = dataclasses.field(default=frozenset(), compare=False)
    # Which rows fit no vehicle.
    oversize: str | None = dataclasses.field(default=None, compare=False)
    # What the tariff charges for several entries of one consignee together, or None if nothing.
    consignment_price: "Callable[[Scenario], float | None] | None" = dataclasses.field(
        default=None, compare=False
    )
    # Where the reader had to make the file's problem harder: one that is no harder, for the bound.
    relaxation: "Instance | None" = dataclasses.field(default=None, compare=False)
    # Where prices hold only between dates: an instance that was read, under those of another date.
    reprice: "Callable[[Instance, date], Instance] | None" = dataclasses.field(
        default=None, compare=False
    )
    quotes: Quotes | None = dataclasses.field(default=None, compare=False)
    # Those of `warnings` that only concern an answer with one date's prices for all dates.
    one_date_warnings: tuple[str, ...] = dataclasses.field(default=(), compare=False)
    # The date of an order book's export. Later days are only partly known.
    exported_on: date | None = dataclasses.field(default=None, compare=False)
    # By how much the orders were multiplied.
    demand_scale: float = dataclasses.field(default=1.0, compare=False)
    # The title of a column of due dates that nothing reads.
    unread_due_column: str | None = dataclasses.field(default=None, compare=False)
    # By the name of a scenario, the order number of each size, and its row in the export.
    order_names: Mapping[str, Sequence[str]] = dataclasses.field(
        default_factory=dict, compare=False
    )
    order_rows: Mapping[str, Sequence[int]] = dataclasses.field(default_factory=dict, compare=False)

    @property
    def bin(self) -> str:
        """What this user calls a bin."""
        return "vehicle" if self.is_from_tables else "bin"

    def measure(self, dimension: str = "size") -> str:
        """What this user calls a dimension: a size that counts pallets is pallets."""
        return PALLETS if dimension == "size" and self.unit == PALLETS else dimension

    def with_unit(self, title: str) -> str:
        """A heading over sizes."""
        return f"{title} ({self.unit})" if self.unit else title


class Instance(DocumentedRecord):
    """A booking problem: offers to choose from now, and scenarios for the days to come.

    Attributes:
        format: The file format and its version.
        name: What reports call the instance.
        unserved_cost: The price of each unit of size that is left behind. By default every item
            must travel.
        apart: Pairs of classes that may not share a bin, or "all" for one class to a bin. By
            default any may.
        prices_from: The first date on which the prices hold. By default they always have.
        prices_until: The last date on which they hold. By default they never end. A schedule or
            a dispatch does not use them on other dates.
        offers: The bins that can be booked ahead.
        scenarios: The days that may come. One booking must serve them all.
    """

    format: Literal["l2o-instance/1"] = "l2o-instance/1"
    name: str | None = None
    unserved_cost: Amount | None = None
    apart: Apart = None
    prices_from: IsoDate | None = None
    prices_until: IsoDate | None = None
    offers: tuple[Offer, ...] = ()
    scenarios: Annotated[tuple[Scenario, ...], Field(min_length=1)]
    _origin: Origin = PrivateAttr(default=Origin())

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        _require_distinct_names("offers", self.offers)
        _check_probabilities(self.scenarios)
        capacities = {offer.name: offer.capacity for offer in self.offers}
        for index, scenario in enumerate(self.scenarios):
            _check_delivered(f"scenarios[{index}].delivered", scenario, capacities)
        return self

    @property
    def probabilities(self) -> list[float]:
        """Each scenario's chance, with the default filled in."""
        equal = 1 / len(self.scenarios)
        return [equal if day.probability is None else day.probability for day in self.scenarios]

    @property
    def origin(self) -> Origin:
        """What the reader of this instance knew beyond its fields."""
        return self._origin

    def set_origin(self, origin: Origin) -> None:
        """For readers. It words the messages, and its `relaxation`, if any, gives the bound."""
        self._origin = origin

    @property
    def has_freight_rules(self) -> bool:
        """Whether any item has a class or an overflow cost, or any offer a cost of use."""
        has_item_rules = any(day.classes or day.overflow_costs for day in self.scenarios)
        return has_item_rules or any(offer.use_cost for offer in self.offers)

    def with_scenarios(self, scenarios: Sequence[Scenario]) -> "Instance":
        """The same offers and rules on other days."""
        instance = Instance(**dict(self) | {"scenarios": tuple(scenarios)})
        instance.set_origin(dataclasses.replace(self.origin, relaxation=None, exported_on=None))
        return instance

    def day_name(self, index: int) -> str:
        """What a message calls the scenario at this position."""
        name = self.scenarios[index].name
        if self._origin.is_from_tables:
            return f"day '{name}'" if name else "this day"
        return f"day '{name}' (scenarios[{index}])" if name else f"scenarios[{index}]"

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.offers)} offers, {len(self.scenarios)} days>"

    __str__ = __repr__


def _require_distinct_names(field: str, bins: Sequence[Spot]) -> None:
    names = [kind.name for kind in bins]
    if len(set(names)) < len(names):
        name = Counter(names).most_common(1)[0][0]
        raise ValueError(f"{field} uses the name '{name}' twice. Give each its own name.")


def _check_probabilities(scenarios: Sequence[Scenario]) -> None:
    given = [day.probability for day in scenarios if day.probability is not None]
    if given and len(given) < len(scenarios):
        index = next(i for i, day in enumerate(scenarios) if day.probability is None)
        raise ValueError(
            f"scenarios[{index}].probability is missing. Give it for all scenarios or for none."
        )
    if given and abs(fsum(given) - 1) > 1e-5:
        raise ValueError(
            f"the scenarios' probability values add up to {fsum(given):.9g}. "
            "Make them add up to 1, or leave them all out for equal chances."
        )


def _check_delivered(place: str, scenario: Scenario, capacities: dict[str, Number]) -> None:
    for name, delivered in scenario.delivered.items():
        if name not in capacities:
            raise ValueError(
                f"{place} names '{name}', which is no offer. {suggest(name, capacities)}"
            )
        if delivered and exact(max(delivered)) > exact(capacities[name]):
            raise ValueError(
                f"{place}.{name} holds {max(delivered)}, above the offer's capacity of "
                f"{capacities[name]}. Lower it, or raise the capacity."
            )
