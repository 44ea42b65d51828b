"""A backtest's tables, for the terminal and the page alike."""

from collections.abc import Iterable, Mapping
from typing import Any

from l2o.core.messages import Message
from l2o.core.model.dates import iso_date
from l2o.core.model.instance import Instance
from l2o.core.model.prices import dated_warnings
from l2o.core.model.tables import Findings, Row
from l2o.learning.forecasting import RECENT
from l2o.operations.backtests.names import (
    AVERAGE_DAY,
    CURRENT,
    MEANINGS,
    NOT_SERVED,
    NOT_SOLVED,
    NOTICE,
    OURS,
    PRICES,
    SCHEDULE,
    STOPPED,
)
from l2o.report.text import Rows, cell
from l2o.solver.planning.results.diagnosis import OVERSIZE_REMEDIES


def is_of_slack(findings: Findings) -> bool:
    return "slack_days" in findings["summary"][0]


def backtest_tables(findings: Findings) -> dict[str, list[Row]]:
    """By title, for the terminal."""
    if is_of_slack(findings):
        return {"What slack would have saved": slack_rows(findings["summary"])}
    ours = [row for row in findings["periods"] if row["policy"] == OURS]
    return {
        "What l2o would have booked": [{k: v for k, v in r.items() if k != "policy"} for r in ours],
        "What each rule would have paid": policy_rows(findings["summary"]),
        "What a later cut-off is worth": notice_rows(findings.get(NOTICE, [])),
    }


def finding(findings: Findings) -> str:
    """The schedule against today's practice, if that is given, or else the nearest to it."""
    rows = {row["policy"]: row for row in findings["summary"]}
    ours = rows.get(SCHEDULE) or rows[OURS]
    if is_of_slack(findings):
        own, other = f"With {slack_name(ours)}, a schedule", "no slack"
        saving = ours["saving_percent"]
    else:
        own = "A schedule" if SCHEDULE in rows else "A plan"
        other = "today's practice" if CURRENT in rows else "booking for the average day"
        rival = rows.get(CURRENT) or rows.get(AVERAGE_DAY)
        base = None if rival is None or rival.get("rounds_cut_short") else rival["mean_cost"]
        saving = 100 * (1 - ours["mean_cost"] / base) if base and ours["mean_cost"] else None
    text = "What each way of booking would have paid"
    if saving is not None:
        verb = "saved" if saving >= 0 else "lost"
        text = f"{own} would have {verb} {abs(saving):.1f}% against {other}"
        if is_of_slack(findings) and (ours["margin_percent"] or 0) > abs(saving):
            text += ", which could be chance"
    for stopped in findings.get(STOPPED, ()):
        text += f", in the first {stopped['rounds_finished']} of {stopped['rounds']} rounds"
    return text


def meanings(findings: Findings) -> dict[str, str]:
    rows = () if is_of_slack(findings) else findings["summary"]
    return {row["policy"]: MEANINGS[row["policy"]] for row in rows}


def slack_name(row: Mapping[str, Any]) -> str:
    days = row["slack_days"]
    return "your due dates" if days is None else f"{days} day{'s' * (days != 1)}"


def slack_rows(summary: Rows) -> list[Row]:
    rows = []
    for row in summary:
        saving = _difference(row["saving_percent"], row["margin_percent"])
        shown = {
            "slack": slack_name(row),
            "cost a calendar day": row["mean_cost"],
            "saving": saving and saving.removeprefix("+"),
            "mean delay, days": f"{row['mean_delay_days']:.2f}",
            "bound with foresight": row["foresight_bound"],
        }
        if any(each["days_not_served"] for each in summary):
            shown["days not served"] = row["days_not_served"]
        rows.append(shown)
    return rows


def notice_rows(notice: Rows) -> list[Row]:
    return [
        {
            "days of notice": row["days_of_notice"],
            "mean cost": row["mean_cost"],
            "against 7 days": _difference(row["percent_above_a_week"], row["margin_percent"]),
        }
        for row in notice
    ]


