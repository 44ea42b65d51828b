"""Each kind of answer shows the same figures in every medium, and they are those of its JSON."""

import csv
import html
import json
import re
from dataclasses import asdict, dataclass
from types import SimpleNamespace

import openpyxl
import pytest

import l2o
from l2o.core.messages import FrontEnd, worded_for
from l2o.core.model.decision import Decision
from l2o.core.runtime.budget import Budget
from l2o.formats.reading.summary import ReadingSummary
from l2o.formats.reading.tables import History
from l2o.operations.analysis.risk import assess
from l2o.report.media.html import write_report
from l2o.report.media.page import figures_content, loads_content, view_content
from l2o.report.media.spreadsheet import write_sheet
from l2o.report.media.terminal import print_answer, print_remarks
from l2o.report.views.backtest import backtest_view
from l2o.report.views.decision import decision_view
from l2o.report.views.dispatch import dispatch_view
from l2o.report.views.inputs import roughly, size_name
from l2o.report.views.plan import plan_view
from l2o.report.views.schedule import schedule_view
from l2o.report.views.schedule_sheets import bookings_sheet
from l2o.solver.planning.results.answer import recourse_of
from tests.histories import history_of, on
from tests.support import instance, van

TRUCKS = {"offers": [van(10, 1000.5, "truck")], "spot": [van(10, 2400.25, "truck")]}


def in_one_line(*texts):
    return " ".join(" ".join(texts).split())


def euros(value):
    return f"€{value:,.2f}"


@dataclass
class Shown:
    terminal: str
    remarks: str
    report: str
    page: dict
    figures: dict
    loads: dict
    sheets: dict  # by name, the rows of the workbook

    def has_row(self, *cells):
        row = in_one_line(*map(str, cells))
        return row in self.terminal and row in self.report


@pytest.fixture
def show(capsys, tmp_path, monkeypatch):
    """Takes a view through all media, and checks what must hold for any kind of answer."""
    monkeypatch.setattr("l2o.report.plots.figures.render", lambda *_, **__: b"")  # charts are slow

    def sheet_rows(make):
        write_sheet(tmp_path / "t.csv", make())
        write_sheet(tmp_path / "t.xlsx", make())
        titles, *rows = openpyxl.load_workbook(tmp_path / "t.xlsx").active.values
        text_titles, *texts = csv.reader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines())
        assert list(titles) == text_titles
        for row, text_row in zip(rows, texts, strict=True):
            for value, text in zip(row, text_row, strict=True):
                if isinstance(value, int | float):
                    assert value == pytest.approx(float(text))
                else:
                    assert text == str(value or "").removesuffix(" 00:00:00")
        return [dict(zip(titles, row, strict=True)) for row in rows]

    def through_all_media(view):
        capsys.readouterr()
        print_answer(view)
        print_remarks(view)
        printed = capsys.readouterr()
        write_report(tmp_path / "r.html", view)
        report = re.sub(r"<[^>]*>", " ", (tmp_path / "r.html").read_text("utf-8"))
        shown = Shown(
            terminal=in_one_line(printed.out),
            remarks=printed.err,
            report=in_one_line(html.unescape(report)),
            page=json.loads(json.dumps(view_content(view))),
            figures=figures_content(view),
            loads=loads_content(view),
            sheets={name: sheet_rows(make) for name, make in view.sheets.items()},
        )
        assert shown.has_row(shown.page["headline"])
        for label, text in shown.page["lines"].items():
            assert shown.has_row(label, text)
        for table in shown.page["tables"]:
            for row in table["rows"]:
                assert in_one_line(*row) in shown.report
                assert in_one_line(*row) in shown.terminal or table["title"] == "Each order"
        for remark in (*shown.page["warnings"], *shown.page["notes"]):
            assert remark in shown.remarks and remark in shown.report
        return shown

    return through_all_media


def answer_for(orders):
    plan = l2o.plan(orders)
    risk = None if plan.reason else assess(recourse_of(plan), Budget(), 10, {"truck": 3})
    return SimpleNamespace(history=History(orders), plan=plan, risk=risk)


def test_a_plan(show):
    answer = answer_for(history_of([8, 18, 19, 27], **TRUCKS))
    content, risk = answer.plan.to_dict(), asdict(answer.risk)
    shown = show(plan_view({"": answer}, "€"))
    assert content["booked"] == shown.page["booking"] == {"truck": 2}
    assert shown.page["headline"] == "Book 2 x truck"
    lines = shown.page["lines"]
    parts = (content[name] for name in ("expected_cost", "booking_cost", "expected_spot_cost"))
    assert re.findall(r"€[\d,.]+", lines["Expected cost"]) == list(map(euros, parts))
    assert lines["Saving"].startswith(euros(risk["saving"]))
    assert lines["Against today"].startswith(f"saves {euros(risk['current']['saving'])}")
    bound = euros(content["lower_bound"])
    assert lines["Quality"] == f"proven optimal: no booking costs less than {bound}"
    assert shown.figures == {
        "Booking": "2 x truck",
        "Cost a day": euros(content["expected_cost"]),
        "Spot needed": "25.0% of days",
        "Worst day": euros(risk["worst_day_cost"]),
    }
    changes = [row[1] for row in shown.page["tables"][0]["rows"]]
    assert changes == [f"{each['expected_cost']:,.2f}" for each in risk["changes"]]
    assert shown.sheets["bookings"] == [
        {"vehicle": "truck", "book": 2, "capacity each": 10, "cost": content["booking_cost"]}
    ]
    assert shown.has_row("truck", 2, 10, "2,001.00")
    loads = [load["items"][0][1] for day in content["scenarios"] for load in day["bins"]]
    assert [row["copies"] for row in shown.sheets["loads"]] == loads
    assert [fill["items"] for day in shown.loads.values() for fill in day] == loads


