"""What a dispatch and a schedule know of later dates: their prices, and which are closed."""

import csv
import json
from datetime import date, timedelta
from pathlib import Path

import pytest

import l2o
from l2o.core.model.schedule import ClosedDays
from l2o.formats.schedules.bookings import read_bookings
from l2o.report.media.spreadsheet import write_sheet
from l2o.report.views.schedule import schedule_lines
from l2o.report.views.schedule_sheets import bookings_sheet

MON, TUE, WED, THU = (f"2026-10-0{day}" for day in (5, 6, 7, 8))
CARD = "name,capacity (m3),cost,spot_cost\nvan,10,100,180"
DATED = "name,capacity (m3),cost,spot_cost,valid from,valid to\n"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def tables(**texts):
    for role, text in texts.items():
        Path(f"{role}.csv").write_text(text)
    return {role: f"{role}.csv" for role in texts}


def one_order(size, due=TUE):
    return f"order,date,due,volume (m3),weight (kg)\nA,{MON},{due},{size},50"


def sent(day=MON, schedule=None, **texts):
    orders = l2o.read(**tables(**{"rates": CARD} | texts), due_column="due")
    return l2o.dispatch(orders, schedule, day)


def history(weekdays=range(5), last=date(2026, 10, 2)):
    days = (last - timedelta(back) for back in range(35))
    return "date,volume (m3)\n" + "\n".join(f"{d},9" for d in days if d.weekday() in weekdays)


def rising(cost, spot, first=TUE):
    return f"{DATED}van,10,100,180,,{date.fromisoformat(first) - timedelta(1)}\n" + (
        f"van,10,{cost},{spot},{first},"
    )


def tariff(later):
    return f"up_to_kg,price,valid from,valid to\n100,10,,{MON}\n100,{later},{TUE},"


@pytest.mark.parametrize(("quoted", "cost"), [(TUE, 250), (MON, 180)])
def test_a_quote_holds_on_its_own_date_only(cli, quoted, cost):
    spot = f"date,name,spot_cost\n{quoted},van,250"
    assert sent(TUE, orders=one_order(9), spot=spot).cost == cost
    flags = [f"--{role}={role}.csv" for role in ("orders", "rates", "spot")]
    assert cli("dispatch", *flags, "--due-column=due", "--date", TUE, "--json").json["cost"] == cost


def test_a_vehicle_that_fails_on_a_date_without_orders_is_replaced():
    failed = f"date,name,delivered\n{TUE},van,0"
    assert sent(TUE, {TUE: {"van": 1}}, orders=one_order(9), delivered=failed).hired == {"van": 1}


def test_a_schedule_uses_the_quotes_of_its_dates(cli):
    files = tables(orders=history(), rates=CARD, spot=f"date,name,spot_cost\n{TUE},van,20")
    Path("known.csv").write_text(f"date,volume (m3)\n{TUE},9")
    for known in (None, l2o.read(orders="known.csv", rates="rates.csv")):
        made = l2o.schedule(l2o.read(**files), MON, 2, forecast="recent", known=known)
        assert [day.expected_cost for day in made.days] == [100, 20]
    flags = [f"--{role}={path}" for role, path in files.items()]
    answer = cli("schedule", *flags, "--from", MON, "--days=2", "--forecast=recent", "--json").json
    assert answer["expected_cost"] == 120


@pytest.mark.parametrize(
    ("size", "due", "prices", "cost"),
    [
        (9, TUE, {"rates": rising(500, 900)}, 180),
        (3, THU, {"rates": rising(500, 900)}, 180),
        (9, TUE, {"spot": f"date,name,spot_cost\n{TUE},van,900"}, 180),
        (9, TUE, {"spot": f"date,name,spot_cost\n{MON},van,120"}, 120),
        (3, TUE, {"tariff": tariff(70)}, 10),
        # As much again may come tomorrow, and then one of the two pays 70.
        (6, TUE, {"tariff": tariff(70), "schedule": {MON: {}, TUE: {"van": 1}}}, 10),
    ],
)
def test_what_will_clearly_cost_more_goes_today(size, due, prices, cost):
    dispatch = sent(orders=one_order(size, due), **prices)
    assert (dispatch.cost, dispatch.held) == (cost, [])


@pytest.mark.parametrize(
    ("size", "due", "prices"),
    [
        (9, TUE, {"rates": rising(100, 180)}),
        (9, TUE, {"rates": rising(50, 90)}),
        (1, TUE, {"rates": rising(105, 189)}),
        (9, THU, {"rates": rising(500, 900, first=WED)}),
        (9, WED, {"spot": f"date,name,spot_cost\n{TUE},van,900"}),
        (3, TUE, {"tariff": tariff(10)}),
        (3, TUE, {"tariff": tariff(5)}),
        (3, TUE, {"tariff": tariff(70), "schedule": {MON: {}, TUE: {"van": 1}}}),
    ],
)
def test_an_order_waits_while_a_later_date_is_about_as_cheap(size, due, prices):
    dispatch = sent(orders=one_order(size, due), **prices)
    assert (dispatch.cost, len(dispatch.held)) == (0, 1)


