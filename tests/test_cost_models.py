"""Every cost model's declaration, held against what its code does."""

import re
from datetime import date
from importlib import import_module
from math import inf
from pathlib import Path

import numpy as np
import pytest

import l2o
from l2o.core.model.cost_model import CostModel, UnsupportedRuleError
from l2o.core.model.instance import Offer
from l2o.core.model.rules import Rule
from l2o.core.runtime.budget import Budget
from l2o.learning.features.bins import Bins
from l2o.learning.features.fluid import FLUID
from l2o.learning.waste.scope import WASTE_MODEL
from l2o.learning.waste.steering import TrialLoadRule, steered_booking
from l2o.operations.analysis.out_of_sample import bills
from l2o.operations.backtests.foresight import FORESIGHT_BOUND, foresight_bound
from l2o.operations.replay.payment import daily_costs
from l2o.operations.scheduling.bookings.commitments import KNOWN_FIELDS
from l2o.operations.scheduling.estimates.quick_booking import SizeBooker
from l2o.operations.scheduling.estimates.size_model import CHOICE_BY_SIZE, SIZE_MODEL, SizeModel
from l2o.operations.scheduling.history.past import Past
from l2o.operations.scheduling.joint.still_waiting import STILL_WAITING, still_waiting_cost
from l2o.operations.waiting.orders import Windows, open_orders
from l2o.operations.waiting.outcome import DISPATCH_COST
from l2o.operations.waiting.room_prices import ROOM_PRICES, least_prices
from l2o.solver.planning.bounds.aggregate_lp import AGGREGATE_LP, solve_aggregate_lp
from l2o.solver.planning.bounds.benders_relaxation import BENDERS_RELAXATION, solve_by_benders
from l2o.solver.planning.bounds.booking_bound import COVER_BOUND, CoverBound
from l2o.solver.planning.bounds.closed_form import CLOSED_FORM, closed_form
from l2o.solver.planning.bounds.freight_bound import FREIGHT_BOUND, FreightBound
from l2o.solver.planning.bounds.relaxation import solve_relaxation
from l2o.solver.planning.bounds.volume import VOLUME_BOUND, VolumeBound
from l2o.solver.planning.prepare.problem import REAL_LOADS, Problem
from l2o.solver.planning.search.extensive import FULL_MODEL
from tests.rule_examples import DATES, with_rule, without_rule

DAYS = list(map(date.fromisoformat, DATES))
BOOKINGS = np.arange(3)[:, None]


def by_real_loads(instance):
    return l2o.plan(instance, "exact", loads=False).expected_cost


def by_full_model(instance):
    return l2o.plan(instance, "extensive", loads=False).lower_bound


def by_volume(instance):
    problem = Problem(instance)
    return VolumeBound(problem).best(problem.tiers.fewest, problem.tiers.most).bound


def by_closed_form(instance):
    return closed_form(Problem(instance)).objective


def by_aggregate_lp(instance):
    return solve_aggregate_lp(Problem(instance), Budget()).objective


def by_benders(instance):
    return solve_by_benders(Problem(instance), Budget()).objective


def by_cover(instance):
    problem = Problem(instance)
    return CoverBound(problem, np.ones(len(problem.tiers)), Budget()).costs(BOOKINGS)


def by_freight_cuts(instance):
    problem = Problem(instance)
    return FreightBound(problem, solve_relaxation(problem, Budget()).taken).costs(BOOKINGS)


def by_fluid(instance):
    return Bins(Problem(instance), Budget()).fluid.seen.best_cost


def by_waste(instance):
    return steered_booking(Problem(instance), TrialLoadRule(0, 0.9, is_linear=False), Budget())


def by_foresight(instance):
    days = dict(zip(DAYS, instance.scenarios, strict=True))
    if (bound := foresight_bound(dict.fromkeys(DAYS, instance), days, Windows())) is None:
        raise UnsupportedRuleError(FORESIGHT_BOUND.name)
    return bound / len(DAYS)


def by_size_model(instance):
    market = SizeModel(Past(instance, None), 40)
    hired = market.on_the_day(np.maximum(20 - market.booked.capacity, 0))
    return market.booked.cost + hired.cost


