"""A run that is stopped shows only what it has computed. No test here depends on the clock."""

import signal
from dataclasses import replace

import numpy as np
import pytest

import l2o
from l2o.app.service.planning import checked, with_risk
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.control import Control
from l2o.formats.reading.tables import History
from l2o.operations.analysis import solving
from l2o.operations.analysis.break_even import price_ranges
from l2o.operations.analysis.risk import assess
from l2o.report.media.html import write_report
from l2o.report.views.plan import plan_view
from l2o.report.views.plan_lines import PlanLines
from l2o.solver.packing.heuristics.greedy import HASTY
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.results.answer import recourse_of
from tests.support import instance, van


@pytest.fixture(scope="module")
def example():
    """A truck takes two or three items, so hasty loads need more trucks than the best do."""
    random = np.random.default_rng(0)
    spot = [van(100, 25)]
    days = [{"sizes": random.integers(22, 56, 60).tolist(), "spot": spot} for _ in range(6)]
    return instance(offers=[van(100, 10)], scenarios=days)


@pytest.fixture(scope="module")
def true_saving(example):
    return l2o.evaluate({}, example).expected_cost - l2o.plan(example).expected_cost


class NoTimeLeft(Budget):
    """Its time is up, and first loads may take as long as they need."""

    overdue = False

    def __init__(self):
        super().__init__(0)


def test_a_finished_plan_states_its_saving(example, true_saving):
    answer = with_risk(checked(History(example), l2o.plan(example)), 1e6)
    assert answer.risk.saving == pytest.approx(true_saving, rel=0.01)


def test_no_saving_rests_on_a_baseline_that_ran_out_of_time(example, true_saving):
    plan = l2o.plan(example)
    risk = assess(recourse_of(l2o.evaluate(plan, example)), NoTimeLeft(), 1)
    assert (risk.saving, risk.booking_nothing, risk.changes) == (None, None, [])
    assert risk.least_saving <= true_saving
    line = PlanLines(History(example), plan, "").of_costs(risk)["Saving"]
    assert line.startswith("not known") and "%" not in line


def test_a_stopped_plan_has_no_saving_and_no_break_even_prices(example, monkeypatch, tmp_path):
    monkeypatch.setattr(Budget, "overdue", False)
    with Control().in_force() as control:
        control.stop()
        answer = with_risk(checked(History(example), l2o.plan(example)), None)
        write_report(tmp_path / "r.html", plan_view({"": answer}))
    report = (tmp_path / "r.html").read_text()
    assert answer.plan.stopped_by == "interrupt"
    assert answer.content(False)["risk"]["saving"] is None
    assert "not known" in report and "Break-even" not in report


def test_ctrl_c_leaves_the_saving_unstated(example, monkeypatch):
    monkeypatch.setattr(Budget, "overdue", False)
    presses = [signal.SIGINT]
    plan = l2o.plan(example, progress=lambda *_: presses and signal.raise_signal(presses.pop()))
    assert plan.stopped_by == "interrupt"
    assert with_risk(checked(History(example), plan), None).risk.saving is None
    assert price_ranges(example, plan, Budget()) == []


def test_ctrl_c_is_not_lost_in_a_search_that_then_closes_its_gap():
    problem = instance(offers=[van()], scenarios=[{"sizes": [6], "spot": [van(cost=25)]}])
    presses = [signal.SIGINT]
    plan = l2o.plan(problem, progress=lambda *_: presses and signal.raise_signal(presses.pop()))
    assert (plan.status, plan.stopped_by) == ("optimal", "interrupt")


def test_a_stop_after_the_search_gives_no_break_even_prices(example):
    plan = l2o.plan(example)
    with Control().in_force() as control:
        control.stop()
        assert price_ranges(example, plan, Budget()) == []


def test_an_unproven_baseline_gives_a_range(example):
    plan = l2o.plan(example)
    risk = assess(recourse_of(plan), Budget(), 0)
    nothing = replace(risk.booking_nothing, expected_cost=320, lower_bound=300)
    risk = replace(risk, saving=None, least_saving=70, booking_nothing=nothing)
    line = PlanLines(History(example), plan, "").of_costs(risk)["Saving"]
    assert line.startswith("between 70.00 and 90.00 a day") and "not proven" in line


@pytest.mark.parametrize("seed", range(20))
def test_hasty_loads_never_cost_more_than_the_tariff(seed):
    random = np.random.default_rng(seed)
    sizes = random.integers(1, 20, 40)
    lanes = random.choice(list("abcdefgh"), len(sizes)).tolist()
    tariff = (sizes * random.uniform(20, 40, len(sizes))).round().tolist()
    lane_costs = {lane: int(random.integers(300, 600)) for lane in "abcdefgh"}
    day = {"sizes": sizes.tolist(), "classes": lanes, "overflow_costs": tariff}
    day["spot"] = [van(26, 260, class_costs=lane_costs)]
    problem = Problem(instance(offers=[van(26, 120)], scenarios=[day], apart="all"))
    (bins,) = problem.bins(problem.tiers.fewest)
    assert problem.packers[0].pack(bins, HASTY).cost <= sum(tariff)


def cut_short(plan, **changes):
    return replace(plan, status="feasible", stopped_by="time_limit", gap=0.3, **changes)


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("value", ["evpi", "vss"]),
        ("policies", ["extra_cost_percent"]),
        ("loss", ["extra_cost_percent", "if_unchanged_percent"]),
    ],
)
def test_no_analysis_counts_against_an_unfinished_plan(name, figures, monkeypatch):
    days = [{"sizes": sizes, "spot": [van(cost=25)]} for sizes in ([6, 6], [6])]
    problem = instance(offers=[van(count=4)], scenarios=days)
    assert all(l2o.analyse(name, problem)[name][0][figure] is not None for figure in figures)
    monkeypatch.setattr(solving, "plan", lambda *given, **more: cut_short(l2o.plan(*given, **more)))
    findings = l2o.analyse(name, problem)
    assert all(row[figure] is None for row in findings[name] for figure in figures)
    assert findings["stopped"][0]["stopped_by"] == "time_limit"


def test_beside_greedy_loads_a_change_is_counted_from_loads_as_good_as_its_own():
    random = np.random.default_rng(0)
    days = [
        {"sizes": random.integers(25, 45, 30).tolist(), "spot": [van(100, 25)]} for _ in range(6)
    ]
    example = instance(offers=[van(100, 10)], scenarios=days)
    plan = l2o.plan(example, "classifier")
    answer = with_risk(checked(History(example), plan), 1e6)
    best = l2o.evaluate(plan.booked, example).expected_cost
    assert answer.risk.reloaded_cost == pytest.approx(best)
    assert best < plan.expected_cost
    assert with_risk(checked(History(example), l2o.plan(example)), 1e6).risk.reloaded_cost is None
