"""A model of one depot: it books as the exact search does, and only for that depot."""

import json
import shutil

import numpy as np
import pytest

import l2o
from l2o.core.model.shapes import Crushing
from l2o.learning.depot import fitting
from l2o.learning.depot.description import Depot, item_traits
from l2o.learning.depot.inputs import day_inputs
from l2o.learning.depot.situations import Variation, scaled_day
from l2o.learning.depot.training import _centred, _differentiate, _Weights
from l2o.learning.saved import depot_model
from l2o.solver.planning.prepare.problem import Problem
from tests.support import EXAMPLES

SPOT = [l2o.Spot(name="van", capacity=10, cost=200), l2o.Spot(name="truck", capacity=30, cost=500)]


def depot(seed=0, days=40, demand=1.0, van=100, spot=SPOT, **rules):
    random = np.random.default_rng(seed)
    scenarios = [
        l2o.Scenario(sizes=[1], counts=[int(demand * random.uniform(20, 100))], spot=spot)
        for _ in range(days)
    ]
    offers = [
        l2o.Offer(name="van", capacity=10, cost=van),
        l2o.Offer(name="truck", capacity=30, cost=250),
    ]
    return l2o.Instance(offers=offers, scenarios=scenarios, **rules)


def with_offer(instance, **changes):
    van, truck = instance.offers
    return instance.model_copy(update={"offers": (van.model_copy(update=changes), truck)})


def gap(booked, instance):
    best = l2o.plan(instance, "exact", loads=False).expected_cost
    return l2o.evaluate(booked, instance, loads=False).expected_cost / best - 1


@pytest.fixture(scope="module")
def model():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fitting, "ROUNDS", (fitting.Round(30, 0.5, 1500, 0.5),) * 3)
        return l2o.fit(depot(), time_limit=600)


@pytest.fixture
def few_rounds(monkeypatch):
    monkeypatch.setattr(fitting, "ROUNDS", (fitting.Round(20, 0.5, 300, 0.5),))


@pytest.mark.parametrize("changes", [{}, {"demand": 1.25}, {"demand": 0.75}, {"van": 70}])
def test_it_books_for_new_days_and_prices(model, changes):
    instance = depot(seed=1, **changes)
    (booked,) = l2o.predict([instance], model)
    assert gap(booked, instance) < 0.02


def test_a_row_of_many_copies_is_scaled_and_not_dropped_whole():
    day = l2o.Scenario(sizes=[1, 2], counts=[500, 10])
    assert scaled_day(day, 0.7, np.random.default_rng(0)).counts == (350, 7)


def test_a_cheaper_contract_changes_the_booking(model):
    dear, cheap = l2o.predict([depot(1, van=120), depot(1, van=60)], model)
    assert "van" not in dear
    assert "truck" not in cheap


@pytest.mark.parametrize(
    "terms",
    [{"min_count": 3}, {"cost": 60, "count": 2}, {"cost": 60, "min_if_booked": 9}],
)
def test_the_contracts_terms_may_change(model, terms):
    instance = with_offer(depot(1), **terms)
    (booked,) = l2o.predict([instance], model)
    assert instance.offers[0].allows(booked.get("van", 0))
    assert gap(booked, instance) < 0.03


@pytest.mark.parametrize("method", ["auto", "classifier", "learned"])
def test_a_plan_by_it_has_real_loads(model, method):
    instance = depot(2)
    plan = l2o.plan(instance, method, model=model)
    assert l2o.verify(plan, instance)
    assert gap(plan.booked, instance) < (1e-4 if method == "auto" else 0.02)


@pytest.mark.parametrize(
    ("instance", "difference"),
    [
        (
            with_offer(depot(), capacity=12),
            "'van' has other limits, since its capacity is 12 and was 10",
        ),
        (with_offer(depot(), name="car"), "does not know the offer 'car'"),
        (with_offer(depot(), use_cost=5), "other kinds of price"),
        (depot(spot=SPOT[:1]), "the spot bin 'truck' is missing"),
        (depot(unserved_cost=3), "leave items behind"),
    ],
)
def test_other_vehicles_or_rules_are_refused(model, instance, difference):
    with pytest.raises(l2o.InputError, match=difference):
        l2o.predict([instance], model)
    with pytest.raises(l2o.InputError, match=difference):
        l2o.plan(instance, model=model)


