"""The answer file of `l2o carriers`."""

from pydantic import BaseModel, Field

from l2o.studies.answers import Answer


class LoadedVehicle(BaseModel):
    carrier: str
    parcels: list[str]


class CarriersAnswer(Answer):
    vehicles: list[LoadedVehicle] = Field(default_factory=list)
    declined: list[str] = Field(default_factory=list)
