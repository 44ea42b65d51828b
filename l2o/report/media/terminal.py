"""A view, a table or a message in the terminal. Nothing here is read as markup."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import rich.table
from rich import box
from rich.console import Console
from rich.text import Text

from l2o.report.text import Rows, printable
from l2o.report.views.sections import Lines, TableRole, ViewTable, table_of_rows
from l2o.report.views.view import View

LABEL_WIDTH = 14
PIPE_WIDTH = 200  # of tables, where the output is no terminal


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = PIPE_WIDTH
    return console


def say(message: object = "", style: str | None = None, stderr: bool = False) -> None:
    _console(stderr).print(Text(printable(message), style or ""), soft_wrap=True)


def note(message: str) -> None:
    say(message, "dim", stderr=True)


def print_answer(view: View) -> None:
    """On standard output. The key figures are left out, since the sections have them all."""
    for name, group in view.groups.items():
        if name:
            say(f"\n== {name} ==", "bold")
        if not group.has_answer:
            continue
        say(group.headline, "bold")
        for section in group.sections:
            if isinstance(section, Lines):
                show_lines(section.by_label, section.title)
            elif isinstance(section, ViewTable) and section.role is not TableRole.LISTING:
                _show_table(section)


def print_remarks(view: View) -> None:
    """On standard error, after the answer, with the gravest last where they are seen."""
    for name, group in view.groups.items():
        show_remarks(name, group.notes, group.warnings)
    for name, group in view.groups.items():
        for failure in group.failures:
            say(f"{name}: {failure}" if name else failure, "red", stderr=True)


def show_remarks(group: str, notes: Sequence[str], warnings: Sequence[str] = ()) -> None:
    prefix = f"{group}: " if group else ""
    for text in notes:
        say(f"{prefix}Note: {text}", "yellow", stderr=True)
    for text in warnings:
        say(f"{prefix}Warning: {text}", "bold red", stderr=True)


def show_lines(lines: Mapping[str, str], title: str = "") -> None:
    _show_title(title)
    width = max([LABEL_WIDTH, *map(len, lines)])
    for label, text in lines.items():
        say(_wrapped(f"{label:<{width}} {text}", indent=width + 1))


def print_table(title: str, rows: Rows) -> None:
    _show_table(table_of_rows(title, rows))


def _show_title(title: str) -> None:
    say()
    if title:
        say(title, "bold")


def _show_table(table: ViewTable[Any]) -> None:
    rows = table.texts()
    shown = rows[: table.rows_in_terminal]
    if rows or table.caption:
        _show_title(table.title)
    if rows:
        grid = rich.table.Table(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
        )
        for column in table.columns:
            side: Any = "right" if column.format.is_figure else "left"
            grid.add_column(Text(column.heading), justify=side, overflow="fold")
        for row in shown:
            grid.add_row(*map(Text, row))
        _console().print(grid)
    if len(shown) < len(rows):
        say(f"... and {len(rows) - len(shown):,} more, which the answer's JSON lists.")
    if table.caption:
        say(_wrapped(table.caption), "dim")


def _wrapped(text: str, indent: int = 0) -> str:
    """Only in a terminal. In a pipe each line stays whole, so that it can be searched."""
    console = _console()
    if not console.is_terminal or console.width <= 2 * indent:
        return text
    return textwrap.fill(
        text, console.width, subsequent_indent=" " * indent, break_on_hyphens=False
    )
