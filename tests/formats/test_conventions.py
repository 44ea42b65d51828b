"""What l2o usually takes a table to mean is asked, if the table is another system's export."""

import pandas as pd
import pytest

import l2o
from l2o.formats.edits import merged
from l2o.formats.questions import OpenQuestionsError

DAYS = ["2026-03-02", "2026-03-02"]
FOREIGN = {"customer": ["A", "B"], "address": ["1 Elm", "2 Oak"], "invoice price": [9.5, 7.25]}
DATA_SHEET = {"make": ["Iveco", "Volvo"], "colour": ["red", "blue"], "axles": [2, 3]}
ORDERS = {"date": DAYS, "weight (kg)": [400, 600]}
CARD = {"name": ["lorry"], "max_weight (kg)": [2000], "cost": [500], "spot_cost": [900]}
FLEET = {"name": ["small", "large"], "max_weight (kg)": [2000, 9000], "cost per day": [200, 500]}


def read(orders, rates, **options):
    return l2o.read(orders=pd.DataFrame(orders), rates=pd.DataFrame(rates), **options)


def the_question(orders, rates, **options):
    with pytest.raises(OpenQuestionsError) as raised:
        read(orders, rates, **options)
    (question,) = raised.value.questions
    return question


def answered(label, orders, rates, **options):
    choices = the_question(orders, rates, **options).choices
    answer = next(each for each in choices if label in each.label)
    return read(orders, rates, **merged(options, answer.options))


def total(instance):
    day = instance.scenarios[0]
    return float(sum(size * count for size, count in zip(day.sizes, day.copies, strict=True)))


def share_of_the_first(instance):
    return total(instance) / float(instance.offers[0].capacity)


def test_a_bare_weight_takes_the_cards_unit_only_in_a_planners_own_table():
    orders = {"date": DAYS, "weight": [400, 600]}
    assert total(read(orders | {"customer": ["A", "B"]}, CARD)) == 1000
    assert total(answered("as kg", orders | FOREIGN, CARD)) == 1000
    assert total(answered("as lb", orders | FOREIGN, CARD)) == pytest.approx(453.59237)


def test_leaving_columns_unused_does_not_settle_the_unit():
    orders = {"date": DAYS, "weight": [400, 600]} | FOREIGN
    assert "no unit" in the_question(orders, CARD, ignore_columns=list(FOREIGN)).finding


def test_a_bare_weight_that_only_a_tariff_prices():
    orders = {"date": DAYS, "volume (m3)": [1, 2], "weight": [100, 600]} | FOREIGN
    card = {"name": ["van"], "capacity (m3)": [8], "cost": [500], "spot_cost": [900]}
    tariff = pd.DataFrame({"up to (kg)": [50, 300, 1000], "price": [10, 30, 80]})
    day = answered("as lb", orders, card, tariff=tariff).scenarios[0]
    assert list(day.overflow_costs) == [10, 30]


def test_a_bare_limit_in_a_data_sheet():
    card = {"name": ["small", "large"], "payload": [2, 9], "cost": 200, "spot_cost": 300}
    assert share_of_the_first(answered("as t", ORDERS, card | DATA_SHEET)) == 0.5


def test_an_exports_weight_is_not_multiplied_unasked():
    orders = {"date": DAYS, "weight (kg)": [400, 100], "quantity": [2, 3]}
    assert total(read(orders, CARD)) == 1100
    assert total(answered("multiply", orders | FOREIGN, CARD)) == 1100
    assert total(answered("read totals", orders | FOREIGN, CARD)) == pytest.approx(500)


def test_a_data_sheets_rows_are_not_unlimited_unasked():
    def counts(instance):
        return [offer.count for offer in instance.offers]

    assert counts(read(ORDERS, FLEET)) == [None, None]
    assert counts(answered("any number", ORDERS, FLEET | DATA_SHEET)) == [None, None]
    assert counts(answered("one vehicle", ORDERS, FLEET | DATA_SHEET)) == [1, 1]


def test_a_data_sheets_bare_price_is_not_a_days_unasked():
    card = {"name": ["small", "large"], "max_weight (kg)": [2000, 9000], "price": [1900, 4200]}
    card |= {"count": [2, 2]} | DATA_SHEET
    assert "one vehicle for one day" in the_question(ORDERS, card).finding
    assert answered("price of a day", ORDERS, card).offers[0].cost == 1900


