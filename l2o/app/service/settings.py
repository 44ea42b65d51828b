"""Every setting of how tables are read. The command line shows each as a flag."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any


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
    "price": Flag(list[str], "Try another price for each unit, as in van=90.", "NAME=PRICE"),
    "spot_price": Flag(list[str], "Try another spot price, as in van=150.", "NAME=PRICE"),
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
    "overlap": Flag(
        str,
        "Of orders in two files: count them once, keep only what the later file has for its "
        "dates, or keep all.",
        "once|latest|keep",
    ),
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
TABLE_FLAGS: dict[str | None, dict[str, Flag]] = {
    None: FILES,
    "Columns and units": _COLUMNS,
    "Freight rules": _FREIGHT,
    "Prices": _PRICES,
    "Order book and waiting": _TIMING,
    "Reading tables": _READING,
    "Making scenarios": _SCENARIOS,
}
# The flags whose values are the entries of an option of another name.
LISTS = {"class_column": "class_columns", "ignore_column": "ignore_columns"}
PAIRS = {"rates_column": "rates_columns", "tariff_column": "tariff_columns", "limit": "limits"}
PAIRS |= {"price": "prices", "spot_price": "spot_prices"}
