"""Orders that are in hand for the coming dates."""

import datetime
from collections.abc import Callable
from operator import attrgetter

from l2o.model.dimensions import BY_WEIGHT, by_name
from l2o.model.errors import InputError
from l2o.model.instance import Instance, Scenario
from l2o.scheduling.daily_series import Remarks
from l2o.scheduling.past import Past, by_date, dated


def known_days(
    known: Instance, past: Past, dates: list[datetime.date], remarks: Remarks
) -> dict[datetime.date, Scenario]:
    days = by_date(dated(known, "the known orders"), "the known orders")
    if outside := [day for day in days if day not in dates and days[day].sizes]:
        remarks.notes.append(
            f"Known orders on {len(outside)} dates outside the schedule, from {outside[0]} on, "
            "are not used."
        )
    days = {day: scenario for day, scenario in days.items() if day in dates}
    latest = past.days[past.open_days[-1]]
    # Orders with no class or amount would escape the rules on them.
    lists: dict[str, Callable[[Scenario], object]] = {
        "weights": BY_WEIGHT.given,
        "classes": attrgetter("classes"),
    }
    lists |= {name: by_name(name).given for name in latest.amounts or ()}
    for what, given in lists.items():
        if given(latest) and any(day.sizes and given(day) is None for day in days.values()):
            raise InputError(f"The history has {what}, and the known orders have none. Add them.")
    return days
