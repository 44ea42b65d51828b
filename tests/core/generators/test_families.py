import numpy as np
import pytest

import l2o
from l2o.core.generators.families import FAMILIES
from tests.support import assert_real_loads


@pytest.mark.parametrize("family", FAMILIES)
def test_a_sample_keeps_the_offers_and_plans_are_real(family):
    problem, fresh = l2o.generate(family, 3, 4), l2o.generate(family, 3, 6, sample=1)
    assert problem == l2o.generate(family.upper(), 3, 4)
    assert problem.offers == fresh.offers != l2o.generate(family, 4, 1).offers
    assert problem.scenarios[0] != fresh.scenarios[0]
    plan = l2o.plan(problem, gap=0.02, time_limit=60)
    assert plan.gap <= 0.02
    assert_real_loads(problem, plan)


@pytest.mark.parametrize("family", ["benchmark", "small"])
def test_the_spot_market_alone_can_carry_each_day(family):
    assert l2o.evaluate({}, l2o.generate(family, 0, 10), gap=0.5).expected_cost > 0


def test_ample_offers_carry_the_busiest_day_one_and_a_half_times():
    problem = l2o.generate("medium-ample", 1)
    busiest = max(np.dot(day.sizes, day.counts) for day in problem.scenarios)
    assert 0 <= sum(offer.capacity for offer in problem.offers) - 1.5 * busiest < 100


@pytest.mark.parametrize(("law", "power"), [("square", 2), ("root", 0.5)])
def test_cost_laws(law, power):
    offers = l2o.generate("large", 0, 1, cost_law=law).offers
    assert all(0.699 <= offer.cost / offer.capacity**power <= 1.301 for offer in offers)


@pytest.mark.parametrize(
    ("family", "levels"), [("loss-uniform", {30}), ("loss-localized", {0, 50})]
)
def test_losses_take_their_share(family, levels):
    units = l2o.generate(family, 0, 1, sl=1, tl=1, bl=0.4).scenarios[0].delivered["v50"]
    assert set(units) == levels
    assert np.mean(units) == pytest.approx(30, abs=0.5)


def test_an_unknown_option_gets_a_suggestion():
    with pytest.raises(l2o.InputError, match="Did you mean 'spread'"):
        l2o.generate("t3", spred="sp1")
