"""The loads that are kept are arranged for the dock."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

import l2o
from l2o.formats.reading.tables import History
from l2o.report.views.loads import loaded_days
from l2o.solver.packing.placing.dock_merit import relieve
from l2o.solver.packing.placing.dock_rows import Cargo
from l2o.solver.planning.results import dock
from l2o.solver.planning.results.answer import unarranged
from tests.shapes import MONDAY, VAN, piece, shaped

SEMI = {"name": "semi", "inside": [1360, 245, 270], "capacity": 89_964_000, "max_weight": 24_000}


def in_one(vehicle, pieces):
    """The load plan of pieces that all go in one such vehicle."""
    instance = shaped([pieces], offers=(), spot=[vehicle | {"cost": 100}])
    plan = l2o.evaluate({}, instance, gap=0.9)
    assert l2o.verify(plan, instance)
    (day,) = loaded_days(History(instance), plan)
    (load,) = day.load_plans()
    return load


def test_heavy_pallets_stand_on_the_floor_and_around_the_middle():
    load = in_one(SEMI, [piece([120, 80, 100], 23, weight=1000)])
    assert {place.z for place in load.places} == {0}
    assert 0 < load.places[0].x <= 80
    assert not load.warnings()


@pytest.mark.parametrize(("sides", "copies"), [([30, 20, 25], 10), ([600, 10, 10], 20)])
def test_what_fits_across_the_vehicle_is_one_row(sides, copies):
    load = in_one(SEMI, [piece(sides, copies)])
    assert [(step.across, step.high, step.first.x) for step in load.steps] == [(copies, 1, 0)]


def test_a_few_cartons_make_no_thin_wall_up_to_the_roof():
    places = in_one(SEMI, [piece([30, 20, 25], 100)]).places
    assert max(p.z + p.dz for p in places) <= 2 * max(p.x + p.dx for p in places) <= 200


def test_a_heavy_pipe_does_not_lie_on_cartons():
    cartons, pipe = piece([60, 40, 40], 200, weight=12), piece([600, 30, 30], weight=180)
    assert [place.z for place in in_one(SEMI, [cartons, pipe]).places if place.item == 1] == [0]


def test_of_like_pallets_that_must_be_stacked_the_heavy_ones_are_below():
    pieces = [piece([120, 80, 100], 3, weight=weight) for weight in (50, 250)]
    assert {(place.item, place.z) for place in in_one(VAN, pieces).places} == {(1, 0), (0, 100)}


def cargo_of(weights, stackable, ratio=1000):
    """Whole weights serve as their own ranks."""
    heft = np.array(weights)
    return Cargo(
        turns=np.zeros((len(heft), 6, 3), int),
        stackable=np.array(stackable),
        weight=heft.astype(float),
        heft=heft,
        bears=ratio * heft,
        copies=np.ones_like(heft),
        inside=np.array(VAN["inside"]),
        support=1.0,
    )


@pytest.mark.parametrize(
    ("before", "stackable", "after"),
    [
        ([(0, 0, 0), (1, 0, 100)], True, {(1, 0, 0), (0, 0, 100)}),
        ([(0, 0, 0), (1, 0, 100), (2, 120, 0)], False, {(0, 0, 0), (1, 120, 100), (2, 120, 0)}),
        ([(0, 0, 0), (1, 0, 100)], False, {(0, 0, 0), (1, 0, 100)}),
    ],
)
def test_a_pallet_on_a_lighter_one_goes_under_it_or_onto_a_heavier_one(before, stackable, after):
    """Each is given by its item, its distance from the front and its height above the floor."""
    places = np.array([[item, x, 0, z, 120, 80, 100] for item, x, z in before])
    relieve(places, cargo_of([50, 200, 300], [True, stackable, True]))
    assert set(map(tuple, places[:, [0, 1, 3]].tolist())) == after


def test_a_pallet_does_not_go_above_one_that_it_would_crush_to_spare_another():
    """The 300 kg would outweigh the 290 by less than the 200, but under the 290 are 97 kg."""
    stacks = [(0, 0, 0), (1, 0, 50), (2, 120, 0), (3, 120, 50), (4, 120, 100)]
    places = np.array([[item, x, 0, z, 120, 80, 50] for item, x, z in stacks])
    relieve(places, cargo_of([200, 300, 97, 290, 10], [True, False, True, True, True], ratio=3))
    assert places[:, 0].tolist() == [0, 1, 2, 3, 4]


def test_a_lone_heavy_cube_is_moved_by_less_than_its_side():
    load = in_one(VAN, [piece([100, 100, 100], weight=950)])
    assert (load.places[0][1:4], load.warnings()) == ((50, 15, 0), [])


def test_a_dispatch_is_arranged_as_a_plan_is():
    pieces = [piece([100, 100, 100], weight=950)]
    (trip,) = l2o.dispatch(shaped([pieces]), date=MONDAY).bins
    assert trip.places == [(MONDAY, *in_one(VAN, pieces).places[0])]


@pytest.mark.parametrize("work", [0, dock.MOST_WORK])
@pytest.mark.parametrize("support", [0, 0.75, 1])
def test_any_load_stays_valid_and_keeps_its_pieces(support, work, monkeypatch):
    monkeypatch.setattr(dock, "MOST_WORK", work)
    draw = Random(3)

    def any_piece():
        base = draw.choice([[60, 40], [40, 60], [draw.randint(20, 160) / 2, 32.5]])
        sides = [*base, draw.randint(10, 120)]
        return piece(sides, draw.randint(1, 6), draw.random() < 0.7, draw.choice([0, 5, 20, 90]))

    content = shaped([[any_piece() for _ in range(draw.randint(1, 9))] for _ in range(30)])
    days = [
        day.model_copy(update={"up": [draw.choice([(2,), (0,), (0, 1, 2)]) for _ in day.sizes]})
        for day in content.scenarios
    ]
    instance = content.with_scenarios(days).model_copy(update={"support": support})
    plan = l2o.evaluate({}, instance, gap=0.9)
    assert l2o.verify(plan, instance)

    def loads(plan):
        return [load for day in plan.scenarios for load in day.bins]

    before, after = loads(unarranged(plan)), loads(plan)
    assert before != after
    assert [replace(a, places=None) for a in before] == [replace(a, places=None) for a in after]
