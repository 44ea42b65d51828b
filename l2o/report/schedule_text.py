"""A schedule in a planner's words and tables, for the terminal, the page and files alike."""

from collections import Counter
from collections.abc import Mapping

from l2o.core.errors import InputError
from l2o.core.model.instance import PALLETS
from l2o.core.model.schedule import Schedule, ScheduledDay
from l2o.core.model.tables import Row
from l2o.formats.files.access import PathLike
from l2o.formats.schedules.bookings import ALL_CLOSED, CLOSED, WAIT, closed_days_text
from l2o.learning.forecasting.forecaster import BUILT_IN
from l2o.learning.forecasting.own import OwnForecast
from l2o.operations.scheduling.diagnostics import named_date, named_dates
from l2o.report.exports import SheetLayout, write_table
from l2o.report.text import amount, cell, money, percent, printable

COST_AN_OPEN_DAY = "Cost an open day"
ROUNDING_ERROR = 1e-9  # as a share of a sum of costs
_COMMITS = {
    "day": "a booking for each date",
    "weekday": "one weekly pattern",
    "period": "one booking for all dates",
}


def headline(schedule: Schedule) -> str:
    first, last = schedule.dates[0], schedule.dates[-1]
    dates = f"on {first}" if first == last else f"from {first} to {last}"
    if schedule.days[0].change is None:
        action = "What to book"
    elif any(day.change for day in schedule.days):
        action = "What to change"
    else:
        action = "Nothing to change"
    if schedule.unsolved:
        return f"Unfinished: {action.lower()} on {_solved_dates(schedule)}"
    return f"{action} {dates}"


def _solved_dates(schedule: Schedule) -> str:
    return f"{len(schedule.days)} of the {len(schedule.dates)} dates"


def _units_booked(schedule: Schedule) -> str:
    return cell(dict(sum((Counter(day.booked) for day in schedule.days), Counter[str]())))


def outcome(result: Schedule | InputError) -> str:
    """What another reading of the tables comes to."""
    if isinstance(result, InputError):
        raise result
    if result.unsolved:
        return "was not solved within the time limit"
    return f"would book {_units_booked(result)} over these dates, at {money(result.expected_cost)}"


def figures(schedule: Schedule, currency: str = "") -> dict[str, str]:
    """What runs are compared by. A schedule with unsolved dates has no cost to compare."""
    if schedule.unsolved:
        return {"Booking": _units_booked(schedule), "Solved": _solved_dates(schedule)}
    open_days = schedule.open_days
    count = "1 open day" if len(open_days) == 1 else f"{len(open_days)} open days"
    found = {"Booking": f"{_units_booked(schedule)} in {count}"}
    if schedule.cost_per_open_day is not None:
        found[COST_AN_OPEN_DAY] = money(schedule.cost_per_open_day, currency)
    found["Cost in all"] = money(schedule.expected_cost, currency)
    if open_days:
        share = sum(day.chance_of_spot or 0 for day in open_days) / len(open_days)
        found["Spot needed"] = f"{percent(share)} of open days"
    return found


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
    row["spot"] = _chance(day.chance_of_spot or 0)
    optional = {
        "known": day.known and amount(day.known),
        "held": day.held and amount(day.held),
        "not served": day.chance_not_served and _chance(day.chance_not_served),
        "short by": day.shortfall and amount(day.shortfall),
        "kg of CO2": day.expected_co2 and amount(day.expected_co2),
        "holiday": day.holiday,
        "search cut short": day.gap and f"within {percent(day.gap)}",
    }
    return row | {name: value for name, value in optional.items() if value}


def _chance(share: float) -> str:
    """What can happen is never rounded to 0%."""
    return "<1%" if 0 < share < 0.01 else f"{share:.0%}"


