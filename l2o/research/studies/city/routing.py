"""Routes from PyVRP, and what they take in the traffic of each hour."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyvrp
from pyvrp.stop import MaxIterations, MaxRuntime, MultipleCriteria

from l2o.core.runtime.arrays import Floats, Ints
from l2o.research.studies.city.assumptions import Assumptions, CityVehicle

Routes = list[tuple[str, list[int]]]  # a kind of vehicle, and its stops
# PyVRP counts in whole numbers, and its penalties do not follow the currency. So costs are put in
# a unit in which a metre costs at most this much, and a second of overtime at most that much.
METRE_COST = 25
SECOND_COST = 1000


class TimedRoute(NamedTuple):
    km: float
    end: float
    arrivals: list[float]


def route(
    base: Floats,
    points: Floats,
    litres: Ints,
    loads: Routes,
    spare: int,
    assumed: Assumptions,
    seed: int,
    seconds: float,
) -> Routes:
    """Shorter routes for the vehicles of `loads`, and `spare` more of each kind.

    The search starts from `loads`, which fit, so there is always an answer. Routes are planned at
    the day's mean speeds, and time beyond a shift costs overtime.
    """
    places = np.vstack([base, points])
    metres = np.rint(
        1000 * assumed.detour * np.linalg.norm(places[:, None] - places, axis=2)
    ).astype(np.int64)
    kinds = sorted({kind for kind, _ in loads})
    types = []
    durations = []
    dearest_metre = max(assumed.fleet[kind].km_cost for kind in kinds) / 1000
    money = max(dearest_metre / METRE_COST, assumed.overtime_cost / 3600 / SECOND_COST) or 1.0
    for number, kind in enumerate(kinds):
        vehicle = assumed.fleet[kind]
        slowness = 1 + vehicle.congestion_share * (np.mean(assumed.congestion[8:20]) - 1)
        legs = metres * 3.6 * slowness / vehicle.km_per_hour + 60 * vehicle.minutes_a_stop * (
            np.arange(len(places)) > 0
        )
        durations.append(np.rint(legs * (1 - np.eye(len(places)))).astype(np.int64))
        types.append(
            pyvrp.VehicleType(
                num_available=spare + sum(each == kind for each, _ in loads),
                capacity=[vehicle.litres],
                profile=number,
                unit_distance_cost=max(1, round(vehicle.km_cost / 1000 / money)),
                shift_duration=round(3600 * assumed.shift_hours),
                max_overtime=10**8,
                unit_overtime_cost=round(assumed.overtime_cost / 3600 / money),
            )
        )
    clients = [pyvrp.Client(number + 1, [size]) for number, size in enumerate(litres.tolist())]
    data = pyvrp.ProblemData(
        [pyvrp.Location(*place) for place in places],
        clients,
        [pyvrp.Depot(0)],
        types,
        [metres] * len(kinds),
        durations,
    )
    start = pyvrp.Solution(
        data, [pyvrp.Route(data, stops, kinds.index(kind)) for kind, stops in loads]
    )
    stop = MultipleCriteria([MaxIterations(assumed.route_iterations), MaxRuntime(seconds)])
    # The search starts at half of this. A parcel too many must then cost more than its own trip.
    trip = 2 * (METRE_COST * metres.max() + SECOND_COST * np.max(durations))
    penalty = pyvrp.PenaltyParams(max_penalty=max(1.0, 2 * float(trip / np.median(litres))))
    best = pyvrp.solve(
        data,
        stop,
        seed % 2**31,
        collect_stats=False,
        display=False,
        params=pyvrp.SolveParams(penalty=penalty),
        initial_solution=start,
    ).best
    if not best.is_feasible():
        return loads
    return [
        (kinds[each.vehicle_type()], [visit.idx for visit in each.schedule() if visit.is_client()])
        for each in best.routes()
    ]


def drive(
    vehicle: CityVehicle,
    base: Floats,
    stops: Floats | Sequence[Floats],
    start: float,
    assumed: Assumptions,
) -> TimedRoute:
    """Each leg goes at the speed of the hour in which it begins."""
    legs = assumed.detour * np.linalg.norm(np.diff(np.vstack([base, stops, base]), axis=0), axis=1)
    clock = start
    arrivals = list[float]()
    for km in legs.tolist():
        if arrivals:
            clock += vehicle.minutes_a_stop / 60
        slowdown = 1 + vehicle.congestion_share * (assumed.congestion[int(clock) % 24] - 1)
        clock += km / vehicle.km_per_hour * slowdown
        arrivals.append(clock)
    return TimedRoute(float(legs.sum()), clock, arrivals[:-1])
