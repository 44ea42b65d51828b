"""Tables and messages in the terminal. Nothing here is read as markup."""

import re
from numbers import Real

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from l2o.report.text import Rows, cell, columns_of, printable

# Text that is set to the right, as numbers are.
_FIGURE = re.compile(r".*%|[\d,.]+( to [\d,.]+)?")


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200
    return console


def say(message: object = "", style: str | None = None, stderr: bool = False) -> None:
    _console(stderr).print(Text(printable(message), style or ""), soft_wrap=True)


def note(message: str) -> None:
    say(message, "dim", stderr=True)


def print_table(title: str, rows: Rows) -> None:
    if not rows:
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    names = columns_of(rows)
    for name in names:
        is_number = any(
            isinstance(row.get(name), Real) or _FIGURE.fullmatch(str(row.get(name))) for row in rows
        )
        table.add_column(
            Text(name.replace("_", " ")), justify="right" if is_number else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(cell(row.get(name))) for name in names))
    say(f"\n{title}", "bold")
    _console().print(table)
