"""What can be booked, and the days that may come."""

import dataclasses
import reprlib
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from math import fsum
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import (
    Field,
    PlainSerializer,
    PrivateAttr,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from l2o.core.errors import suggest
from l2o.core.messages import Message
from l2o.core.model.bins import Name, Offer, Spot, require_distinct_names
from l2o.core.model.numbers import Amount, Number, exact
from l2o.core.model.scenario import MOST_ITEMS_A_DAY, Scenario
from l2o.core.model.shapes import DEFAULT_SUPPORT, Crushing, Share
from l2o.core.model.validation import DocumentedRecord

if TYPE_CHECKING:
    from l2o.core.model.consignments import ConsignmentPrices

# An instance's parts are imported from here too.
__all__ = [
    "ALL_APART",
    "MOST_ITEMS_A_DAY",
    "PALLETS",
    "Apart",
    "Instance",
    "Offer",
    "Origin",
    "Quotes",
    "Scenario",
    "Spot",
]

ALL_APART = "all"
PALLETS = "pallets"

IsoDate = Annotated[date, PlainSerializer(date.isoformat, return_type=str)]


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


@dataclasses.dataclass(frozen=True, eq=False)
class Origin:
    """What the reader of an instance knows beyond its fields. It is not stored.

    Attributes:
        is_from_tables: Whether the instance was read from tables, and not from its own format.
        warnings: Doubts about the tables.
        unit: That of sizes, such as kg or pallets.
        length_unit: That of the sides of pieces and load spaces, such as cm.
        date_column: The column that names the days.
        has_class_rules: Whether rules on classes were worked out from the tables.
        classes: Those of all the orders that were read, which are the ones that such rules cover.
        oversize: Says which rows fit no vehicle, and what could make them fit.
        consignment_price: Gives what the tariff charges for several entries of one consignee
            together, or None if it has no price for them.
        relaxation: Where the reader had to make the file's problem harder, one that is no harder.
            The bound comes from that.
        reprice: Where prices hold only between dates, gives an instance under those of a date.
        quotes: The tables of spot prices and of delivered capacity.
        one_date_warnings: Those of `warnings` that only concern an answer with one date's prices
            for all dates.
        exported_on: The date of an order book's export. Later days are only partly known.
        demand_scale: By how much the orders were multiplied.
        unread_due_column: The title of a column of due dates that nothing reads.
        order_names: By the name of a scenario, the order number of each size.
        order_rows: By the name of a scenario, the row in the export of each size.
    """

    is_from_tables: bool = False
    warnings: tuple[str, ...] = ()
    unit: str = ""
    length_unit: str = ""
    date_column: str | None = None
    has_class_rules: bool = False
    classes: frozenset[str] = frozenset()
    oversize: Message | None = None
    consignment_price: "ConsignmentPrices | None" = None
    relaxation: "Instance | None" = None
    reprice: "Callable[[Instance, date], Instance] | None" = None
    quotes: Quotes | None = None
    one_date_warnings: tuple[str, ...] = ()
    exported_on: date | None = None
    demand_scale: float = 1.0
    unread_due_column: str | None = None
    order_names: Mapping[str, Sequence[str]] = dataclasses.field(default_factory=dict)
    order_rows: Mapping[str, Sequence[int]] = dataclasses.field(default_factory=dict)

    def __eq__(self, other: object) -> bool:
        """All are equal, so that where they came from does not make two instances differ."""
        return isinstance(other, Origin)

    def __hash__(self) -> int:
        return 0

    @property
    def bin(self) -> str:
        """What this user calls a bin."""
        return "vehicle" if self.is_from_tables else "bin"

    def measure(self, dimension: str = "size") -> str:
        """What this user calls a dimension: a size that counts pallets is pallets."""
        return PALLETS if dimension == "size" and self.unit == PALLETS else dimension


class Instance(DocumentedRecord):
    """A booking problem: offers to choose from now, and scenarios for the days to come.

    Attributes:
        format: The file format and its version.
        name: What reports call the instance.
        unserved_cost: The price of each unit of size that is left behind. By default every item
            must travel.
        apart: Pairs of classes that may not share a bin, or "all" for one class to a bin. By
            default any may.
        support: The share of a piece's base that must rest on pieces directly under it, unless it
            stands on the floor.
        crushing: How much heavier a piece may be than those below it. By default a stackable piece
            bears any weight.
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
    support: Share = DEFAULT_SUPPORT
    crushing: Crushing | None = None
    prices_from: IsoDate | None = None
    prices_until: IsoDate | None = None
    offers: tuple[Offer, ...] = ()
    scenarios: Annotated[tuple[Scenario, ...], Field(min_length=1)]
    _origin: Origin = PrivateAttr(default=Origin())

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        require_distinct_names("offers", self.offers)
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

    @property
    def has_shapes(self) -> bool:
        """Whether loads need places: some item has sides, and some bin an inside."""
        if not any(day.sides and any(day.sides) for day in self.scenarios):
            return False
        markets = (self.offers, *(day.spot for day in self.scenarios))
        return any(kind.inside for market in markets for kind in market)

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
