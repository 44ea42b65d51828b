"""A schedule in a planner's words and tables, for the terminal, the page and files alike."""

from collections import Counter
from collections.abc import Mapping

from l2o.forecasting.forecaster import BUILT_IN
from l2o.forecasting.own import OwnForecast
from l2o.formats.files.access import PathLike
from l2o.model.errors import InputError
from l2o.model.instance import PALLETS
from l2o.model.schedule import Schedule, ScheduledDay
from l2o.model.tables import Row
from l2o.report.exports import Layout, write_table
from l2o.report.text import amount, cell, money, percent, printable

_COMMITS = {
    "day": "a booking for each date",
    "weekday": "one weekly pattern",
    "period": "one booking for all dates",
}


def headline(schedule: Schedule) -> str:
    first = schedule.days[0].date
    last = schedule.days[-1].date
    dates = f"on {first}" if first == last else f"from {first} to {last}"
    if schedule.days[0].change is None:
        return f"What to book {dates}"
    return f"{'What' if any(day.change for day in schedule.days) else 'Nothing'} to change {dates}"


def outcome(result: Schedule | InputError) -> str:
    """What another reading of the tables comes to."""
    if isinstance(result, InputError):
        raise result
    units = sum((Counter(day.booked) for day in result.days), Counter[str]())
    return f"would book {cell(dict(units))} over these dates, at {money(result.expected_cost)}"


def size_title(schedule: Schedule) -> str:
    if schedule.unit == PALLETS:
        return PALLETS
    return f"size ({schedule.unit})" if schedule.unit else "size"


def day_rows(schedule: Schedule, currency: str = "") -> list[Row]:
    cost = f"cost ({currency})" if currency else "cost"
    return [_day_row(day, size_title(schedule), cost) for day in schedule.days if day.change != {}]


def _day_row(day: ScheduledDay, size: str, cost: str) -> Row:
    row: Row = {"date": f"{day.date:%a %Y-%m-%d}", "book": day.booked}
    if day.change:
        add = {name: units for name, units in day.change.items() if units > 0}
        release = {name: -units for name, units in day.change.items() if units < 0}
        row = {"date": row["date"], "add": add or None, "release": release or None}
        row["then booked"] = day.booked
    if demand := day.demand:
        row[size] = amount(demand.median)
        row["80% range"] = f"{amount(demand.low)} to {amount(demand.high)}"
    row[cost] = day.expected_cost
    row["spot"] = f"{day.chance_of_spot or 0:.0%}"
    optional = {
        "known": day.known and amount(day.known),
        "held": day.held and amount(day.held),
        "not served": day.chance_not_served and f"{day.chance_not_served:.0%}",
        "short by": day.shortfall and amount(day.shortfall),
        "kg of CO2": day.expected_co2 and amount(day.expected_co2),
        "holiday": day.holiday,
    }
    return row | {name: value for name, value in optional.items() if value}


def summary_lines(schedule: Schedule, currency: str = "") -> dict[str, str]:
    booked = sum(day.booking_cost or 0 for day in schedule.days)
    how = ", chosen on your own past" if schedule.validation else ""
    forecast = BUILT_IN.get(schedule.forecast, OwnForecast)
    meaning = forecast.meaning
    lines = {
        "Expected cost": (
            f"{money(schedule.expected_cost, currency)} in all = {money(booked)} booked + "
            f"{money(max(schedule.expected_cost - booked, 0))} paid on the day"
        ),
        "Forecast": f"{schedule.forecast}{how}: {meaning}",
        "Commitment": _COMMITS[schedule.commit],
        "In the table": (
            f"{size_title(schedule)} is the orders' likely total, cost is the expected cost, and "
            "spot is the chance of hiring more on the day"
        ),
    }
    if fees := sum(day.release_fee or 0 for day in schedule.days):
        lines["Release fees"] = f"{money(fees, currency)}, which are in what is paid on the day"
    if schedule.wait is not None:
        lines["Waiting"] = (
            "the dates are booked together for l2o dispatch, by a rule that is not proven optimal. "
            "Held is the mean size that waits for a later date, and what waits after the last is "
            "in no cost"
        )
    if any(day.shortfall for day in schedule.days):
        lines["Shortfall"] = (
            "not served is the chance that some orders stay behind, and short by is how much "
            "stays behind then, on average"
        )
    if schedule.service:
        lines["Service"] = (
            f"at least {100 * schedule.service:g}% of each date's forecast is served in full. What "
            "stays behind is in no cost"
        )
    if schedule.forecast_bound is not None:
        lines["Quality"] = (
            f"on the forecast days, no bookings cost less than "
            f"{money(schedule.forecast_bound, currency)}. That bound does not hold for the real "
            "days, which will differ"
        )
    if any(day.known for day in schedule.days) and not forecast.reads_book:
        lines["Known orders"] = (
            "they count towards each forecast day's total, and only what is missing from it is "
            "forecast"
        )
    return lines


