"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from l2o.core.options import About

OUTPUT = "Output"


def writes(text: str, is_common: bool = False) -> About:
    """For a flag that names a file to write."""
    return About(
        text, group=OUTPUT, is_common=is_common, is_output=True, on_command_line=Path | None
    )


Json = Annotated[
    bool,
    About("Print JSON, and nothing else, on standard output.", flag="json", is_common=True),
]
Output = Annotated[Path | None, writes("Write the JSON to this file.", is_common=True)]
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
    typer.Option(
        metavar="WEEKDAYS",
        help="No order waits until these days, as in sat,sun or none; by default the history's.",
    ),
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
