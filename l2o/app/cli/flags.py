"""Flags that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from l2o.app.service.settings import FILES, TABLE_FLAGS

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
        for panel, flags in TABLE_FLAGS.items()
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
