"""Sides, load spaces and handling, from a planner's tables."""

import json

import pytest

import l2o
from l2o.formats.reading.mapping_file import mapping_content
from tests.exports import DAYS, TABLES, frame, read, read_tables, save

SIDES = {"length (cm)": 120, "width (cm)": 100, "height (cm)": 95}
PIECES = {"date": DAYS, **SIDES, "weight (kg)": 100}
FLEET = {
    "name": ["van", "truck"],
    "length (m)": [3, 7.2],
    "width (m)": [1.7, 2.45],
    "height (m)": [1.8, 2.4],
    "payload (kg)": [1200, 5000],
    "cost": [100, 260],
}
BY_VOLUME = {"name": ["van"], "capacity (m3)": 10, "cost": 100}


def first_day(orders, card=FLEET, **options):
    """Both as it is guessed, and as its saved mapping reads it."""
    tables = {"orders": frame(orders), "rates": frame(card)}
    content = json.loads(json.dumps(mapping_content(read_tables(**tables, **options))))
    del content["format"]
    instance = read(orders, card, **options)
    assert read(orders, card, **content) == instance
    return instance.scenarios[0], instance


def question_of(orders, card, **options):
    with pytest.raises(l2o.InputError) as raised:
        read(orders, card, **options)
    (question,) = raised.value.questions
    return question


def test_sides_and_load_spaces_come_in_one_unit():
    day, instance = first_day(PIECES)
    assert day.sides == ((1.2, 1, 0.95),) * 2
    assert [offer.inside for offer in instance.offers] == [(3, 1.7, 1.8), (7.2, 2.45, 2.4)]
    assert (day.up, day.stackable, instance.origin.length_unit) == (None, None, "m")


def test_sides_beside_a_volume_give_places_too():
    day, instance = first_day(PIECES | {"volume (m3)": 1.2}, FLEET | {"capacity (m3)": [8, 40]})
    assert (day.sizes[0], day.sides[0]) == (1.2, (1.2, 1, 0.95))
    assert (instance.offers[0].capacity, instance.offers[0].inside) == (8, (3, 1.7, 1.8))


@pytest.mark.parametrize(
    "orders",
    [
        PIECES | {"quantity": 8, "stackable": "no"},
        PIECES | {"length (cm)": 600, "width (cm)": 20, "height (cm)": 20},
    ],
)
def test_a_load_that_fits_the_van_only_by_sums_goes_by_truck(cli, orders):
    save(orders | {"date": DAYS[::2]} | {"height (cm)": 60}, FLEET)
    assert cli("plan", *TABLES, "--json", "--time-limit", 2).json["booked"] == {"truck": 1}
    assert cli("plan", *TABLES, "--json", "--loading", "sums").json["booked"] == {"van": 1}


@pytest.mark.parametrize(
    ("column", "stackable"),
    [
        ({"Stackable": ["yes", "no"]}, (True, False)),
        ({"Stackable (Y/N)": ["Y", None, "N"]}, (True, False)),
        ({"Stapelbar": ["x", None]}, (True, False)),
        ({"Do not stack": [None, "x"]}, (True, False)),
        ({"non-stackable": [0, 1]}, (True, False)),
        ({"Stacking": ["stackable", "not stackable"]}, (True, False)),
    ],
)
def test_whether_a_piece_is_stackable(column, stackable):
    assert first_day(PIECES | column)[0].stackable == stackable


@pytest.mark.parametrize(
    ("column", "options", "up"),
    [
        ({"This side up": ["yes", "no"]}, {}, ((2,), (0, 1, 2))),
        ({"Tiltable": ["no", "yes"]}, {}, ((2,), (0, 1, 2))),
        ({"This side up": ["no", None, "yes"]}, {}, ((0, 1, 2), (2,))),
        ({}, {"any_side_up": True}, ((0, 1, 2),) * 2),
    ],
)
def test_pieces_stay_upright_unless_they_are_freed(column, options, up):
    assert first_day(PIECES | column, **options)[0].up == up


def test_a_word_that_is_neither_yes_nor_no_is_refused():
    with pytest.raises(l2o.InputError, match=r"neither yes nor no in 2 rows \(row 2: '2'"):
        read(PIECES | {"stackable": [1, 2]}, FLEET)


