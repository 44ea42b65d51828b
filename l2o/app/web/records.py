"""What a workspace stores: set-ups with their tables, and runs. The fields are a stored format."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import Any

from l2o.formats.sheets.opening import SomeSheets


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _new_id() -> str:
    return secrets.token_hex(6)


@dataclass(frozen=True)
class AnswerButton:
    """A button under a question. `options` is what pressing it sends."""

    label: str
    options: dict[str, Any]


@dataclass(frozen=True)
class FileQuestion:
    finding: str
    choices: list[AnswerButton]


@dataclass(frozen=True)
class StoredTable:
    """A file in the set-up's folder, or some of its sheets. Such a file never changes.

    Attributes:
        file: Its name in the folder.
        given_name: The name that it came with, which another file may have had before it.
        digest: Of the file's bytes.
        sheets: Empty where the whole file is meant.
        role: What it is, or was when it was last in use.
        is_declined: Whether the planner has said not to use it.
        remarks: The workbook's sheets that hold no table, and yet may speak of its prices.
        question: What the planner must say before any run can start.
        rows: For orders, how many rows have a date. `first` and `last` are the ends of those.
    """

    file: str
    given_name: str
    digest: str
    sheets: tuple[str, ...] = ()
    role: str | None = None
    is_used: bool = False
    question: FileQuestion | None = None
    titles: tuple[str, ...] = ()
    rows: int | None = None
    first: date | None = None
    last: date | None = None
    id: str = field(default_factory=_new_id)
    added: str = field(default_factory=now)
    is_declined: bool = False
    remarks: tuple[str, ...] = ()

    @property
    def source(self) -> str | SomeSheets:
        """As the readers take it, in the set-up's folder."""
        return SomeSheets(self.file, self.sheets, self.remarks) if self.sheets else self.file

    @property
    def label(self) -> str:
        return f"{self.file} ({', '.join(self.sheets)})" if self.sheets else self.file


@dataclass(frozen=True)
class TableChange:
    """One change of the tables in use, with all that is needed to undo it.

    Attributes:
        notices: What changed, in sentences.
        tables: As they were before.
        options: The earlier values of those that it changed, with None for any that was not set.
        drop: Files that came together share this.
    """

    notices: list[str]
    tables: list[StoredTable]
    options: dict[str, Any]
    drop: str | None = None
    made: str = field(default_factory=now)


@dataclass(frozen=True)
class Setup:
    name: str
    id: str = field(default_factory=_new_id)
    made: str = field(default_factory=now)
    tables: list[StoredTable] = field(default_factory=list)  # all it ever had, the newest last
    options: dict[str, Any] = field(default_factory=dict)
    changes: list[TableChange] = field(default_factory=list)
    revision: int = 0  # of the tables and the options

    @property
    def used(self) -> list[StoredTable]:
        return [table for table in self.tables if table.is_used]

    @property
    def questions(self) -> list[FileQuestion]:
        return [table.question for table in self.tables if table.question]


@dataclass(frozen=True)
class Run:
    """It keeps the tables and the options that it was started with.

    Attributes:
        status: One of queued, running, done, stopped and failed.
        choices: For a run that stopped at a question, the changes of its request that answer it.
            Under "setup" are options to give to the set-up instead.
        figures: To set beside other runs'.
        downloads: The files that have been written.
        unwritten: The other files that it should have, each with the reason, or "" as yet.
        is_final: If not, a worker still owes it its answer or its downloads.
        follows: For a dispatch or a schedule, the last dispatch that had been sent.
        booked_by: For a dispatch, the marked run that had its booking.
        dates: The first and the last date that it books, or whose new orders it dispatches.
        mark: 0, or its place among the runs that the planner has marked as booked or as sent.
    """

    setup: str
    request: dict[str, Any]
    tables: list[StoredTable]
    options: dict[str, Any]
    id: str = field(default_factory=_new_id)
    made: str = field(default_factory=now)
    status: str = "queued"
    starts: int = 0
    error: str | None = None
    choices: list[AnswerButton] = field(default_factory=list)
    figures: dict[str, str] = field(default_factory=dict)
    downloads: list[str] = field(default_factory=list)
    unwritten: dict[str, str] = field(default_factory=dict)
    is_final: bool = False
    follows: str | None = None
    booked_by: str | None = None
    dates: tuple[date, date] | None = None
    mark: int = 0

    @property
    def kind(self) -> str:
        return self.request["kind"]

    @property
    def has_answer(self) -> bool:
        return self.status in ("done", "stopped")


def with_role(tables: Iterable[StoredTable], role: str) -> list[StoredTable]:
    return [table for table in tables if table.is_used and table.role == role]


def newest_files(tables: Iterable[StoredTable]) -> dict[str, str]:
    """By role, the name of the latest file in use."""
    return {table.role: table.file for table in tables if table.is_used and table.role}
