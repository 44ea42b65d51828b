"""Freight rules from tables."""

import pytest

import l2o

ORDERS = """\
order,date,lane,goods,volume_m3,weight_kg,pallets
A,2026-03-02,ES,dry,2,300,1
A,2026-03-02,ES,chilled,1,100,1
B,2026-03-02,DE,dry,4,900,2
C,2026-03-03,de ,hazard,1,20,1
"""
RATES = """\
name,capacity_m3,max_weight_kg,cost,spot_cost
van,10,1200,100,160
"""


@pytest.fixture
def read(tmp_path):
    def run(orders=ORDERS, rates=RATES, tariff=None, **options):
        tables = {"orders": orders, "rates": rates, "tariff": tariff}
        paths = {role: tmp_path / f"{role}.csv" for role, text in tables.items() if text}
        for role, path in paths.items():
            path.write_text(tables[role])
        run.notes = []
        return l2o.read(**paths, **options, note=run.notes.append)

    return run


def card(**columns):
    header, row = RATES.splitlines()
    return f"{header},{','.join(columns)}\n{row},{','.join(columns.values())}\n"


def prices(instance):
    return [price for day in instance.scenarios for price in day.overflow_costs]


@pytest.mark.parametrize("title", ["max_pallets", "Pallet places", "pallets", "Max. pallets"])
def test_a_limit_is_found_by_its_title(read, title):
    instance = read(rates=card(**{title: "3"}))
    assert instance.offers[0].limits == instance.scenarios[0].spot[0].limits == {"pallets": 3}
    assert instance.scenarios[0].amounts == {"pallets": (1, 1, 2)}


def test_a_limit_with_unlike_titles_is_named(read):
    orders = ORDERS.replace("pallets", "Warenwert")
    instance = read(orders, card(Insured="2"), limits={"Warenwert": "Insured"})
    assert instance.offers[0].limits == {"warenwert": 2}
    assert len(l2o.plan(instance, loads=True).scenarios[0].bins) == 2


def test_a_limit_with_no_amounts_is_not_dropped_in_silence(read):
    with pytest.raises(l2o.InputError, match=r"'max_value' \(3\) is not used"):
        read(rates=card(max_value="3"))


def test_stops_count_orders_when_their_rows_are_kept_together(read):
    day = read(rates=card(max_stops="2"), keep_together=True).scenarios[0]
    assert (day.sizes, day.weights, day.amounts) == ((3, 4), (400, 900), {"stops": (1, 1)})


def test_rows_of_one_order_that_must_travel_apart_are_not_joined(read):
    day = read(keep_together=True, apart="goods").scenarios[0]
    assert day.sizes == (2, 1, 4)
    assert any("such as 'A'" in note for note in read.notes)


def test_lanes_that_are_pooled_get_a_note(read):
    assert read().apart is None
    assert any("`apart=['lane']`" in note for note in read.notes)


def test_each_value_of_a_column_travels_apart(read):
    instance = read(apart="lane")
    assert instance.apart == "all"
    assert [day.classes for day in instance.scenarios] == [("ES", "ES", "DE"), ("DE",)]


def test_a_pair_of_classes_finds_its_column(read):
    assert read(apart=[("dry", "hazard")]).apart == (("dry", "hazard"),)


def test_lanes_apart_and_goods_by_vehicle(read):
    rates = card(accepts="dry") + "reefer,10,1200,150,200,\n"
    instance = read(rates=rates, apart="lane")
    van, reefer = instance.offers
    assert (van.accepts, reefer.accepts) == (("DE / dry", "ES / dry"), None)
    apart = set(map(frozenset, instance.apart))
    assert {"ES / dry", "DE / dry"} in apart
    assert {"ES / dry", "ES / chilled"} not in apart


def test_a_misspelt_class_gets_a_note(read):
    read(rates=card(accepts="dry; chiled"))
    assert any("'chiled', which no order has" in note for note in read.notes)


def test_a_cost_of_use(read):
    assert read(rates=card(use_cost="40")).offers[0].use_cost == 40


def test_overflow_prices_from_a_column(read):
    orders = "date,size,parcel\n2026-03-02,1,7.5\n2026-03-02,2,\n"
    assert prices(read(orders, overflow_column="parcel")) == [7.5, None]


@pytest.mark.parametrize(
    ("tariff", "expected"),
    [
        ("up_to_kg,price\n100,10\n500,30\n", [30, 10, None, 10]),
        ("from_kg,price\n0,10\n100,30\n", [30, 30, 30, 10]),
        ("price per kg,minimum charge\n0.1,15\n", [30, 15, 90, 15]),
        ("price per 100 kg\n10\n", [30, 10, 90, 2]),
        ("up to (t),price,per kg\n0.3,5,0.1\n1,50,0\n", [35, 15, 50, 7]),
        ("price per kg,volumetric divisor\n0.1,5000\n", [40, 20, 90, 20]),
        ("lane,price\nES,11\nDE,22\n", [11, 11, 22, 22]),
        ("class,price\ndry,11\n", [11, None, 11, None]),
        ("class,up_to,price\nDry.,500,11\ndry,900,22\n", [11, None, 22, None]),
        ("class,price\nhazard,99\n,11\n", [11, 11, 11, 99]),
    ],
)
def test_tariffs(read, tariff, expected):
    assert prices(read(tariff=tariff)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"tariff": "up_to,price\n5,ten\n"}, "column 'price': not a number from 0 up in"),
        ({"tariff": "up_to,price\n5,1\n5,2\n"}, "rows 2 and 3 are for the same weights"),
        ({"tariff": "up_to,price\n5,1\n9,\n"}, "row 3: there is neither a price"),
        ({"tariff": "price,divisor\n1,139\n"}, "in³ per lb"),
        ({"tariff": "price,fuel\n1,2\n"}, "the column 'fuel' .2. is not used"),
        ({"tariff": "price\n1\n", "orders": "date,size\n2026-03-02,1\n"}, "`weight_column`"),
        ({"apart": "lame"}, "Did you mean 'lane'"),
        ({"apart": "all"}, "`class_columns`"),
        ({"limits": "pallets"}, "which column limits 'pallets'"),
        ({"keep_together": True, "orders": "date,size\n2026-03-02,1\n"}, "`id_column`"),
        ({"rates": card(max_pallets="3"), "orders": ORDERS.replace("20,1", "20,x")}, "row 5"),
    ],
)
def test_faults_name_their_place(read, arguments, words):
    with pytest.raises(l2o.InputError, match=words):
        read(**arguments)


def test_an_order_with_too_many_pallets_is_split_into_whole_ones(read):
    orders = "date,volume_m3,pallets\n2026-03-02,7,7\n"
    day = read(orders, card(max_pallets="3"), split_oversize=True).scenarios[0]
    assert (day.amounts["pallets"], day.counts, day.sizes) == ((3, 1), (2, 1), (3, 1))


@pytest.mark.parametrize("first_sizes", [(6, 3), (0, 0)])
def test_vector_packing_files(cli, tmp_path, first_sizes):
    large, small = first_sizes
    (tmp_path / "a.vbp").write_text(f"3\n10 10 10\n2\n{large} 1 1 1\n{small} 1 6 3\n")
    assert cli("pack", "a.vbp", "--json").json["expected_cost"] == 3
    (tmp_path / "a.vbp").write_text("3\n10 10 10\n1\n1 1\n")
    assert "line 4 should hold 3 sizes" in cli("pack", "a.vbp").err
