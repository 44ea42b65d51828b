"""From a command's flags to its tables, with each open question asked or warned of."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import typer

from l2o.app.service.reading import Answering, Reading, TableSource
from l2o.core.errors import InputError
from l2o.core.messages import option, table_option
from l2o.formats.files.access import OnNote
from l2o.formats.questions import Choice, OpenQuestionsError, Question
from l2o.formats.reading.mapping_file import save_mapping
from l2o.report.media.terminal import note, say
from l2o.report.text import printable

KEEP_ANSWERS = "To keep your answers for next time, add --save-mapping FILE."


def source_of(path: Path | None, tables: dict[str, Any], by: Sequence[str] = ()) -> TableSource:
    """The instance file or the tables, whichever is given."""
    if path is None and not tables:
        raise InputError(
            "There is nothing to read. Give an instance file, or --orders FILE --rates FILE."
        )
    # An instance file raises no questions, so these two do no harm beside it.
    for_tables = [table_option(name) for name in tables if name not in ("strict", "accept_guesses")]
    if by:
        for_tables.append(option("by"))
    if path is not None and for_tables:
        raise InputError(
            f"{for_tables[0]} is for tables, and {path} is given as an instance file. Give either "
            "that file, or --orders FILE --rates FILE. Put quotes around a pattern for several "
            "files."
        )
    return TableSource(path, tables).needing(groups=list(by))


def read(
    source: TableSource, on_note: OnNote = note, answering: Answering | None = None
) -> Reading:
    """In a terminal, the user is asked the open questions. Elsewhere they stop the run."""
    if source.path is not None:
        return Reading(source, None)
    flags = source.flags
    if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty() and not flags.get("strict"):
        reading = _settled_by_asking(source, on_note, answering)
    else:
        try:
            reading = Reading(source, source.tables(on_note, answering))
        except OpenQuestionsError as error:
            if flags.get("save_mapping") or not any(each.choices for each in error.questions):
                raise
            raise InputError(f"{error}\n{KEEP_ANSWERS}") from None
    assert reading.tables
    if target := flags.get("save_mapping"):
        save_mapping(reading.tables, target)
        note(f"Wrote {target}. Next time, add --mapping {target}.")
    elif reading.source is not source:
        note(KEEP_ANSWERS)
    return reading


def _settled_by_asking(
    source: TableSource, on_note: OnNote, answering: Answering | None
) -> Reading:
    """One question at a time, since an answer can settle other questions or raise new ones."""
    asked: set[str] = set()
    while True:
        notes: list[str] = []
        try:
            tables = source.tables(notes.append, answering)
        except OpenQuestionsError as error:
            question = next(
                (q for q in error.questions if q.choices and q.finding not in asked), None
            )
            if question is None:
                raise
            asked.add(question.finding)
            source = source.changed(_ask(question, error.outcomes).all_options)
            continue
        for text in notes:
            on_note(text)
        tables.on_note = on_note
        return Reading(source, tables)


def _ask(question: Question, outcomes: Mapping[str, str]) -> Choice:
    choices = {str(number): choice for number, choice in enumerate(question.choices, 1)}
    say(f"\n{question.finding}", "bold", stderr=True)
    for number, choice in choices.items():
        label = choice.label[0].upper() + choice.label[1:]
        if outcome := outcomes.get(choice.key):
            label += f", which {outcome}"
        say(f"  {number}. {label} ({choice.words})", stderr=True)
    while True:
        answer = printable(typer.prompt("Which? Type its number, or press Ctrl-C", err=True))
        if answer in choices:
            return choices[answer]
        say(f"Type one of {', '.join(choices)}.", stderr=True)
