"""A mapping: plain data that says where each table is, and what each of its columns means.

The user states any part of it. `guessing` proposes the rest, and the readers follow the whole.
"""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from l2o.core.errors import suggest
from l2o.core.messages import Option, table_option
from l2o.core.model.validation import Record
from l2o.formats.areas import Area
from l2o.formats.cells.columns import label_key

TABLES = ("orders", "rates", "tariff", "lane_rates", "products", "spot", "delivered")
TARIFF = "tariff"
_FURTHER_TARIFF = re.compile(r"tariff_(?:[2-9]|[1-9][0-9])")
OPEN = "open"  # the open or known orders beside a history, where they differ from it
NONE = "none"  # in place of a column's title or unit: there is none
UNUSED = "unused"
STATUS = "status"  # a column that could mark rows which do not count
BASIS = "basis"  # a column that says what its row's prices are in or for, such as PLN or a week

TIMING_ROLES = ("placed", "cancelled", "due", "consignee")  # only ever read on request
# Each is a column of the orders that an option ROLE_column can name.
ORDER_ROLES = (
    *("date", "size", "weight", "quantity", "depot", "id", "overflow"),
    *(*TIMING_ROLES, "paid", "delivery"),
)
# For an audit. Several of the orders' columns can have each.
SHIPPING_ROLES = ("origin", "destination", "region", "carrier")
SIDES = ("length", "width", "height")
# Each is a column of the rate card, and a field of its vehicles.
CARD_ROLES = (
    *("name", "capacity", "cost", "count", "spot_cost", "spot_count", "max_weight"),
    *("min_count", "min_if_booked", "loss_cost", "use_cost", "accepts"),
)
# Each says yes or no for an order's pieces.
HANDLING_ROLES = ("stackable", "not_stackable", "upright", "any_side_up")
HANDLING_NOTES = "handling"  # free text, in which "do not stack" or "this side up" may stand
ALL_SIDES = "sides"  # all three in one cell, as in 120x80x150
STANDARD = "standard"  # a column that names standard pallets, containers or trailers
PACK_SIZE = "pack_size"  # the pieces in each pack that the quantity counts
TARE = "tare"  # an empty vehicle's weight, which is taken off its limit on weight
DATED = ("valid_from", "valid_to")
REBATE = "rebate"  # a percentage that is taken off the prices in its row
SURCHARGES = ("surcharge", "contract_surcharge", "spot_surcharge", REBATE)
BY_KM = ("cost_per_km", "spot_cost_per_km", "co2_per_km")
# The columns that qualify a price.
TERM_ROLES = (*DATED, *SURCHARGES, *BY_KM, "co2", "distance", "discounts", "from_units")

TARIFF_ROLES = (
    *(
        "price",
        "up_to",
        "from",
        "per",
        "minimum",
        "maximum",
        "divisor",
        "least_weight",
        "extra",
        "unit",
        "step",
        "transit",
    ),
    *("zone", "zone_to", "class", "carrier", "zone_name", "band_name", "surcharge", REBATE, *DATED),
)
# What a tariff's zone `matches`, where that is no column of the orders.
CHEAPEST = "cheapest"  # it names a service
LOOKUP = "lookup"  # another block says which orders are in it
CONSIGNMENT = "consignment"  # what a tariff's price is `per`, if it is a total
EACH_UNIT = "unit"  # of those that the bands are in
MatchBy = Literal["name", "text", "postcode", "number"]

_ROLES = {
    "orders": (
        *(*ORDER_ROLES, *SIDES, *HANDLING_ROLES, HANDLING_NOTES, ALL_SIDES, STANDARD),
        *("class", "amount", "distance", "unit", "zone", "sku", PACK_SIZE, *SHIPPING_ROLES),
    ),
    "rates": (
        *(*CARD_ROLES, *SIDES, *TERM_ROLES, ALL_SIDES, STANDARD),
        *("limit", "lane", "plate", "carrier", TARE, "limits_in_name"),
    ),
    "tariff": TARIFF_ROLES,
    "lane_rates": ("name", "lane", "origin", "cost", "spot_cost", "distance", *DATED, *SURCHARGES),
    "products": ("sku", "joined"),
    "spot": ("date", "name", "spot_cost", "spot_count"),
    "delivered": ("date", "name", "delivered", "unit"),
}
# By table, the roles that its columns can have.
_PRICED = ("rates", "tariff", "lane_rates", "spot")
ROLES = {
    table: (*roles, *([BASIS] if table in _PRICED else []), STATUS, UNUSED)
    for table, roles in _ROLES.items()
}
ROLES[OPEN] = ROLES["orders"]

RECORD = ("found", "titles", "harmless")  # the fields of a table that state nothing
BETWEEN_VALUES = "|"
PAIRED = ("scales", "replace", "means")  # the fields that are written as TEXT=VALUE


