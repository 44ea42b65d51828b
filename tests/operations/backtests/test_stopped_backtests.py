"""A backtest that is stopped or cut short shows only what it has computed."""

from dataclasses import replace

import pytest

import l2o
from l2o.core.runtime.control import Control
from l2o.formats.reading.tables import History
from l2o.operations.backtests import policies
from l2o.report.media.html import write_report
from l2o.report.views.backtest import backtest_view
from tests.histories import history_of, weekly

HISTORY = history_of(weekly(4))
ROUNDS = {"first": 15, "horizon": 3}


def shown(findings):
    return backtest_view(findings, History(HISTORY)).only_group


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
    assert shown(findings).headline.endswith("in the first 1 of 3 rounds")
    assert "stopped after 1 of its 3" in shown(findings).warnings[0]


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
    assert "%" not in shown(findings).headline
    assert "'average day'" in shown(findings).warnings[0]


def test_a_policy_with_no_booking_has_no_figures(monkeypatch, tmp_path):
    def unsolved(seen, method, **options):
        if method == "mean":
            return l2o.Plan(method=method, status="unknown", stopped_by="time_limit", seconds=0)
        return l2o.plan(seen, method, **options)

    monkeypatch.setattr(policies, "plan", unsolved)
    findings = l2o.backtest(HISTORY, first=21, horizon=3)
    assert [row["policy"] for row in findings["not_solved"]] == ["average day"]
    assert "average day" not in [row["policy"] for row in findings["summary"]]
    assert "%" not in shown(findings).headline
    write_report(tmp_path / "r.html", backtest_view(findings, History(HISTORY)))
    assert "had a booking for every date" in (tmp_path / "r.html").read_text()
