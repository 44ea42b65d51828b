"""The answer file of `l2o carriers`."""

from pydantic import BaseModel, Field

from l2o.research.studies.answers import StudyAnswer


class LoadedVehicle(BaseModel):
    carrier: str
    parcels: list[str]


class CarriersAnswer(StudyAnswer):
    vehicles: list[LoadedVehicle] = Field(default_factory=list)
    declined: list[str] = Field(default_factory=list)
