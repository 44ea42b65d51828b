"""Flags that several commands share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

Json = Annotated[
    bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")
]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Write the JSON to this file.")]
Seed = Annotated[int, typer.Option(help="Seed of the random choices.", min=0)]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="Stop after this long, with the best answer so far."),
]
Gap = Annotated[
    float | None, typer.Option(help="Stop when proven within this share of the optimum.")
]
WithLoads = Annotated[bool, typer.Option("--loads", help="Include every day's loads.")]
LoadList = Annotated[Path | None, typer.Option(help="Write the loads to this .csv or .xlsx file.")]
Report = Annotated[Path | None, typer.Option(help="Write an HTML report to this file.")]
By = Annotated[
    str | None,
    typer.Option(
        metavar="COLUMNS", help="Plan apart by weekday, depot or any columns, as in lane,mode."
    ),
]
Current = Annotated[
    str | None,
    typer.Option(metavar="BOOKING", help="Today's booking, as van=2,bike=1 or a plan file."),
]
Currency = Annotated[
    str, typer.Option(metavar="SIGN", help="Such as EUR or $, to show beside costs.")
]
Holidays = Annotated[
    str | None, typer.Option(metavar="COUNTRY", help="Public holidays, such as DE or DE-BY.")
]
Calendar = Annotated[
    Path | None,
    typer.Option(help="Your own figures by date, past and future, such as a promotion."),
]
Wait = Annotated[
    int | None, typer.Option(metavar="DAYS", help="Each order may leave so many days late.")
]
HoldCost = Annotated[
    float, typer.Option(metavar="PRICE", help="The cost of holding one item for one day.")
]
Closed = Annotated[
    str | None,
    typer.Option(metavar="WEEKDAYS", help="No order waits until these days, as in sat,sun."),
]
Method = Annotated[
    str,
    typer.Option(
        help=(
            "auto, classifier, learned, exact, hedging, hedging-bundle, rounding, mean or "
            "extensive."
        )
    ),
]
Model = Annotated[
    str | None, typer.Option(help="A saved model's folder, or an MLflow models:/ URI.")
]
Features = Annotated[
    list[str] | None,
    typer.Option("--feature", help="name=module:function, for a model's own feature."),
]
InstanceFile = Annotated[
    Path | None,
    typer.Argument(metavar="[INSTANCE]", help="An instance file, unless --orders is given."),
]
Workers = Annotated[int | None, typer.Option(min=1, help="Local processes; by default one a core.")]
Cluster = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="A parameter; may be repeated."),
]


@dataclass(frozen=True)
class Flag:
    kind: Any
    help: str
    metavar: str | None = None


def _column(text: str) -> Flag:
    return Flag(str, text, "TITLE")


def _file(text: str) -> Flag:
    return Flag(Path, text, "FILE")


FILES = {
    "orders": Flag(
        list[Path],
        "Order history: CSV, a workbook or Parquet, or a folder or pattern; may be repeated.",
        "FILE",
    ),
    "rates": _file("Rate card: name, capacity, cost, and optionally count, spot_cost, max_weight."),
    "spot": _file("Spot prices and availability by date."),
    "delivered": _file("Capacity delivered by date."),
    "tariff": _file("A parcel or groupage carrier's prices by zone and band, for overflow."),
    "lane_rates": _file("The price of a trip by vehicle and lane, for one shared fleet."),
    "products": _file("Sizes and weights by SKU."),
}
_FREIGHT = {
    "limit": Flag(
        list[str],
        "A further limit: the orders' column and the card's, as in pallets='Max pallets', or none.",
        "TITLE[=TITLE]",
    ),
    "class_column": Flag(
        list[str], "A column of classes, such as a lane; may be repeated.", "TITLE"
    ),
    "apart": Flag(
        list[str],
        "What may not share a vehicle: all, the values of a column, or classes as in food,hazard.",
        "RULE",
    ),
    "overflow_column": _column("The column of each order's price as overflow, or none."),
    "keep_together": Flag(bool, "Keep the rows of one order in one vehicle."),
}
_TIMING = {
    "placed_column": _column("The date on which each order became known."),
    "cancelled_column": _column("The date on which an order was cancelled, if it was."),
    "due_column": _column("The last date on which each order may leave."),
    "consignee_column": _column("Orders with one value here can share a tariff's consignment."),
}
_PRICES = {
    "tariff_bands": Flag(str, "What the tariff's bands measure.", "weight|size|NAME"),
    "tariff_prices": Flag(str, "A price is for a whole consignment, or each unit.", "total|each"),
    "tariff_column": Flag(
        list[str], "A column of the tariff, as in price=Tarif; may be repeated.", "FIELD=TITLE"
    ),
    "tariff_where": Flag(list[str], "Use only these rows of the tariff.", "CONDITION"),
    "zone_column": _column("The orders' column that the tariff or the lane rates go by."),
    "prices_on": Flag(str, "Use the prices that are valid on this date.", "DATE"),
    "vehicle_cost": Flag(float, "The price of a day for each vehicle that has none.", "PRICE"),
    "carbon_price": Flag(float, "Add this price for each tonne of CO2 to the cost.", "PRICE"),
}
_COLUMNS = {
    "date_column": _column("The orders' column of dates."),
    "size_column": _column("The column of sizes."),
    "dimension_columns": Flag(str, "Three columns whose product is the size.", "L,W,H"),
    "weight_column": _column("The column of weights, or none."),
    "quantity_column": _column("The column that repeats a row, or none."),
    "depot_column": _column("The column of depots."),
    "id_column": _column("The column that names each order in load lists, or none."),
    "product_column": _column("The column of SKUs."),
    "rates_column": Flag(
        list[str],
        "A column of the rate card, as in cost='Day rate'; may be repeated.",
        "FIELD=TITLE",
    ),
    "line_totals": Flag(bool, "Sizes and weights are for the whole line, not for one piece."),
    "size_per": Flag(str, "What one size is for.", "piece|line"),
    "weight_per": Flag(str, "What one weight is for.", "piece|line"),
    "per_order": Flag(list[str], "A column whose figure is for the whole order, or none.", "TITLE"),
    "ignore_column": Flag(list[str], "A column to leave unused, without a doubt.", "TITLE"),
    "size_unit": Flag(str, "The orders' unit of size, such as m3, l, ft3 or cm.", "UNIT"),
    "weight_unit": Flag(str, "The orders' unit of weight, such as kg, g or lb.", "UNIT"),
    "capacity_unit": Flag(str, "The rate card's unit of capacity.", "UNIT"),
    "max_weight_unit": Flag(str, "The rate card's unit of weight.", "UNIT"),
    "strict": Flag(bool, "Stop at any doubt that could change the booking."),
    "mapping": _file("Read the tables as this saved file says."),
    "save_mapping": _file("Save how the tables were read, for next time."),
}
_READING = {
    "sheet": Flag(str, "The workbook's sheet of orders.", "NAME"),
    "rates_sheet": Flag(str, "The sheet of rates.", "NAME"),
    "spot_sheet": Flag(str, "The sheet of spot prices.", "NAME"),
    "delivered_sheet": Flag(str, "The sheet of delivered capacity.", "NAME"),
    "tariff_sheet": Flag(str, "The sheet of the tariff.", "NAME"),
    "lane_rates_sheet": Flag(str, "The sheet of lane rates.", "NAME"),
    "products_sheet": Flag(str, "The sheet of products.", "NAME"),
    "decimal": Flag(str, "Where 1,234 could be read either way.", "point|comma"),
    "date_order": Flag(str, "Where 03/04/2026 could be read either way.", "dmy|mdy|ymd"),
    "encoding": Flag(str, "The encoding of text that is not Unicode, such as cp1250.", "NAME"),
    "overlap": Flag(str, "Count rows that are in two files once, or keep all.", "once|keep"),
    "skip_bad_rows": Flag(bool, "Leave out rows with a bad size, weight, quantity or date."),
    "fill_size": Flag(float, "Give this size to rows with a bad one.", "NUMBER"),
    "fill_weight": Flag(float, "Give this weight to rows with a bad one.", "NUMBER"),
    "split_oversize": Flag(bool, "Split orders that no vehicle can take whole."),
}
_SCENARIOS = {
    "period": Flag(str, "What a scenario is; by default, a day.", "day|week|month"),
    "count_empty_days": Flag(bool, "Count dates with no orders as empty days."),
    "start": Flag(str, "First date to use, as 2026-03-01.", "DATE"),
    "end": Flag(str, "Last date to use.", "DATE"),
    "weekday": Flag(str, "Use this weekday only.", "NAME"),
    "depot": Flag(str, "Use this depot only.", "NAME"),
    "where": Flag(
        list[str], "Use only these orders, as in mode=road, 'status!=Void' or 'kg<30'.", "CONDITION"
    ),
    "rates_where": Flag(list[str], "Use only these rows of the rate card.", "CONDITION"),
    "scale_demand": Flag(float, "Multiply the number of orders: 1.2 is 20% growth.", "FACTOR"),
    "unserved_cost": Flag(
        float, "Allow items to stay behind, at this cost per unit of size.", "COST"
    ),
}
# The files go in the first panel, before the command's own flags.
_TABLE_FLAGS: dict[str | None, dict[str, Flag]] = {
    None: FILES,
    "Columns and units": _COLUMNS,
    "Freight rules": _FREIGHT,
    "Prices": _PRICES,
    "Order book and waiting": _TIMING,
    "Reading tables": _READING,
    "Making scenarios": _SCENARIOS,
}


@functools.cache
def _table_parameters() -> list[inspect.Parameter]:
    return [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if flag.kind is bool else None,
            annotation=Annotated[
                flag.kind if flag.kind is bool else flag.kind | None,
                typer.Option(
                    f"--{name.replace('_', '-')}",
                    help=flag.help,
                    metavar=flag.metavar,
                    rich_help_panel=panel,
                ),
            ],
        )
        for panel, flags in _TABLE_FLAGS.items()
        for name, flag in flags.items()
    ]


def with_tables(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the table flags.

    Those that the user sets reach it in its `tables` argument.
    """
    added = _table_parameters()

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        given = {flag.name: arguments.pop(flag.name) for flag in added}
        command(
            {
                name: value
                for name, value in given.items()
                if value is not None and value is not False and value != []
            },
            **arguments,
        )

    own = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for parameter in list(inspect.signature(command).parameters.values())[1:]
    ]
    parameters = [*added[: len(FILES)], *own, *added[len(FILES) :]]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
