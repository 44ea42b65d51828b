"""Maps by price and demand, on a newsvendor whose figures can be worked out on paper."""

import pytest

import l2o
from l2o.operations.analysis.booking_map import CANNOT_SERVE, with_demand, with_prices
from tests.support import instance, van


def newsvendor(offered=None, **spot):
    days = [
        {"sizes": [10], "counts": [need], "spot": [van(cost=20, **spot)], "probability": chance}
        for need, chance in ((2, 0.6), (4, 0.4))
    ]
    return instance(offers=[van(count=offered)], scenarios=days)


def cells(days, **levels):
    rows = l2o.analyse("map", days, **levels)["map"]
    return {(row["demand_percent"], row["price_percent"]): row for row in rows}


def test_each_cell_has_the_best_booking_and_the_cost_of_keeping_todays():
    found = cells(newsvendor(), price_levels=[1, 0.5, 2.5], demand_levels=[1, 2])
    # Today two vans cost 20 + 0.4 * 40. A third would save 8 for its price of 10.
    expected = {
        (100, 50): (4, 20, 26),
        (100, 100): (2, 36, 36),
        (100, 250): (0, 56, 66),
        (200, 50): (8, 40, 82),
        (200, 100): (4, 72, 92),
        (200, 250): (0, 112, 122),
    }
    assert list(found) == list(expected)
    for place, (vans, cost, kept) in expected.items():
        row = found[place]
        assert row["booked"].get("van", 0) == vans
        assert row["cost"] == pytest.approx(cost)
        assert row["if_unchanged_percent"] == pytest.approx(100 * (kept / cost - 1))
        assert "status" not in row


def test_days_that_cannot_be_served_are_never_priced():
    found = cells(newsvendor(offered=6, count=2), price_levels=[1], demand_levels=[1.5, 3])
    assert found[150, 100]["booked"] == {"van": 4}
    assert found[150, 100]["if_unchanged_percent"] is None
    assert found[150, 100]["status"] == CANNOT_SERVE
    assert found[300, 100] == {"demand_percent": 300, "price_percent": 100, "status": "infeasible"}


def test_discounts_move_with_the_price_and_costs_of_use_do_not():
    offer = van(discounts=[(3, 8)], use_cost=4)
    (moved,) = with_prices(instance(offers=[offer], scenarios=[{"sizes": [1]}]), 1.5).offers
    assert (moved.cost, moved.discounts, moved.use_cost) == (15, ((3, 12),), 4)


def test_more_demand_has_all_the_items_of_less():
    days = instance(offers=[van()], scenarios=[{"sizes": [1 + n / 100 for n in range(200)]}])
    less, same, more = (with_demand(days, level, 0).scenarios[0] for level in (0.7, 1, 1.3))
    assert set(less.sizes) < set(with_demand(days, 0.8, 0).scenarios[0].sizes)
    assert same.copies == days.scenarios[0].copies
    assert [sum(less.copies), sum(more.copies)] == pytest.approx([140, 260], abs=15)


def test_the_command_draws_cells_of_every_kind(cli):
    l2o.write(newsvendor(offered=6, count=2), "i.json")
    done = cli("analyse", "map", "i.json", "--demand-levels=1,1.5,3", "--plot=m.png", "--json")
    assert len(done.json["map"]) == 15
    with open("m.png", "rb") as picture:
        assert picture.read(4) == b"\x89PNG"
    assert cli("analyse", "map", "i.json", "--price-levels=0").status == 2
