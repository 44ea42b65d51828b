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
    assert "row 3 is 8 m long, and the longest load space is 7.2 m." in run.out + run.err


@pytest.mark.parametrize("command", [["plan"], ["dispatch", "--date", DAYS[0]]])
@pytest.mark.parametrize(
    ("changes", "said", "suggests_tilting"),
    [
        ({"height (cm)": 241}, "2.41 m high, and the highest load space is 2.4 m.", True),
        ({"height (cm)": 241, "this side up": "yes"}, "If it may lie so, mark it", False),
        ({"height (cm)": 721}, "7.21 m high", False),
        (dict.fromkeys(SIDES, 246) | {"height (cm)": 9}, "2.46 m wide, and the widest", False),
    ],
)
def test_a_piece_that_just_misses_gets_only_remedies_that_help(
    cli, command, changes, said, suggests_tilting
):
    save(PIECES | changes, FLEET)
    run = cli(*command, *TABLES)
    assert said in run.out + run.err
    assert ("--any-side-up" in run.out + run.err) == suggests_tilting
    assert "--split-oversize" not in run.out + run.err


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


PIPE = {"date": DAYS, "Volume (m3)": 0.24, "weight (kg)": 50}


@pytest.mark.parametrize(
    "sides",
    [
        {"Dimensions": "600x20x20 cm"},
        {"Maße (mm)": "6000/200/200"},
        {"LxWxH": "6 m x 20 cm x 20 cm"},
        {"L (mm)": 6000, "B (mm)": 200, "H (mm)": 200},
        {"length (m)": 6, "diameter (mm)": 200},
        {"length": ["6 m", "600 cm"], "width": "20 cm", "height": ["0.2 m", "200 mm"]},
        {"length": [6, 600], "width": [0.2, 20], "height": [0.2, 20], "dim unit": ["M", "CM"]},
    ],
)
def test_sides_as_people_write_them(sides):
    day, _ = first_day(PIPE | sides)
    assert day.sides == ((6, 0.2, 0.2),) * 2


def test_sides_in_one_cell_need_a_unit_and_may_be_on_the_card():
    orders = PIPE | {"Dimensions": "600x20x20"}
    card = {"name": ["truck"], "Inside (LxWxH cm)": "720x245x240", "cost": 260}
    in_cm = question_of(orders, card).choices[0].options
    day, instance = first_day(orders, card, **in_cm)
    assert (day.sides[0], instance.offers[0].inside) == ((600, 20, 20), (720, 245, 240))
    with pytest.raises(l2o.InputError, match="a side is missing, zero or not a number"):
        read(PIPE | {"Dimensions (mm)": ["600x20x20", "1.200x800x900"]}, FLEET)


def test_a_lone_length_is_asked_about_beside_load_spaces():
    assert "could rule out a vehicle" in question_of(PIPE | {"length (m)": 6}, FLEET).finding
    assert read(PIPE | {"length (m)": 6}, BY_VOLUME).scenarios[0].sides is None


def test_a_part_of_a_pallet_takes_a_whole_place():
    day, _ = first_day(PIECES | {"pallets": [2, 0.5]})
    assert (day.counts, day.weights) == ((2, 1), (50, 100))


def test_pallets_beside_a_quantity_are_a_question():
    orders = {"date": DAYS, "type": "EUR pallet", "pallets": 3, "qty": 144, "weight (kg)": 900}
    day, _ = first_day(orders, **question_of(orders, FLEET).choices[0].options)
    assert (day.counts, day.weights) == ((3, 3), (300, 300))


def test_a_title_may_name_the_pallets_that_it_counts():
    day, _ = first_day({"date": DAYS, "EUR pallets": [3, 2], "weight (kg)": 600})
    assert (day.sides[0], day.counts) == ((1.2, 0.8, 1.5), (3, 2))


@pytest.mark.parametrize(
    "handling",
    [
        {"Empilable": ["non", "oui"]},
        {"Stapelbaar": ["nee", "ja"]},
        {"Remarks": ["Call first. NON STACKABLE", "Urgent"]},
        {"Handling": ["Do not stack", None]},
        {"Notes": ["stackable: no", "stackable"]},
    ],
)
def test_stacking_in_other_words(handling):
    assert first_day(PIECES | handling)[0].stackable == (False, True)