def _address(text: object) -> object:
    return str(Area.at(text)) if isinstance(text, str) else text


def _quotient(value: object) -> object:
    """A scale may be written as 1/21."""
    found = re.fullmatch(r"([0-9.]+) ?/ ?([1-9][0-9.]*)", value) if isinstance(value, str) else None
    return float(found[1]) / float(found[2]) if found else value


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def as_pairs(value: Any) -> Any:
    """Such fields may be written as in "week=1/5; PLN=0.23"."""
    if not isinstance(value, str):
        return value
    pairs = (each.rpartition("=") for each in value.split(";") if each.strip())
    return {words.strip(): factor.strip() for words, _, factor in pairs}


Address = Annotated[str, BeforeValidator(_address)]
Factor = Annotated[float, Field(gt=0, le=1e9), BeforeValidator(_quotient)]
Filled = Annotated[str, Field(min_length=1)]
Meaning = Literal["not_stackable", "upright", "both", "nothing"]
Runs = Literal["down", "across"]
HeaderRows = Annotated[int, Field(ge=0, le=5)]


class ColumnMapping(Record):
    """What one column means. A field that is None is not stated, or does not apply.

    Attributes:
        role: One of its table's `ROLES`, or several with commas between them.
        unit: That of its figures, unless its cells or a row of units name one.
        measures: The kind of amount, such as weight, where there is no unit to tell it.
        per: What one figure is for: a piece, a line, an order or a pallet, or for a price an
            amount such as "100 km".
        scale: What its figures are multiplied by, such as 0.01 for cents.
        scales: By the words beside a figure, such as "/week" or "PLN", what that figure is
            multiplied by. For a `BASIS`, they are its values, and scale the prices in their rows.
        matches: The title of the orders' column that holds its values. For a column of units, it
            is that of the figures, and for a `BASIS` that of the prices, unless it is for all. A
            tariff's key such as AT-10 has one for each piece, with bars between them.
        match_by: Whether a cell lists names, is one text with any commas, lists postcodes by
            their beginnings, or is a range of numbers such as distances.
        band: The tariff's band that its prices are for, such as "to 50 kg".
        label: The zone or the service that its prices are for. It `matches` as a cell does. For
            a number of pallets, it is their standard's name.
        vehicle: The one vehicle that its prices are for.
        limit: The name of the further limit that it is, or that it has the amounts for.
        order: That of three sides in one cell, as in "height, width, length". By default the
            length is first, and the height last.
        replace: By what stands in its cells, the text that is read in its place.
        rounds_up: For a quantity, whether a part of a piece counts as a whole one. So does a
            quantity of 0 beside the totals of a line.
        counted: The values of a status whose rows are known to count.
        joined_as: The title that a column of the products gets among the orders, if not its own.
        prevails: Whether it holds where another column disagrees on stacking or tilting.
        means: By the text of a handling note, what it says of a piece.
    """

    role: str | None = None
    unit: str | None = None
    measures: (
        Literal["volume", "weight", "length", "floor area", "pallets", "loading metres"] | None
    ) = None
    per: str | None = None
    scale: Factor | None = None
    scales: Annotated[dict[str, Factor], BeforeValidator(as_pairs)] = Field(default_factory=dict)
    matches: str | None = None
    match_by: MatchBy | None = None
    band: str | None = None
    label: str | None = None
    vehicle: str | None = None
    limit: str | None = None
    order: str | None = None
    replace: Annotated[dict[Filled, str], BeforeValidator(as_pairs)] = Field(default_factory=dict)
    rounds_up: bool | None = None
    counted: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()
    joined_as: str | None = None
    prevails: bool | None = None
    means: Annotated[dict[Filled, Meaning], BeforeValidator(as_pairs)] = Field(default_factory=dict)

    @field_validator("order")
    @classmethod
    def _names_each_side(cls, order: str | None) -> str | None:
        if order is not None and sorted(roles_in(order)) != sorted(SIDES):
            raise ValueError("name each side once, as in 'height, width, length'.")
        return order

    @property
    def roles(self) -> list[str]:
        return roles_in(self.role)

    @property
    def is_price(self) -> bool:
        others = ("price", "overflow", "paid", "minimum", "maximum", "extra")
        return any("cost" in role or role in others for role in self.roles)

    def scale_for(self, words: str) -> float | None:
        """However they are spelt."""
        key = label_key(words)
        return next((each for text, each in self.scales.items() if label_key(text) == key), None)


