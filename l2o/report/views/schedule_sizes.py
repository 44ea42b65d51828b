"""A schedule and its history, with sizes in the unit that people are shown."""

from datetime import date

from l2o.core.model.instance import Instance
from l2o.core.model.schedule import DemandRange, Schedule, ScheduledDay
from l2o.operations.scheduling.history.past import Past
from l2o.report.views.inputs import shown_size

_SIZES_OF_A_DAY = ("capacity", "known", "held", "shortfall")


def in_shown_unit(schedule: Schedule, history: Instance) -> Schedule:
    unit, divisor = shown_size(history)
    if divisor == 1:
        return schedule

    def shown(day: ScheduledDay) -> ScheduledDay:
        sizes = {name: size / divisor for name in _SIZES_OF_A_DAY if (size := getattr(day, name))}
        demand = day.demand and DemandRange(**{name: size / divisor for name, size in day.demand})
        return day.model_copy(update=sizes | {"demand": demand})

    usual = schedule.usual_demand and schedule.usual_demand / divisor
    days = list(map(shown, schedule.days))
    return schedule.model_copy(update={"unit": unit, "usual_demand": usual, "days": days})


def shown_totals(past: Past, history: Instance) -> dict[date, float]:
    divisor = shown_size(history).divisor
    return {day: total / divisor for day, total in past.totals.items()}
