from pathlib import Path

import numpy as np
import pytest

from l2o.studies.answers import Fault
from l2o.studies.city.assumptions import Assumptions, assume
from l2o.studies.city.check import check
from l2o.studies.city.demand import Day
from l2o.studies.city.routing import drive, route
from tests.support import EXAMPLES, ROOT

SQUARE = Day(np.array([[0, 1], [1, 1], [1, 0.0]]), np.array([300, 200, 100]), np.full(3, 8))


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
        with pytest.raises(Fault, match=words):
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
    tables = cli(
        "city",
        "--stops",
        EXAMPLES / "studies/stops.csv",
        *flags,
        "--workers",
        1,
        "--map",
        "map.png",
        "--json",
    ).json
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
