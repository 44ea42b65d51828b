"""A backtest's tables, for the terminal and the page alike."""

from l2o.analysis.backtesting import NOT_SERVED, OURS, SCHEDULE
from l2o.forecasting.forecaster import RECENT
from l2o.model.dates import iso_date
from l2o.model.instance import Instance
from l2o.model.tables import Findings, Row
from l2o.planning.results.diagnosis import OVERSIZE_MEND
from l2o.report.text import Rows, cell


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


def backtest_warnings(findings: Findings, instance: Instance) -> list[str]:
    warnings = list(instance.origin.warnings)
    days = findings.get(NOT_SERVED, [])
    if days:
        names = cell([row["day"] or "unnamed" for row in days])
        warnings.append(
            f"No policy serves {len(days):,} of the days ({names}), so they are in none of the "
            f"costs. {days[0]['reason']}"
        )
    elif instance.origin.oversize:
        warnings.append(f"{instance.origin.oversize}. {OVERSIZE_MEND}")
    if failing := [
        row["policy"] for row in findings["summary"] if row["days_not_served"] > len(days)
    ]:
        warnings.append(
            f"No cost is given for {', '.join(map(repr, failing))}: a policy that fails days "
            "which others serve would look cheap."
        )
    return warnings


def backtest_notes(findings: Findings, instance: Instance) -> list[str]:
    if not any(row["policy"] == SCHEDULE for row in findings["summary"]):
        return ["Policies that book each date are left out: they need scenarios named by date."]
    dates = [day for scenario in instance.scenarios if (day := iso_date(scenario.name))]
    if empty := (max(dates) - min(dates)).days + 1 - len(instance.scenarios):
        return [
            f"No policy pays for the {empty:,} dates that have no orders. If you would pay for "
            "bookings on them, use --count-empty-days."
        ]
    return []
