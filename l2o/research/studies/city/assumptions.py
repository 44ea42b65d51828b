"""Every figure of the study. Only those marked "Bruni" have a source; the rest are assumptions."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from l2o.core.errors import InputError, suggest
from l2o.core.messages import option
from l2o.core.model.validation import Record, validate

Above0 = Annotated[float, Field(gt=0, le=1e7)]
From0 = Annotated[float, Field(ge=0, le=1e7)]
Hour = Annotated[float, Field(ge=0, le=24)]
Share = Annotated[float, Field(ge=0, le=1)]


class CityVehicle(Record):
    litres: Annotated[int, Field(ge=1, le=10**7)]
    day_cost: From0  # the driver's shift included
    km_cost: From0
    kg_co2_per_km: From0  # fuel or electricity, and its production
    km_per_hour: Above0  # in free traffic
    minutes_a_stop: From0
    congestion_share: Share = 1  # how much of the traffic's delay it suffers


class Assumptions(Record):
    width_km: Above0 = 2.8  # Bruni
    height_km: Above0 = 2.4  # Bruni
    deliveries: int = Field(500, ge=1, le=3000)  # Bruni
    same_day_shares: list[Share] = Field([0.1, 0.3, 0.5, 0.7, 1.0])  # Bruni
    market_shares: list[Share] = Field([0.1, 0.5, 0.7])  # Bruni: those of Table 11
    downturn: Annotated[float, Field(gt=0, le=3)] = 0.7  # Bruni
    growth: Annotated[float, Field(gt=0, le=3)] = 1.3  # Bruni
    working_days: int = Field(360, ge=1, le=366)  # Bruni
    days: int = Field(10, ge=1, le=1000)  # Bruni: Monte Carlo runs
    scenarios: int = Field(110, ge=1, le=2000)  # Bruni
    median_litres: Above0 = 18
    size_spread: From0 = 0.8  # of the logarithm of a parcel's size
    largest_litres: Above0 = 200
    same_day_swing: Share = 0.5  # same-day orders vary by this share either way
    detour: Above0 = 1.3  # street distance over straight distance
    depot_km: From0 = 8  # from the edge of the centre
    start_hour: Hour = 8
    order_hours: list[Hour] = Field(
        [9, 11, 13], min_length=1
    )  # when same-day orders reach the depot
    shift_hours: Above0 = 8
    overtime_cost: From0 = 35  # an hour
    spot_premium: From0 = 0.6
    # Travel time over that in free traffic, from midnight on.
    congestion: list[Above0] = Field(
        [1] * 7
        + [1.4, 1.7, 1.5, 1.25, 1.2, 1.3, 1.3, 1.2, 1.25, 1.45, 1.7, 1.6, 1.3, 1.1, 1, 1, 1],
        min_length=24,
        max_length=24,
    )
    route_iterations: int = Field(300, ge=1)
    cargo_bike: CityVehicle = CityVehicle(
        litres=600,
        day_cost=60,
        km_cost=0.05,
        kg_co2_per_km=0.005,
        km_per_hour=15,
        minutes_a_stop=2.5,
        congestion_share=0.2,
    )
    electric_van: CityVehicle = CityVehicle(
        litres=2000,
        day_cost=160,
        km_cost=0.12,
        kg_co2_per_km=0.07,
        km_per_hour=26,
        minutes_a_stop=4,
    )
    light_van: CityVehicle = CityVehicle(
        litres=2500,
        day_cost=195,
        km_cost=0.25,
        kg_co2_per_km=0.27,
        km_per_hour=26,
        minutes_a_stop=4,
    )
    # From the depot to the satellite in the centre; its day cost is paid for each trip.
    feeder: CityVehicle = CityVehicle(
        litres=20_000,
        day_cost=60,
        km_cost=0.45,
        kg_co2_per_km=0.6,
        km_per_hour=30,
        minutes_a_stop=20,
    )

    @property
    def fleet(self) -> dict[str, CityVehicle]:
        return {
            "cargo bike": self.cargo_bike,
            "electric van": self.electric_van,
            "light van": self.light_van,
        }


def assume(changes: Mapping[str, Any]) -> Assumptions:
    """The defaults with `changes`, in which `cargo_bike.day_cost` names a vehicle's figure."""
    content = Assumptions().model_dump()
    for name, value in changes.items():
        outer, _, inner = name.partition(".")
        if inner and not isinstance(content.get(outer), dict):
            raise InputError(
                f"'{outer}' is no vehicle. "
                f"{suggest(outer, ('cargo_bike', 'electric_van', 'light_van', 'feeder'))}"
            )
        if inner:
            content[outer][inner] = value
        else:
            content[name] = (
                [value]
                if isinstance(content.get(name), list) and not isinstance(value, list)
                else value
            )
    return validate(Assumptions, content, str(option("settings")))
