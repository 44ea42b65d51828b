"""The options of `l2o.read`: the tables, and how to turn them into an instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from l2o.core.messages import table_option
from l2o.core.model.dates import WEEKDAYS
from l2o.core.model.numbers import Amount, NonNegative, Positive
from l2o.core.model.shapes import DEFAULT_SUPPORT
from l2o.core.model.validation import Record, validate_options
from l2o.core.options import About, Declared, declared
from l2o.formats.edits import merged, texts_of, with_roles_in_options
from l2o.formats.mapping import (
    ORDER_ROLES,
    TableMapping,
    parse_statements,
    require_known_names,
    statements,
)

# About the most that goes as a parcel, and that any stackable piece is expected to bear.
HARMLESS_KG = 40
DEPOT = "depot"
WEEKDAY = "weekday"
Per = Literal["piece", "line"]
_PER = {"piece": "One piece", "line": "The whole line"}

FILES = "Tables"
COLUMNS = "Columns and units"
FREIGHT = "Freight rules"
PRICES = "Prices"
SHAPES = "Loads with shapes"
TIMING = "Order book and waiting"
AUDIT = "Columns for an audit"
READING = "Reading tables"
SCENARIOS = "Making scenarios"
GROUPS = (FILES, COLUMNS, FREIGHT, SHAPES, PRICES, TIMING, AUDIT, READING, SCENARIOS)


def sheet_option(table: str) -> str:
    """The option that names the sheet of this table."""
    return "sheet" if table == "orders" else f"{table}_sheet"


def where_option(table: str) -> str:
    """The option with the conditions on this table's rows. Not every table has one."""
    return "where" if table == "orders" else f"{table}_where"


def _file(text: str, group: str = FILES, **more: Any) -> About:
    return About(text, group=group, on_command_line=Path | None, **more)


def _column(text: str, group: str = COLUMNS, **more: Any) -> About:
    return About(text, metavar="TITLE", group=group, **more)


def _sheet(of: str) -> About:
    return About(f"The workbook's sheet of {of}.", metavar="NAME", group=READING)


def _unit(text: str) -> About:
    return About(text, metavar="UNIT", group=COLUMNS)


@dataclass(frozen=True)
class TableFiles:
    """The files that are read. In Python a table can also be a DataFrame."""

    orders: Annotated[
        Any,
        About(
            "The orders, as CSV, a workbook or Parquet.",
            details="There is a row for each item or order line. It may be a list of tables, a "
            "folder or a pattern.",
            group=FILES,
            is_common=True,
            on_command_line=list[Path],
        ),
    ] = None
    rates: Annotated[
        Any,
        _file(
            "The rate card: each vehicle's name, capacity and cost.",
            details="It may also have count, spot_cost and max_weight. It is not needed if it is a "
            "sheet of the orders' workbook, or if all orders go by tariff.",
            is_common=True,
        ),
    ] = None
    spot: Annotated[Any, _file("Spot prices and availability by date.")] = None
    delivered: Annotated[Any, _file("The capacity that booked vehicles delivered, by date.")] = None
    tariff: Annotated[
        Any,
        About(
            "A carrier's prices for single consignments, by zone and band.",
            details="It may be a list of tariffs, of which the cheapest counts.",
            group=FILES,
            on_command_line=list[Path],
        ),
    ] = None
    lane_rates: Annotated[
        Any, _file("The price of a trip by vehicle and lane, for one shared fleet.")
    ] = None
    products: Annotated[Any, _file("Sizes and weights by SKU.")] = None
    mapping: Annotated[Any, _file("Read the tables as this saved file says.", COLUMNS)] = None
    save_mapping: Annotated[
        Any,
        _file(
            "Save how the tables were read, for next time.",
            COLUMNS,
            is_output=True,
            in_python=False,
        ),
    ] = None


DecimalMark = Annotated[
    Literal["point", "comma", ".", ","] | None,
    About(
        "The decimal mark, where 1,234 could be read either way.",
        choices={"point": "A point, as in 1.5", "comma": "A comma, as in 1,5"},
        metavar="point|comma",
        group=READING,
    ),
]
Encoding = Annotated[
    str | None,
    About(
        "The encoding of text that is not Unicode, such as cp1250.", metavar="NAME", group=READING
    ),
]
AcceptGuesses = Annotated[
    bool, About("Take the usual reading of each open question, with a warning.", group=COLUMNS)
]