def by_size(instance):
    return SizeBooker(Past(instance, None)).book(np.array([20.0]), np.ones(1)).get("van", 0)


def by_room(instance):
    return least_prices(instance, instance.scenarios[0])


def as_still_waiting(instance):
    day = instance.scenarios[0]
    return still_waiting_cost(instance, day, [open_orders(DAYS[0], day, Windows())], inf)


def as_dispatched(instance):
    today = instance.with_scenarios(instance.scenarios[:1])
    bookings = ({DAYS[0]: {"van": units}} for units in (0, 2))
    return [l2o.dispatch(today, each).cost for each in bookings]


# What each model makes of an instance: its costs, or else the booking that they lead it to.
FIGURES = {
    REAL_LOADS: by_real_loads,
    FULL_MODEL: by_full_model,
    VOLUME_BOUND: by_volume,
    CLOSED_FORM: by_closed_form,
    AGGREGATE_LP: by_aggregate_lp,
    BENDERS_RELAXATION: by_benders,
    COVER_BOUND: by_cover,
    FREIGHT_BOUND: by_freight_cuts,
    FLUID: by_fluid,
    WASTE_MODEL: by_waste,
    FORESIGHT_BOUND: by_foresight,
    SIZE_MODEL: by_size_model,
    CHOICE_BY_SIZE: by_size,
    ROOM_PRICES: by_room,
    STILL_WAITING: as_still_waiting,
    DISPATCH_COST: as_dispatched,
}
each_model = pytest.mark.parametrize("model", FIGURES, ids=lambda model: model.name)


def test_every_declared_model_is_checked_here():
    root = Path(l2o.__file__).parent
    declared = set()
    for path in root.rglob("*.py"):
        if re.search(r"= CostModel\(|\.refusing\(", path.read_text(encoding="utf-8")):
            module = import_module(".".join(path.relative_to(root.parent).with_suffix("").parts))
            declared.update(each for each in vars(module).values() if isinstance(each, CostModel))
    assert declared == set(FIGURES)


@each_model
def test_a_model_says_one_thing_of_each_rule(model):
    groups = [model.prices, *model.ignores.values(), *model.refuses.values()]
    said = sorted(rule.name for group in groups for rule in group)
    assert said == sorted(rule.name for rule in Rule)


@each_model
def test_a_rule_that_a_model_prices_moves_its_figure(model):
    def moves(rule):
        before, after = FIGURES[model](without_rule(rule)), FIGURES[model](with_rule(rule))
        return np.shape(before) != np.shape(after) or not np.allclose(before, after, rtol=0.01)

    assert [rule.name for rule in model.prices if not moves(rule)] == []


@each_model
def test_a_model_does_not_run_under_a_rule_that_it_does_not_support(model, monkeypatch):
    monkeypatch.setitem(vars(model), "_unsupported", [Rule.UNSERVED_COST])
    with pytest.raises(UnsupportedRuleError, match=model.name):
        FIGURES[model](with_rule(Rule.UNSERVED_COST))


@pytest.mark.parametrize("rule", Rule)
def test_a_lower_bound_holds_under_each_rule_that_it_supports(rule):
    instance = with_rule(rule)
    rules = {rule}.union(each for each in Rule if each in Problem(instance).rules)
    bounds = [model for model in FIGURES if model.is_lower_bound and model.supports(rules)]
    assert max(FIGURES[model](instance) for model in bounds) <= by_real_loads(instance) + 1e-6


@pytest.mark.parametrize("rule", Rule)
def test_every_sum_of_real_loads_agrees_with_the_verifier(rule):
    instance = with_rule(rule)
    booked = {"van": next(units for units in (2, 1, 5) if instance.offers[0].allows(units))}
    plan = l2o.evaluate(booked, instance)
    assert l2o.verify(plan, instance)
    cost = pytest.approx(plan.expected_cost)
    assert bills(instance, [booked])[0].mean() == cost
    assert daily_costs(instance, [[booked] * len(DAYS)]).mean() == cost
    today = instance.with_scenarios(instance.scenarios[:1])
    assert l2o.dispatch(today, {DAYS[0]: booked}).cost == cost


def test_a_booking_for_several_dates_merges_every_field_of_their_offers():
    assert set(Offer.model_fields) == KNOWN_FIELDS