def test_a_plan_that_does_not_exist_gives_its_reason_and_no_figures(capsys):
    answer = answer_for(history_of([1], size=11, **TRUCKS))
    view = plan_view({"north": answer})
    print_answer(view)
    print_remarks(view)
    printed = capsys.readouterr()
    assert printed.out.split() == ["==", "north", "=="]
    assert f"north: No plan (infeasible). {answer.plan.reason}" in printed.err
    assert (view.sheets, figures_content(view)) == ({}, {})


def test_a_vehicle_is_as_full_as_the_limit_that_it_is_nearest_to(show):
    day = {"name": "Monday", "sizes": [2], "weights": [90], "spot": [van(cost=30)]}
    orders = instance(offers=[van(max_weight=100)], scenarios=[day])
    plan = l2o.plan(orders)
    risk = assess(recourse_of(plan), Budget(), 0)
    answer = SimpleNamespace(history=History(orders), plan=plan, risk=risk)
    shown = show(plan_view({"": answer}, shows_loads=True))
    (fill,) = shown.loads["Monday"]
    assert (fill["share"], fill["limit"]) == (0.9, "weight")
    assert shown.has_row("booked", "van 1", "90% by weight", 2, 90)


def test_a_schedule(show):
    history = history_of([8, 8, 28, 8, 18, 0, 0, 8, 13, 28, 8, 18, 0, 0] * 2, **TRUCKS)
    schedule = l2o.schedule(history, on(28), forecast="recent")
    content = schedule.to_dict()
    shown = show(schedule_view({"": schedule}, {"": history}, ReadingSummary(), "€"))
    total = euros(content["expected_cost"])
    assert shown.figures["Cost in all"] == total
    assert shown.page["lines"]["Expected cost"].startswith(f"{total} in all")
    assert shown.page["lines"]["Per open day"].startswith(euros(content["expected_cost"] / 5))
    days = zip(content["days"], shown.page["days"], shown.sheets["bookings"], strict=True)
    for day, on_page, row in days:
        units, demand = day["booked"].get("truck", 0), day["demand"]
        assert on_page.items() >= day.items()
        assert (f"{row['date']:%Y-%m-%d}", row["book truck"]) == (day["date"], units)
        assert (row["demand_median"], row["demand_high"]) == (demand["median"], demand["high"])
        assert row["expected_cost"] == pytest.approx(day["expected_cost"])
        assert shown.has_row(
            day["date"],
            f"{units} x truck" if units else "nothing",
            f"{demand['median']:g} {demand['low']:g} to {demand['high']:g}",
            f"{day['expected_cost']:,.2f} {day['chance_of_spot']:.0%}",
        )


def test_the_schedules_of_several_depots_share_the_columns_of_one_sheet():
    def schedule(**day):
        days = [{"date": on(0), "expected_cost": 1} | day]
        return l2o.Schedule(forecast="recent", commit="day", expected_cost=1, days=days)

    schedules = {"a": schedule(booked={"van": 2}, held=3), "b": schedule(booked={"bike": 1})}
    sheet = bookings_sheet(schedules, "depot")
    rows = [dict(zip(sheet.headings, row, strict=True)) for row in sheet.values()]
    picked = [[row[name] for name in ("depot", "book van", "book bike", "held")] for row in rows]
    assert picked == [["a", 2, 0, 3], ["b", 0, 1, None]]
    assert "expected_co2" not in sheet.headings


