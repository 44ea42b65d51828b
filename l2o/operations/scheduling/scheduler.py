"""`schedule`: a forecast for each coming date, and the booking for it."""

from l2o.core.model.instance import Instance
from l2o.core.model.schedule import Schedule
from l2o.core.options import takes
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import as_instance
from l2o.operations.scheduling.build import make_schedule
from l2o.operations.scheduling.request import ScheduleRequest


@takes(ScheduleRequest)
def schedule(history: Instance | PathLike, request: ScheduleRequest) -> Schedule:
    """What to book on each coming date.

    If the history was read from tables whose prices have dates, each date pays its own. Dates
    that the time limit leaves at a first guess are in `unsolved`, and not in `days`.

    Args:
        history: Scenarios named by ISO date. A date that it lacks had no orders. Nothing that
            happened from `start` on is used. Later orders that were placed before it are in hand.
    """
    return make_schedule(as_instance(history), request).schedule
