"""What the worker processes do. Each piece of work runs in its set-up's folder."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from l2o.app.service.checking import check
from l2o.app.service.reading import TableSource
from l2o.app.web.cards import card_file
from l2o.app.web.commands import table_flags
from l2o.app.web.filing import Filing
from l2o.app.web.jobs import RunJob
from l2o.app.web.records import AnswerButton, StoredTable, with_role
from l2o.app.web.requests import Card
from l2o.app.web.words import capitalized, check_content, on_storage, worded
from l2o.app.web.workers import Failure, Send
from l2o.core.errors import InputError, VerificationError
from l2o.core.runtime.control import Progress, current, report
from l2o.formats.files.access import write_atomically
from l2o.formats.files.json_files import dump_json
from l2o.formats.layout.reading import ReadingNeeds
from l2o.formats.options import TableOptions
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
class FilingWork:
    folder: Path
    filing: Filing
    steps: list[Callable[[Filing], None]]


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
    """Its imports are done by now."""


def prepare_solver() -> None:
    import l2o.app.web.runs  # noqa: F401 (so that no run waits for it)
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
    source = TableSource(None, table_flags(work.tables, work.options), ReadingNeeds())
    send("read", check_content(check(source)))


def file_tables(work: FilingWork, send: Send) -> None:
    os.chdir(work.folder)
    try:
        for step in work.steps:
            step(work.filing)
    except InputError as error:
        send("failed", Failure(worded(str(error))))
    else:
        send("read", work.filing)


def make_card(work: CardWork, send: Send) -> None:
    os.chdir(work.folder)
    original = next(iter(with_role(work.tables, "rates")), None)
    send("read", card_file(work.card, original, TableOptions(**work.options)))


def run(job: RunJob, send: Send) -> None:
    """The answer goes out first. The downloads can take far longer, and follow one by one."""
    from l2o.app.web.runs import result_of

    os.chdir(job.folder)
    report(Progress("reading"))
    try:
        result = result_of(job)
    except BacklogQuestion as question:
        choices = [AnswerButton(each.label, {"answers": each.options}) for each in question.choices]
        send("failed", Failure(str(question), choices))
        return
    except OpenQuestionsError as error:
        doubt = error.doubts[0]
        choices = [
            AnswerButton(capitalized(c.label), {"setup": dict(c.options)}) for c in doubt.choices
        ]
        send("failed", Failure(worded(doubt.finding), choices))
        return
    except InputError as error:
        send("failed", Failure(worded(str(error))))
        return
    except VerificationError as fault:
        send("failed", Failure(f"The answer failed its own check, so it is not shown. {fault}"))
        return
    contents = {"view": result.view, "loads": result.loads, "answer": result.answer}
    try:
        for name, content in contents.items():
            write_atomically(job.results / f"{name}.json", dump_json(content, None))
    except InputError as error:
        send("failed", Failure(_why_unwritten(error)))
        return
    is_stopped = current().is_stopped
    send("answered", Answered(result.figures, is_stopped, result.dates, list(result.downloads)))
    for name, write in result.downloads.items():
        try:
            write(job.results / name)
        except (InputError, OSError) as error:  # such as a load list too long for a workbook
            send("download", Download(name, _why_unwritten(error).replace(f"{job.results}/", "")))
        else:
            send("download", Download(name))


def _why_unwritten(error: Exception) -> str:
    cause = error if isinstance(error, OSError) else error.__context__
    return on_storage(cause) if isinstance(cause, OSError) else worded(str(error))