def test_one_answer_confirms_them_all():
    orders = {"date": DAYS, "weight": [400, 100], "quantity": [2, 3], "kiwo": ["ba", "bu"]}
    assert len(the_question(orders | FOREIGN, CARD).parts) == 3
    assert total(answered("confirm", orders | FOREIGN, CARD)) == 1100


def test_a_unit_that_makes_no_sense_is_asked_about_once():
    orders = {"date": DAYS, "weight": [10.75, 15.5]} | FOREIGN
    card = CARD | {"max_weight (kg)": [24000]}
    assert total(answered("read t", orders, card)) == 26250


def test_a_bare_capacity_beside_weights_takes_one_answer():
    card = {"name": ["small", "large"], "capacity": [2, 9], "cost": 200, "spot_cost": 300}
    assert share_of_the_first(answered("as t", ORDERS, card | DATA_SHEET)) == 0.5


def test_a_list_of_prices_without_titles(tmp_path):
    tariff = tmp_path / "tariff.csv"
    tariff.write_text("250,12.5\n500,19.5\n1000,31.5\n")
    day = answered("as kg", ORDERS, CARD, tariff=tariff).scenarios[0]
    assert list(day.overflow_costs) == [19.5, 31.5]


def test_a_charge_above_a_weight_adds_nothing_below_it(tmp_path):
    tariff = tmp_path / "tariff.csv"
    tariff.write_text("up to (kg),price\n400,10\n1000,30\n\nweight (kg),price\nover 400,5\n")
    stated = {"tariff": {"cells": ["A1:B3", "A5:B6"], "blocks": {"A5:B6": {"adds": True}}}}
    day = read(ORDERS, CARD, tariff=tariff, tables=stated).scenarios[0]
    assert list(day.overflow_costs) == [10, 35]


def test_codes_that_spell_a_word_by_chance_raise_no_question():
    orders = {"order": [f"Esx{letter}znGvNq" for letter in "ab"] + list("12345678")}
    orders |= {"date": DAYS[0], "weight (kg)": 100, "ShippingCostUSD": [9.5 + n for n in range(10)]}
    card = {"plate": ["55BRL2", "7HKD19"], "max_weight (kg)": 2000, "cost per day": 200}
    assert total(read(orders, card)) == 1000


def test_a_total_that_is_named_like_a_price_is_not_added_unasked():
    tariff = {
        "region": ["N", "S"],
        "total flete usd": [1650.5, 2140.0],
        "tarifa por peso": [0.2, 0.3],
    }
    tariff |= {"kiwo": [31, 12], "zuvaka": [2.5, 7.1]}
    options = {"tariff": pd.DataFrame(tariff), "ignore_columns": ["kiwo", "zuvaka"]}
    orders = ORDERS | {"region": ["N", "S"]}
    assert list(answered("per kg", orders, CARD, **options).scenarios[0].overflow_costs) == [
        80,
        180,
    ]
    options["tables"] = {"tariff": {"columns": {"tarifa por peso": {"role": "price", "per": "kg"}}}}
    options["ignore_columns"].append("wamo")
    options["tariff"]["wamo"] = [4.5, 1.5]
    assert "'total flete usd'" in the_question(orders, CARD, **options).finding


def test_two_bands_in_grams():
    tariff = pd.DataFrame({"weight": [500, 1000], "price": [34, 38]})
    orders = {"date": DAYS, "weight (kg)": [0.4, 0.8]}
    assert list(answered("as g", orders, CARD, tariff=tariff).scenarios[0].overflow_costs) == [
        34,
        38,
    ]


def test_an_exports_row_does_not_count_twice_unasked():
    orders = pd.DataFrame(ORDERS | FOREIGN).iloc[[0, 1, 0]].reset_index(drop=True)
    assert total(read(orders[list(ORDERS)], CARD)) == 1400
    assert total(answered("count them", orders, CARD)) == 1400
    assert total(answered("leave out", orders, CARD)) == 1000


def test_cancelled_rows_are_asked_about_before_their_empty_cells():
    orders = {"date": DAYS, "weight (kg)": [400, None], "status": ["Shipped", "Cancelled"]}
    assert total(answered("leave out", orders, CARD)) == 400


@pytest.mark.parametrize(("per", "kg"), [("piece", 1100), ("line", 500)])
def test_what_a_weight_is_for_holds_where_it_is_the_size(per, kg):
    orders = {"date": DAYS, "weight (kg)": [400, 100], "quantity": [2, 3]} | FOREIGN
    assert total(read(orders, CARD, weight_per=per)) == pytest.approx(kg)
