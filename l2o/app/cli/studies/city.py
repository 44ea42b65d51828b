"""`l2o city`."""

from pathlib import Path
from typing import Annotated

import typer

from l2o.app.cli import flags, inputs
from l2o.app.cli.output import show_findings
from l2o.app.cli.studies.common import Decimal, Encoding, dialect_of
from l2o.core.runtime.executors import Workers
from l2o.core.runtime.extras import require
from l2o.report.terminal import note, say


def city(
    stops: Annotated[
        Path | None,
        typer.Option(help="A table: size in litres, with x and y in km or latitude and longitude."),
    ] = None,
    settings: flags.Settings = None,
    route_map: Annotated[
        Path | None, typer.Option("--map", help="Write a PNG map of one day's routes.")
    ] = None,
    model: flags.Model = None,
    time_limit: Annotated[
        float,
        typer.Option(metavar="SECONDS", min=0.001, help="Routing is cut short to end by then."),
    ] = 600,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    cluster: flags.Cluster = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Compare a booked mixed fleet with a fixed fleet of vans, in a city centre."""
    require("city", "l2o city")
    from l2o.learning.saved import load_model
    from l2o.report.figures import save_plot
    from l2o.research.studies.city import demand, study
    from l2o.research.studies.city.assumptions import assume
    from l2o.research.studies.city.route_map import route_map as draw

    inputs.require_outputs([output, route_map], [stops])
    assumed = assume(inputs.settings(settings))
    places = (
        demand.read_stops(stops, dialect_of(decimal, encoding), note)
        if stops
        else demand.synthetic_stops(assumed, seed)
    )
    note(
        f"{'' if stops else 'The city is synthetic. '}Costs, speeds and emissions are "
        "assumptions: change them with --set."
    )
    found = study.run_study(
        places, assumed, load_model(model), time_limit, seed, Workers(workers, cluster)
    )
    show_findings(found.findings, as_json, output)
    for caveat in study.caveats(places, assumed):
        say(f"Note: {caveat}", "yellow", stderr=True)
    if route_map:
        note(f"Wrote {save_plot(route_map, draw, found.typical, stops is None, tall=True)}")
