"""The answer file of `l2o carriers`, and its check, which uses none of the solvers' code."""

from collections import Counter

from pydantic import BaseModel, Field

from l2o.core.model.numbers import exact
from l2o.research.studies.answers import StudyAnswer, require, require_close, require_sound_bound
from l2o.research.studies.carriers.tender import Tender


class LoadedVehicle(BaseModel):
    carrier: str
    parcels: list[str]


class CarriersAnswer(StudyAnswer):
    study = "carriers"

    vehicles: list[LoadedVehicle] = Field(default_factory=list)
    declined: list[str] = Field(default_factory=list)


def check(tender: Tender, answer: CarriersAnswer) -> None:
    parcels = {parcel.name: parcel for parcel in tender.parcels}
    number_of = {carrier.name: number for number, carrier in enumerate(tender.carriers)}
    cost = 0.0
    placed = Counter[str](answer.declined)
    for vehicle in answer.vehicles:
        number = number_of[vehicle.carrier]
        carrier = tender.carriers[number]
        load = [parcels[name] for name in vehicle.parcels]
        require(
            sum(exact(parcel.size) for parcel in load) <= exact(carrier.capacity),
            f"a vehicle of {carrier.name} is overfull",
        )
        cost += carrier.cost - sum(parcel.profits[number] for parcel in load)
        placed.update(vehicle.parcels)
    require(placed == Counter(list(parcels)), "a parcel is lost or loaded twice")
    require(
        not any(parcels[name].compulsory for name in answer.declined),
        "a compulsory parcel is declined",
    )
    used = Counter(vehicle.carrier for vehicle in answer.vehicles)
    for carrier in tender.carriers:
        require(used[carrier.name] >= carrier.min_count, f"{carrier.name} is below its minimum")
        require(
            carrier.count is None or used[carrier.name] <= carrier.count,
            f"{carrier.name} is above its count",
        )
    require(
        tender.max_vehicles is None or used.total() <= tender.max_vehicles,
        "there are too many vehicles",
    )
    require_close(answer.cost, cost, "the cost")
    require_sound_bound(cost, answer.lower_bound, answer.status)