class Dialect(Record):
    """How to read the cells of any table."""

    decimal: DecimalMark = None
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None,
        About(
            "The order within a date, where 03/04/2026 could be read either way.",
            choices={
                "dmy": "Day, month, year",
                "mdy": "Month, day, year",
                "ymd": "Year, month, day",
            },
            group=READING,
        ),
    ] = None
    encoding: Encoding = None
    accept_guesses: AcceptGuesses = False
    ignore_columns: Annotated[
        tuple[str, ...],
        _column("Columns to leave unused, with no question about them.", flag="ignore-column"),
    ] = ()


class ReadingOptions(Dialect):
    """Which column is which. These hold from one export to the next, so a mapping keeps them."""

    sheet: Annotated[str | None, _sheet("orders")] = None
    rates_sheet: Annotated[str | None, _sheet("rates")] = None
    spot_sheet: Annotated[str | None, _sheet("spot prices")] = None
    delivered_sheet: Annotated[str | None, _sheet("delivered capacity")] = None
    tariff_sheet: Annotated[str | None, _sheet("the tariff")] = None
    lane_rates_sheet: Annotated[str | None, _sheet("lane rates")] = None
    products_sheet: Annotated[str | None, _sheet("products")] = None
    product_column: Annotated[str | None, _column("The column of SKUs.")] = None
    zone_column: Annotated[
        str | None, _column("The orders' column that the tariff or the lane rates go by.", PRICES)
    ] = None
    tariff_columns: Annotated[
        dict[str, str],
        About(
            "Columns of the tariff, as in price=Tarif.",
            flag="tariff-column",
            metavar="FIELD=TITLE",
            group=PRICES,
        ),
    ] = Field(default_factory=dict)
    tariff_bands: Annotated[
        str | None,
        About("What the tariff's bands measure.", metavar="weight|size|NAME", group=PRICES),
    ] = None
    tariff_prices: Annotated[
        Literal["total", "each"] | None,
        About(
            "Whether a tariff's price is for a whole consignment or each unit.",
            choices={"total": "The whole consignment", "each": "Each unit"},
            group=PRICES,
        ),
    ] = None
    date_column: Annotated[str | None, _column("The orders' column of dates.")] = None
    size_column: Annotated[str | None, _column("The column of sizes.")] = None
    weight_column: Annotated[str | None, _column("The column of weights, or none.")] = None
    quantity_column: Annotated[
        str | None, _column("The column that says how many pieces a row is for, or none.")
    ] = None
    depot_column: Annotated[str | None, _column("The column of depots.")] = None
    id_column: Annotated[
        str | None, _column("The column that names each order in load lists, or none.")
    ] = None
    overflow_column: Annotated[
        str | None, _column("The column of each order's tariff price, or none.", FREIGHT)
    ] = None
    placed_column: Annotated[
        str | None, _column("The column of dates on which orders became known.", TIMING)
    ] = None
    cancelled_column: Annotated[
        str | None, _column("The column of dates on which orders were cancelled.", TIMING)
    ] = None
    due_column: Annotated[
        str | None, _column("The column of last dates on which orders may leave.", TIMING)
    ] = None
    consignee_column: Annotated[
        str | None,
        _column("Orders with one value in this column can share a tariff's consignment.", TIMING),
    ] = None
    paid_column: Annotated[
        str | None, _column("The column of the freight that was paid.", AUDIT)
    ] = None
    carrier_column: Annotated[
        str | None, _column("The column of the carrier or service that was used, or none.", AUDIT)
    ] = None
    delivery_column: Annotated[
        str | None, _column("The column of dates by which orders must arrive.", AUDIT)
    ] = None
    region_column: Annotated[
        str | None,
        _column("Orders with one value in this column may share a vehicle, or none.", AUDIT),
    ] = None
    class_columns: Annotated[
        tuple[str, ...],
        _column("Columns of classes, such as a lane.", FREIGHT, flag="class-column"),
    ] = ()
    limits: Annotated[
        dict[str, str],
        About(
            "Further limits: the orders' column and the rate card's, as in pallets='Max pallets', "
            "or none.",
            details='In Python that is {"pallets": "Max pallets"}.',
            flag="limit",
            metavar="TITLE[=TITLE]",
            group=FREIGHT,
        ),
    ] = Field(default_factory=dict)
    apart: Annotated[
        tuple[str, ...],
        About(
            "What may not share a vehicle: all, the values of a column, or classes as in "
            "food,hazard.",
            metavar="RULE",
            group=FREIGHT,
        ),
    ] = ()
    keep_together: Annotated[
        bool, About("Keep the rows of one order in one vehicle.", group=FREIGHT)
    ] = False
    dimension_columns: Annotated[
        tuple[str, str, str] | None,
        About(
            "Three columns whose product is the size.",
            metavar="L,W,H",
            group=COLUMNS,
            on_command_line=str | None,
        ),
    ] = None
    rates_columns: Annotated[
        dict[str, str],
        About(
            "Columns of the rate card, as in cost='Day rate'.",
            details='In Python that is {"cost": "Day rate"}.',
            flag="rates-column",
            metavar="FIELD=TITLE",
            group=COLUMNS,
        ),
    ] = Field(default_factory=dict)
    size_unit: Annotated[
        str | None, _unit("The orders' unit of size, such as m3, l, ft3 or cm.")
    ] = None
    weight_unit: Annotated[
        str | None, _unit("The orders' unit of weight, such as kg, g or lb.")
    ] = None
    capacity_unit: Annotated[str | None, _unit("The rate card's unit of capacity.")] = None
    max_weight_unit: Annotated[str | None, _unit("The rate card's unit of weight.")] = None
    size_per: Annotated[
        Per | None,
        About("Whether a size is for one piece or the whole line.", choices=_PER, group=COLUMNS),
    ] = None
    weight_per: Annotated[
        Per | None,
        About("Whether a weight is for one piece or the whole line.", choices=_PER, group=COLUMNS),
    ] = None
    line_totals: Annotated[
        bool, About("Sizes and weights are for the whole line, not for one piece.", group=COLUMNS)
    ] = False
    per_order: Annotated[
        tuple[str, ...], _column("Columns whose figure is for the whole order, or none.")
    ] = ()
    overlap: Annotated[
        Literal["once", "latest", "keep"] | None,
        About(
            "Of orders in two files: count them once, keep only what the latest file has for its "
            "dates, or keep all.",
            choices={"once": "Count once", "latest": "Use the latest file", "keep": "Keep all"},
            group=READING,
        ),
    ] = None

    loading: Annotated[
        Literal["places", "sums"] | None,
        About(
            "Whether each piece gets a place, or only sums limit a load. By default, pieces with "
            "sides get places.",
            choices={
                "places": "Give each piece a place",
                "sums": "Only add up volumes and weights",
            },
            group=SHAPES,
        ),
    ] = None
    inside: Annotated[
        dict[str, str],
        About(
            "Load spaces that the rate card lacks, in cm or another unit, as in van=420x175x190.",
            label="Load spaces",
            metavar="NAME=LxWxH",
            group=SHAPES,
        ),
    ] = Field(default_factory=dict)
    fill_sides: Annotated[
        str | None,
        About(
            "The sides of each piece whose row has none: in cm as in 120x80x150, or cube for a "
            "cube of its volume.",
            label="Missing sides",
            metavar="LxWxH|cube",
            group=SHAPES,
        ),
    ] = None
    usable_share: Annotated[
        float | None,
        Field(gt=0, le=1),
        About(
            "The share of its volume that can be filled, in a vehicle whose load is only added up.",
            metavar="SHARE",
            group=SHAPES,
        ),
    ] = None
    any_side_up: Annotated[
        bool, About("Let pieces lie on any side, unless a column says otherwise.", group=SHAPES)
    ] = False
    support: Annotated[
        float,
        Field(ge=0, le=1),
        About(
            "The share of a piece's base that must rest on what is under it.",
            metavar="SHARE",
            group=SHAPES,
        ),
    ] = DEFAULT_SUPPORT
    crush_ratio: Annotated[
        Amount,
        About(
            f"How many times as heavy as any piece below it a piece of over {HARMLESS_KG} kg may "
            "be, or 0 for no limit.",
            metavar="RATIO",
            group=SHAPES,
        ),
    ] = 3
    split_oversize: Annotated[
        bool, About("Split orders that no vehicle can take whole.", group=READING)
    ] = False
    vehicle_cost: Annotated[
        Amount | None,
        About("The price of a day for each vehicle that has none.", metavar="PRICE", group=PRICES),
    ] = None
    tables: Annotated[
        dict[str, TableMapping],
        About(
            "State where a table is or what a column means, as in 'tariff.cells=A5:F20' or "
            "'rates[Rate].scale=0.01'.",
            details='In Python that is {"rates": {"columns": {"Rate": {"scale": 0.01}}}}.',
            label="Cells and columns",
            flag="set",
            metavar="STATEMENT",
            group=COLUMNS,
            on_command_line=list[str],
            parse=parse_statements,
            spell=statements,
        ),
    ] = Field(default_factory=dict)
    accepted: Annotated[
        tuple[str, ...],
        About(
            "Findings that are right as they are, by the names that their questions give.",
            flag="accept",
            metavar="NAME",
            group=COLUMNS,
        ),
    ] = ()

    @model_validator(mode="before")
    @classmethod
    def _each_role_in_one_place(cls, given: object) -> object:
        return with_roles_in_options(given) if isinstance(given, Mapping) else given

    @field_validator("tables")
    @classmethod
    def _known_names(cls, tables: dict[str, TableMapping]) -> dict[str, TableMapping]:
        require_known_names(tables)
        return tables

    @field_validator(
        "class_columns", "apart", "ignore_columns", "per_order", "accepted", mode="before"
    )
    @classmethod
    def _one_or_several_texts(cls, value: object) -> object:
        """A pair of classes may be a list of its own."""
        if not isinstance(value, list | tuple):
            return [value] if isinstance(value, str) else value
        return [
            ",".join(map(str, each)) if isinstance(each, list | tuple) else each for each in value
        ]

    @field_validator("limits", mode="before")
    @classmethod
    def _titles_alone(cls, value: object) -> object:
        titles = [value] if isinstance(value, str) else value
        return dict.fromkeys(titles, "") if isinstance(titles, list | tuple) else value

    @field_validator("dimension_columns", mode="before")
    @classmethod
    def _three_names(cls, value: object) -> object:
        names = [name.strip() for name in value.split(",")] if isinstance(value, str) else value
        if isinstance(names, list | tuple) and len(names) != 3:
            raise ValueError(
                "give three names with commas between them, as in length,width,height."
            )
        return names

    @property
    def order_titles(self) -> list[str]:
        """The orders' columns that are named here."""
        titles = [getattr(self, f"{role}_column") for role in ORDER_ROLES]
        return [
            title
            for title in (*titles, *(self.dimension_columns or ()), *self.class_columns)
            if title
        ]