def test_a_dispatch(show):
    day = {"name": str(on(0)), "sizes": [6, 7, 5, 11], "slack": [0, 0, 1, 0]}
    orders = instance(offers=TRUCKS["offers"], scenarios=[day | {"spot": TRUCKS["spot"]}])
    dispatch = l2o.dispatch(orders, {on(0): {"truck": 1}, on(1): {"truck": 1}}, on(0))
    content = dispatch.to_dict()
    shown = show(dispatch_view(dispatch, History(orders), orders.scenarios[0], "€"))
    assert shown.page["headline"] == f"Mon {on(0)}: send 2 items, and hold 1. No room for 1"
    assert (content["booked"], content["hired"]) == ({"truck": 1}, {"truck": 1})
    cost = euros(content["cost"])
    assert shown.figures == {"Booking": "1 x truck", "Hire": "1 x truck", "Cost": cost}
    assert shown.page["lines"]["Cost"].startswith(cost)
    assert "There is no room for 1 item" in shown.page["warnings"][-1]
    loads = [(trip["stage"], day["sizes"][trip["items"][0][1]]) for trip in content["bins"]]
    loads += [("unserved", 11), ("held", 5)]
    assert [(row["stage"], row["size"]) for row in shown.sheets["loads"]] == loads
    assert [(fill["stage"], fill["size"]) for fill in shown.loads[content["date"]]] == loads
    for stage, size in loads[:2]:
        assert shown.has_row(stage, "truck 1", f"{size}0% by size", size)
    by_order = sorted(row[-3:] for row in shown.page["tables"][0]["rows"])
    fields = ("sent", "held", "unserved")
    assert by_order == sorted([str(line[name]) for name in fields] for line in content["orders"])


@pytest.fixture(scope="module")
def history():
    return history_of([8, 8, 28, 8, 18, 0, 0] * 4, **TRUCKS)


@pytest.fixture(scope="module")
def findings(history):
    return l2o.backtest(history, first=14, horizon=3, current={"truck": 4})


def test_a_backtest(show, history, findings):
    shown = show(backtest_view(findings, History(history), "€"))
    rows = {row["policy"]: row for row in findings["summary"]}
    for name, row in rows.items():
        costs = (f"{row[field]:,.2f}" for field in ("mean_cost", "total_cost", "worst_cost"))
        assert shown.has_row(name, *costs)
    ours = rows["schedule"]["mean_cost"]
    assert shown.figures == {"Cost a replayed day": euros(ours)}
    assert f"saved {1 - ours / rows['current']['mean_cost']:.1%} against" in shown.page["headline"]
    assert list(shown.page["lines"]) == list(rows)


@pytest.mark.parametrize(("savings", "is_sure"), [((100, 101), True), ((300, -100), False)])
def test_a_saving_that_varies_by_round_could_be_chance(history, findings, savings, is_sure):
    by_round = iter(savings)
    periods = [
        row | {"mean_cost": 4002 - next(by_round)} if row["policy"] == "schedule" else row
        for row in findings["periods"]
    ]
    view = backtest_view(findings | {"periods": periods}, History(history))
    assert ("could be chance" not in view.only_group.headline) == is_sure


def test_a_remedy_is_offered_only_where_its_option_can_be_set(history, findings):
    class NoOptions(FrontEnd):
        def has(self, option):
            return False

    def note():
        return backtest_view(findings, History(history)).only_group.notes[-1]

    assert note().endswith("use `count_empty_days=True`.")
    with worded_for(NoOptions()):
        assert note() == "The costs leave out 6 dates with no orders."


def test_a_backtest_of_waiting(show, history):
    def row(policy, days, cost, saving):
        figures = {"mean_cost": cost, "saving_percent": saving, "margin_percent": saving / 4}
        more = {"mean_delay_days": days / 2, "foresight_bound": 70.0, "days_not_served": 0}
        return {"policy": policy, "slack_days": days} | figures | more

    summary = [row("no waiting", 0, 100.0, 0.0), row("schedule", 1, 80.0, 20.0)]
    periods = [each | {"from": str(on(14)), "days": 7} for each in summary]
    shown = show(backtest_view({"summary": summary, "periods": periods}, History(history)))
    assert shown.page["headline"] == "Letting orders wait 1 day would have saved 20.0%"
    assert shown.has_row("1 day", "80.00", "20.0% ± 5.0%", "0.50", "70.00")
    assert shown.figures == {"Cost a calendar day": "80.00"}


def test_a_decision_whose_list_only_the_terminal_cuts_short(capsys):
    costs = {"expected_cost": 1200.5, "first_stage_cost": 200, "lower_bound": 1140.475, "gap": 0.05}
    values = {f"x{number}": number for number in range(43)}
    times = {"seconds": 2, "decision_seconds": 1}
    view = decision_view(
        Decision(method="exact", status="feasible", decision=values, **costs, **times)
    )
    print_answer(view)
    terminal, page = in_one_line(capsys.readouterr().out), view_content(view)
    assert page["lines"]["Expected cost"] == "1,200.5, of which 200 is paid now"
    assert page["lines"]["Lower bound"] == "1,140.475 (gap 5.0%)"
    assert all(f"{label} {text}" in terminal for label, text in page["lines"].items())
    assert page["tables"][0]["rows"] == [[f"x{n}", str(n)] for n in range(1, 43)]
    assert "x40 40 ... and 2 more" in terminal


def test_sizes_are_named_by_their_unit():
    units = ("m³", "l", "kg", "pallets", "crates", None)
    assert list(map(size_name, units)) == ["volume", "volume", "weight", "pallets", "size", "size"]
    assert [roughly(size, "pallets") for size in (9.45, 0.3)] == ["about 9", "under 1"]
