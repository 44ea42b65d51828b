"""All that a worker is given for one run."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from l2o.app.web.marks import Marked, MarkedBookings
from l2o.app.web.records import StoredTable
from l2o.app.web.requests import RunRequest


@dataclass(frozen=True)
class RunJob:
    """Attributes:
    folder: The set-up's, which holds the tables.
    results: The folder to write to.
    bookings: For a dispatch, what the planner has marked as booked.
    sent: For a dispatch or a schedule, the dispatches that are marked as sent, the earliest first.
    """

    folder: Path
    results: Path
    tables: list[StoredTable]
    options: dict[str, Any]
    request: RunRequest
    bookings: MarkedBookings = field(default_factory=lambda: MarkedBookings([]))
    sent: list[Marked] = field(default_factory=list)