def _cost_lines(schedule: Schedule, currency: str) -> dict[str, str]:
    booked = sum(day.booking_cost or 0 for day in schedule.days)
    still_waiting = sum(day.still_waiting_cost or 0 for day in schedule.days)
    on_the_day = schedule.expected_cost - booked - still_waiting
    if on_the_day < ROUNDING_ERROR * schedule.expected_cost:
        on_the_day = 0
    parts = f"{money(booked)} booked + {money(on_the_day)} paid on the day"
    if still_waiting:
        parts += f" + {money(still_waiting)} for orders that still wait at the end"
    scope = "for the solved dates only" if schedule.unsolved else "in all"
    lines = {"Expected cost": f"{money(schedule.expected_cost, currency)} {scope} = {parts}"}
    if schedule.unsolved:
        lines["Not solved"] = named_dates(schedule.unsolved)
    if cost := figures(schedule, currency).get(COST_AN_OPEN_DAY):
        open_days = len(schedule.open_days)
        lines["Per open day"] = f"{cost}, with {open_days} of {len(schedule.days)} dates open"
    return lines


def _still_waiting(schedule: Schedule, day: ScheduledDay) -> str:
    size = f"{amount(schedule.days[-1].held or 0)} {schedule.unit or 'in size'}"
    return (
        f"about {size} will leave after {named_date(schedule.days[-1].date)}. Their price is in "
        f"the cost of {named_date(day.date)}, so this schedule pays for the same orders as one "
        "without waiting. They are priced like the orders that leave on these dates, and at most "
        "at the cost of vehicles of their own"
    )


def summary_lines(schedule: Schedule, currency: str = "") -> dict[str, str]:
    how = ", chosen on your own past" if schedule.validation else ""
    forecast = BUILT_IN.get(schedule.forecast, OwnForecast)
    meaning = forecast.meaning
    lines = _cost_lines(schedule, currency) | {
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
            "Held is how much waits for a later date, on average"
        )
    for day in (day for day in schedule.days if day.still_waiting_cost):
        lines["Still waiting"] = _still_waiting(schedule, day)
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
    if schedule.forecast_bound is not None and not schedule.unsolved:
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
    cost = f"cost a calendar day ({currency})" if currency else "cost a calendar day"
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
    """A row per date, and a column of units for each vehicle that is ever booked.

    A date that was not solved has no row, since an empty one would read as "book nothing".
    """
    days = [(name, day) for name, schedule in schedules.items() for day in schedule.days]
    vehicles = list(dict.fromkeys(name for _, day in days for name in day.booked))
    figures = ("booking_cost", "expected_cost", "chance_of_spot", "chance_not_served", "known")
    further = ("expected_co2", "held", "release_fee", "still_waiting_cost", "gap")
    optional = [each for each in further if any(getattr(day, each) is not None for _, day in days)]
    changed = list(dict.fromkeys(name for _, day in days for name in day.change or ()))
    has_unsolved = any(schedule.unsolved for schedule in schedules.values())
    has_wait = any(schedule.wait is not None for schedule in schedules.values())
    all_closed = {
        name: each.closed and closed_days_text(each.closed) for name, each in schedules.items()
    }
    columns = [
        *([printable(by)] if by else []),
        *("date", "weekday", *(printable(f"book {name}") for name in vehicles)),
        *("demand_low", "demand_median", "demand_high", *figures, "holiday", "forecast"),
        *("shortfall", "unit", *optional),
        *(printable(f"change {name}") for name in changed),
        CLOSED,
        *(["not_solved"] if has_unsolved else []),
        *([WAIT] if has_wait else []),
        ALL_CLOSED,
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
            "yes" if day.date in (schedules[name].closed or ()) else None,
            *([" ".join(map(str, schedules[name].unsolved or ()))] if has_unsolved else []),
            *([schedules[name].wait] if has_wait else []),
            all_closed[name],
        ]
        for name, day in days
    )
    write_table(
        path, SheetLayout("schedule", columns, {"date": 12, "weekday": 12, "holiday": 20}), rows
    )


def _tidy(figure: float | None) -> float | None:
    return None if figure is None else float(f"{figure:.8g}")
