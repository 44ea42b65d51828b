"""`read`: an instance from its file, or from orders and rates."""

from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from l2o.core.errors import InputError
from l2o.core.model.instance import Instance
from l2o.formats.dated_prices import with_other_prices
from l2o.formats.files.access import OnNote, PathLike, print_note, read_text, silent
from l2o.formats.files.json_files import read_instance
from l2o.formats.files.public import read_public, read_vector_packing
from l2o.formats.layout.reading import ReadingNeeds
from l2o.formats.mapping import table_options
from l2o.formats.options import TableOptions
from l2o.formats.tables import Tables


def read_file(path: PathLike) -> Instance:
    """An instance file, or a public benchmark file, which starts with a digit."""
    if Path(path).suffix.lower() == ".vbp":
        return read_vector_packing(path)
    is_public = Path(path).suffix.lower() != ".json" and read_text(path).lstrip()[:1].isdigit()
    return read_public(path) if is_public else read_instance(path)


def read(
    path: Any = None,
    rates: Any = None,
    *,
    orders: Any = None,
    spot: Any = None,
    delivered: Any = None,
    tariff: Any = None,
    lane_rates: Any = None,
    products: Any = None,
    note: OnNote = print_note,
    **options: Any,
) -> Instance:
    """An instance from its file, or from an order history and a rate card.

    Doubts that could change the booking go to `note`, and into the `warnings` of plans for this
    instance. With `strict=True` they raise an `InputError`.

    Where prices hold only between dates, the instance has those of the day after the last order.
    `schedule` and `dispatch` read the tables again for dates that have other prices.

    Args:
        path: An instance file or a public benchmark file. Beside `rates`, it is the orders.
        rates: The rate card, unless it is a sheet of the orders' workbook. Each table is a path or
            a DataFrame.
        orders: The order history, with a row for each item or order line. It may be a list of
            tables, a folder or a pattern.
        spot: Spot prices and availability by date.
        delivered: The capacity that booked vehicles delivered, by date.
        tariff: A parcel or groupage carrier's prices, for orders that go as overflow.
        lane_rates: The price of a trip by vehicle and lane.
        products: Sizes and weights by SKU.
        note: A function that receives what was assumed or left out. By default that goes to
            standard error.
        **options: The table flags of `l2o plan`, as in `size_column="volume"`,
            `rates_columns={"cost": "Day rate"}`, `where=["mode=road", "kg<30"]`,
            `ignore_columns=["Toll"]`, `apart=["lane"]`, `class_columns=["goods"]` or
            `limits={"Goods value": "Insured for"}`.
    """
    if path is not None and orders is not None:
        raise InputError("Give an instance file or orders, not both.")
    if rates is None and orders is None and path is not None and not hasattr(path, "itertuples"):
        if options or any(
            table is not None for table in (spot, delivered, tariff, lane_rates, products)
        ):
            raise InputError(
                f"{path}: table options need orders and rates. Give both, or remove the options."
            )
        return read_file(path)
    sources = {
        "orders": path if orders is None else orders,
        "rates": rates,
        "spot": spot,
        "delivered": delivered,
        "tariff": tariff,
        "lane_rates": lane_rates,
        "products": products,
    }
    tables = Tables(sources, table_options(options), ReadingNeeds(), note)
    instance = dict(tables.histories())[""].instance
    for warning in instance.origin.warnings:
        note(f"Warning: {warning}")
    if not tables.price_changes:
        return instance
    one_date = tuple(
        doubt.warning()
        for doubt in tables.doubts
        if any("prices_on" in choice.options for choice in doubt.choices)
    )
    instance.set_origin(replace(instance.origin, one_date_warnings=one_date))
    return with_other_prices(instance, partial(_read_again, tables.sources, tables.options))


def _read_again(sources: dict[str, Any], options: TableOptions, day: date) -> Instance:
    tables = Tables(sources, options, ReadingNeeds(is_priced_by_date=True, prices_of=day), silent)
    return dict(tables.histories())[""].instance
