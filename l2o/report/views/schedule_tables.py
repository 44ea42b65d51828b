"""A schedule's tables for people: its dates, and the forecasts that were tried."""

from functools import partial

from l2o.core.model.schedule import DemandRange, Schedule, ScheduledDay, Validation
from l2o.learning.forecasting.forecaster import BUILT_IN
from l2o.learning.forecasting.own import OwnForecast
from l2o.report.text import amount, percent
from l2o.report.views.inputs import roughly, size_name, size_unit
from l2o.report.views.sections import (
    AMOUNT,
    BOOKING,
    CHANCE,
    DATE,
    DIFFERENCE,
    MONEY,
    NUMBER,
    Difference,
    Format,
    TableRole,
    ViewColumn,
    ViewTable,
)


def _range(demand: DemandRange) -> str:
    return f"{amount(demand.low)} to {amount(demand.high)}"


def _changed(day: ScheduledDay, sign: int) -> dict[str, int] | None:
    """The units to add if the sign is 1, and those to release if it is -1."""
    changes = (day.change or {}).items()
    return {name: sign * units for name, units in changes if sign * units > 0} or None


def dates_table(schedule: Schedule, currency: str = "") -> ViewTable[ScheduledDay]:
    """Against bookings that are already made, only the dates that change."""

    def if_any(title: str, field: str, shown: Format) -> ViewColumn[ScheduledDay]:
        return ViewColumn(title, lambda day: getattr(day, field) or None, shown, is_optional=True)

    size = size_name(schedule.unit)
    rough = Format(partial(roughly, unit=schedule.unit))
    shows_changes = schedule.days[0].change is not None
    columns: list[ViewColumn[ScheduledDay]] = [ViewColumn("date", lambda day: day.date, DATE)]
    if shows_changes:
        columns.append(ViewColumn("add", partial(_changed, sign=1), BOOKING))
        columns.append(ViewColumn("release", partial(_changed, sign=-1), BOOKING))
    columns += [
        ViewColumn("then booked" if shows_changes else "book", lambda day: day.booked, BOOKING),
        ViewColumn(
            f"likely {size}",
            lambda day: day.demand and day.demand.median,
            AMOUNT,
            size_unit(schedule.unit),
        ),
        ViewColumn("80% range", lambda day: day.demand, Format(_range)),
        if_any("in hand", "known", AMOUNT),
        if_any("waiting", "held", rough),
        ViewColumn("cost", lambda day: day.expected_cost, MONEY, currency),
        ViewColumn("spot chance", lambda day: day.chance_of_spot or 0, CHANCE),
        if_any("unserved chance", "chance_not_served", CHANCE),
        if_any("then unserved", "shortfall", rough),
        if_any("kg of CO2", "expected_co2", AMOUNT),
        if_any("search cut short", "gap", Format(lambda gap: f"within {percent(gap)}")),
        ViewColumn("holiday", lambda day: day.holiday or None, is_optional=True),
    ]
    days = [day for day in schedule.days if day.change != {}]
    caption = (
        "A date's orders should be within the 80% range eight times in ten. Spot chance is the "
        "chance that you hire more vehicles on the day."
    )
    return ViewTable("", days, columns, caption=caption if days else "", role=TableRole.ANSWER)


def forecasts_table(schedule: Schedule, currency: str) -> ViewTable[Validation]:
    def against_chosen(each: Validation) -> Difference | str | None:
        if each.forecast == schedule.forecast:
            return "chosen"
        above = each.percent_above_chosen
        return None if above is None else Difference(above, each.margin_percent)

    columns: list[ViewColumn[Validation]] = [
        ViewColumn("forecast", lambda each: each.forecast),
        ViewColumn("cost a calendar day", lambda each: each.mean_cost, MONEY, currency),
        ViewColumn("against the chosen", against_chosen, DIFFERENCE),
        ViewColumn(
            "days unserved", lambda each: each.days_not_served or None, NUMBER, is_optional=True
        ),
        ViewColumn("method", lambda each: BUILT_IN.get(each.forecast, OwnForecast).meaning),
    ]
    title = f"What each forecast would have cost on {schedule.validation[0].days} past days"
    caption = (
        "Each week was booked from the weeks before it. A difference that is smaller than its ± "
        f"could be chance. {_why_not_the_cheapest(schedule)}"
    )
    return ViewTable(title, schedule.validation, columns, caption=caption.rstrip())


def _why_not_the_cheapest(schedule: Schedule) -> str:
    cheaper = [each for each in schedule.validation if (each.percent_above_chosen or 0) < 0]
    if not cheaper:
        return ""
    chosen = next(each for each in schedule.validation if each.forecast == schedule.forecast)
    if all(each.days_not_served > chosen.days_not_served for each in cheaper):
        return f"'{schedule.forecast}' is kept because the cheaper forecast served fewer days."
    return f"'{schedule.forecast}' is kept because the cheaper forecast's lead could be chance."
