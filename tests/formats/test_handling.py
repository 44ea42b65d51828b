"""Handling notes, and what is asked where no piece gets a place."""

import pytest

import l2o
from l2o.formats.edits import merged
from l2o.formats.sheets.rows import SAMPLE_ROWS
from tests.exports import DAYS, TABLES, frame, read, save
from tests.formats.test_sides import BY_VOLUME, FLEET, PIECES, SIDES, first_day, question_of

SEMI = {"name": ["semi"], "max pallets": 66, "max weight (kg)": 24000, "cost": 520}
PALLETS = {"date": DAYS, "pallets": 20, "weight (kg)": 6000}
PIPES = PIECES | {"length (cm)": 600, "width (cm)": 30, "height (cm)": 30}
MIXED = FLEET | {"capacity (m3)": [12, 42]}
MIXED |= {side: [None, FLEET[side][1]] for side in ("length (m)", "width (m)", "height (m)")}


def notes_on(orders, card=FLEET, **options):
    notes = []
    l2o.read(orders=frame(orders), rates=frame(card), note=notes.append, **options)
    return " ".join(notes)


@pytest.mark.parametrize(
    ("title", "note"),
    [
        ("Handling instructions", "no top loading"),
        ("Handling", "zuvaka"),
        ("Remarks", "no weight on top"),
        ("Remarks", "Call Bob first. Fragile glass"),
        ("Remarks", "max. 2 high"),
        ("Remarks", "stackable 2 high"),
        ("Remarks", "Gate 4 " * 40 + "fragile"),
    ],
)
def test_a_note_that_is_not_understood_is_asked_about(title, note):
    orders = PIECES | {title: [note, None]}
    kept, not_stackable, *_ = question_of(orders, FLEET).choices
    assert first_day(orders, **kept.options)[0].stackable is None
    assert first_day(orders, **not_stackable.options)[0].stackable == (False, True)


@pytest.mark.parametrize("note", ["keep vertical", "do not lay flat", "do not stack, or lay down"])
def test_a_note_on_tilting_matters_only_where_pieces_may_tilt(note):
    orders = PIECES | {"Remarks": [note, None]}
    assert read(orders, FLEET).scenarios[0].up is None
    choices = question_of(orders, FLEET, any_side_up=True).choices
    upright = next(each for each in choices if each.label == "keep such pieces upright")
    assert first_day(orders, any_side_up=True, **upright.options)[0].up == ((2,), (0, 1, 2))


@pytest.mark.parametrize(
    "column",
    [
        {"Remarks": ["Flat 3, 12 High Street", "top floor"]},
        {"Handling": ["Please keep dry", "Do not stack; this side up"]},
        {"Remarks": ["fragile glass", None], "stackable": ["no", "yes"]},
    ],
)
def test_notes_that_cannot_matter_raise_no_question(column):
    assert read(PIECES | column, FLEET).has_shapes


def test_an_answer_holds_next_week_and_a_new_note_is_asked_about():
    answer = question_of(PIECES | {"Remarks": "max 2 high"}, FLEET).choices[1].options
    later = PIECES | {"Remarks": ["Ring twice. MAX 2 HIGH", "no top loading"]}
    question = question_of(later, FLEET, **answer)
    assert "'no top loading'" in question.finding
    both = merged(answer, question.choices[0].options)
    assert first_day(later, **both)[0].stackable == (False, True)


def test_an_answer_on_the_command_line_is_saved(cli):
    save(PIECES | {"Remarks": ["max 2 high", None]}, FLEET)
    answer = "orders[Remarks].means=max 2 high=not_stackable"
    cli("plan", *TABLES, "--set", answer, "--save-mapping", "m.json", "--time-limit", 1)
    assert "'max 2 high' in 'Remarks' is heeded" in cli("plan", *TABLES, "--mapping", "m.json").err


def test_a_product_s_note_is_asked_about():
    products = frame({"sku": ["A", "B"], **SIDES, "handling": ["no top loading", None]})
    orders = {"date": DAYS, "sku": ["A", "B"]}
    answer = question_of(orders, FLEET, products=products).choices[1].options
    assert read(orders, FLEET, products=products, **answer).scenarios[0].stackable == (False, True)


def test_many_notes_are_asked_about_a_few_at_a_time():
    notes = [f"code {number}" for number in range(15)]
    with pytest.raises(l2o.InputError, match="asks about 3 more notes") as raised:
        read(PIECES | {"date": [DAYS[0]] * 15, "Handling": notes}, FLEET)
    assert len(raised.value.questions) == 12


@pytest.mark.parametrize(
    "column",
    [
        {"stackable": "no"},
        {"stackable": ["yes", None]},
        {"do not stack": ["x", None]},
        {"remarks": ["Call first", "do not stack"]},
        {"date": [DAYS[0]] * 500, "stackable": ["yes"] * 499 + ["no"]},
    ],
)
def test_pieces_that_may_not_be_stacked_are_not_added_up_in_silence(column):
    orders = {"date": DAYS, "volume (m3)": 1} | column
    assert "may not be stacked" in question_of(orders, BY_VOLUME).finding
    assert not read(orders, BY_VOLUME, loading="sums").has_shapes


@pytest.mark.parametrize("column", [{"stackable": "yes"}, {"do not stack": [0, 0]}])
def test_stackable_pieces_are_added_up(column):
    assert not read(PALLETS | column, SEMI).has_shapes


