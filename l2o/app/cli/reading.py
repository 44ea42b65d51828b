"""From a command's flags to its histories, with every doubt asked about or warned of."""

import sys
from datetime import date
from pathlib import Path
from typing import Any

import typer

from l2o.app.service.reading import Reading, TableSource
from l2o.core.errors import InputError
from l2o.formats.files.access import OnNote, silent
from l2o.formats.files.several import expanded
from l2o.formats.layout.reading import ReadingNeeds
from l2o.formats.mapping import save_mapping
from l2o.formats.questions import OpenQuestionsError, Question
from l2o.formats.workbook_roles import ROLES
from l2o.report.terminal import note, say
from l2o.report.text import printable


def read(
    path: Path | None,
    flags: dict[str, Any],
    by: str | None = None,
    needs_dates: bool = True,
    before: date | None = None,
    is_priced_by_date: bool = False,
    prices_of: date | None = None,
    may_be_empty: bool = False,
    on_note: OnNote = note,
) -> Reading:
    groups = [name.strip() for name in by.split(",")] if by else []
    needs = ReadingNeeds(needs_dates, groups, before, is_priced_by_date, prices_of, may_be_empty)
    source = TableSource(path, flags, needs)
    # Some flags are about reading tables in general, and do no harm beside an instance file.
    if path is not None and (for_tables := [*flags.keys() - {"strict"}, *["by"] * bool(by)]):
        flag = min(for_tables, key=[*flags, "by"].index).replace("_", "-")
        raise InputError(
            f"--{flag} is for tables, and {path} is given as an instance file. Give either that "
            "file, or --orders FILE --rates FILE. Put quotes around a pattern for several files."
        )
    if path is not None:
        return Reading(source, None)
    if not flags:
        raise InputError(
            "There is nothing to read. Give an instance file, or --orders FILE --rates FILE."
        )
    if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty() and not flags.get("strict"):
        source = _settled_by_asking(source)
    tables = source.tables(on_note)
    if target := flags.get("save_mapping"):
        save_mapping(tables, target)
        note(f"Wrote {target}. Next time, add --mapping {target}.")
    return Reading(source, tables)


def _settled_by_asking(source: TableSource) -> TableSource:
    from l2o.formats.layout.reading import lay_out
    from l2o.formats.side_tables import SideTables

    asked: set[str] = set()
    while source.flags.get("orders") and source.flags.get("rates"):
        others = [source.flags.get(role) for role in ROLES if role != "orders"]
        tables = expanded(source.flags["orders"], others), source.flags["rates"]
        try:
            sides = SideTables(source.flags, source.options, silent)
            doubts = lay_out(*tables, source.options, source.needs, sides, silent, False).doubts
        except OpenQuestionsError as error:
            doubts = list(error.doubts)
        doubt = next((d for d in doubts if d.choices and d.finding not in asked), None)
        if doubt is None:
            break
        asked.add(doubt.finding)
        if choice := _ask(doubt):
            source = source.changed(doubt.choices[choice - 1].options)
    return source


def _ask(doubt: Question) -> int:
    """The number of the user's choice."""
    say(f"\n{doubt.finding}", "bold", stderr=True)
    for number, choice in enumerate(doubt.choices, 1):
        say(
            f"  {number}. {choice.label[0].upper()}{choice.label[1:]} ({choice.flags})", stderr=True
        )
    numbers = [str(number) for number in range(1, len(doubt.choices) + 1)]
    while (
        answer := printable(typer.prompt("Which? Type its number, or press Ctrl-C", err=True))
    ) not in numbers:
        say(f"Type one of {', '.join(numbers)}.", stderr=True)
    return int(answer)