def test_the_product_master_gives_sides_and_handling():
    products = frame({"sku": ["A", "B"], **SIDES, "stackable": ["yes", "no"]})
    day = read({"date": DAYS, "sku": ["A", "B"]}, FLEET, products=products).scenarios[0]
    assert (day.sides[0], day.stackable) == ((1.2, 1, 0.95), (True, False))


def test_standard_names_are_enough():
    orders = {"date": DAYS, "packaging": ["EUR pallet", "Industrial pallet"], "pallets": 3}
    card = {"name": ["40 ft high cube", "20' GP"], "cost": [1780, 1000]}
    day, instance = first_day(orders | {"weight (kg)": 900}, card)
    assert day.sides == ((120, 80, 150), (120, 100, 150))
    assert (day.counts, day.weights, day.stackable) == ((3, 3), (300, 300), (False, False))
    assert [(each.inside, each.max_weight) for each in instance.offers] == [
        ((1203, 235, 269), 26500),
        ((589, 235, 239), 28000),
    ]
    notes = []
    l2o.read(orders=frame(orders), rates=frame(card), note=notes.append)
    assert "40 ft high cube, 1203 x 235 x 269 cm" in "".join(notes)
    assert "EUR pallet, 120 x 80 cm" in "".join(notes)


def test_a_pallet_keeps_its_own_height_and_counts_towards_the_pallet_places():
    orders = {"date": DAYS, "Pallet type": "EUR", "height (m)": 0.9, "No of pallets": 2}
    day, instance = first_day(orders, FLEET | {"max pallets": [3, 15]})
    assert (day.sides[0], day.stackable, day.amounts) == (
        (1.2, 0.8, 0.9),
        None,
        {"pallets": (1, 1)},
    )
    assert instance.offers[0].limits == {"pallets": 3}


def test_a_name_that_is_only_like_a_standard_is_not_taken_for_one():
    assert (
        "no load space for '20 ft truck'"
        in question_of(PIECES, BY_VOLUME | {"name": ["20 ft truck"]}).finding
    )


def test_orders_with_sides_need_a_load_space_or_a_usable_share():
    question = question_of(PIECES, BY_VOLUME)
    capacities = [read(PIECES, BY_VOLUME, **c.options).offers[0].capacity for c in question.choices]
    assert capacities == [10, 8.5, 7]
    day, instance = first_day(PIECES, BY_VOLUME, inside={"van": "3x1.7x1.8 m"})
    assert (day.sides[0], instance.offers[0].inside) == ((120, 100, 95), (300, 170, 180))
    assert not read(PIECES, BY_VOLUME, loading="sums").has_shapes


def test_sides_with_no_unit_beside_ones_that_have_one_are_asked_about():
    orders = {"date": DAYS, "length": 1.2, "width": 1, "height": 0.95}
    question = question_of(orders, FLEET)
    assert read(orders, FLEET, **question.kept.options).scenarios[0].sides[0] == (1.2, 1, 0.95)


def test_a_piece_that_enters_no_vehicle_is_named_and_never_cut(cli):
    save(PIECES | {"length (cm)": [120, 800], "width (cm)": 10}, FLEET)
    run = cli("plan", *TABLES, "--split-oversize")
    assert run.status == 3
    assert "2 rows (3, 5) are larger than any vehicle" in run.out + run.err


@pytest.mark.parametrize(
    ("orders", "options", "message"),
    [
        (PIECES | {"order": ["A"]}, {"keep_together": True}, "has several pieces"),
        (PIECES | {"quantity": 2}, {"line_totals": True}, "those of a whole line"),
        (PIECES, {"usable_share": 0.8}, "has no effect"),
        (PIECES, {"inside": {"van": "1x2x3"}}, "Keep one of them"),
        (PIECES, {"inside": {"van": "big"}}, "Write the length"),
        ({"date": DAYS, "volume (m3)": 1}, {"loading": "places"}, "needs three sides"),
    ],
)
def test_what_places_cannot_honour_is_refused(orders, options, message):
    with pytest.raises(l2o.InputError, match=message):
        read(orders, FLEET, **options)