def test_counted_pallets_can_be_placed_as_a_standard():
    orders = PALLETS | {"stackable": "no"}
    day, instance = first_day(orders, SEMI, **question_of(orders, SEMI).choices[1].options)
    assert (day.sides[0], day.counts[0], day.weights[0]) == ((120, 80, 150), 20, 300)
    assert (day.stackable[0], instance.offers[0].inside) == (False, (1360, 245, 270))


@pytest.mark.parametrize("card", [MIXED, BY_VOLUME])
@pytest.mark.parametrize(
    "orders", [PIPES, PIPES | {"volume (m3)": 0.54}, PIECES | {"height (cm)": 260}]
)
def test_a_piece_that_no_such_van_takes_is_asked_about(orders, card):
    question = question_of(orders, card, usable_share=0.7)
    assert "unlikely to take that piece" in question.finding
    read(orders, card, usable_share=0.7, **question.kept.options)
    read(PIPES | {"length (cm)": 400}, card, usable_share=0.7)


LENGTHS = [120] * SAMPLE_ROWS + [600]


@pytest.mark.parametrize(
    "sides",
    [
        SIDES | {"length (cm)": LENGTHS},
        {"dimensions (cm)": [f"{length}x30x30" for length in LENGTHS]},
        {"length": LENGTHS, "width": 30, "height": 30, "dimension unit": "cm"},
    ],
)
def test_a_long_piece_is_seen_in_any_row_that_counts(sides):
    orders = {"date": DAYS[:1] * SAMPLE_ROWS + DAYS[-1:], "volume (m3)": 0.54} | sides
    assert "6 m long" in question_of(orders, BY_VOLUME, usable_share=0.7).finding
    read(orders, BY_VOLUME, usable_share=0.7, end=DAYS[0])


@pytest.mark.parametrize(
    ("orders", "card"),
    [(PIECES, MIXED), (PIECES, BY_VOLUME), ({"date": DAYS, "volume (m3)": 1}, BY_VOLUME)],
)
@pytest.mark.parametrize("mark", [{"stackable": ["yes", "no"]}, {"Remarks": ["", "do not stack"]}])
def test_a_usable_share_does_not_settle_what_may_not_be_stacked(orders, card, mark):
    question = question_of(orders | mark, card, usable_share=0.7)
    assert "some pieces may not be stacked" in question.finding
    read(orders | mark, card, usable_share=0.7, **question.kept.options)
    read(orders | {"stackable": "yes"}, card, usable_share=0.7)


@pytest.mark.parametrize("card", [MIXED, BY_VOLUME])
def test_an_answer_claims_no_places_in_a_van_with_no_load_space(cli, card):
    save(PIECES | {"date": DAYS[:1]}, card)
    run = cli("pack", *TABLES, "--booking", "van=1", "--usable-share", 0.7)
    said = " ".join((run.out + run.err).lower().split())
    assert "no piece has a place" in said
    assert "every piece" not in said


def test_volumes_keep_their_unit_beside_a_card_of_sides():
    card = {"name": ["van"], "length (cm)": 400, "width (cm)": 150, "height (cm)": 200, "cost": 9}
    instance = read({"date": DAYS, "volume (m3)": 1.5}, card)
    assert (instance.origin.unit, instance.offers[0].capacity) == ("m³", 12)
    assert instance.scenarios[0].sizes[0] == 1.5


def test_standard_sides_are_mentioned_only_where_they_are_taken():
    orders = {"date": DAYS, "pallet type": "EUR pallet"}
    assert "120 x 80" not in notes_on(orders | SIDES)
    assert "150 cm" not in notes_on(orders | SIDES)
    with_height = notes_on(orders | {"height (cm)": 90})
    assert "120 x 80" in with_height
    assert "150 cm" not in with_height
    assert "150 cm" in notes_on(orders | SIDES | {"height (cm)": [90, None]})


def test_a_row_that_was_given_sides_says_how_it_can_be_split(cli):
    orders = {side: [length, None] for side, length in SIDES.items()}
    card = FLEET | {"capacity (m3)": [8, 40], "spot cost": [200, 400]}
    save({"date": DAYS, **orders, "volume (m3)": [1.2, 60]}, card)
    flags = ("plan", *TABLES, "--fill-sides", "cube", "--split-oversize")
    run = cli(*flags)
    assert "--split-oversize with --loading sums" in " ".join((run.out + run.err).split())
    assert cli(*flags, "--loading", "sums", "--json").json["status"] == "optimal"


def test_a_dispatch_by_a_usable_share_says_that_it_has_no_places(cli):
    save(PIECES | {"date": DAYS[:1]}, BY_VOLUME | {"spot cost": 150})
    assert "No piece has a place" in cli("dispatch", *TABLES, "--usable-share", 0.7).err


def test_an_audit_loads_nothing_and_so_does_not_ask_about_stacking(cli):
    frame({"date": DAYS, "weight (kg)": 20, "stackable": "no"}).to_csv("o.csv", index=False)
    frame({"up to (kg)": [30, 100], "price": [12, 25]}).to_csv("t.csv", index=False)
    run = cli("audit", "--orders=o.csv", "--tariff=t.csv", "--json")
    assert run.json["by_tariff"] == 12 * len(DAYS)
