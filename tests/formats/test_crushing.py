"""The rule against crushing, and the unit of volumes, as tables with sides give them."""

import pytest

import l2o
from tests.exports import DAYS, TABLES, read, save
from tests.formats.test_sides import FLEET, PIECES, SIDES, first_day

NO_PAYLOAD = {title: cells for title, cells in FLEET.items() if "payload" not in title}


@pytest.mark.parametrize(
    ("weights", "payloads", "harmless"),
    [
        ({"weight (kg)": 100}, {"payload (kg)": [1200, 5000]}, 20),
        ({"weight (kg)": 100}, {}, 20),
        ({"weight (lb)": 100}, {"payload (lb)": [2600, 11000]}, 44.092),
        ({"weight (t)": 0.1}, {"payload (t)": [1.2, 5]}, 0.02),
        ({"weight": 100}, {"payload": [1200, 5000]}, 20),
        ({"weight": 0.1}, {"payload": [1.2, 5]}, 0.02),
    ],
)
def test_pieces_with_sides_and_weights_get_the_rule_in_their_unit(weights, payloads, harmless):
    day, instance = first_day({"date": DAYS, **SIDES, **weights}, NO_PAYLOAD | payloads)
    assert day.weights
    assert instance.crushing.ratio == 3
    assert instance.crushing.harmless == pytest.approx(harmless, rel=1e-4)


def test_the_rule_can_be_changed_or_lifted():
    assert first_day(PIECES, crush_ratio=1.5)[1].crushing.ratio == 1.5
    assert first_day(PIECES, crush_ratio=0)[1].crushing is None
    assert read(PIECES, FLEET, loading="sums").crushing is None
    with pytest.raises(l2o.InputError, match="at least 1, or 0"):
        read(PIECES, FLEET, crush_ratio=0.5)
    with pytest.raises(l2o.InputError, match="needs weights"):
        read({"date": DAYS, **SIDES}, NO_PAYLOAD, crush_ratio=2)


@pytest.mark.parametrize("command", [("pack", "--booking", "truck=1", "--gap", 0.9), ("dispatch",)])
def test_by_default_no_pallet_stands_on_cartons(cli, command):
    """The floor takes twelve pallets, and two more would fit on the cartons."""
    sides = {"length (cm)": [120, 60], "width (cm)": [100, 40], "height (cm)": [95, 40]}
    pieces = {"weight each (kg)": [700, 6], "quantity": [14, 24], "stackable": ["no", "yes"]}
    inside = {"length (cm)": 720, "width (cm)": 245, "height (cm)": 235}
    card = {"name": ["truck"], **inside, "payload (kg)": 12000, "cost": 290, "spot cost": 450}
    save({"date": DAYS[0], **sides, **pieces}, card)
    said = " ".join(cli(*command, *TABLES).out.split())
    assert "spot truck" in said
    assert "No heavy piece weighs over 3 times" in said


@pytest.mark.parametrize(("unit", "foot"), [("in", 12), ("cm", 30.48)])
def test_cubic_feet_stay_cubic_feet_beside_a_card_of_sides(unit, foot):
    sides = {f"{side} ({unit})": 10 * foot for side in ("length", "width", "height")}
    instance = read({"date": DAYS, "volume (ft3)": 250}, {"name": ["van"], **sides, "cost": 9})
    assert (instance.origin.unit, instance.scenarios[0].sizes[0]) == ("ft³", 250)
    assert 1000 <= instance.offers[0].capacity < 1000.000001
