"""The verifier of places, on loads that are made by hand."""

from datetime import date

import pytest

import l2o
from l2o.core.errors import InputError
from l2o.core.model.dispatch import Ledger
from l2o.core.verification.verdict import check_ledger
from l2o.formats.files.json_files import instance_from, plan_from
from tests.support import instance, van

DAY = "2026-07-06"
BOX, GLASS = [0, 0, 0, 0, 0.4, 0.2, 0.1], [1, 0.1, 0, 0.1, 0.4, 0.2, 0.2]


def rules(support=0.75, **day):
    day = {"sizes": [1, 1, 1], "sides": [[0.4, 0.2, 0.1], [0.4, 0.2, 0.2], None]} | day
    day = {"name": DAY, "stackable": [True, False, True]} | day
    return instance(support=support, scenarios=[day | {"spot": [van(inside=[0.6, 0.4, 0.4])]}])


def verdict(places, **changes):
    load = {"offer": "van", "stage": "spot", "items": [[0, 1], [1, 1], [2, 1]], "places": places}
    content = {"booked": {}, "booking_cost": 0, "expected_cost": 10}
    plan = plan_from(content | {"scenarios": [{"cost": 10, "bins": [load]}]}, "plan")
    return l2o.verify(plan, rules(**changes))


def test_decimals_touch_and_carry_exactly():
    assert verdict([BOX, GLASS])
    assert verdict([[0, 0.2, 0.2, 0, 0.4, 0.2, 0.1], [1, 0, 0, 0, 0.2, 0.4, 0.2]])
    assert verdict([BOX, [1, 0.1, 0.2, 0.2, 0.4, 0.2, 0.2]], support=0)


@pytest.mark.parametrize(
    ("places", "changes", "fault"),
    [
        (None, {}, "has 0 places for sizes[0], and needs 1"),
        ([BOX, GLASS, [2, 0, 0.3, 0, 0.1, 0.1, 0.1]], {}, "has 1 places for sizes[2], and needs 0"),
        ([BOX, GLASS, [7, *BOX[1:]]], {}, "has 1 places for sizes[7], and needs 0"),
        (
            [BOX, [1, 0.1, 0, 0.1, 0.4, 0.2, 0.1]],
            {},
            "piece 2 (sizes[1], at x 0.1, y 0, z 0.1) with other sides",
        ),
        ([BOX, GLASS], {"up": [[1], [2], [2]]}, "z 0) lying on a side that it may not"),
        ([BOX, [1, 0.21, 0.2, 0, 0.4, 0.2, 0.2]], {}, "y 0.2, z 0) sticking out"),
        ([BOX, [1, 0.1, 0.19, 0, 0.4, 0.2, 0.2]], {}, "y 0.19, z 0) inside or under the earlier"),
        ([GLASS, BOX], {}, "inside or under the earlier piece 1 (sizes[1]"),
        (
            [[1, 0, 0, 0, 0.4, 0.2, 0.2], [0, 0, 0, 0.3, 0.4, 0.2, 0.1]],
            {"support": 0},
            "above piece 1 (sizes[1], at x 0, y 0, z 0), which is not stackable",
        ),
        ([BOX, GLASS], {"support": 0.7501}, "0.75 of the base of piece 2"),
        ([BOX, [1, 0, 0, 0.1000000000001, 0.4, 0.2, 0.2]], {}, "0 of the base of piece 2"),
    ],
)
def test_each_fault_is_named(places, changes, fault):
    assert fault in verdict(places, **changes).fault


def test_a_ledger_needs_places_too():
    def checked(places):
        items = [[DAY, item, 1] for item in range(3)]
        trip = {"offer": "van", "stage": "spot", "items": items, "places": places}
        ledger = Ledger(days=[{"date": DAY, "booked": {}, "cost": 10, "bins": [trip]}])
        return check_ledger(ledger, rules())

    assert checked([[DAY, *BOX], [DAY, *GLASS]])
    assert "needs 1" in checked(None).fault
    assert "under the earlier" in checked([[DAY, *GLASS], [DAY, *BOX]]).fault
    assert "does not leave" in checked([[date(2026, 7, 5), *BOX], [DAY, *GLASS]]).fault


@pytest.mark.parametrize(
    ("field", "message"),
    [
        ({"sides": [[1, 2], None, None]}, "Give the length, the width and the height"),
        ({"sides": [[1, 2, 0], None, None]}, "above 0"),
        ({"sides": [None]}, "sides has 1 entries and sizes has 3"),
        ({"up": [[3], [2], [2]]}, "less than or equal to 2"),
        ({"up": [[], [2], [2]]}, "should not be empty"),
        ({"stackable": ["no", True, True]}, "valid boolean"),
    ],
)
def test_a_faulty_shape_is_refused(field, message):
    with pytest.raises(InputError, match=message):
        instance_from({"scenarios": [{"sizes": [1, 1, 1]} | field]}, "file")
