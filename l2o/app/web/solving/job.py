"""All that a worker is given for one run, the tables that it reads, and its command."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from l2o.app.service.command_line import shell_command
from l2o.app.service.display import DisplayRequest
from l2o.app.service.reading import TableSource
from l2o.app.web.files.sources import read_arguments, with_sheets_stated
from l2o.app.web.records import StoredTable
from l2o.app.web.requests import WHAT_IFS, RunRequest
from l2o.app.web.storage.marks import MarkedBookings, MarkedRun
from l2o.app.web.wording import IGNORED_SETTINGS
from l2o.core.options import Request


@dataclass(frozen=True)
class RunJob:
    """One run's work.

    Attributes:
        folder: The set-up's, which holds the tables.
        results: The folder to write to.
        bookings: For a dispatch, what the planner has marked as booked.
        sent: For a dispatch or a schedule, the dispatches that are marked as sent, in order.
    """

    folder: Path
    results: Path
    tables: list[StoredTable]
    options: dict[str, Any]
    request: RunRequest
    bookings: MarkedBookings = field(default_factory=lambda: MarkedBookings([]))
    sent: list[MarkedRun] = field(default_factory=list)

    @property
    def source(self) -> TableSource:
        """The set-up's tables and settings, with the run's what-ifs."""
        ignored = IGNORED_SETTINGS.get(self.request.kind, ())
        settings = {name: value for name, value in self.options.items() if name not in ignored}
        what_ifs = {name: value for name, value in self.request.given().items() if name in WHAT_IFS}
        return TableSource(None, read_arguments(self.tables, settings | what_ifs))

    @property
    def currency(self) -> str:
        return self.request.to(DisplayRequest).currency

    def command(
        self, name: str, source: TableSource, request: Request, arguments: Sequence[Any] = ()
    ) -> str:
        """The command that repeats the run, in a folder that has its files."""
        tables = with_sheets_stated(source.flags)
        display = self.request.to(DisplayRequest)
        return shell_command(name, tables, request, display, arguments=arguments)
