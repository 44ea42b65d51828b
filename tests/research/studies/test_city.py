from pathlib import Path

import numpy as np
import pytest

from l2o.core.errors import VerificationError
from l2o.research.studies.city import policies
from l2o.research.studies.city.assumptions import Assumptions, assume
from l2o.research.studies.city.check import check
from l2o.research.studies.city.demand import Deliveries, Demand, Stops, synthetic_stops
from l2o.research.studies.city.routing import drive, route
from tests.support import EXAMPLES, ROOT

SQUARE = Deliveries(np.array([[0, 1], [1, 1], [1, 0.0]]), np.array([300, 200, 100]), np.full(3, 8))


def test_travel_times_follow_the_hour():
    assumed = assume({"detour": 1, "light_van.km_per_hour": 20, "light_van.minutes_a_stop": 0})
    night, rush = (
        drive(assumed.light_van, np.zeros(2), SQUARE.points, hour, assumed) for hour in (3, 8)
    )
    assert (night.km, night.end - 3, rush.end - 8) == pytest.approx((4, 0.2, 0.2 * 1.7))


def test_routing_uncrosses_a_route_and_the_check_notices_faults():
    assumed, base = assume({"detour": 1}), np.zeros(2)
    routes = route(
        base, SQUARE.points, SQUARE.litres, [("cargo bike", [1, 0, 2])], 0, assumed, 0, 60
    )
    check(SQUARE, base, routes, 4, assumed, {"cargo bike": 1})
    for day, fleet, words in (
        (SQUARE._replace(litres=2 * SQUARE.litres), None, "overfull"),
        (SQUARE, {"light van": 1}, "no vehicle"),
    ):
        with pytest.raises(VerificationError, match=words):
            check(day, base, routes, 4, assumed, fleet)


def test_the_study_on_a_users_stops(cli):
    settings = [
        "days=2",
        "scenarios=20",
        "same_day_shares=0.5",
        "market_shares=0.5",
        "route_iterations=10",
    ]
    flags = [part for setting in settings for part in ("--set", setting)]
    run = cli(
        "city",
        "--stops",
        EXAMPLES / "studies/stops.csv",
        *flags,
        "--workers",
        1,
        "--map",
        "map.png",
        "--json",
    )
    tables = run.json
    assert "The published gains are for 500 deliveries a day" in run.err
    assert 0 <= tables["Table 9: cost above knowing every order"][0]["increase %"] < 40
    cost = tables["Table 8: cost a day"][0]
    assert cost["gain %"] == pytest.approx(
        100 * (1 - cost["consolidated"] / cost["single echelon"])
    )
    assert [row["market"] for row in tables["Table 11: sustainability"]] == [
        "current",
        "downturn",
        "growth",
    ]
    assert Path("map.png").stat().st_size > 10_000


def test_every_assumption_is_documented():
    text = (ROOT / "docs/studies/city.md").read_text()
    assert [name for name in Assumptions.model_fields if f"`{name}`" not in text] == []


def square_demand(**changes):
    """No detours and no traffic. The depot is 8 km west of the satellite."""
    assumed = assume({"detour": 1, "congestion": [1] * 24} | changes)
    return Demand(Stops(SQUARE.points, SQUARE.litres), assumed, 0, 1, 0)


@pytest.mark.parametrize(("booked", "bike"), [({"cargo bike": 1}, 60), ({}, 96)])
def test_what_a_consolidated_day_costs(booked, bike):
    outcome = policies.consolidated(square_demand(shift_hours=0.25), SQUARE, booked, 60)
    hired = outcome.hired
    overtime = 4 / 15 + 3 * 2.5 / 60 - 0.25
    assert outcome.cost == pytest.approx(bike + 4 * 0.05 + 35 * overtime + 60 + 16 * 0.45)
    assert (outcome.km, outcome.kg_co2) == pytest.approx((20, 4 * 0.005 + 16 * 0.6))
    assert hired["cargo bike"] == 1 - len(booked)


def test_what_a_day_of_vans_costs():
    routes, km = [("light van", [2]), ("light van", [0])], 18 + 2 * 65**0.5
    demand, hours = square_demand(shift_hours=1), km / 26 + 2 * 4 / 60
    one, two = (policies.single_echelon(demand, SQUARE, routes, vans) for vans in (1, 2))
    assert one.cost == pytest.approx(195 + 0.25 * km + 35 * (hours - 1))
    assert (two.cost, two.kg_co2) == pytest.approx((390 + 0.25 * km, 0.27 * km))


def test_foresight_books_for_the_day_itself():
    assert policies.book_with_foresight(square_demand(), SQUARE) == {"cargo bike": 1}


def test_routes_do_not_depend_on_the_currency():
    lengths = []
    for rate in (1, 1500, 0.001):
        prices = {"light_van.km_cost": 0.25 * rate, "overtime_cost": 35 * rate}
        assumed = assume({"deliveries": 150, "route_iterations": 30} | prices)
        stops = synthetic_stops(assumed, 0)
        demand = Demand(stops, assumed, 0, 1, 0)
        day = demand.day(policies.TESTING, 0)
        routes = policies.van_routes(demand, day, 60)
        lengths.append(policies.single_echelon(demand, day, routes, 2).km)
    assert lengths == pytest.approx([lengths[0]] * 3)
    assert lengths[0] < 80  # unsorted stops would take over 250 km
