"""What the worker processes do. Each piece of work runs in the folder that holds its files."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from l2o.formats.files.access import write_atomically
from l2o.formats.files.json_files import dump_json
from l2o.formats.layout.reading import Needs
from l2o.model.errors import Fault, InputError
from l2o.runtime.control import Progress, current, report
from l2o.service.checking import check
from l2o.service.reading import Source
from l2o.web.requests import RunRequest
from l2o.web.words import check_content, worded
from l2o.web.workers import Send

RESULTS = ".results"  # no file of the user's has such a name
NICENESS = 5


@dataclass(frozen=True)
class Work:
    folder: Path
    files: dict[str, str]
    options: dict[str, Any]
    request: RunRequest | None = None


def prepare_reader() -> None:
    """Its imports are done by now."""


def prepare_solver() -> None:
    import l2o.web.runs  # noqa: F401 (so that no run waits for it)
    from l2o.generators.families import generate
    from l2o.learning.features import warm_up_features
    from l2o.methods.api import plan
    from l2o.planning.warm_up import warm_up_all

    with suppress(AttributeError, OSError):
        os.nice(NICENESS)  # the page and its checks go first
    warm_up_all()
    warm_up_features()
    plan(generate("parcels", scenarios=5))


def check_tables(work: Work, send: Send) -> None:
    os.chdir(work.folder)
    files = {role: name for role, name in work.files.items() if role != "open"}
    send("check", check_content(check(Source(None, files | work.options, Needs()))))


def run(work: Work, send: Send) -> None:
    """The answer goes out first. The downloads can take far longer, and follow one by one."""
    from l2o.web.runs import result_of

    os.chdir(work.folder)
    results = Path(RESULTS)
    results.mkdir(exist_ok=True)
    assert work.request
    report(Progress("reading"))
    try:
        result = result_of(work.files, work.options, work.request)
    except InputError as error:
        send("failed", worded(str(error)))
        return
    except Fault as fault:
        send("failed", f"The answer failed its own check, so it is not shown. {fault}")
        return
    for name, content in (
        ("view", result.view),
        ("loads", result.loads),
        ("answer", result.answer),
    ):
        write_atomically(results / f"{name}.json", dump_json(content, None))
    send("answered", {"figures": result.figures, "is_stopped": current().is_stopped})
    for name, write in result.downloads.items():
        with suppress(InputError):  # such as a load list that is too long for a workbook
            write(results / name)
            send("download", name)
