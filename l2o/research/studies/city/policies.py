"""One day under each policy: consolidation through a satellite, and vans from the depot."""

from math import ceil
from typing import Any, NamedTuple

import numpy as np

from l2o.core.model.instance import Instance, Offer, Scenario, Spot
from l2o.core.model.plan import Plan
from l2o.core.runtime.arrays import Floats
from l2o.learning.methods.api import evaluate, plan
from l2o.research.studies.city.assumptions import Assumptions
from l2o.research.studies.city.demand import Deliveries, Demand
from l2o.research.studies.city.routing import Routes, drive, route

BOOKING, TUNING, TESTING = range(3)
SATELLITE = np.zeros(2)
VAN = "light van"


class Performance(NamedTuple):
    cost: float
    km: float
    kg_co2: float
    hours: float  # spent on trips
    parcels: int
    mean_arrival: float
    routes: Routes
    hired: dict[str, int]  # on the day, by kind


def depot(demand: Demand) -> Floats:
    return np.array(
        [demand.stops.points[:, 0].min() - demand.assumed.depot_km / demand.assumed.detour, 0]
    )


def _instance(days: list[Deliveries], assumed: Assumptions, kinds: list[str]) -> Instance:
    offers = tuple(
        Offer(name=name, capacity=assumed.fleet[name].litres, cost=assumed.fleet[name].day_cost)
        for name in kinds
    )
    spot = tuple(
        Spot(name=offer.name, capacity=offer.capacity, cost=offer.cost * (1 + assumed.spot_premium))
        for offer in offers
    )
    return Instance(
        offers=offers,
        scenarios=tuple(Scenario(sizes=day.litres.tolist(), spot=spot) for day in days),
    )


def _loads(packed: Plan) -> Routes:
    assert packed.scenarios, packed.reason
    return [(load.offer, [item for item, _ in load.items]) for load in packed.scenarios[0].bins]


def book(demand: Demand, model: Any) -> Plan:
    days = [demand.day(BOOKING, number) for number in range(demand.assumed.scenarios)]
    return plan(
        _instance(days, demand.assumed, list(demand.assumed.fleet)),
        "learned",
        model=model,
        loads=False,
    )


def book_with_foresight(demand: Demand, day: Deliveries) -> dict[str, int]:
    """The cheapest fleet for someone who knows this day's orders when booking."""
    known = _instance([day], demand.assumed, list(demand.assumed.fleet))
    return plan(known, "exact", time_limit=1, gap=1e-3, loads=False).booked


def consolidated(
    demand: Demand, day: Deliveries, booked: dict[str, int], seconds: float
) -> Performance:
    """Feeders bring all parcels after the last order; the fleet is topped up, and leaves."""
    assumed = demand.assumed
    feeder = demand.assumed.feeder
    packed = evaluate(
        booked, _instance([day], assumed, list(assumed.fleet)), time_limit=1, gap=1e-3
    )
    routes = route(
        SATELLITE, day.points, day.litres, _loads(packed), 0, assumed, demand.seed, seconds
    )
    haul = drive(feeder, depot(demand), [SATELLITE], day.hour.max(), assumed)
    feeders = ceil(day.litres.sum() / feeder.litres)
    start = haul.arrivals[0] + feeder.minutes_a_stop / 60
    trips = [
        (
            assumed.fleet[kind],
            drive(assumed.fleet[kind], SATELLITE, day.points[stops], start, assumed),
        )
        for kind, stops in routes
    ]
    hours = [trip.end - start for _, trip in trips]
    overtime = assumed.overtime_cost * sum(max(0, each - assumed.shift_hours) for each in hours)
    driven = [*trips, *[(feeder, haul)] * feeders]
    assert packed.scenarios and packed.expected_cost is not None
    hired = [load.offer for load in packed.scenarios[0].bins if load.stage == "spot"]
    return Performance(
        cost=packed.expected_cost
        + feeders * feeder.day_cost
        + overtime
        + sum(vehicle.km_cost * trip.km for vehicle, trip in driven),
        km=sum(trip.km for _, trip in driven),
        kg_co2=sum(vehicle.kg_co2_per_km * trip.km for vehicle, trip in driven),
        hours=sum(hours) + feeders * (haul.end - day.hour.max()),
        parcels=len(day.litres),
        mean_arrival=float(np.mean([hour for _, trip in trips for hour in trip.arrivals])),
        routes=routes,
        hired={kind: hired.count(kind) for kind in assumed.fleet},
    )


def van_routes(demand: Demand, day: Deliveries, seconds: float) -> Routes:
    """Each time orders arrive, they are routed as new trips from the depot."""
    routes: Routes = []
    for hour in np.unique(day.hour):
        wave = np.flatnonzero(day.hour == hour)
        part = Deliveries(day.points[wave], day.litres[wave], day.hour[wave])
        packed = evaluate({}, _instance([part], demand.assumed, [VAN]), time_limit=1, gap=1e-3)
        found = route(
            depot(demand),
            part.points,
            part.litres,
            _loads(packed),
            2,
            demand.assumed,
            demand.seed,
            seconds * len(wave) / len(day.hour),
        )
        routes += [
            (kind, wave[stops].tolist())
            for kind, stops in sorted(found, key=lambda each: -len(each[1]))
        ]
    return routes


def single_echelon(demand: Demand, day: Deliveries, routes: Routes, vans: int) -> Performance:
    """Each trip goes to the van that is free first. A van's shift begins with its first trip."""
    assumed = demand.assumed
    van = demand.assumed.light_van
    began: list[float | None] = [None] * vans
    free = [0.0] * vans
    trips = []
    hours = 0.0
    for _, stops in routes:
        chosen = int(np.argmin(free))
        start = max(free[chosen], day.hour[stops].max())
        trips.append(drive(van, depot(demand), day.points[stops], start, assumed))
        began[chosen] = start if began[chosen] is None else began[chosen]
        free[chosen] = trips[-1].end
        hours += trips[-1].end - start
    overtime = sum(
        max(0, end - start - assumed.shift_hours)
        for start, end in zip(began, free, strict=True)
        if start is not None
    )
    km = sum(trip.km for trip in trips)
    return Performance(
        cost=vans * van.day_cost + km * van.km_cost + overtime * assumed.overtime_cost,
        km=km,
        kg_co2=km * van.kg_co2_per_km,
        hours=hours,
        parcels=len(day.litres),
        mean_arrival=float(np.mean([hour for trip in trips for hour in trip.arrivals])),
        routes=routes,
        hired={},
    )


def fleet_size(demand: Demand, days: int, seconds: float) -> int:
    """The cheapest fixed fleet, on days of its own."""
    tried = [
        (day, van_routes(demand, day, seconds))
        for day in (demand.day(TUNING, number) for number in range(days))
    ]
    sizes = range(1, max(len(routes) for _, routes in tried) + 1)
    return min(
        sizes,
        key=lambda vans: sum(
            single_echelon(demand, day, routes, vans).cost for day, routes in tried
        ),
    )