@pytest.mark.parametrize(
    "column", [{"Zuvaka": "no"}, {"Fragile": "Y"}, {"Load on top (kg)": [0, 500]}]
)
def test_what_could_forbid_stacking_is_asked_about(column):
    with pytest.raises(l2o.InputError, match="may be stacked or turned"):
        read(PIECES | column, FLEET)


def test_an_unknown_mark_of_a_product_can_be_read_as_stackable():
    products = frame({"sku": ["A", "B"], **SIDES, "Zuvaka": ["no", "yes"]})
    orders = {"date": DAYS, "sku": ["A", "B"], "weight (kg)": 9}
    stackable = question_of(orders, FLEET, products=products).others[0].options
    day = read(orders, FLEET, products=products, **stackable).scenarios[0]
    assert day.stackable == (False, True)


def test_a_standard_trailer_gets_its_payload_beside_other_vehicles():
    card = {name: [cells[0], None] for name, cells in FLEET.items() if "(m)" in name}
    card |= {"name": ["van", "13.6 m trailer"], "payload (t)": [1.2, None], "cost": [100, 500]}
    _, instance = first_day(PIECES, card)
    assert [offer.max_weight for offer in instance.offers] == [1.2, 24]


def test_containers_by_their_length_alone():
    _, instance = first_day(PIECES, {"name": ["20 ft", "40 ft"], "cost": [400, 500]})
    assert [offer.inside[0] for offer in instance.offers] == [589, 1203]


@pytest.mark.parametrize(
    ("name", "inside"), [("curtainsider", {}), ("van", {"van": "4200x1750x1900"})]
)
def test_a_load_space_that_contradicts_the_volume(name, inside):
    question = question_of(PIECES, BY_VOLUME | {"name": [name]}, inside=inside)
    assert "the rate card says 10 m³" in question.finding


def test_a_door_can_be_the_limit():
    card = FLEET | {"door height (m)": [1.6, 2.2]}
    _, instance = first_day(PIECES, card, **question_of(PIECES, card).others[0].options)
    assert instance.offers[0].inside == (3, 1.7, 1.6)


@pytest.mark.parametrize(
    ("title", "sides"),
    [("Dimensions H x W x D (cm)", (0.4, 0.6, 1.7)), ("BxHxT (cm)", (0.4, 1.7, 0.6))],
)
def test_a_title_gives_the_order_of_the_sides(title, sides):
    assert first_day(PIPE | {title: "170x60x40"})[0].sides[0] == sides


def with_loose_goods(volume, **columns):
    """Each date has a row of pallets, and a row with only a volume."""
    sides = {title: [side, None] for title, side in SIDES.items()}
    return {"date": [DAYS[0]] * 2, **sides, "volume (m3)": [1.14, volume], **columns}


@pytest.mark.parametrize(
    ("orders", "stated", "sides"),
    [
        (with_loose_goods(1), "cube", (1, 1, 1)),
        (with_loose_goods(0.5), "cube", (0.8, 0.8, 0.8)),
        (with_loose_goods(29.4), "cube", (5, 2.45, 2.4)),  # as wide and high as the truck
        (with_loose_goods(0.5), "120x80x60", (1.2, 0.8, 0.6)),
        (with_loose_goods(0.5), "1x1x0.5 m", (1, 1, 0.5)),
    ],
)
def test_a_row_with_no_sides_gets_the_stated_ones(orders, stated, sides):
    assert question_of(orders, FLEET).kept.options == {"fill_sides": "cube"}
    assert first_day(orders, fill_sides=stated)[0].sides == ((1.2, 1, 0.95), sides)


def test_a_cube_is_that_of_one_piece():
    orders = with_loose_goods(8, quantity=[1, 8])
    assert first_day(orders, fill_sides="cube", size_per="line")[0].sides[1] == (1, 1, 1)


