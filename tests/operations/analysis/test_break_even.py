from math import inf

import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.operations.analysis.break_even import price_ranges
from tests.brute_force import booking_optimum, optimum
from tests.support import tiny_instance


def regret(problem, booked, offer, price):
    """How much dearer the booking is than the best one, with this offer at this price."""
    offers = [
        each.model_copy(update={"cost": price}) if each is offer else each
        for each in problem.offers
    ]
    changed = problem.model_copy(update={"offers": tuple(offers)})
    return booking_optimum(changed, booked) - optimum(changed)


def test_the_booking_is_best_up_to_each_break_even_price_and_not_beyond():
    limits = 0
    for problem in map(tiny_instance, range(50)):
        if optimum(problem) == inf:
            continue
        plan = l2o.plan(problem, "exact")
        for found in price_ranges(problem, plan, Budget(600)):
            assert found.is_sure
            for limit, far, step in ((found.lowest, 0.0, -0.01), (found.highest, 1e5, 0.01)):
                price = limit.price if limit else far
                assert regret(problem, plan.booked, found.offer, price) == pytest.approx(
                    0, abs=1e-4
                )
                if limit:
                    assert regret(problem, plan.booked, found.offer, price + step) > 0.005
                    limits += 1
    assert limits > 25
