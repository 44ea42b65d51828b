"""All that a worker is given for one run, the tables that it reads, and its command."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from l2o.app.service.command_line import shell_command
from l2o.app.service.display import DisplayRequest
from l2o.app.service.reading import TableSource
from l2o.app.web.records import StoredTable, with_role
from l2o.app.web.requests import WHAT_IFS, RunRequest
from l2o.app.web.storage.marks import MarkedBookings, MarkedRun
from l2o.app.web.wording import IGNORED_SETTINGS
from l2o.core.options import Request
from l2o.formats.cells.columns import plain
from l2o.formats.mapping import TABLES
from l2o.formats.options import sheet_option
from l2o.formats.sheets.opening import chosen_sheets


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
        tables = {role: source.flags[role] for role in TABLES if role in source.flags}
        for role, given in list(tables.items()):
            # One flag names the sheet in all files. Where they differ, the reader finds each.
            files = given if isinstance(given, list) else [given]
            sheets = {sheet for file in files for sheet in chosen_sheets(file)}
            tables[role] = list(map(str, files)) if role == "orders" else str(given)
            if len(sheets) == 1:
                tables[sheet_option(role)] = sheets.pop()
        tables |= {option: value for option, value in source.flags.items() if option not in TABLES}
        display = self.request.to(DisplayRequest)
        return shell_command(name, tables, request, display, arguments=arguments)


def read_arguments(tables: Sequence[StoredTable], options: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `l2o.read` for the history and its prices."""
    sources = {role: [table.source for table in with_role(tables, role)] for role in TABLES}
    arguments: dict[str, Any] = {role: found[0] for role, found in sources.items() if found}
    if len(sources["orders"]) > 1:
        # How they overlap was settled when each was dropped.
        arguments |= {"orders": sources["orders"], "overlap": "once"}
    arguments |= options
    if only_open_orders_have(options.get("due_column"), tables):
        del arguments["due_column"]
    return arguments


def only_open_orders_have(title: str | None, tables: Sequence[StoredTable]) -> bool:
    """Whether the list of open orders has this column, and the history does not."""

    def has(role: str) -> bool:
        titles = (each for table in with_role(tables, role) for each in table.titles)
        return plain(title) in map(plain, titles)

    return bool(title) and has("open") and not has("orders")