def test_a_hold_ends_on_the_last_date_that_has_a_vehicle_for_it():
    booked = {MON: {}, TUE: {"truck": 1}, WED: {}}
    dispatch = sent(MON, booked, orders=one_order(14, THU), rates=f"{CARD}\ntruck,15,110,")
    assert [str(each.until) for each in dispatch.held] == [TUE]
    assert str(dispatch.orders[0].due) == THU
    assert "the hold ends earlier" in dispatch.notes[-1]


def test_the_price_to_check_is_that_of_the_dispatch(cli):
    files = tables(orders=one_order(3, MON), rates=CARD, tariff=tariff(70))
    flags = [f"--{role}={path}" for role, path in files.items()]
    said = " ".join(cli("dispatch", *flags, "--due-column=due").err.split())
    assert "costs 10.00" in said
    assert "costs 70.00" not in said


def stored_schedule(**changes):
    path = Path(__file__).parents[2] / "released" / "closed-schedule-1.json"
    return l2o.Schedule.model_validate(json.loads(path.read_text())).model_copy(update=changes)


@pytest.mark.parametrize("name", ["week.csv", "week.xlsx"])
@pytest.mark.parametrize(
    "closed",
    [
        ClosedDays(),
        ClosedDays(dates=["2030-12-25"]),
        ClosedDays(weekdays=["monday", "sunday"], dates=["2030-12-25"], open_dates=["2030-12-22"]),
    ],
)
def test_a_table_keeps_the_closed_days_after_its_last_date(name, closed):
    write_sheet(name, bookings_sheet({"": stored_schedule(closed=closed, wait=2)}))
    bookings = read_bookings(name, ["van"])
    assert (bookings.closed, bookings.wait) == (closed, 2)


def test_a_tables_own_marks_have_the_last_word_and_earlier_tables_open():
    titles = ["date", "book van", "closed", "closed_days"]
    rows = [[MON, 1, "", "monday"], [TUE, 0, "yes", "monday"], [THU, 1, "", "monday"]]

    def read_with(columns):
        with Path("week.csv").open("w", newline="") as file:
            csv.writer(file).writerows(row[:columns] for row in (titles, *rows))
        return read_bookings("week.csv", ["van"])

    assert read_with(4).closed == ClosedDays(
        weekdays=["monday"], dates=[TUE, WED], open_dates=[MON]
    )
    assert (read_with(3).closed, read_with(3).idle) == (None, {date.fromisoformat(TUE)})
    rows[0][3] = "mondays"
    with pytest.raises(l2o.InputError, match="'mondays' in 1 row"):
        read_with(4)


def test_the_history_forecast_books_nothing_on_closed_weekdays():
    orders = l2o.read(**tables(orders=history(), rates=CARD))
    made = l2o.schedule(orders, MON, forecast="history")
    assert [day.expected_cost for day in made.days] == [100] * 5 + [0] * 2
    assert len(made.open_days) == 5
    alike = l2o.schedule(orders, MON, forecast="history", closed="none")
    assert [day.booked for day in alike.days] == [{"van": 1}] * 7


def test_rounding_error_is_not_shown_as_a_cost():
    schedule = stored_schedule()
    booked = sum(day.booking_cost or 0 for day in schedule.days)
    lines = schedule_lines(schedule.model_copy(update={"expected_cost": booked * (1 + 1e-15)}))
    assert "+ 0.00 for spot vehicles and other costs" in lines["Expected cost"]


def test_a_replay_sends_by_the_tariff_before_it_rises():
    days = [date(2026, 10, 9) - timedelta(back) for back in range(26)]
    lines = [f"{day},1,50" for day in days if day.weekday() < 5]
    orders = "\n".join(["date,volume (m3),weight (kg)", *lines])
    card = "name,capacity (m3),cost,spot_cost\nvan,10,1000,1800"
    read = l2o.read(**tables(orders=orders, rates=card, tariff=tariff(70)))
    made = l2o.schedule(read, MON, 2, forecast="recent", wait=1)
    assert (made.days[0].expected_cost, made.days[0].held) == (10, 0)
    l2o.backtest(read, wait=1, first=15, horizon=5, ledger="ledger.json")
    days = json.loads(Path("ledger.json").read_text())["days"]
    (monday,) = [day for day in days if day["date"] == MON]
    assert MON in [ready for ready, _, _ in monday["overflow"]]
