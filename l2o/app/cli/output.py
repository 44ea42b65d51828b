"""What commands print."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import inf
from pathlib import Path
from time import perf_counter
from typing import Any

from l2o.formats.files.access import write_atomically
from l2o.formats.files.json_files import dump_json
from l2o.report.terminal import note, print_table, say
from l2o.report.text import Rows, money, percent

FAULT = 1
BAD_INPUT = 2
WORK_LOST = 5
LABEL_WIDTH = 14
EXIT_STATUS = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}


def deliver(content: Any, as_json: bool, output: Path | None, is_long: bool = False) -> None:
    if as_json or output:
        text = dump_json(content, None if is_long else 1)
        if as_json:
            sys.stdout.write(text)
        if output:
            write_atomically(output, text)
            note(f"Wrote {output}")


def show_findings(findings: Mapping[str, Rows], as_json: bool, output: Path | None) -> None:
    deliver(findings, as_json, output)
    for title, rows in () if as_json else findings.items():
        if len(rows) == 1:
            print_table(
                title,
                [
                    {"figure": name.replace("_", " "), "value": value}
                    for name, value in rows[0].items()
                ],
            )
        else:
            print_table(title, rows)


def show_lines(lines: Mapping[str, str]) -> None:
    say()
    width = max([LABEL_WIDTH, *map(len, lines)])
    for name, text in lines.items():
        say(f"{name:<{width}} {text}")


def show_remarks(group: str, notes: Sequence[str], warnings: Sequence[str] = ()) -> None:
    """After the answer, where they are seen, and the graver ones last."""
    prefix = f"{group}: " if group else ""
    for text in notes:
        say(f"{prefix}Note: {text}", "yellow", stderr=True)
    for text in warnings:
        say(f"{prefix}Warning: {text}", "bold red", stderr=True)


@contextmanager
def bounds_display() -> Iterator[Callable[[float, float], None]]:
    """Both bounds on standard error: one changing line in a terminal, a line now and then in a
    log."""
    is_live = sys.stderr.isatty()
    due = None
    is_shown = False

    def show(cost: float, bound: float) -> None:
        nonlocal due, is_shown
        due = due or perf_counter() + 0.5
        if perf_counter() >= due and 0 < cost < inf:
            due = perf_counter() + (0.1 if is_live else 3)
            is_shown = True
            line = (
                f"best {money(cost)}, bound {money(bound)}, gap {percent(1 - bound / cost)} "
                "(Ctrl-C keeps the best)"
            )
            sys.stderr.write(f"\r{line}\x1b[K" if is_live else f"{line}\n")

    try:
        yield show
    finally:
        sys.stderr.write("\r\x1b[K" * (is_live and is_shown))