def test_goods_with_no_sides_do_not_go_on_a_floor_that_is_full(cli):
    """Three pallets fill the van's floor, and less than half of its volume."""
    save(with_loose_goods(1, quantity=[3, 1], stackable="no"), FLEET | {"cost": [100, 150]})
    assert cli("plan", *TABLES, "--json", "--accept-guesses").json["booked"] == {"truck": 1}


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ("120x80x50", r"more volume than 120x80x50 holds in 1 row \(row 2\)"),
        ("120x80", "Write the length, the width and the height"),
        ("120x80x0", "Write the length, the width and the height"),
    ],
)
def test_stated_sides_must_hold_the_piece(stated, message):
    with pytest.raises(l2o.InputError, match=message):
        read(with_loose_goods(1), FLEET, fill_sides=stated)


def test_with_no_volume_missing_sides_cannot_be_guessed():
    orders = with_loose_goods(1, **{"weight (kg)": 100})
    del orders["volume (m3)"]
    options = {"size_column": "weight (kg)", "accept_guesses": True}
    assert question_of(orders, FLEET, **options).kept is None
    day = read(orders, FLEET, fill_sides="60x40x40", **options).scenarios[0]
    assert day.sides[1] == (0.6, 0.4, 0.4)


def answers_to(products_say, orders_say):
    """By the label of each choice, the pieces of A, B and C under it."""
    products = frame({"sku": ["A", "B", "C"], **SIDES, **products_say})
    orders = {"date": [DAYS[0]] * 3, "sku": ["A", "B", "C"], **orders_say}
    question = question_of(orders, FLEET, products=products)
    assert "2 rows (row 1: 'A', row 2: 'B')" in question.finding
    return {
        choice.label: read(orders, FLEET, products=products, **choice.options).scenarios[0]
        for choice in question.choices
    }


def test_orders_and_products_that_disagree_on_stacking_are_a_question():
    days = answers_to({"stackable": ["no", "yes", "yes"]}, {"do not stack": ["no", "yes", None]})
    assert {label: day.stackable for label, day in days.items()} == {
        "stack nothing on such pieces": (False, False, True),
        "go by 'do not stack'": (True, False, True),
        "go by 'stackable'": (False, True, True),
    }


@pytest.mark.parametrize(
    ("title", "theirs"), [("stackable", "stackable (products)"), ("Stapelbar", "Stapelbar")]
)
def test_a_line_does_not_overrule_its_product_in_silence(title, theirs):
    days = answers_to({title: ["no", "yes", "yes"]}, {"stackable": ["yes", "no", None]})
    assert {label: day.stackable for label, day in days.items()} == {
        "stack nothing on such pieces": (False, False, True),
        "go by 'stackable'": (True, False, True),
        f"go by '{theirs}'": (False, True, True),
    }


def test_orders_and_products_that_disagree_on_tilting_are_a_question():
    days = answers_to({"This side up": ["no", "yes", "no"]}, {"This side up": ["yes", "no", "no"]})
    assert days["keep such pieces upright"].up == ((2,), (2,), (0, 1, 2))
    assert days["go by 'This side up (products)'"].up == ((0, 1, 2), (2,), (0, 1, 2))


@pytest.mark.parametrize("options", [{}, {"loading": "sums"}])
def test_orders_and_products_that_agree_raise_no_question(options):
    products = frame({"sku": ["A", "B"], **SIDES, "stackable": ["yes", "no"]})
    orders = {"date": DAYS, "sku": ["A", "B"], "stackable": [None, "no"]}
    day = read(orders, FLEET, products=products, **options).scenarios[0]
    assert day.stackable == (None if options else (True, False))


def test_a_remark_on_a_line_does_not_hide_that_on_its_product():
    products = frame({"sku": ["A", "B"], **SIDES, "remarks": ["keep dry", "do not stack"]})
    orders = {"date": DAYS, "sku": ["A", "B"], "remarks": ["urgent", "call first"]}
    assert read(orders, FLEET, products=products).scenarios[0].stackable == (True, False)


def test_stated_sides_give_a_row_its_size_too():
    orders = with_loose_goods(1)
    del orders["volume (m3)"]
    with pytest.raises(l2o.InputError, match="fill_sides="):
        read(orders, FLEET)
    day = first_day(orders, fill_sides="60x40x50")[0]
    assert (day.sizes[1], day.sides[1]) == (0.12, (0.6, 0.4, 0.5))
