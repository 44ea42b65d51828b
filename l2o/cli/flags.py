"""Flags that several commands share."""

import functools
import inspect
from collections.abc import Callable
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
Loads = Annotated[bool, typer.Option("--loads", help="Include every day's loads.")]
LoadList = Annotated[Path | None, typer.Option(help="Write the loads to this .csv or .xlsx file.")]
Report = Annotated[Path | None, typer.Option(help="Write an HTML report to this file.")]
Holidays = Annotated[
    str | None, typer.Option(metavar="COUNTRY", help="Public holidays, such as DE or DE-BY.")
]
Calendar = Annotated[
    Path | None,
    typer.Option(help="Your own figures by date, past and future, such as a promotion."),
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

FILES = {
    "orders": "Order history: CSV, TSV, xlsx or Parquet, a row per item.",
    "rates": "Rate card: name, capacity, cost, and optionally count, spot_cost, max_weight.",
    "spot": "Spot prices and availability by date.",
    "delivered": "Capacity delivered by date.",
}
_READING: dict[str, tuple[type, str]] = {
    "date_column": (str, "The orders' column of dates."),
    "size_column": (str, "The column of sizes."),
    "dimension_columns": (str, "Three columns whose product is the size, as length,width,height."),
    "weight_column": (str, "The column of weights, or none."),
    "quantity_column": (str, "The column that repeats a row, or none."),
    "depot_column": (str, "The column of depots."),
    "sheet": (str, "The workbook's sheet of orders."),
    "rates_sheet": (str, "The sheet of rates."),
    "spot_sheet": (str, "The sheet of spot prices."),
    "delivered_sheet": (str, "The sheet of delivered capacity."),
    "decimal": (str, "point or comma, where 1,234 could be read either way."),
    "date_order": (str, "dmy, mdy or ymd, where 03/04/2026 could be read either way."),
    "encoding": (str, "The encoding of text that is not Unicode, such as cp1250."),
    "skip_bad_rows": (bool, "Leave out rows with a bad size, weight, quantity or date."),
    "fill_size": (float, "Give this size to rows with a bad one."),
    "fill_weight": (float, "Give this weight to rows with a bad one."),
}
_SCENARIOS: dict[str, tuple[type, str]] = {
    "period": (str, "What a scenario is: day (default), week or month."),
    "count_empty_days": (bool, "Count dates with no orders as empty days."),
    "start": (str, "First date to use, as 2026-03-01."),
    "end": (str, "Last date to use."),
    "weekday": (str, "Use this weekday only."),
    "depot": (str, "Use this depot only."),
    "scale_demand": (float, "Multiply the number of orders: 1.2 is 20% growth."),
    "unserved_cost": (float, "Allow items to stay behind, at this cost per unit of size."),
}
_TABLE_FLAGS: dict[str, dict[str, tuple[Any, str]]] = {
    "Tables": {name: (Path, text) for name, text in FILES.items()},
    "Reading tables": _READING,
    "Making scenarios": _SCENARIOS,
}


def with_tables(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the table flags.

    Those that the user sets reach it in its `tables` argument.
    """
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if kind is bool else None,
            annotation=Annotated[
                kind if kind is bool else kind | None,
                typer.Option(f"--{name.replace('_', '-')}", help=text, rich_help_panel=panel),
            ],
        )
        for panel, flags in _TABLE_FLAGS.items()
        for name, (kind, text) in flags.items()
    ]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        given = {flag.name: arguments.pop(flag.name) for flag in added}
        command(
            {
                name: value
                for name, value in given.items()
                if value is not None and value is not False
            },
            **arguments,
        )

    parameters = [*list(inspect.signature(command).parameters.values())[1:], *added]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