def test_it_says_when_days_are_outside_what_it_learnt(model):
    with pytest.warns(UserWarning, match="outside what the model learnt"):
        l2o.predict([depot(demand=3)], model)
    scarce = [kind.model_copy(update={"count": 4}) for kind in SPOT]
    assert any("scarcity of" in note for note in l2o.plan(depot(spot=scarce), model=model).notes)
    assert not any("outside" in note for note in l2o.plan(depot(3), model=model).notes)


def test_it_is_saved_as_arrays_and_served(model, tmp_path):
    model.save(tmp_path / "m")
    instance = depot(4)
    (booked,) = l2o.predict([instance], model)
    assert l2o.predict([instance], tmp_path / "m") == [booked]
    request = {"instance": [instance.model_dump_json()]}
    (served,) = l2o.predict_json(tmp_path / "m", request, {"method": "classifier"})["plan"]
    assert json.loads(served)["booked"] == booked

    manifest = json.loads((tmp_path / "m/manifest.json").read_text())
    manifest["settings"]["depot"]["offers"].pop()
    (tmp_path / "m/manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(l2o.InputError, match="damaged"):
        l2o.load_model(tmp_path / "m")


def test_too_few_labels_give_no_model():
    with pytest.raises(l2o.InputError, match="too few to learn from"):
        l2o.fit(depot(), time_limit=1e-6)


def test_from_tables_on_the_command_line(cli, few_rounds):
    for name in ("orders", "rates", "tariff"):
        shutil.copy(EXAMPLES / f"freight/{name}.csv", ".")
    tables = ("--orders", "orders.csv", "--rates", "rates.csv", "--tariff", "tariff.csv")
    tables += ("--apart", "lane")
    assert "is a file" in cli("fit", *tables, "-o", "rates.csv").err
    assert "Learnt from 1,920 packed days" in cli("fit", *tables, "-o", "m", "--time-limit=600").out
    (booked,) = cli("predict", *tables, "--model", "m", "--json").json.values()
    plan = cli("plan", *tables, "--model", "m", "--method", "classifier", "--json").json
    assert plan["booked"] == booked
    assert cli("predict", *tables, "--model", "m", "--where", "lane=North").status == 0
    assert "another depot" in cli("predict", *tables[:-2], "--model", "m").err


def test_pieces_with_sides_are_learnt_with_their_places(monkeypatch):
    monkeypatch.setattr(fitting, "ROUNDS", (fitting.Round(12, 0.5, 600, 0.5),) * 2)
    van = {"name": "van", "capacity": 7.4, "inside": [3, 1.3, 1.9]}
    days = [
        l2o.Scenario(
            sizes=[0.1],
            counts=[pallets],
            sides=[[1.2, 0.8, 0.1]],
            stackable=[False],
            spot=[l2o.Spot(**van, cost=300)],
        )
        for pallets in (11, 12)
    ]
    instance = l2o.Instance(offers=[l2o.Offer(**van, cost=100)], scenarios=days)
    # A van takes three on its floor, where by volume one would take all.
    model = l2o.fit(instance, 600)
    assert l2o.predict([instance], model) == [{"van": 4}]
    crushing = instance.model_copy(update={"crushing": Crushing(ratio=3, harmless=20)})
    with pytest.raises(l2o.InputError, match="rules on placing"):
        l2o.predict([crushing], model)


def test_varied_days_keep_their_lists_together():
    instance = l2o.generate("freight", scenarios=3)
    doubled = Variation(2, 2, 0, False).of(instance, range(3), np.random.default_rng(0))
    for day, own in zip(doubled.scenarios, instance.scenarios, strict=True):
        assert day == own.model_copy(update={"counts": (2,) * len(own.sizes)})


def test_the_gradients_are_those_of_the_loss():
    random = np.random.default_rng(0)
    shapes = [(3, 48), (2, 48), (48,), (48,), (2,), (3, 2)]
    weights = _Weights(*(random.normal(0, 0.01, shape) for shape in shapes))
    days, bookings = random.normal(size=(4, 3)), random.normal(size=(4, 5, 2))
    costs = _centred(random.normal(0, 0.01, (4, 5)))

    def loss():
        inputs = bookings @ weights.of_booking + (days @ weights.of_day + weights.bias)[:, None]
        slopes = weights.linear + days @ weights.linear_of_day
        hidden = (inputs + np.sqrt(inputs**2 + 1)) / 2
        predicted = hidden @ weights.output + (bookings * slopes[:, None]).sum(axis=-1)
        return ((_centred(predicted) - costs) ** 2).sum() / 2

    gradients = _Weights(*map(np.zeros, shapes))
    _differentiate(weights, gradients, days, bookings, costs)
    for each, gradient in zip(weights, gradients, strict=True):
        before = loss()
        each.flat[0] += 1e-7
        assert (loss() - before) / 1e-7 == pytest.approx(gradient.flat[0], rel=1e-2, abs=1e-7)


def test_among_many_offers_it_still_leaves_the_empty_booking(few_rounds):
    instance = l2o.generate("many-types", 1, 12)
    (booked,) = l2o.predict([instance], l2o.fit(instance, 600))
    assert sum(booked.values()) > 10


def test_with_no_spot_market_its_booking_serves_every_day(few_rounds):
    model = l2o.fit(depot(spot=()), 600)
    dear = depot(5, van=900, spot=())
    assert gap(l2o.predict([dear], model)[0], dear) < 0.001


def test_for_one_day_real_loads_choose(model):
    for seed in range(5):
        day = depot(seed, days=1)
        assert gap(l2o.predict([day], model)[0], day) < 0.001


def test_for_a_few_items_a_day_real_loads_choose(few_rounds):
    def pairs(sizes):
        days = [l2o.Scenario(sizes=sizes, spot=SPOT)] * 12
        return depot(van=80).with_scenarios(days)

    # The totals are the same, but only the first four pieces go in two vans.
    model = l2o.fit(pairs([4, 4, 6, 6]), 600)
    assert l2o.predict([pairs([4, 4, 6, 6])], model) == [{"van": 2}]
    assert l2o.predict([pairs([2, 6, 6, 6])], model) == [{"van": 3}]


def test_other_items_with_the_same_totals_get_a_note(model):
    days = [l2o.Scenario(sizes=[11], counts=[5], spot=SPOT)] * 12
    with pytest.warns(UserWarning, match="outside what the model learnt"):
        l2o.predict([depot().with_scenarios(days)], model)


@pytest.mark.parametrize(("factor", "is_familiar"), [(1.2, True), (10, False), (0.5, False)])
def test_real_loads_choose_where_spot_prices_move_far_against_the_contract(
    model, factor, is_familiar
):
    spot = [kind.model_copy(update={"cost": kind.cost * factor}) for kind in SPOT]
    instance = depot(1, spot=spot)
    assert depot_model(model).proposal(Problem(instance)).is_familiar == is_familiar
    assert gap(l2o.predict([instance], model)[0], instance) < (0.02 if is_familiar else 0.001)


def test_a_lane_that_is_alone_is_still_that_lane():
    def lanes(*names):
        day = l2o.Scenario(sizes=[3] * len(names), classes=names, spot=SPOT)
        return Problem(depot(apart="all").with_scenarios([day]))

    amounts = day_inputs(Depot.of(lanes("north", "south")), lanes("south")).amounts
    assert [amounts[f"size of {name}"][0] for name in ("north", "south", "other classes")] == [
        0,
        3,
        0,
    ]


def test_the_share_that_a_tariff_takes_is_a_trait():
    day = l2o.Scenario(sizes=[1, 3], overflow_costs=[5, None], spot=SPOT)
    traits = item_traits(Problem(depot().with_scenarios([day])), 1.0)
    assert traits["share of the size that has a tariff price"] == 0.25


def test_a_program_is_not_called_broken_json(tmp_path):
    (tmp_path / "p.cor").write_text("NAME p")
    with pytest.raises(l2o.InputError, match="is a program"):
        l2o.fit(tmp_path / "p.cor")


def test_real_loads_choose_where_every_day_is_like_the_rare_quiet_one(model):
    quiet = depot().with_scenarios([l2o.Scenario(sizes=[1], counts=[17], spot=SPOT)] * 12)
    proposal = depot_model(model).proposal(Problem(quiet))
    assert not proposal.notes
    assert not proposal.is_familiar
