"""The days that a schedule knows to be closed."""

from l2o.model.dates import WEEKDAYS
from l2o.model.schedule import ClosedDays
from l2o.scheduling.prospects import Prospects
from l2o.waiting.orders import Windows


def closed_days(prospects: Prospects, windows: Windows) -> ClosedDays | None:
    """Those that the user named, and those that the calendar closes. None if there are none."""
    weekdays = [WEEKDAYS[number] for number in sorted(windows.closed_weekdays)]
    dates = sorted(windows.closed_dates | prospects.special.closed)
    if not (weekdays or dates):
        return None
    return ClosedDays.model_validate({"weekdays": weekdays, "dates": dates})
