import pickle

import pytest

from l2o.core.model.cost_model import CostModel, UnsupportedRuleError, best_model
from l2o.core.model.instance import Instance, Offer, Scenario, Spot
from l2o.core.model.rules import FIELDS_WITHOUT_RULE, Rule, Rules
from tests.rule_examples import PLAIN, with_rule, without_rule

SIMPLE = CostModel("Simple", prices=[Rule.DISCOUNTS], ignores={"It steers.": [Rule.WEIGHT]})
FULL = CostModel("Full", prices=[Rule.DISCOUNTS, Rule.WEIGHT, Rule.OVERFLOW])


def test_every_field_of_an_instance_is_accounted_for():
    listed = {name for rule in Rule for name in rule.fields}
    listed.update(*(names.split() for names in FIELDS_WITHOUT_RULE.values()))
    listed |= {name.replace("Spot.", "Offer.") for name in listed}
    records = (Instance, Offer, Scenario, Spot)
    assert listed == {f"{each.__name__}.{name}" for each in records for name in each.model_fields}


@pytest.mark.parametrize("rule", Rule)
def test_a_rule_is_found_only_where_it_is(rule):
    assert rule in Rules(with_rule(rule))
    assert rule not in Rules(without_rule(rule))
    assert rule not in Rules(PLAIN.built())
    assert rule not in Rules(with_rule(rule), idle=[rule])
    assert pickle.loads(pickle.dumps(rule)) is rule


def test_a_model_that_says_nothing_of_a_rule_is_refused():
    assert SIMPLE.supports({Rule.DISCOUNTS, Rule.WEIGHT})
    assert not SIMPLE.supports({Rule.OVERFLOW})
    with pytest.raises(UnsupportedRuleError, match="Simple cannot be used with OVERFLOW"):
        SIMPLE.require({Rule.WEIGHT, Rule.OVERFLOW})


def test_the_first_of_the_models_that_price_most_is_chosen():
    assert best_model([SIMPLE, FULL], {Rule.DISCOUNTS}) is SIMPLE
    assert best_model([SIMPLE, FULL], {Rule.WEIGHT}) is FULL
    assert best_model([SIMPLE, FULL], {Rule.OVERFLOW}) is FULL
    with pytest.raises(UnsupportedRuleError):
        best_model([SIMPLE, FULL], {Rule.USE_COST})
