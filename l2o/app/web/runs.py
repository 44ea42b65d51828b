"""Each kind of run, from its tables to what the page shows and offers for download."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from l2o.app.service.planning import checked, with_risk
from l2o.app.service.reading import Reading
from l2o.app.service.scheduling import schedule_jobs
from l2o.app.web.carry_over import hands_on_orders, held_before
from l2o.app.web.commands import FIXED, command_text, source_of
from l2o.app.web.daily_dispatch import DailyDispatch, daily_dispatch
from l2o.app.web.file_words import coverage
from l2o.app.web.jobs import RunJob
from l2o.app.web.requests import RunRequest
from l2o.app.web.words import table, worded
from l2o.core.errors import InputError
from l2o.core.model.dispatch import Dispatch
from l2o.core.model.plan import DayPlan
from l2o.core.model.timing import total_size
from l2o.core.runtime.control import Progress, report
from l2o.formats.bookings import checked_booking
from l2o.formats.files.access import write_atomically
from l2o.formats.orders.lines import Orders
from l2o.formats.tables import History, Tables
from l2o.learning.methods import api
from l2o.operations.analysis.backtesting import backtest
from l2o.operations.analysis.slack import SCHEDULE
from l2o.operations.scheduling.build import make_schedule
from l2o.operations.scheduling.request import ScheduleRequest
from l2o.report import backtest_text, dispatch_text, schedule_text, summary
from l2o.report.exports import SheetLayout, write_table
from l2o.report.load_lists import write_load_list
from l2o.report.page import page
from l2o.report.schedule_page import backtest_page, schedule_page
from l2o.report.text import Rows, amount, cell, money, percent
from l2o.report.vehicle_fills import all_fills, likely_fills

BOOKINGS = "bookings.xlsx"
LOADS = "loads.xlsx"
REPORT = "report.html"
DAYS_BEFORE = 42  # that a schedule's chart shows
BACKTEST_SECONDS = 2.0
MOST_ORDERS_SHOWN = 200


@dataclass(frozen=True)
class RunResult:
    answer: Mapping[str, Any]  # in the format of the command's --json
    view: dict[str, Any]
    figures: dict[str, str]
    loads: dict[str, Any] = field(default_factory=dict)  # by date
    downloads: dict[str, Callable[[Path], None]] = field(default_factory=dict)
    dates: tuple[date, date] | None = None  # as in a `Run`


def result_of(job: RunJob) -> RunResult:
    request = job.request
    if request.kind == "dispatch":
        daily = daily_dispatch(job)
        return _in_the_pages_words(_dispatch(daily, request), daily.tables, daily.command)
    source = source_of(job.tables, job.options, request)
    tables = source.tables()
    reading = Reading(source, tables)
    reading.require_contract_prices()
    command: str | None = command_text(source.flags, request)
    first = request.start or tables.orders.last_placed + timedelta(1)
    if request.kind == "schedule" and hands_on_orders(job, first, tables):
        command = None
        result = _schedule(reading, request, partial(held_before, first, job))
        result.view["lines"]["Backlog"] = "it starts with what the last marked dispatch held"
    else:
        kinds: dict[str, Callable[[Reading, RunRequest], RunResult]]
        kinds = {"plan": _plan, "schedule": _schedule, "backtest": _backtest}
        result = kinds[request.kind](reading, request)
    result.view["warnings"] = [*coverage(job.tables).gaps, *result.view["warnings"]]
    return _in_the_pages_words(result, tables, command)


def _in_the_pages_words(result: RunResult, tables: Tables, command: str | None) -> RunResult:
    in_flags = {doubt.warning() for doubt in tables.doubts}
    own = [each for each in result.view["warnings"] if each not in in_flags]
    view = {"offers": [offer.name for offer in tables.card.offers]} | result.view
    view |= {
        "lines": {name: worded(text) for name, text in result.view["lines"].items()},
        "questions": [worded(doubt.finding) for doubt in tables.doubts],
        "warnings": list(map(worded, own)),
        "notes": list(map(worded, result.view["notes"])),
        "command": command,
    }
    return replace(result, view=view)


def _loads(history: History, days: Sequence[DayPlan]) -> dict[str, Any]:
    return {day: list(map(asdict, each)) for day, each in all_fills(history, days).items()}


def _plan(reading: Reading, request: RunRequest) -> RunResult:
    history = reading.complete_histories()[""]
    instance = history.instance
    solve = api.plan if request.booking is None else partial(api.evaluate, request.booking)
    today = None if request.current is None else checked_booking(request.current, instance)
    report(Progress("searching"))
    found = solve(
        instance,
        time_limit=request.time_limit,
        gap=request.gap,
        progress=lambda cost, bound: report(Progress("searching", cost=cost, bound=bound)),
    )
    answer = with_risk(checked(history, found), request.time_limit, today)
    _, plan, risk = answer
    if risk is None or plan.scenarios is None:
        raise InputError(plan.reason or "")
    currency = request.currency
    rows = summary.booking_rows(plan, instance)
    cost = money(plan.expected_cost or 0, currency)
    days = zip(instance.scenarios, plan.scenarios, strict=True)
    view = {
        "headline": summary.headline(plan, instance.origin),
        "lines": summary.cost_lines(plan, risk, history, currency)
        | summary.risk_lines(risk, history),
        "tables": [table("One more or one fewer", summary.change_rows(plan, risk))],
        "warnings": plan.warnings,
        "notes": plan.notes,
        "booking": plan.booked,
        "unit": instance.origin.unit,
        "capacity": sum(float(o.capacity) * plan.booked.get(o.name, 0) for o in instance.offers),
        "past": [
            {"date": day.name, "total": total_size(day)}
            | {"is_hired": any(load.stage == "spot" for load in loads.bins)}
            for day, loads in days
        ],
    }
    figures = {"Booking": cell(plan.booked), "Cost a day": cost}
    figures["Spot needed"] = f"{percent(risk.spot_day_share)} of days"
    figures["Worst day"] = money(risk.worst_day_cost, currency)
    layout = SheetLayout("booking", list(rows[0]) if rows else ["vehicle", "book"], {"vehicle": 24})
    downloads = {
        BOOKINGS: lambda path: write_table(path, layout, (list(row.values()) for row in rows)),
        LOADS: lambda path: write_load_list([(plan, history)], path),
        REPORT: lambda path: write_atomically(path, page([answer], None, currency)),
    }
    return RunResult(
        answer.content(False), view, figures, _loads(history, plan.scenarios), downloads
    )


def _schedule(
    reading: Reading, request: RunRequest, held: Callable[[Tables], Orders] | None = None
) -> RunResult:
    asked = request.model_dump(include=set(ScheduleRequest.__dataclass_fields__))
    jobs = schedule_jobs(reading, ScheduleRequest(**asked), held)
    job = jobs.by_group[""]
    found = make_schedule(job.history, job.request)
    schedule = found.schedule
    past = found.prospects.past
    currency = request.currency
    vehicles = list(found.vehicles)
    lines = schedule_text.summary_lines(schedule, currency)
    lines.pop("In the table")
    validation = schedule_text.validation_rows(schedule, currency)
    view = {
        "headline": schedule_text.headline(schedule),
        "lines": lines,
        "tables": [table(schedule_text.validation_title(schedule), validation)]
        if validation
        else [],
        "warnings": [*schedule.warnings, *{day.reason for day in schedule.days if day.reason}],
        "notes": schedule.notes,
        "unit": past.origin.unit,
        "offers": vehicles,
        "past": [
            {"date": str(day), "total": total}
            for day, total in past.totals.items()
            if (past.start - day).days <= DAYS_BEFORE
        ],
        "days": [
            day.model_dump(mode="json") | {"capacity": found.capacity[day.date]}
            for day in schedule.days
        ],
    }
    figures = schedule_text.figures(schedule, currency)
    report_page = partial(schedule_page, {"": schedule}, {"": job.history}, jobs.basis, currency)
    downloads = {
        BOOKINGS: lambda path: schedule_text.write_schedules(path, {"": schedule}, None),
        REPORT: lambda path: write_atomically(path, report_page()),
    }
    if fixed := request.fixed:
        rows = [[day, *(booked.get(name, 0) for name in vehicles)] for day, booked in fixed.items()]
        downloads[FIXED] = lambda path: write_table(
            path, SheetLayout("", ["date", *vehicles]), rows
        )
    fills = {day: list(map(asdict, each)) for day, each in likely_fills(found).items()}
    dates = schedule.days[0].date, schedule.days[-1].date
    return RunResult(schedule.to_dict(), view, figures, fills, downloads, dates)


def _dispatch(daily: DailyDispatch, request: RunRequest) -> RunResult:
    found = daily.found
    dispatch = found.dispatch
    loads = dispatch_text.day_loads(dispatch, found.orders, found.market)
    (day,) = loads.plan.scenarios or ()
    fills = _loads(loads.history, [day])
    for group in loads.held:
        (held,) = _loads(loads.history, [DayPlan(cost=0, bins=[], unserved=group.items)]).values()
        fills[str(dispatch.date)].append(held[0] | {"stage": "held", "vehicle": group.vehicle})
    lines = dispatch_text.summary_lines(dispatch, request.currency)
    is_cut = len(dispatch.orders) > MOST_ORDERS_SHOWN
    title = f"The first {MOST_ORDERS_SHOWN} orders" if is_cut else "Each order"
    warnings = [*daily.warnings, *dispatch.warnings]
    if dispatch.unserved:
        warnings.append(dispatch_text.on_unserved(dispatch))
    view = {
        "headline": dispatch_text.headline(dispatch),
        "lines": lines | ({"Open orders": " ".join(daily.notes)} if daily.notes else {}),
        "tables": [table(title, _order_rows(dispatch))],
        "offers": [offer.name for offer in found.orders.instance.offers],
        "warnings": warnings,
        "notes": dispatch.notes,
        "unit": found.orders.instance.origin.unit,
        "booking": dispatch.booked,
        "date": str(dispatch.date),
        "wait": daily.wait,
    }
    figures = {"Booking": lines["Booked"], "Hire": lines["Hire"]}
    figures["Cost"] = money(dispatch.cost, request.currency)
    downloads = {
        LOADS: lambda path: write_load_list([(loads.plan, loads.history)], path, loads.held)
    }
    dates = daily.open_from, dispatch.date
    return RunResult(dispatch.to_dict(), view, figures, fills, downloads, dates)


def _order_rows(dispatch: Dispatch) -> Rows:
    """Those that stay come first, since the next dispatch starts from them."""
    lines = sorted(dispatch.orders, key=lambda line: line.sent == line.pieces)
    rows = []
    for line in lines[:MOST_ORDERS_SHOWN]:
        row: dict[str, Any] = {"order": line.name, "ready": str(line.ready), "due": str(line.due)}
        row |= {"size of an item": amount(line.size), "items sent": line.sent, "held": line.held}
        rows.append(row | {"no room": line.unserved} if dispatch.unserved else row)
    return rows


def _backtest(reading: Reading, request: RunRequest) -> RunResult:
    history = reading.replay_history()
    findings = backtest(
        history.instance,
        time_limit=request.time_limit or BACKTEST_SECONDS,
        progress=lambda done, total: report(Progress("replaying", done, total)),
        **request.model_dump(include={"current", "holidays", "wait", "hold_cost", "closed"}),
    )
    notes = history.notes + backtest_text.backtest_notes(findings, history.instance)
    warnings = backtest_text.backtest_warnings(findings, history.instance)
    shown = backtest_text.backtest_tables(findings)
    costs = {row["policy"]: row["mean_cost"] for row in findings["summary"]}
    view = {
        "headline": backtest_text.finding(findings),
        "lines": backtest_text.meanings(findings),
        "tables": [table(title, rows) for title, rows in reversed(shown.items()) if rows],
        "warnings": warnings,
        "notes": notes,
    }
    # A stopped replay covers other dates than a whole one, so the two cannot be compared.
    cost = None if "stopped" in findings else costs.get(SCHEDULE)
    name = "Cost a calendar day" if backtest_text.is_of_slack(findings) else "Cost a replayed day"
    figures = {} if cost is None else {name: money(cost, request.currency)}
    report_page = partial(backtest_page, findings, history, notes, warnings)
    return RunResult(
        findings, view, figures, {}, {REPORT: lambda path: write_atomically(path, report_page())}
    )