def validation_title(schedule: Schedule) -> str:
    return f"What each forecast would have cost on {schedule.validation[0].days} past days"


def validation_rows(schedule: Schedule, currency: str = "") -> list[Row]:
    cost = "cost a day" + f" ({currency})" * bool(currency)
    rows = []
    for each in schedule.validation:
        row: Row = {"forecast": each.forecast, cost: each.mean_cost}
        if each.forecast == schedule.forecast:
            row["against the chosen"] = "chosen"
        elif each.percent_above_chosen is not None:
            margin = percent((each.margin_percent or 0) / 100)
            row["against the chosen"] = f"{each.percent_above_chosen:+.1f}% ± {margin}"
        rows.append(row | ({"not served": each.days_not_served} if each.days_not_served else {}))
    return rows


def validation_remark(schedule: Schedule) -> str | None:
    if not (
        cheaper := [each for each in schedule.validation if (each.percent_above_chosen or 0) < 0]
    ):
        return None
    chosen = next(each for each in schedule.validation if each.forecast == schedule.forecast)
    if all(each.days_not_served > chosen.days_not_served for each in cheaper):
        return f"'{schedule.forecast}' is kept because the cheaper forecast served fewer days."
    return f"'{schedule.forecast}' is kept because the cheaper forecast's lead could be luck."


def write_schedules(path: PathLike, schedules: Mapping[str, Schedule], by: str | None) -> None:
    """A row per date, and a column of units for each vehicle that is ever booked."""
    days = [(name, day) for name, schedule in schedules.items() for day in schedule.days]
    vehicles = list(dict.fromkeys(name for _, day in days for name in day.booked))
    figures = ("booking_cost", "expected_cost", "chance_of_spot", "chance_not_served", "known")
    further = ("expected_co2", "held", "release_fee")
    optional = [each for each in further if any(getattr(day, each) is not None for _, day in days)]
    changed = list(dict.fromkeys(name for _, day in days for name in day.change or ()))
    columns = [
        *([printable(by)] if by else []),
        *("date", "weekday", *(printable(f"book {name}") for name in vehicles)),
        *("demand_low", "demand_median", "demand_high", *figures, "holiday", "forecast"),
        *("shortfall", "unit", *optional),
        *(printable(f"change {name}") for name in changed),
    ]
    rows = (
        [
            *([printable(name)] if by else []),
            *(day.date, f"{day.date:%A}", *(day.booked.get(each, 0) for each in vehicles)),
            *(_tidy(total) for _, total in day.demand or ()),
            *(_tidy(getattr(day, figure)) for figure in figures),
            *(day.holiday, schedules[name].forecast),
            *(_tidy(day.shortfall), schedules[name].unit),
            *(_tidy(getattr(day, each)) for each in optional),
            *((day.change or {}).get(each, 0) for each in changed),
        ]
        for name, day in days
    )
    write_table(path, Layout("schedule", columns, {"date": 12, "weekday": 12, "holiday": 20}), rows)


def _tidy(figure: float | None) -> float | None:
    return None if figure is None else float(f"{figure:.8g}")
