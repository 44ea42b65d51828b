"""A schedule that is stopped shows only what it has computed."""

import json
import signal
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pandas as pd
import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.control import Control, Progress
from l2o.report.views.schedule import schedule_figures
from tests.histories import history_of, on, weekly
from tests.support import EXAMPLES

HISTORY = history_of(weekly(8, noise=0.2))
START = on(56)
DATES = [START + timedelta(days) for days in range(7)]
EXAMPLE = (EXAMPLES / "history.csv", EXAMPLES / "rates.csv")
COMMAND = ("schedule", "history.json", f"--from={START}", "--forecast=recent")


def stopped_at(moment, history=HISTORY, **options):
    """Stop, as the page does, when the work reports this progress."""
    control = Control(lambda progress: control.stop() if progress == moment else None)
    with control.in_force():
        return l2o.schedule(history, START, forecast="recent", **options)


@pytest.fixture
def cut_short(monkeypatch):
    """Makes the searches for some dates end by the time limit, with these gaps."""

    def cut(gaps):
        def plan(instance, method, **options):
            found = l2o.plan(instance, method, **options)
            gap = next((gaps[d] for d in gaps if f"for {d}" in instance.scenarios[0].name), None)
            return found if gap is None else replace(found, stopped_by="time_limit", gap=gap)

        monkeypatch.setattr("l2o.operations.scheduling.bookings.search.plan", plan)

    return cut


def test_stop_keeps_the_solved_dates_as_they_are_and_offers_no_others():
    whole = l2o.schedule(HISTORY, START, forecast="recent")
    found = stopped_at(Progress("booking", 2, 7))
    assert found.days == whole.days[:2]
    assert (found.unsolved, found.stopped_by) == (DATES[2:], "interrupt")
    assert found.expected_cost == sum(day.expected_cost for day in whole.days[:2])
    assert (whole.is_finished, found.is_finished, found.cost_per_open_day) == (True, False, None)
    assert schedule_figures(found).keys() == {"Booking", "Solved"}
    assert "stopped before it had solved" in found.warnings[-1]
    assert str(found).count("not solved") == 5
    with pytest.raises(l2o.InputError, match="no entry for"):
        l2o.dispatch(HISTORY, found, DATES[2])


def test_a_stop_within_a_search_drops_its_first_guess(monkeypatch):
    control = Control()

    def plan(instance, method, **options):
        if "for 2026-10-05" in instance.scenarios[0].name:
            control.stop()
        return l2o.plan(instance, method, **options)

    monkeypatch.setattr("l2o.operations.scheduling.bookings.search.plan", plan)
    with control.in_force():
        found = l2o.schedule(l2o.read(*EXAMPLE), "2026-10-03", 4, forecast="trend")
    assert [str(day) for day in found.unsolved] == ["2026-10-05", "2026-10-06"]


@pytest.mark.parametrize("wait", [None, 1])
def test_a_stop_before_any_booking_gives_no_schedule(wait):
    with pytest.raises(l2o.InputError, match="stopped before any date was solved"):
        stopped_at(Progress("forecasting"), wait=wait)


def test_a_stop_with_waiting_says_whether_it_cut_the_search_short():
    moment = Progress("simulating", 0, 3)
    by_sizes = stopped_at(moment, wait=1, days=3)
    assert by_sizes.is_finished
    assert by_sizes.days == l2o.schedule(HISTORY, START, 3, forecast="recent", wait=1).days
    freight = history_of(weekly(8, noise=0.2) / 10, classes=["food"])
    found = stopped_at(moment, freight, wait=1, days=3)
    assert found.stopped_by == "interrupt"
    assert "still being improved" in found.warnings[-1]
    fixed = l2o.schedule(freight, START, 3, forecast="recent", wait=1, fixed=found)
    assert found.expected_cost == pytest.approx(fixed.expected_cost)


def test_the_time_limit_leaves_first_guesses_out_of_every_output(cli, cut_short):
    l2o.write(HISTORY, "history.json")
    cut_short({DATES[0]: 0.4, DATES[2]: 0.4, DATES[3]: 0.03})
    run = cli(*COMMAND, "--time-limit=1", "-o", "week.csv", "--report", "week.html")
    assert run.status == 4
    for text in (run.out, Path("week.html").read_text()):
        assert "on 5 of the 7 dates" in text
        assert "for the solved dates only" in text
        assert "within 3" in text
        assert text.count(f"Tue {DATES[1]}") == 1
        assert "no bookings cost less" not in text
    assert f"Mon {DATES[0]}  " not in run.out
    table = pd.read_csv("week.csv")
    assert table["date"].tolist() == [str(day) for day in (DATES[1], *DATES[3:])]
    assert set(table["not_solved"]) == {f"{DATES[0]} {DATES[2]}"}
    content = json.loads(cli(*COMMAND, "--time-limit=1", "--json").out)
    assert content["unsolved"] == [str(DATES[0]), str(DATES[2])]
    assert content["stopped_by"] == "time_limit"
    assert [day["date"] for day in content["days"]] == table["date"].tolist()


def test_a_closed_date_alone_is_no_answer(cli, cut_short):
    l2o.write(HISTORY, "history.json")
    cut_short(dict.fromkeys(DATES[:6], 0.4))
    run = cli(*COMMAND, "--time-limit=1", "-o", "week.json")
    assert (run.status, Path("week.json").exists()) == (4, False)
    assert "The time ran out before any date was solved" in run.err


def test_a_search_of_the_usual_length_is_an_answer_with_its_gap(cut_short):
    cut_short({DATES[0]: 0.4})
    found = l2o.schedule(HISTORY, START, forecast="recent")
    assert (found.unsolved, found.days[0].gap, found.is_finished) == (None, 0.4, False)
    assert "may save up to 40.0%" in found.warnings[-1]


def test_ctrl_c_in_a_search_ends_the_run_and_writes_nothing(cli, monkeypatch):
    spent = Budget.spent.fget

    def pressed(budget):
        if not budget.interrupted and budget.seconds == 7:
            signal.raise_signal(signal.SIGINT)
        return spent(budget)

    monkeypatch.setattr(Budget, "spent", property(pressed))
    tables = ("--orders", EXAMPLE[0], "--rates", EXAMPLE[1], "--forecast=trend")
    run = cli("schedule", *tables, "--time-limit=7", "-o", "week.json")
    assert (run.status, run.out, Path("week.json").exists()) == (130, "", False)
