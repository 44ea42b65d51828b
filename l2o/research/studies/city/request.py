"""The options of `l2o city`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from l2o.core.generators.request import RandomSeed, about_settings
from l2o.core.options import About
from l2o.learning.methods.request import BookingModel
from l2o.pipeline.request import ClusterAddress, WorkerCount
from l2o.research.studies.request import (
    TableDialect,
    about_file,
)


@dataclass(frozen=True, kw_only=True)
class CityRequest(TableDialect):
    """Which city to study, and under which assumptions."""

    stops: Annotated[
        Path | None,
        about_file("A table: size in litres, with x and y in km or latitude and longitude."),
    ] = None
    settings: Annotated[
        Mapping[str, Any], about_settings("An assumption, such as a cost or a speed.")
    ] = field(default_factory=dict)
    map: Annotated[
        Path | None,
        About(
            "Write a PNG map of one day's routes.",
            is_common=True,
            is_output=True,
            on_command_line=Path | None,
        ),
    ] = None
    model: BookingModel = None
    time_limit: Annotated[
        float,
        Field(ge=0.001),
        About("Routing is cut short to end by then.", metavar="SECONDS", is_common=True),
    ] = 600
    seed: RandomSeed = 0
    workers: WorkerCount = None
    cluster: ClusterAddress = None
