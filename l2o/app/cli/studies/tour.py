"""`l2o tour`."""

from pathlib import Path
from typing import Annotated

import typer

from l2o.app.cli import flags, inputs
from l2o.app.cli.studies.common import (
    Check,
    Decimal,
    Encoding,
    Gap,
    Seconds,
    Value,
    answered,
    dialect_of,
    recipe_of,
    show,
)
from l2o.report.terminal import note


def tour(
    file: Annotated[
        Path | None,
        typer.Argument(
            help="A TSPLIB file, or a table: from, to, time, and optionally scenario, path."
        ),
    ] = None,
    generate: Annotated[
        str | None, typer.Option(help="A synthetic instance: d1, d2, d3 or d4.")
    ] = None,
    settings: flags.Settings = None,
    method: Annotated[str, typer.Option(help="exact, flow, hedging or mean.")] = "exact",
    value: Value = False,
    time_limit: Seconds = 60,
    gap: Gap = 1e-7,
    seed: flags.Seed = 0,
    as_json: flags.Json = False,
    output: flags.Output = None,
    check: Check = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Fix the order of stops now, when each leg's path is chosen in the day's traffic."""
    from l2o.research.studies.tour import network as networks
    from l2o.research.studies.tour.answer import TourAnswer
    from l2o.research.studies.tour.check import check as checker
    from l2o.research.studies.tour.solve import solve
    from l2o.research.studies.tour.tsplib import read_tsplib

    inputs.require_outputs([output], [file])
    if recipe := recipe_of(networks.NetworkOptions, generate, settings, file is not None, "a file"):
        network = networks.generate(recipe, seed)
    elif file and file.suffix.lower() in (".tsp", ".atsp"):
        network = read_tsplib(file)
    else:
        network = networks.read_times(file, dialect_of(decimal, encoding), note)
    if answer := answered(
        TourAnswer,
        lambda: solve(network, method, time_limit, gap, seed, value),
        lambda each: checker(network, each),
        check,
        as_json,
        output,
    ):
        show(answer, "Expected time", "Tour", [{"stops": " > ".join(answer.tour)}])