class Block(Record):
    """What can be stated of one block of a tariff, or of all. None states nothing.

    Attributes:
        runs: As for a `Part`.
        header_rows: Likewise.
        label: The zone or the service that all its prices are for, such as its sheet's name.
        label_matches: As a column's `matches`, for the label.
        bands: The unit of bands that name none, or else "size" or the name of a limit.
        prices_per: As a column's `per`, for prices that have none.
        totals_up_to: Bands up to this figure are priced in total, and only higher ones by
            `prices_per`.
        adds: Whether its prices, such as tolls, are added to those of the other blocks.
        fills_down: Whether an empty zone or service is that of the row above, and not any.
    """

    runs: Runs | None = None
    header_rows: HeaderRows | None = None
    label: str | None = None
    label_matches: str | None = None
    bands: str | None = None
    prices_per: str | None = None
    totals_up_to: Annotated[float, Field(ge=0, le=1e15)] | None = None
    adds: bool | None = None
    fills_down: bool | None = None


class Part(Block):
    """One block of a table. A table has several if it is spread over files, sheets or blocks.

    Attributes:
        file: Its place among the table's files, from 0.
        cells: Where it is. Its header comes first.
        runs: "down" if each row is a record, and "across" if each column is one.
        header_rows: How many rows the titles take. With none, columns go by their letters.
        has_units_row: Whether the row under the titles gives their units.
        columns: Those whose titles mean something else in another part.
    """

    file: int = 0
    cells: Address = ""
    runs: Runs = "down"
    header_rows: HeaderRows = 1
    has_units_row: bool = False
    columns: dict[str, ColumnMapping] = Field(default_factory=dict)

    @property
    def area(self) -> Area:
        return Area.at(self.cells)


def roles_in(text: str | None) -> list[str]:
    return [role.strip() for role in (text or "").split(",") if role.strip()]


class TableMapping(Block):
    """How one table is read.

    `found`, `titles` and `harmless` are l2o's record of one file. It makes them anew for the next,
    and only uses the old ones to tell what is new.

    Attributes:
        cells: Where the user says that the table is.
        blocks: By their cells, what the user states of single blocks of a tariff.
        services: Those of a tariff that may be used. By default, all may.
        least_weights: What a tariff charges for at least, as in "1650 kg per ldm".
        minimum: The least that a tariff charges for any consignment.
        next_band: Whether a consignment pays the least of a higher band, if that is cheaper.
        columns: By title.
        where: The conditions that a row must meet to count.
        hidden_rows: Whether the rows that a sheet hides count.
        repeated_rows: Whether a row of the orders counts that is exactly like an earlier one.
        surcharge: A percentage on all its prices.
        scale: What all its prices are multiplied by.
        found: The blocks that are read.
        titles: Those of all its columns.
        harmless: Why each other column, line or sheet cannot change the answer.
    """

    cells: Annotated[tuple[Address, ...], BeforeValidator(_as_list)] = ()
    blocks: dict[Address, Block] = Field(default_factory=dict)
    services: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()
    least_weights: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()
    minimum: Annotated[float, Field(ge=0, le=1e15)] | None = None
    next_band: bool | None = None
    columns: dict[str, ColumnMapping] = Field(default_factory=dict)
    where: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()
    hidden_rows: Literal["count", "leave"] | None = None
    repeated_rows: Literal["count", "leave"] | None = None
    surcharge: Annotated[float, Field(gt=-100, le=1000)] | None = None
    scale: Factor | None = None
    found: tuple[Part, ...] = ()
    titles: tuple[str, ...] = ()
    harmless: dict[str, str] = Field(default_factory=dict)

    @field_validator("surcharge", mode="before")
    @classmethod
    def _without_sign(cls, value: object) -> object:
        return value.strip("% ") if isinstance(value, str) else value


def kind_of_table(name: str) -> str:
    """Its key in `ROLES`. Further tariffs are called tariff_2, tariff_3 and so on."""
    return TARIFF if _FURTHER_TARIFF.fullmatch(name) else name


def require_known_names(tables: Mapping[str, TableMapping]) -> None:
    """Raise a ValueError for a table or a role that does not exist."""
    for name, table in tables.items():
        if (kind := kind_of_table(name)) not in ROLES:
            raise ValueError(f"there is no table '{name}'. {suggest(name, TABLES)}")
        for title, column in table.columns.items():
            for role in (role for role in column.roles if role not in ROLES[kind]):
                raise ValueError(
                    f"'{role}', of '{title}', is no role in the table '{name}'. Choose from: "
                    f"{', '.join(ROLES[kind])}."
                )


def of_table(table: str, **fields: Any) -> dict[str, Any]:
    """The options that state these fields of a `TableMapping`."""
    return {"tables": {table: fields}}


def of_column(table: str, title: str, **fields: Any) -> dict[str, Any]:
    """The options that state these fields of a `ColumnMapping`."""
    return of_table(table, columns={title: fields})


def stating(options: Mapping[str, Any]) -> Option:
    """The result of `of_table` or `of_column`, for a remedy."""
    return table_option("tables", options["tables"])
