"""The options of `l2o carriers`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import Field

from l2o.core.options import About
from l2o.research.studies.request import (
    StudyGap,
    StudyRequest,
    TableDialect,
    about_file,
    about_generator,
    about_method,
)


@dataclass(frozen=True, kw_only=True)
class CarriersRequest(TableDialect, StudyRequest):
    """Which parcels to assign to which carriers, and how."""

    parcels: Annotated[
        Path | None,
        about_file("A table: size, and optionally name, compulsory, profit, profit CARRIER."),
    ] = None
    carriers: Annotated[
        Path | None, about_file("A table: name, capacity, cost, and optionally count, min_count.")
    ] = None
    max_vehicles: Annotated[
        Annotated[int, Field(ge=0, le=10**9)] | None,
        About("The most vehicles of all carriers together.", is_common=True),
    ] = None
    generate: Annotated[str | None, about_generator("class 0, 1, 2 or 3, or tender")] = None
    method: Annotated[str, about_method("auto, mip, bfd, bp, ba, gasp or mbm")] = "auto"
    gap: StudyGap = 1e-4
