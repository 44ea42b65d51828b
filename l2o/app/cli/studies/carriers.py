"""`l2o carriers`."""

from collections import Counter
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
    answered,
    dialect_of,
    recipe_of,
    show,
)
from l2o.report.terminal import note

MOST_VEHICLES_LISTED = 12


def carriers(
    parcels: Annotated[
        Path | None,
        typer.Option(
            help="A table: size, and optionally name, compulsory, profit, profit CARRIER."
        ),
    ] = None,
    fleet: Annotated[
        Path | None,
        typer.Option(
            "--carriers", help="A table: name, capacity, cost, and optionally count, min_count."
        ),
    ] = None,
    max_vehicles: Annotated[
        int | None, typer.Option(min=0, max=10**9, help="Over all carriers.")
    ] = None,
    generate: Annotated[
        str | None, typer.Option(help="A synthetic instance: class 0, 1, 2 or 3, or tender.")
    ] = None,
    settings: flags.Settings = None,
    method: Annotated[str, typer.Option(help="auto, mip, bfd, bp, ba, gasp or mbm.")] = "auto",
    time_limit: Seconds = 60,
    gap: Gap = 1e-4,
    seed: flags.Seed = 0,
    as_json: flags.Json = False,
    output: flags.Output = None,
    check: Check = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Assign parcels to carriers, when each parcel's profit depends on its carrier."""
    from l2o.research.studies.carriers import tender as tenders
    from l2o.research.studies.carriers.answer import CarriersAnswer
    from l2o.research.studies.carriers.check import check as checker
    from l2o.research.studies.carriers.solve import solve

    inputs.require_outputs([output], [parcels, fleet])
    if recipe := recipe_of(
        tenders.TenderOptions,
        generate,
        settings,
        bool(parcels and fleet),
        "--parcels and --carriers",
    ):
        tender = tenders.generate(recipe, seed).model_copy(update={"max_vehicles": max_vehicles})
    else:
        tender = tenders.read_tender(
            parcels, fleet, max_vehicles, dialect_of(decimal, encoding), note
        )
    if answer := answered(
        CarriersAnswer,
        lambda: solve(tender, method, time_limit, gap, seed),
        lambda each: checker(tender, each),
        check,
        as_json,
        output,
    ):
        vehicles = answer.vehicles
        rows = [
            {
                "carrier": name,
                "vehicles": count,
                "parcels": sum(len(v.parcels) for v in vehicles if v.carrier == name),
            }
            for name, count in Counter(vehicle.carrier for vehicle in vehicles).items()
        ]
        show(
            answer,
            "Net cost",
            f"{len(answer.declined)} parcels declined",
            [each.model_dump() for each in vehicles]
            if len(vehicles) <= MOST_VEHICLES_LISTED
            else rows,
        )
