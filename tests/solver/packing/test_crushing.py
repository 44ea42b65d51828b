"""No piece is above one that it far outweighs."""

from itertools import permutations
from random import Random

import pytest

import l2o
from l2o.solver.planning.results.answer import unarranged
from tests.shapes import MONDAY, RULE, VAN, piece, shaped, slabs
from tests.solver.packing.test_placing import packed

BY_SPOT = {"offers": (), "spot": [VAN | {"cost": 100, "max_weight": None}]}


def crushed(weights, places):
    """The weights of each piece and of one above it that is too heavy. It uses no l2o."""
    return [
        (weights[low.item], weights[high.item])
        for low, high in permutations(places, 2)
        if low.z < high.z
        and -high.dx < high.x - low.x < low.dx
        and -high.dy < high.y - low.y < low.dy
        and weights[high.item] > max(3 * weights[low.item], 40)
    ]


@pytest.mark.parametrize(
    ("lower", "upper", "vans"),
    [(6, 700, 2), (300, 500, 1), (1, 40, 1), (1, 40.01, 2), (33.3, 99.9, 1), (33.3, 99.91, 2)],
)
def test_a_piece_goes_on_another_unless_it_far_outweighs_it(lower, upper, vans):
    free = shaped([slabs(lower, upper)], **BY_SPOT)
    ruled = free.model_copy(update={"crushing": RULE})
    stacked = packed(free, 1)
    assert (stacked.expected_cost, packed(ruled, 1).expected_cost) == (100, 100 * vans)
    assert ("which it could crush" in (l2o.verify(stacked, ruled).fault or "")) == (vans == 2)


def test_what_only_the_rule_keeps_out_is_not_called_infeasible():
    instance = shaped([slabs(6, 700)], spot=(), crushing=RULE)
    assert l2o.evaluate({"van": 1}, instance, time_limit=0.2).status == "unknown"


def test_cartons_fill_the_room_above_the_pallets():
    pieces = [piece([60, 40, 40], 24, weight=6), piece([80, 120, 110], 3, weight=250)]
    (load,) = packed(shaped([pieces], **BY_SPOT, crushing=RULE), 1).scenarios[0].bins
    assert {place.z for place in load.places if place.item == 1} == {0}


@pytest.mark.parametrize("support", [0, 0.75, 1])
def test_random_loads_keep_the_rule_before_and_after_they_are_arranged(support):
    draw = Random(support)

    def any_piece():
        sides = [*draw.choice([[60, 40], [120, 80], [draw.randint(20, 130), 40]]), 20]
        sides[2] *= draw.randint(1, 4)
        weight = draw.choice([0, 5, 20, 45, 60, 130, 180, 400])
        return piece(sides, draw.randint(1, 9), draw.random() < 0.85, weight)

    def faults(instance, plan):
        days = zip(instance.scenarios, plan.scenarios, strict=True)
        return [crushed(day.weights, load.places) for day, own in days for load in own.bins]

    days = [[any_piece() for _ in range(draw.randint(2, 12))] for _ in range(25)]
    free = shaped(days, **BY_SPOT, support=support)
    ruled = free.model_copy(update={"crushing": RULE})
    plan = packed(ruled, 7)  # enough rounds for joined blocks
    assert not any(faults(ruled, plan) + faults(ruled, unarranged(plan)))
    careless = packed(free, 1)
    assert any(faults(free, careless))
    assert not l2o.verify(careless, ruled)


def test_a_dispatch_and_a_schedule_keep_the_rule():
    history = shaped([slabs(6, 700)] * 14, crushing=RULE)
    today = history.with_scenarios(history.scenarios[:1])
    assert l2o.dispatch(today, date=MONDAY).hired == {"van": 2}
    assert [day.booked for day in l2o.schedule(history, days=1).days] == [{"van": 2}]
