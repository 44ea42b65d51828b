"""Orders that are in hand for the coming dates."""

import datetime
from collections.abc import Callable
from itertools import chain
from operator import attrgetter

from l2o.core.errors import InputError
from l2o.core.model.dimensions import BY_WEIGHT, all_bins, by_name
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.timing import by_date, dated
from l2o.operations.scheduling.past import Past
from l2o.operations.scheduling.remarks import Remarks


def known_days(
    known: Instance, past: Past, dates: list[datetime.date], may_wait: bool, remarks: Remarks
) -> dict[datetime.date, Scenario]:
    """If orders may wait, those of earlier dates are the backlog, and are kept."""
    days = by_date(dated(known, "the known orders"), "the known orders")
    dates = dates + [day for day in days if may_wait and day < past.start]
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
    _check_classes(days, past, remarks)
    return days


def _check_classes(days: dict[datetime.date, Scenario], past: Past, remarks: Remarks) -> None:
    """Rules that were worked out from tables list only the classes that those held."""
    rules = past.instance([past.days[past.open_days[-1]]])
    pairs = rules.apart if isinstance(rules.apart, tuple) else ()
    listed = [kind.accepts for kind in all_bins(rules) if kind.accepts is not None]
    covered = {None, *past.origin.classes, *chain(*pairs, *listed)}
    covered.update(*(day.classes or () for day in past.days.values()))
    new = {name for day in days.values() for name in day.classes or ()} - covered
    may_lapse = past.origin.has_class_rules and rules.apart is None
    if not (new and (pairs or listed or may_lapse)):
        return
    names = ", ".join(sorted(map(str, new)))
    finding = (
        f"The known orders have classes that the history lacks ({names}), "
        "so its rules on classes do not cover them."
    )
    if past.origin.is_from_tables:
        raise InputError(f"{finding} Use 'l2o schedule --known', which reads both tables as one.")
    remarks.warnings.append(f"{finding} Add them to apart and accepts.")
