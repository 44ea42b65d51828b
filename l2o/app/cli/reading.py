"""From a command's flags to its tables, with each open question asked or warned of."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import typer

from l2o.app.service.reading import Reading, TableSource
from l2o.core.errors import InputError
from l2o.core.messages import option, table_option
from l2o.formats.files.access import OnNote
from l2o.formats.questions import Choice, Question
from l2o.formats.reading.mapping import save_mapping
from l2o.formats.reading.parsed_tables import first_questions
from l2o.report.media.terminal import note, say
from l2o.report.text import printable


def source_of(path: Path | None, tables: dict[str, Any], by: Sequence[str] = ()) -> TableSource:
    """The instance file or the tables, whichever is given."""
    if path is None and not tables:
        raise InputError(
            "There is nothing to read. Give an instance file, or --orders FILE --rates FILE."
        )
    # An instance file raises no questions, so `strict` does no harm beside it.
    for_tables = [table_option(name) for name in tables if name != "strict"]
    if by:
        for_tables.append(option("by"))
    if path is not None and for_tables:
        raise InputError(
            f"{for_tables[0]} is for tables, and {path} is given as an instance file. Give either "
            "that file, or --orders FILE --rates FILE. Put quotes around a pattern for several "
            "files."
        )
    return TableSource(path, tables).needing(groups=list(by))


def read(source: TableSource, on_note: OnNote = note) -> Reading:
    """In a terminal, the user is first asked the open questions."""
    if source.path is not None:
        return Reading(source, None)
    flags = source.flags
    if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty() and not flags.get("strict"):
        source = _settled_by_asking(source)
    tables = source.tables(on_note)
    if target := flags.get("save_mapping"):
        save_mapping(tables, target)
        note(f"Wrote {target}. Next time, add --mapping {target}.")
    return Reading(source, tables, tries_other_readings=True)


def _settled_by_asking(source: TableSource) -> TableSource:
    """One question at a time, since an answer can settle other questions or raise new ones."""
    asked: set[str] = set()
    while source.flags.get("orders") and source.flags.get("rates"):
        questions = first_questions(source.flags, source.options, source.needs)
        question = next((q for q in questions if q.choices and q.finding not in asked), None)
        if question is None:
            break
        asked.add(question.finding)
        source = source.changed(_ask(question).options)
    return source


def _ask(question: Question) -> Choice:
    choices = {str(number): choice for number, choice in enumerate(question.choices, 1)}
    say(f"\n{question.finding}", "bold", stderr=True)
    for number, choice in choices.items():
        label = choice.label[0].upper() + choice.label[1:]
        say(f"  {number}. {label} ({choice.words})", stderr=True)
    while True:
        answer = printable(typer.prompt("Which? Type its number, or press Ctrl-C", err=True))
        if answer in choices:
            return choices[answer]
        say(f"Type one of {', '.join(choices)}.", stderr=True)
