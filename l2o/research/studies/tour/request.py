"""The options of `l2o tour`."""

from dataclasses import dataclass
from typing import Annotated

from l2o.research.studies.request import (
    StudyRequest,
    TableDialect,
    WithValue,
    about_generator,
    about_method,
)


@dataclass(frozen=True, kw_only=True)
class TourRequest(TableDialect, StudyRequest):
    """How to choose the order of the stops."""

    generate: Annotated[str | None, about_generator("d1, d2, d3 or d4")] = None
    method: Annotated[str, about_method("exact, flow, hedging or mean")] = "exact"
    value: WithValue = False
