"""The readers name options as data, so that each front end can word, apply or drop them."""

import pytest

import l2o
from l2o.core.messages import FrontEnd, worded_for
from l2o.formats.options import read_options
from l2o.formats.questions import Choice, Question
from tests.exports import CARD, DAYS, ORDERS, frame, read


class WithoutOptions(FrontEnd):
    def has(self, option):
        return False


def remedies(*tables, **options):
    with pytest.raises(l2o.InputError) as raised:
        read(*tables, **options)
    return raised.value.message.remedies


@pytest.mark.parametrize(
    ("orders", "rates", "labels"),
    [
        (
            ORDERS | {"weight": [50, 70, 60, "?"]},
            CARD,
            ["Leave those rows out", "Ignore the weight column"],
        ),
        (ORDERS, CARD | {"name": ["van", "bike"], "capacity": [12, "?"]}, ["Leave such rows out"]),
    ],
)
def test_a_remedy_with_a_label_is_all_that_it_takes(orders, rates, labels):
    found = remedies(orders, rates)
    assert all(each.name in read_options() for remedy in found for each in remedy.options)
    buttons = [remedy for remedy in found if remedy.label]
    assert [remedy.label for remedy in buttons] == labels
    for remedy in buttons:
        assert read(orders, rates, **{each.name: each.value for each in remedy.options}).scenarios


def test_an_error_keeps_its_remedies_after_a_finding_about_products():
    products = frame({"sku": ["A"], "volume": [1]})
    found = remedies({"date": DAYS, "sku": ["A", "B"]}, products=products)
    assert "Leave those rows out" in [remedy.label for remedy in found]


def test_a_choice_keeps_its_key_where_it_cannot_be_made():
    choice = Choice("read totals", {"size_per": "line"})
    question = Question("The size may be a total.", [choice])
    assert question.warning({choice.key: "would book 1 x van"}) == (
        "The size may be a total. To read totals, use `size_per='line'`, which would book 1 x van."
    )
    key = choice.key
    with worded_for(WithoutOptions()):
        assert (question.warning(), choice.key) == ("The size may be a total.", key)
