import json
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest

import l2o
from l2o.formats.files.json_files import plan_from
from tests.support import EXAMPLES, assert_real_loads, instance, tiny_instance, van

PROBLEM = instance(
    offers=[van(1, 10, count=3, min_if_booked=2, max_weight=5, loss_cost=2)],
    unserved_cost=100,
    scenarios=[
        {
            "name": "monday",
            "sizes": [0.1, 0.2, 0.6, 1.5],
            "counts": [1, 1, 2, 1],
            "weights": [3, 2, 3, 0],
            "spot": [van(0.6, 15, "bike", count=1)],
            "delivered": {"van": [0.3]},
        }
    ],
)


def good_plan():
    bins = [
        {"offer": "van", "stage": "booked", "unit": 0, "items": [[0, 1], [1, 1]]},
        {"offer": "van", "stage": "booked", "unit": 1, "items": [[2, 1]]},
        {"offer": "bike", "stage": "spot", "items": [[2, 1]]},
    ]
    return {
        "booked": {"van": 2},
        "booking_cost": 20,
        "expected_spot_cost": 15,
        "expected_cost": 186.4,
        "lower_bound": 100,
        "scenarios": [{"cost": 166.4, "unserved": [[3, 1]], "bins": bins}],
    }


def changed(changes):
    plan = good_plan()
    day = plan["scenarios"][0]
    for place, fields in changes.items():
        {"plan": plan, "day": day, **dict(enumerate(day["bins"]))}[place].update(fields)
    return plan_from(plan, "plan")


def test_a_bin_that_is_exactly_full_in_decimals_holds():
    verdict = l2o.verify(changed({}), PROBLEM)
    assert (bool(verdict), verdict.fault, verdict.expected_cost) == (True, None, 186.4)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"plan": {"booked": {"van": 2, "ship": 1}}}, "'ship', which is not on offer"),
        ({"plan": {"booked": {"van": 4}}}, "above its count"),
        ({"plan": {"booked": {"van": 1}}}, "below its min_if_booked"),
        ({"plan": {"scenarios": []}}, "loads for 0 days"),
        ({"plan": {"booking_cost": 21}}, "booking_cost is given as 21"),
        ({"plan": {"expected_cost": 186.39}}, "should be 186.4"),
        ({"plan": {"expected_cost": float("nan")}}, "expected_cost is given as nan"),
        ({"plan": {"expected_spot_cost": 14}}, "expected_spot_cost"),
        ({"plan": {"lower_bound": 187}}, "above the plan's own cost"),
        ({"plan": {"status": "optimal"}}, "The status is optimal"),
        ({"day": {"cost": 165}}, "The cost of day 'monday'"),
        ({"day": {"unserved": []}}, "sizes[3] has 1 copies, and the plan accounts for 0"),
        ({"day": {"unserved": [[3, 1], [0, 1]]}}, "accounts for 2"),
        ({"day": {"unserved": [[3, 2], [3, -1]]}}, "[3, -1] is not some copies"),
        ({"day": {"unserved": [[-1, 1]]}}, "[-1, 1] is not some copies"),
        ({"day": {"unserved": [[4, 1]]}}, "sizes[4], and there is none"),
        ({"day": {"unserved": [[3, 2**64]]}}, "is not some copies"),
        ({1: {"unit": 2}}, "unit 2 of 'van' (bins[1]) is not booked"),
        ({1: {"unit": -1}}, "which is not booked"),
        ({1: {"unit": None}}, "which is not booked"),
        ({1: {"unit": 0}}, "is loaded twice"),
        ({2: {"offer": "van"}}, "'van' is not on offer"),
        ({1: {"offer": "bike", "stage": "spot"}}, "only 1 can be"),
        ({0: {"unit": 1}, 1: {"unit": 0}}, "a size of 0.6, above its capacity of 0.3"),
        ({0: {"items": [[1, 1]]}, 1: {"items": [[0, 1], [2, 1]]}}, "a weight of 6, above"),
    ],
)
def test_each_kind_of_fault_is_named(changes, words):
    verdict = l2o.verify(changed(changes), PROBLEM)
    assert not verdict
    assert words in verdict.fault


def test_items_may_stay_behind_only_at_a_price():
    verdict = l2o.verify(changed({}), PROBLEM.model_copy(update={"unserved_cost": None}))
    assert "no unserved_cost" in verdict.fault


@pytest.mark.parametrize(
    ("sizes", "larger", "capacity"),
    [([0.5, 0.5], Decimal("0.5" + "0" * 40 + "1"), 1), ([2**60, 2**60], 2**60 + 1, 2**61)],
)
def test_an_excess_that_floats_cannot_see(sizes, larger, capacity):
    def day(sizes):
        return instance(scenarios=[{"sizes": sizes, "spot": [van(capacity)]}])

    plan = l2o.plan(day(sizes), "exact")
    assert l2o.verify(plan, day(sizes))
    assert "above its capacity" in l2o.verify(plan, day([sizes[0], larger])).fault


def test_a_plan_holds_as_solved_as_lists_and_not_once_they_are_changed():
    spoilt = 0
    for problem in map(tiny_instance, range(80)):
        plan = l2o.plan(problem, "rounding")
        if plan.scenarios:
            assert l2o.verify(plan, problem).expected_cost == pytest.approx(plan.expected_cost)
            assert_real_loads(problem, plan)
            assert l2o.verify(plan, problem)
            if plan.scenarios[0].bins:
                plan.scenarios[0].bins[0].items.pop()
                assert not l2o.verify(plan, problem)
                spoilt += 1
    assert spoilt > 30


def test_the_command(cli):
    tables = ("--orders", EXAMPLES / "orders.csv", "--rates", EXAMPLES / "rates.csv")
    cli("convert", *tables, "-o", "i.json")
    plan = cli("plan", "i.json", "--loads", "--json", "-o", "plan.json").json
    run = cli("verify", "plan.json", "i.json")
    assert (run.status, "The lower bound is not checked" in run.out) == (0, True)
    assert cli("verify", "plan.json", *tables, "--json").json["valid"]
    plan["scenarios"][3]["bins"].pop()
    Path("bad.json").write_text(json.dumps(plan))
    run = cli("verify", "bad.json", "i.json")
    assert (run.status, "scenarios[3]" in run.err) == (1, True)
    cli("plan", "i.json", "-o", "bare.json")
    run = cli("verify", "bare.json", "i.json")
    assert (run.status, "with --loads." in run.err) == (2, True)


@pytest.mark.parametrize("command", [["plan", "--report", "out"], ["evaluate", "van=2"], ["pack"]])
def test_no_command_shows_a_plan_that_fails_the_check(cli, monkeypatch, command):
    as_plan = l2o.learning.methods.running.as_plan
    monkeypatch.setattr(
        "l2o.learning.methods.running.as_plan",
        lambda *parts: replace(as_plan(*parts), expected_cost=1.0),
    )
    l2o.write(PROBLEM, "i.json")
    run = cli(*command, "i.json", "-o", "plan.json")
    assert (run.status, run.out) == (1, "")
    assert "failed its own check" in run.err
    assert [path.name for path in Path().iterdir()] == ["i.json"]