def policy_rows(summary: Rows) -> list[Row]:
    rows = []
    for row in summary:
        shown = {name: row[name] for name in ("policy", "mean_cost", "total_cost", "worst_cost")}
        shown[f"against {OURS}"] = _difference(row["percent_above_l2o"], row["margin_percent"])
        if "percent_above_recent" in row:
            above = row["percent_above_recent"]
            margin = row["margin_to_recent_percent"]
            shown[f"against {RECENT}"] = _difference(above, margin)
        if any(each["days_not_served"] for each in summary):
            shown["days_not_served"] = row["days_not_served"]
        rows.append({name.replace("_", " "): value for name, value in shown.items()})
    return rows


def _difference(above: float | None, margin: float | None) -> str | None:
    if above is None or not (above or margin):
        return None
    return f"{above:+.1f}%" + ("" if margin is None else f" ± {margin:.1f}%")


def _unfinished_work(findings: Findings) -> list[str]:
    warnings = [
        f"The backtest was stopped after {row['rounds_finished']} of its {row['rounds']} rounds. "
        "The figures cover only the rounds that were finished."
        for row in findings.get(STOPPED, ())
    ]
    if unsolved := dict.fromkeys(row["policy"] for row in findings.get(NOT_SOLVED, ())):
        warnings.append(
            f"The time limit came before {_listed(unsolved)} had a booking for every date, so no "
            "figures are given for that. Raise --time-limit."
        )
    if hasty := [row["policy"] for row in findings["summary"] if row.get("rounds_cut_short")]:
        warnings.append(
            f"The time limit cut the search short for {_listed(hasty)}, so a finished one could "
            "cost less. No saving is counted against such a policy. Raise --time-limit."
        )
    return warnings


def _listed(policies: Iterable[str]) -> str:
    return ", ".join(map(repr, policies))


def backtest_warnings(findings: Findings, instance: Instance) -> list[str]:
    warnings = [*dated_warnings(instance), *_unfinished_work(findings)]
    if is_of_slack(findings):
        is_short = any(row["days_not_served"] for row in findings["summary"])
        return warnings + [
            "On some days, orders that were due found no room. They are in no cost, so the "
            "savings cannot be trusted. Check the largest orders, and the spot limits."
        ] * (is_short and instance.unserved_cost is None)
    days = findings.get(NOT_SERVED, [])
    if days:
        names = cell([row["day"] or "unnamed" for row in days])
        warnings.append(
            f"No policy serves {len(days):,} of the days ({names}), so they are in none of the "
            f"costs. {days[0]['reason']}"
        )
    elif instance.origin.oversize:
        warnings.append(Message(f"{instance.origin.oversize}.", *OVERSIZE_REMEDIES))
    if failing := [
        row["policy"] for row in findings["summary"] if row["days_not_served"] > len(days)
    ]:
        warnings.append(
            f"No cost is given for {_listed(failing)}: a policy that fails days "
            "which others serve would look cheap."
        )
    return warnings


def backtest_notes(findings: Findings, instance: Instance) -> list[str]:
    return [*_notes_on_prices(findings.get(PRICES, [])), *_notes_on_policies(findings, instance)]


def _notes_on_prices(periods: Rows) -> list[str]:
    if len(periods) > 1:
        changes = cell([row["from"] for row in periods[1:]])
        return [
            f"Each date pays its own prices, which change on {changes}. To replay all dates at one "
            "date's prices, add --prices-on."
        ]
    return [
        f"Not all the dates from {row['from']} on have prices of their own, so all of them pay "
        f"those that hold {_validity(row)}."
        for row in periods
        if not row["are_own"]
    ]


def _validity(row: Mapping[str, Any]) -> str:
    ends = {"from": row["prices_from"], "until": row["prices_until"]}
    return " ".join(f"{word} {day}" for word, day in ends.items() if day)


def _notes_on_policies(findings: Findings, instance: Instance) -> list[str]:
    if is_of_slack(findings):
        return [
            "These costs follow a rule, and are not proven optimal. No policy can beat the bound "
            "with foresight, which lets orders be split."
        ]
    tried = [*findings["summary"], *findings.get(NOT_SOLVED, ())]
    if not any(row["policy"] == SCHEDULE for row in tried):
        return ["Policies that book each date are left out: they need scenarios named by date."]
    dates = [day for scenario in instance.scenarios if (day := iso_date(scenario.name))]
    if empty := (max(dates) - min(dates)).days + 1 - len(instance.scenarios):
        return [
            f"No policy pays for the {empty:,} dates that have no orders. If you would pay for "
            "bookings on them, use --count-empty-days."
        ]
    return []
