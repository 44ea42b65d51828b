"""Schedules, dispatches, backtests and risk figures pay for real loads, and not for sums."""

import json
from datetime import timedelta

import pytest

import l2o
from l2o.app.service.planning import checked, with_risk
from l2o.core.model.dispatch import Departures, Ledger
from l2o.formats.reading.tables import History
from l2o.operations.placing import plan_by_rounds
from l2o.operations.scheduling.api import make_schedule
from l2o.operations.scheduling.estimates.usable_room import placed_size
from l2o.operations.scheduling.request import ScheduleRequest
from l2o.report.views.schedule import likely_fills
from tests.shapes import AWKWARD, MONDAY, PIPE, RULE, TRUCK, VAN, pallets, piece, shaped, slabs

TUESDAY = MONDAY + timedelta(1)


def verdict_on(dispatch, orders, tmp_path):
    day = Departures(**{name: getattr(dispatch, name) for name in Departures.model_fields})
    l2o.write(Ledger(wait=0, days=[day]), tmp_path / "ledger.json")
    return l2o.verify(tmp_path / "ledger.json", orders)


def test_a_dispatch_hires_for_the_floor_and_gives_every_piece_a_place(tmp_path):
    orders = shaped([[pallets(4), pallets(3, weight=20), piece([30, 30, 30], 2)]])
    dispatch = l2o.dispatch(orders, {MONDAY: {"van": 1}})
    assert (dispatch.hired, dispatch.cost) == ({"van": 2}, 420)
    assert sum(len(trip.places) for trip in dispatch.bins) == 9
    assert verdict_on(dispatch, orders, tmp_path)


def test_places_name_the_date_of_each_piece():
    orders = shaped([[pallets(1)], [piece([30, 30, 30]), pallets(1)]])
    (trip,) = l2o.dispatch(orders, {TUESDAY: {"van": 1}}, TUESDAY, wait=1).bins
    heights = {(place.ready, place.item): place.dz for place in trip.places}
    assert heights == {(MONDAY, 0): 80, (TUESDAY, 0): 30, (TUESDAY, 1): 80}


def test_a_pipe_that_enters_no_vehicle_is_named_and_not_held():
    dispatch = l2o.dispatch(shaped([[PIPE, pallets(1)]]), {MONDAY: {"van": 1}}, wait=2)
    assert (dispatch.unserved, dispatch.held) == ([(MONDAY, 0, 1)], [])
    assert "No bin can take item 0" in dispatch.warnings[0]


def test_a_pipe_is_held_only_until_the_last_vehicle_that_it_enters():
    offers = [VAN | {"cost": 100}, TRUCK | {"cost": 300}]
    bookings = {MONDAY: {"van": 1}, TUESDAY: {"truck": 1}, MONDAY + timedelta(2): {"van": 1}}
    (held,) = l2o.dispatch(shaped([[PIPE]], offers), bookings, wait=2).held
    assert held.until == TUESDAY


def test_what_finds_no_place_in_scarce_vehicles_is_unserved(tmp_path):
    orders = shaped([AWKWARD], spot=[])
    dispatch = l2o.dispatch(orders, {MONDAY: {"van": 1}})
    (trip,) = dispatch.bins
    assert dispatch.unserved
    assert len(trip.places) + sum(copies for *_, copies in dispatch.unserved) == len(AWKWARD)


@pytest.mark.parametrize("wait", [None, 1])
def test_a_schedule_books_for_the_floor(wait):
    history = shaped([[pallets(6)]] * 14)
    solved = make_schedule(history, ScheduleRequest(days=2, wait=wait, forecast="recent"))
    schedule = solved.schedule
    assert schedule.expected_cost == pytest.approx(400)
    assert (schedule.stopped_by, schedule.warnings) == (None, [])
    plans = [fill.plan for fills in likely_fills(solved).values() for fill in fills if fill.plan]
    assert {len(plan.places) for plan in plans} == {3}


def test_known_orders_keep_their_sides():
    offers = [VAN | {"cost": 100}, TRUCK | {"cost": 300}]
    history = shaped([[pallets(2)]] * 14 + [[PIPE]], offers)
    days = [*history.scenarios[:-1], history.scenarios[-1].model_copy(update={"notice": (3,)})]
    start = MONDAY + timedelta(14)
    (day,) = l2o.schedule(history.with_scenarios(days), start=start, days=1).days
    assert day.booked == {"truck": 1}


def test_a_schedule_says_what_it_could_not_place():
    history = shaped([AWKWARD] * 14, [VAN | {"cost": 100, "count": 1}], spot=[])
    (day,) = l2o.schedule(history, days=1, forecast="recent", time_limit=0.5).days
    assert (day.booked, day.chance_not_served) == ({"van": 1}, pytest.approx(1))
    assert day.reason


def test_a_backtest_pays_for_real_loads():
    findings = l2o.backtest(shaped([[pallets(6)]] * 16), first=14, horizon=2)
    costs = {row["policy"]: row["mean_cost"] for row in findings["summary"]}
    assert (costs["l2o"], costs["schedule"], costs["nothing"]) == (200, 200, 320)
    assert not any(row["rounds_cut_short"] for row in findings["summary"])


def test_a_ledger_has_places_and_fails_without_them(tmp_path):
    history = shaped([[pallets(2), piece([40, 30, 20], 3)]] * 17)
    path = tmp_path / "ledger.json"
    l2o.backtest(history, first=14, wait=1, ledger=path)
    assert l2o.verify(path, history)
    ledger = json.loads(path.read_text())
    del ledger["days"][-1]["bins"][0]["places"]
    path.write_text(json.dumps(ledger))
    assert not l2o.verify(path, history)


def test_a_ledger_keeps_the_rule_against_crushing(tmp_path):
    free = shaped([slabs(6, 700)] * 17)
    ruled = free.model_copy(update={"crushing": RULE})
    path = tmp_path / "ledger.json"
    l2o.backtest(ruled, first=14, wait=1, ledger=path)
    assert l2o.verify(path, ruled)
    l2o.backtest(free, first=14, wait=1, ledger=path)
    assert "which it could crush" in l2o.verify(path, ruled).fault


def test_a_search_with_an_open_gap_ends_by_its_rounds():
    plan = plan_by_rounds(shaped([AWKWARD]), time_limit=60, gap=0)
    assert (plan.stopped_by, plan.expected_cost) == ("completed", 200)
    assert plan.gap > 0
    assert plan.seconds < 60


def test_other_bookings_are_priced_by_real_loads():
    instance = shaped([[pallets(6)], [pallets(5)]])
    risk = with_risk(checked(History(instance), l2o.plan(instance)), None, {"van": 1}).risk
    assert (risk.booking_nothing.expected_cost, risk.current.expected_cost) == (320, 260)
    assert [change.expected_cost for change in risk.changes] == [260, 300]


def test_the_estimate_of_a_vehicles_room_comes_from_real_loads():
    recent = shaped([[pallets(6), PIPE]])
    assert placed_size(recent, recent.offers[0]) == 3 * pallets(1)["sizes"]
