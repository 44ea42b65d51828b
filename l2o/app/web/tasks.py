"""What the worker processes do. Each task runs in its set-up's folder."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from l2o.app.web.files.cells import window
from l2o.app.web.files.checking import check, saved_mapping
from l2o.app.web.files.rate_card import card_file
from l2o.app.web.files.selection import TableSelection
from l2o.app.web.records import AnswerButton, StoredTable, with_role
from l2o.app.web.requests import Card
from l2o.app.web.solving.job import RunJob
from l2o.app.web.wording import Page, capitalized, on_storage
from l2o.app.web.workers import Failure, Send
from l2o.core.errors import InputError, VerificationError
from l2o.core.runtime.control import Progress, current, report
from l2o.formats.options import TableOptions
from l2o.formats.phrases import counted
from l2o.formats.questions import OpenQuestionsError
from l2o.operations.backlog.questions import BacklogQuestion

NICENESS = 5


@dataclass(frozen=True)
class CheckWork:
    folder: Path
    tables: list[StoredTable]
    options: dict[str, Any]


@dataclass(frozen=True)
class CardWork(CheckWork):
    card: Card


@dataclass(frozen=True)
class CellsWork(CheckWork):
    sheet: str | None
    top: int
    left: int


@dataclass(frozen=True)
class SelectionWork:
    folder: Path
    selection: TableSelection
    steps: list[Callable[[TableSelection], None]]


@dataclass(frozen=True)
class Answered:
    """The content of the message "answered". The `downloads` are still to be written."""

    figures: dict[str, str]
    is_stopped: bool
    dates: tuple[date, date] | None
    downloads: list[str]


@dataclass(frozen=True)
class Download:
    """The content of the message "download". It has a `fault` if it could not be written."""

    name: str
    fault: str | None = None


def prepare_reader() -> None:
    """Importing this module is all that it needs."""


def prepare_solver() -> None:
    import l2o.app.web.solving.results  # noqa: F401 (so that no run waits for it)
    from l2o.core.generators.families import generate
    from l2o.learning.features import warm_up_features
    from l2o.learning.methods.api import plan
    from l2o.solver.planning.warm_up import warm_up_all

    with suppress(AttributeError, OSError):
        os.nice(NICENESS)  # the page and its checks go first
    warm_up_all()
    warm_up_features()
    plan(generate("parcels", scenarios=5))


def check_tables(work: CheckWork, send: Send) -> None:
    os.chdir(work.folder)
    send("read", check(work.tables, work.options))


def make_mapping(work: CheckWork, send: Send) -> None:
    os.chdir(work.folder)
    try:
        send("read", saved_mapping(work.tables, work.options))
    except OpenQuestionsError as error:
        send("failed", Failure(f"Answer this question first. {error.questions[0].finding}"))


def read_cells(work: CellsWork, send: Send) -> None:
    os.chdir(work.folder)
    encoding = work.options.get("encoding")
    send("read", window(work.tables[-1], work.sheet, work.top, work.left, encoding))


def select_tables(work: SelectionWork, send: Send) -> None:
    os.chdir(work.folder)
    try:
        for step in work.steps:
            step(work.selection)
    except InputError as error:
        send("failed", Failure(str(error)))
    else:
        send("read", work.selection)


def make_card(work: CardWork, send: Send) -> None:
    os.chdir(work.folder)
    original = next(iter(with_role(work.tables, "rates")), None)
    send("read", card_file(work.card, original, TableOptions(**work.options)))


def run(job: RunJob, send: Send) -> None:
    """The answer goes out first. The downloads can take far longer, and follow one by one."""
    from l2o.app.web.solving.results import result_of

    os.chdir(job.folder)
    page = Page(job.request.kind)
    report(Progress("reading"))
    try:
        result = result_of(job)
    except InputError as error:
        send("failed", _failure(error, page))
        return
    except VerificationError as fault:
        send("failed", Failure(f"The answer failed its own check, so it is not shown. {fault}"))
        return
    try:
        result.store(job.results, page)
    except InputError as error:
        send("failed", Failure(_why_unwritten(error)))
        return
    downloads = result.downloads()
    send("answered", Answered(result.figures, current().is_stopped, result.dates, list(downloads)))
    for name, write in downloads.items():
        if not job.results.exists():  # the run has been deleted
            return
        try:
            write(job.results / name)
        except (InputError, OSError) as error:  # such as a load list too long for a workbook
            send("download", Download(name, _why_unwritten(error).replace(f"{job.results}/", "")))
        else:
            send("download", Download(name))


def _failure(error: InputError, page: Page) -> Failure:
    """With a button for each answer to its question, or for each of its remedies."""
    if isinstance(error, BacklogQuestion):
        buttons = [AnswerButton(each.label, {"answers": each.options}) for each in error.choices]
        return Failure(str(error), buttons)
    if isinstance(error, OpenQuestionsError):
        question = error.questions[0]
        buttons = [
            AnswerButton(capitalized(each.label), {"setup": each.all_options})
            for each in question.choices
        ]
        more = len(error.questions) - 1
        rest = f"\nThe check of your files has {counted(more, 'more question')}." if more else ""
        return Failure(f"{question.finding}{rest}", buttons + page.buttons(question.finding))
    return Failure(str(error), page.buttons(error.message))


def _why_unwritten(error: Exception) -> str:
    cause = error if isinstance(error, OSError) else error.__context__
    return on_storage(cause) if isinstance(cause, OSError) else str(error)
