"""What commands print and write, and their exit statuses."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from math import inf
from pathlib import Path
from time import perf_counter
from typing import Any

from l2o.core.errors import InputError
from l2o.formats.files.access import PathLike, require_writable, write_atomically
from l2o.report.media.terminal import note, print_answer, print_remarks, print_table, say
from l2o.report.text import Rows, money, percent
from l2o.report.views.view import LOADS, View

FAULT = 1
BAD_INPUT = 2
WORK_LOST = 5
EXIT_STATUS = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}
# The bounds of a search are first shown after so many seconds, and then again and again.
FIRST_BOUNDS_SECONDS = 0.5
TERMINAL_BOUNDS_SECONDS = 0.1
LOGGED_BOUNDS_SECONDS = 3
_CLEAR_LINE = "\r\x1b[K"


def exit_status_of(error: InputError) -> int:
    """An error about a search that found no answer has that search's `status`."""
    return EXIT_STATUS.get(getattr(error, "status", ""), BAD_INPUT)


def show_error(text: object) -> None:
    say(text, "red", stderr=True)


def wrote(path: PathLike) -> None:
    note(f"Wrote {path}")


def require_outputs(outputs: Iterable[Path | None], inputs: Iterable[Any]) -> None:
    """Outputs can be written, and overwrite neither an input nor each other."""
    taken = {path.resolve() for path in inputs if isinstance(path, Path)}
    for output in filter(None, outputs):
        require_writable(output)
        if output.resolve() in taken:
            raise InputError(
                f"{output}: this file is also an input or another output. Choose another name."
            )
        taken.add(output.resolve())


def deliver(content: Any, as_json: bool, output: Path | None, is_long: bool = False) -> None:
    """Print the JSON, or write it, or both. A long one is not indented."""
    from l2o.formats.files.json_files import dump_json

    if as_json or output:
        text = dump_json(content, None if is_long else 1)
        if as_json:
            sys.stdout.write(text)
        if output:
            write_atomically(output, text)
            wrote(output)


def present(
    view: View,
    content: Any,
    as_json: bool,
    output: Path | None,
    *,
    report: Path | None = None,
    load_list: Path | None = None,
    load_sheets: Path | None = None,
    is_long: bool = False,
) -> None:
    """Print an answer, and write it to the files that are asked for. `content` is its JSON."""
    from l2o.report.media.html import write_load_sheets, write_report
    from l2o.report.media.spreadsheet import write_sheet

    if report:
        write_report(report, view)
        wrote(report)
    deliver(content, as_json, output, is_long)
    if not as_json:
        print_answer(view)
    if load_list and LOADS in view.sheets:
        table = view.sheets[LOADS]()
        write_sheet(load_list, table)
        wrote(load_list)
        if table.caption:
            note(table.caption)
    if load_sheets and view.load_plans:
        shown = view.load_plans()
        write_load_sheets(load_sheets, shown)
        wrote(load_sheets)
        if shown.caption:
            note(shown.caption)
    print_remarks(view)


def show_findings(findings: Mapping[str, Rows], as_json: bool, output: Path | None) -> None:
    """A research command's tables. One with a single row is turned on its side."""
    deliver(findings, as_json, output)
    if as_json:
        return
    for title, rows in findings.items():
        if len(rows) == 1:
            figures = rows[0].items()
            rows = [{"figure": name.replace("_", " "), "value": value} for name, value in figures]
        print_table(title, rows)


@contextmanager
def bounds_display() -> Iterator[Callable[[float, float], None]]:
    """Show a search's bounds: as one changing line in a terminal, or now and then in a log."""
    is_live = sys.stderr.isatty()
    due = None
    is_shown = False

    def show(cost: float, bound: float) -> None:
        nonlocal due, is_shown
        due = due or perf_counter() + FIRST_BOUNDS_SECONDS
        if perf_counter() >= due and 0 < cost < inf:
            due = perf_counter() + (TERMINAL_BOUNDS_SECONDS if is_live else LOGGED_BOUNDS_SECONDS)
            is_shown = True
            line = (
                f"best {money(cost)}, bound {money(bound)}, gap {percent(1 - bound / cost)} "
                "(Ctrl-C keeps the best)"
            )
            sys.stderr.write(f"{_CLEAR_LINE}{line}" if is_live else f"{line}\n")

    try:
        yield show
    finally:
        if is_live and is_shown:
            sys.stderr.write(_CLEAR_LINE)


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        text = self.format(record)
        note(f"{record.name}: {text}" if record.levelno < logging.INFO else text)


@contextmanager
def library_log(is_verbose: bool) -> Iterator[None]:
    """Show the library's log as notes on standard error."""
    logger, handler = logging.getLogger("l2o"), _NoteHandler()
    level, propagates = logger.level, logger.propagate
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG if is_verbose else logging.INFO)
    logger.propagate = False  # another package's handler on the root would repeat each line
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        logger.propagate = propagates
