"""The reports of a schedule and of a backtest."""

from collections.abc import Mapping
from typing import Any

from l2o.core.model.instance import PALLETS, Instance
from l2o.core.model.schedule import Schedule
from l2o.core.model.tables import Findings
from l2o.formats.reading.summary import ReadingSummary
from l2o.formats.reading.tables import History
from l2o.learning.forecasting import RECENT
from l2o.operations.backtests.names import FORESIGHT, NOTICE, OURS, SCHEDULE
from l2o.operations.scheduling.history.past import Past
from l2o.report import schedule_plots, schedule_text
from l2o.report.backtest_text import (
    is_of_slack,
    meanings,
    notice_rows,
    policy_rows,
    slack_name,
    slack_rows,
)
from l2o.report.html import FULL_WIDTH, fill, picture
from l2o.report.text import amount

# The fan follows this many days of history, or twice its own length.
DAYS_SHOWN = 56


def schedule_page(
    schedules: Mapping[str, Schedule],
    histories: Mapping[str, Instance],
    basis: ReadingSummary,
    currency: str = "",
) -> str:
    sections = [
        _section(schedule, histories[name], currency) for name, schedule in schedules.items()
    ]
    return fill("schedule.html", sections=sections, given=basis)


def _section(schedule: Schedule, history: Instance, currency: str) -> dict[str, Any]:
    past = Past(history, schedule.dates[0])
    shown = max(DAYS_SHOWN, 2 * len(schedule.dates))
    totals = {day: total for day, total in past.totals.items() if (past.last - day).days < shown}
    causes = len(schedule_plots.driver_effects(schedule))
    usual = schedule.usual_demand or 0
    if schedule.unit == PALLETS:
        usual = round(usual) or usual
    return {
        "name": history.name,
        "history": f"{len(past.open_days):,} days with orders, from {past.first} to {past.last}",
        "headline": schedule_text.headline(schedule),
        "summary": schedule_text.summary_lines(schedule, currency),
        "days": schedule_text.day_rows(schedule, currency),
        "warnings": [*schedule.warnings, *(day.reason for day in schedule.days if day.reason)],
        "notes": schedule.notes,
        "fan": picture(schedule_plots.fan, totals, schedule, size=FULL_WIDTH),
        "usual": f"{amount(usual)} {schedule.unit or ''}".rstrip(),
        "drivers": causes
        and picture(schedule_plots.drivers, schedule, size=(FULL_WIDTH[0], 0.7 + 0.32 * causes)),
        "validation_title": schedule.validation and schedule_text.validation_title(schedule),
        "validation": schedule_text.validation_rows(schedule, currency),
        "validation_remark": schedule_text.validation_remark(schedule),
    }


def backtest_page(
    findings: Findings, history: History, notes: list[str], warnings: list[str]
) -> str:
    summary = findings["summary"]
    periods = findings["periods"]
    if is_of_slack(findings):
        return _slack_page(findings, history, notes, warnings)
    notice = findings.get(NOTICE, [])
    ours = OURS
    own = [row for row in periods if row["policy"] == ours]
    lines = (ours, SCHEDULE, RECENT, FORESIGHT)
    return fill(
        "backtest.html",
        name=history.instance.name,
        given=history.basis,
        warnings=warnings,
        first=own[0]["from"],
        days=sum(row["days"] for row in own),
        rounds=len(own),
        summary=policy_rows(summary),
        meanings=meanings(findings),
        notes=notes,
        notice=notice_rows(notice),
        by_notice=notice and picture(schedule_plots.cost_by_notice, notice, size=FULL_WIDTH),
        differences=picture(schedule_plots.differences, summary, ours, size=FULL_WIDTH),
        costs=picture(schedule_plots.costs_by_period, periods, lines, size=FULL_WIDTH),
    )


def _slack_page(findings: Findings, history: History, notes: list[str], warnings: list[str]) -> str:
    summary = findings["summary"]
    names = {row["policy"]: slack_name(row) for row in summary}
    periods = [row | {"policy": names[row["policy"]]} for row in findings["periods"]]
    own = [row for row in findings["periods"] if row["policy"] == SCHEDULE]
    return fill(
        "slack.html",
        name=history.instance.name,
        given=history.basis,
        warnings=warnings,
        notes=notes,
        first=own[0]["from"],
        days=sum(row["days"] for row in own),
        rounds=len(own),
        summary=slack_rows(summary),
        by_slack=picture(schedule_plots.cost_by_slack, summary, [*names.values()], size=FULL_WIDTH),
        costs=picture(schedule_plots.costs_by_period, periods, [*names.values()], size=FULL_WIDTH),
    )
