"""A schedule's figures agree with its loads, and can be compared between runs."""

import json
from pathlib import Path

import pandas as pd
import pytest

import l2o
from l2o.operations.scheduling.api import make_schedule
from l2o.operations.scheduling.request import ScheduleRequest
from l2o.report.media.spreadsheet import write_sheet
from l2o.report.views.schedule import likely_fills, schedule_figures, schedule_lines
from l2o.report.views.schedule_sheets import bookings_sheet
from tests.histories import history_of, on, weekly
from tests.support import EXAMPLES, van

TRUCKS = {"offers": [van(10, 100, "truck")], "spot": [van(10, 250, "truck")]}
RELEASED = Path(__file__).parents[2] / "released"


@pytest.mark.parametrize("columns", [{}, {"due_column": "due"}])
def test_the_loads_that_are_shown_are_among_those_behind_the_figures(columns):
    tables = (EXAMPLES / "book/orders.csv", EXAMPLES / "book/rates.csv")
    history = l2o.read(*tables, placed_column="placed", cancelled_column="cancelled", **columns)
    found = make_schedule(history, ScheduleRequest(forecast="book"))
    loads = likely_fills(found)
    for day in found.schedule.days:
        stages = [fill.stage for fill in loads[str(day.date)]]
        assert ("spot" in stages) == (day.chance_of_spot > 0.5)
        assert stages.count("booked") <= sum(day.booked.values())
        assert day.held or "held" not in stages
    monday = loads[str(found.schedule.days[0].date)]
    assert ("held" in [fill.stage for fill in monday]) == bool(columns)
    assert sum(fill.size for fill in monday) == pytest.approx(42, abs=3)


def test_the_cost_of_an_open_day_does_not_depend_on_the_closed_ones():
    history = history_of([8, 8, 8, 8, 18, 0, 0] * 4, **TRUCKS)
    week, working = (l2o.schedule(history, on(28), n, forecast="recent") for n in (7, 5))
    assert schedule_figures(week) == schedule_figures(working)
    assert {name: each.text for name, each in schedule_figures(week).items()} == {
        "Booking": "6 x truck in 5 open days",
        "Cost an open day": "120.00",
        "Cost in all": "600.00",
        "Spot needed": "0.0% of open days",
    }
    assert schedule_lines(week)["Per open day"].startswith("120.00")
    # What a commitment pays for on a closed day is a cost, and the day is still closed.
    committed = l2o.schedule(history, on(28), commit="period", forecast="recent")
    assert committed.cost_per_open_day == committed.expected_cost / 5 > 120


@pytest.mark.parametrize(("days", "wait"), [(1, 1), (3, 1), (4, 3)])
def test_waiting_saves_nothing_where_every_truck_is_full_anyway(days, wait):
    history = history_of([10] * 28, **TRUCKS)
    nothing_booked = {on(28 + n): {} for n in range(days)}
    for fixed in (None, nothing_booked):
        found = l2o.schedule(history, on(28), days, forecast="recent", wait=wait, fixed=fixed)
        last = found.days[-1]
        assert found.expected_cost - (last.still_waiting_cost or 0) >= 10 * (10 * days - last.held)
        assert (last.still_waiting_cost or 0) == pytest.approx(10 * last.held)
        assert found.expected_cost == pytest.approx(sum(day.expected_cost for day in found.days))
    assert last.held > 0


def test_a_small_rest_pays_its_share_of_a_truck_and_is_explained():
    history = history_of([12] * 28, **TRUCKS)
    found = l2o.schedule(
        history, on(28), 2, forecast="recent", wait=2, fixed={on(28): {"truck": 1}}
    )
    assert [day.held for day in found.days] == [2, 4]
    assert found.expected_cost == pytest.approx(240)
    lines = schedule_lines(found)
    assert lines["Expected cost"].endswith("+ 40.00 for orders that still wait at the end")
    assert "pays for the same orders as one without waiting" in lines["Still waiting"]


def test_the_table_marks_the_closed_dates(tmp_path):
    found = l2o.schedule(history_of(weekly(8)), on(56), forecast="recent")
    write_sheet(tmp_path / "week.csv", bookings_sheet({"": found}))
    assert pd.read_csv(tmp_path / "week.csv")["closed"].fillna("").tolist() == [""] * 6 + ["yes"]


@pytest.mark.parametrize("name", ["stopped-schedule-1.json", "closed-schedule-1.json"])
def test_stored_schedules_with_these_figures_open_whole(name):
    assert l2o.read_schedule(RELEASED / name).to_dict() == json.loads((RELEASED / name).read_text())


def test_a_stored_instance_keeps_the_dates_of_its_prices(tmp_path):
    stored = RELEASED / "dated-instance-1.json"
    l2o.write(l2o.read(stored), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(stored.read_text())
    assert str(l2o.read(stored).prices_until) == "2026-09-30"
