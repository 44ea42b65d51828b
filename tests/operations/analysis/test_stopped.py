"""A run that is stopped shows only what it has computed. No test here depends on the clock."""

import signal
from dataclasses import replace

import numpy as np
import pytest

import l2o
from l2o.app.service.planning import checked, with_risk
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.control import Control
from l2o.formats.tables import History
from l2o.operations.analysis import solving
from l2o.operations.analysis.break_even import price_ranges
from l2o.operations.analysis.risk import assess
from l2o.operations.backtests import policies
from l2o.report import backtest_text, summary
from l2o.report.page import page
from l2o.report.schedule_page import backtest_page
from l2o.solver.packing.heuristics.greedy import HASTY
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.results.answer import recourse_of
from tests.histories import history_of, weekly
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
    line = summary.cost_lines(plan, risk, History(example))["Saving"]
    assert line.startswith("not known") and "%" not in line


def test_a_stopped_plan_has_no_saving_and_no_break_even_prices(example, monkeypatch):
    monkeypatch.setattr(Budget, "overdue", False)
    with Control().in_force() as control:
        control.stop()
        answer = with_risk(checked(History(example), l2o.plan(example)), None)
        report = page([answer], None)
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
    line = summary.cost_lines(plan, risk, History(example))["Saving"]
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


HISTORY = history_of(weekly(4))
ROUNDS = {"first": 15, "horizon": 3}


def backtest_stopped_at(search, monkeypatch):
    """Stop is pressed as the search of this number begins. A round has seven."""
    control = Control()
    searches = []

    def counted(*arguments, **options):
        searches.append(None)
        if len(searches) == search:
            control.stop()
        return l2o.plan(*arguments, **options)

    monkeypatch.setattr(policies, "plan", counted)
    with control.in_force():
        return l2o.backtest(HISTORY, **ROUNDS)


@pytest.fixture(scope="module")
def finished():
    return l2o.backtest(HISTORY, **ROUNDS)


@pytest.mark.parametrize("search", [8, 11, 14])
def test_a_stopped_backtest_has_only_its_finished_rounds(finished, search, monkeypatch):
    findings = backtest_stopped_at(search, monkeypatch)
    first = finished["periods"][0]["from"]
    assert findings["periods"] == [row for row in finished["periods"] if row["from"] == first]
    assert findings["stopped"] == [{"rounds_finished": 1, "rounds": 3}]
    assert backtest_text.finding(findings).endswith("in the first 1 of 3 rounds")
    assert "stopped after 1 of its 3" in backtest_text.backtest_warnings(findings, HISTORY)[0]


def test_a_backtest_with_no_finished_round_has_no_figures(monkeypatch):
    with pytest.raises(l2o.InputError, match="before its first round"):
        backtest_stopped_at(3, monkeypatch)


def cut_short(plan, **changes):
    return replace(plan, status="feasible", stopped_by="time_limit", gap=0.3, **changes)


def test_nothing_is_counted_against_rivals_that_the_time_limit_cut_short(monkeypatch):
    def hasty(seen, method, **options):
        plan = l2o.plan(seen, method, **options)
        return plan if method == "auto" else cut_short(plan, booked={})

    monkeypatch.setattr(policies, "plan", hasty)
    findings = l2o.backtest(HISTORY, first=21, horizon=3)
    rows = {row["policy"]: row for row in findings["summary"]}
    assert rows["average day"]["percent_above_l2o"] is None
    assert rows["nothing"]["percent_above_l2o"] > 0
    assert rows["hindsight"]["mean_cost"] <= rows["l2o"]["mean_cost"]
    assert rows["foresight"]["mean_cost"] == min(row["mean_cost"] for row in rows.values())
    assert "%" not in backtest_text.finding(findings)
    assert "'average day'" in backtest_text.backtest_warnings(findings, HISTORY)[0]


def test_a_policy_with_no_booking_has_no_figures(monkeypatch):
    def unsolved(seen, method, **options):
        if method == "mean":
            return l2o.Plan(method=method, status="unknown", stopped_by="time_limit", seconds=0)
        return l2o.plan(seen, method, **options)

    monkeypatch.setattr(policies, "plan", unsolved)
    findings = l2o.backtest(HISTORY, first=21, horizon=3)
    assert [row["policy"] for row in findings["not_solved"]] == ["average day"]
    assert "average day" not in [row["policy"] for row in findings["summary"]]
    assert "%" not in backtest_text.finding(findings)
    warnings = backtest_text.backtest_warnings(findings, HISTORY)
    assert "had a booking for every date" in backtest_page(findings, History(HISTORY), [], warnings)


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
