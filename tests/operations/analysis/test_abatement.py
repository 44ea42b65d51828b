"""One vehicle a day is needed. A diesel van costs 100 and emits 50 kg."""

from dataclasses import replace

import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.operations.analysis import abatement as module
from l2o.operations.analysis.abatement import abatement
from tests.support import instance, van

DIESEL = van(10, 100, "diesel", co2=50)


def depot(*others, days=([10],), spot=()):
    scenarios = [{"sizes": sizes, "spot": spot} for sizes in days]
    return instance(offers=[DIESEL, *others], scenarios=scenarios)


def found_for(problem, seconds=600):
    return abatement(problem, l2o.plan(problem), Budget(seconds))


@pytest.mark.parametrize("price", [101, 110, 150, 400])
def test_a_tonne_costs_the_extra_price_over_the_co2_saved(price):
    found = found_for(depot(van(10, price, "electric", co2=10)))
    assert (found.booked, found.kg_less) == ({"electric": 1}, 40)
    assert found.cost_a_tonne == pytest.approx((price - 100) / 0.04)


def test_the_cheapest_step_comes_before_the_largest():
    found = found_for(depot(van(10, 102, "hybrid", co2=40), van(10, 160, "electric", co2=0)))
    assert (found.booked, found.kg_less) == ({"hybrid": 1}, 10)
    assert found.cost_a_tonne == pytest.approx(200)


def test_an_idle_vehicle_is_paid_for_but_emits_nothing():
    found = found_for(depot(van(10, 110, "electric", co2=10), days=([10], [])))
    assert (found.kg_less, found.cost_a_tonne) == pytest.approx((20, 10 / 0.02))


def test_other_loads_count_though_the_booking_stays():
    """On one day in four, a second vehicle is hired."""
    spot = [van(10, 200, "old", co2=130), van(10, 208, "new", co2=50)]
    found = found_for(depot(days=([10], [10], [10], [10, 10]), spot=spot))
    assert found.booked == {"diesel": 1}
    assert (found.kg_less, found.cost_a_tonne) == pytest.approx((80 / 4, 8 / 0.08))


@pytest.mark.parametrize(
    "other",
    [van(10, 120, "dirtier", co2=60), van(10, 100.001, "alike", co2=49.9), van(10, 900, "dear")],
)
def test_there_is_no_figure_without_a_real_saving_at_a_sane_price(other):
    assert found_for(depot(other)) is None


def test_there_is_no_figure_without_factors_or_time_or_from_an_unfinished_search(monkeypatch):
    def cut_short(*given, **more):
        return replace(l2o.plan(*given, **more), stopped_by="time_limit", gap=0.3)

    assert found_for(instance(offers=[van()], scenarios=[{"sizes": [10]}])) is None
    problem = depot(van(10, 110, "electric", co2=10))
    assert found_for(problem, seconds=0) is None
    assert abatement(problem, cut_short(problem), Budget(600)) is None
    monkeypatch.setattr(module, "plan", cut_short)
    assert found_for(problem) is None