def _conditions(text: str) -> About:
    return About(text, metavar="CONDITION", group=SCENARIOS)


class TableOptions(ReadingOptions):
    """How to turn tables into an instance."""

    strict: Annotated[
        bool,
        About(
            "Never ask in a terminal, and stop at a warning about the tables too.", group=COLUMNS
        ),
    ] = False
    skip_bad_rows: Annotated[
        bool, About("Leave out rows with a bad size, weight, quantity or date.", group=READING)
    ] = False
    fill_size: Annotated[
        Positive | None, About("Give this size to rows with a bad one.", group=READING)
    ] = None
    fill_weight: Annotated[
        NonNegative | None, About("Give this weight to rows with a bad one.", group=READING)
    ] = None
    period: Annotated[
        Literal["day", "week", "month"],
        About("What one scenario covers; by default, a day.", group=SCENARIOS),
    ] = "day"
    count_empty_days: Annotated[
        bool, About("Count dates with no orders as empty days.", group=SCENARIOS)
    ] = False
    start: Annotated[
        date | None,
        About("The first date to use, as in 2026-03-01.", label="Use dates from", group=SCENARIOS),
    ] = None
    end: Annotated[
        date | None, About("The last date to use.", label="Use dates until", group=SCENARIOS)
    ] = None
    weekday: Annotated[
        str | None, About("Use this weekday only.", metavar="NAME", group=SCENARIOS)
    ] = None
    depot: Annotated[str | None, About("Use this depot only.", metavar="NAME", group=SCENARIOS)] = (
        None
    )
    where: Annotated[
        tuple[str, ...],
        _conditions("Use only these orders, as in mode=road, 'status!=Void' or 'kg<30'."),
    ] = ()
    rates_where: Annotated[
        tuple[str, ...], _conditions("Use only these rows of the rate card.")
    ] = ()
    tariff_where: Annotated[tuple[str, ...], _conditions("Use only these rows of the tariff.")] = ()
    prices_on: Annotated[
        date | None, About("Use the prices that are valid on this date.", group=PRICES)
    ] = None
    prices: Annotated[
        dict[str, Amount],
        About(
            "Contract prices to try in place of the rate card's, as in van=90.",
            flag="price",
            metavar="NAME=PRICE",
            group=PRICES,
        ),
    ] = Field(default_factory=dict)
    spot_prices: Annotated[
        dict[str, Amount],
        About(
            "Spot prices to try in place of the rate card's, as in van=150.",
            flag="spot-price",
            metavar="NAME=PRICE",
            group=PRICES,
        ),
    ] = Field(default_factory=dict)
    carbon_price: Annotated[
        Amount | None,
        About("Add this price for each tonne of CO2 to the cost.", metavar="PRICE", group=PRICES),
    ] = None
    scale_demand: Annotated[
        float,
        Field(gt=0, le=1000),
        About(
            "Multiply the number of orders: 1.2 is 20% growth.", metavar="FACTOR", group=SCENARIOS
        ),
    ] = 1
    unserved_cost: Annotated[
        Amount | None,
        About(
            "Allow items to stay unserved, at this cost for each unit of size.",
            metavar="COST",
            group=SCENARIOS,
        ),
    ] = None

    @field_validator("where", "rates_where", "tariff_where", mode="before")
    @classmethod
    def _as_texts(cls, value: object) -> object:
        return texts_of(value)

    @field_validator("crush_ratio")
    @classmethod
    def _lets_like_pieces_stack(cls, value: float) -> float:
        if 0 < value < 1:
            raise ValueError(f"{value:g} is below 1. Give at least 1, or 0 for no limit.")
        return value

    @field_validator("weekday")
    @classmethod
    def _full_name(cls, value: str | None) -> str | None:
        names = [name for name in WEEKDAYS if value and name.startswith(value.lower())]
        if value is not None and len(names) != 1:
            raise ValueError(f"'{value}' is not a weekday. Use one of: {', '.join(WEEKDAYS)}.")
        return names[0] if names else None

    @model_validator(mode="after")
    def _stops_or_goes_on(self) -> Self:
        if self.strict and self.accept_guesses:
            raise ValueError(
                f"{table_option('strict')} stops at a question, and "
                f"{table_option('accept_guesses')} goes on. Give one of them."
            )
        return self

    def changed(self, changes: Mapping[str, Any]) -> "TableOptions":
        """With an answer, or any other options, laid on top."""
        return checked_options(merged(self.model_dump(exclude_defaults=True), changes))

    def stated(self, table: str) -> TableMapping:
        """What the user has stated about a table, with the conditions on its rows."""
        own = self.tables.get(table, TableMapping())
        given = getattr(self, where_option(table), ())
        return own.model_copy(update={"where": (*own.where, *given)}) if given else own


@cache
def read_options() -> dict[str, Declared]:
    """All that a `table_option` can name, the files and the other options, group by group."""
    options = [*declared(TableFiles).values(), *declared(TableOptions).values()]
    options.sort(key=lambda each: GROUPS.index(each.about.group))
    return {each.name: each for each in options}


def checked_options(given: Mapping[str, Any]) -> TableOptions:
    """Or an InputError that names the bad options as their user set them."""
    return validate_options(TableOptions, given, table_option)
