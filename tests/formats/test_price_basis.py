"""Prices whose period or currency differs from row to row."""

import pytest

import l2o
from l2o.formats.questions import OpenQuestionsError
from l2o.formats.statements import parse_statements
from tests.exports import DAYS, ORDERS, TABLES, frame, read, save
from tests.formats.test_remarks import choice, cost

CARD = {"name": ["van", "truck"], "capacity": [12, 40], "cost": [500, 200], "spot_cost": [180, 400]}


def stated(*texts):
    return {"tables": parse_statements(texts)}


def prices(instance):
    spot = instance.scenarios[0].spot
    return [offer.cost for offer in instance.offers], [each.cost for each in spot]


def answered(card, words):
    with pytest.raises(OpenQuestionsError) as raised:
        read(rates=card)
    chosen = next(each for each in raised.value.questions[0].choices if each.label.endswith(words))
    return prices(read(rates=card, **chosen.options))


def test_a_column_of_periods_scales_the_prices_that_the_user_chooses():
    card = CARD | {"Per": ["week", "day"]}
    assert answered(card, "5 working days for 'cost'") == ([100, 200], [180, 400])
    assert answered(card, "5 working days for 'cost' and 'spot_cost'") == ([100, 200], [36, 400])


def test_a_column_that_says_day_throughout_raises_no_question():
    assert prices(read(rates=CARD | {"Unit": "per day"})) == ([500, 200], [180, 400])


def test_a_period_in_a_cell():
    assert answered(CARD | {"cost": ["500/week", "200"]}, "5 working days")[0] == [100, 200]


def test_a_weekly_price_is_never_guessed():
    with pytest.raises(OpenQuestionsError):
        read(rates=CARD | {"Per": ["week", "day"]}, accept_guesses=True)


def test_discounts_are_scaled_like_their_list_price():
    card = CARD | {"Per": ["week", "day"], "discounts": ["3: 450", None]}
    van = read(rates=card, **stated("rates[Per].scales=week=1/5")).offers[0]
    assert list(van.discounts) == [(3, 90)]


def test_a_column_of_currencies():
    card = CARD | {"Currency": ["PLN", "EUR"]}
    assert answered(card, "rows in EUR") == ([200], [400])
    instance = read(rates=card, **stated("rates[Currency].scales=PLN=0.25"))
    assert prices(instance) == ([125, 200], [45, 400])


def test_one_factor_does_not_settle_two_currencies_in_a_column():
    card = CARD | {"cost": ["500 PLN", "200 EUR"]}
    with pytest.raises(OpenQuestionsError, match="several currencies"):
        read(rates=card, **stated("rates[cost].scale=0.25"))
    assert prices(read(rates=card, **stated("rates[cost].scales=PLN=0.25")))[0] == [125, 200]


def test_a_tariff_in_two_currencies():
    bands = {"carrier": ["A", "A", "B", "B"], "up to kg": [60, 100], "price": [40, 100, 12, 20]}
    tariff = frame(bands | {"currency": ["PLN", "PLN", "EUR", "EUR"]})
    instance = read(ORDERS, CARD, tariff=tariff, **stated("tariff[currency].scales=PLN=0.25"))
    assert list(instance.scenarios[0].overflow_costs) == [10, 20]


def test_a_footnote_is_no_dead_end():
    card = CARD | {"cost": ["500*", "200"]}
    with pytest.raises(l2o.InputError, match=r"'500\*' is not a number.*scales"):
        read(rates=card)
    assert prices(read(rates=card, **stated("rates[cost].scales=*=1")))[0] == [500, 200]


@pytest.mark.parametrize(
    ("new", "asked"), [("month", "by the month"), ("zuvaka", "not understood")]
)
def test_the_answer_holds_for_new_prices_and_not_for_new_periods(cli, new, asked):
    orders = {"date": DAYS[:1], "volume": 9}
    save(orders, CARD | {"Per": ["week", "day"]})
    answer = choice(cli("plan", *TABLES), "5 working days for 'cost':")
    assert cost(cli, *TABLES, *answer, "--save-mapping", "m.json") == 100
    save(orders, CARD | {"cost": [550, 200], "Per": ["week", "day"]})
    assert cost(cli, *TABLES, "--mapping", "m.json") == 110
    save(orders, CARD | {"Per": ["week", new]})
    assert asked in cli("plan", *TABLES, "--mapping", "m.json").err
