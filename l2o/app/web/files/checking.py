"""The check of a set-up: its open questions, its answers, its tables, and demand by day."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any

import numpy as np

from l2o.app.service.reading import Reading, TableSource
from l2o.app.web.files.answers import given_answers
from l2o.app.web.files.previews import preview
from l2o.app.web.files.sources import (
    read_arguments,
    source_of_list,
    with_guesses,
    with_sheets_stated,
)
from l2o.app.web.files.statements import about_open_list
from l2o.app.web.records import StoredTable, with_role
from l2o.app.web.wording import FILES, Page, capitalized
from l2o.core.errors import InputError
from l2o.core.messages import Message
from l2o.formats.edits import Options
from l2o.formats.files.access import silent
from l2o.formats.guessing.proposal import Proposal
from l2o.formats.mapping import OPEN, TABLES, TableMapping
from l2o.formats.questions import Choice, OpenQuestionsError, Question
from l2o.formats.reading import summary
from l2o.formats.reading.mapping_file import mapping_content
from l2o.formats.reading.tables import Tables
from l2o.formats.sheets.sources import Sources
from l2o.report.media.page import table_content
from l2o.report.views.sections import table_of_rows

Content = dict[str, Any]
_WITHOUT_PRICE_LISTS = ("orders", "rates", "products")


@dataclass
class _Attempt:
    """How far a reading got.

    Attributes:
        stopping: The questions and the problems that stand in the way of a run.
        tables: Under the usual reading of those, if they have one.
        mapping: By table, if the columns got their uses.
    """

    stopping: list[Question] = field(default_factory=list)
    tables: Tables | None = None
    mapping: Mapping[str, TableMapping] = field(default_factory=dict)


def _attempt(source: TableSource, require: Callable[[Reading], None] | None = None) -> _Attempt:
    found = _Attempt()
    try:
        found.tables = source.tables()
        if require:
            require(Reading(source, found.tables))
    except OpenQuestionsError as error:
        found.stopping = list(error.questions)
        if not found.tables and all(question.kept for question in error.questions):
            with suppress(InputError):
                found.tables = with_guesses(source)
    except InputError as error:
        found.stopping = [Question(error.message, [])]
    if found.tables:
        found.mapping = found.tables.mapping
    elif "orders" in source.flags and _has_prices(source):
        found.mapping = _proposed(source, TABLES) or _proposed(source, _WITHOUT_PRICE_LISTS)
    return found


def _has_prices(source: TableSource) -> bool:
    return "rates" in source.flags or "tariff" in source.flags


def _proposed(source: TableSource, names: Sequence[str]) -> Mapping[str, TableMapping]:
    """For these tables, by their first rows. It is empty if a question or a problem prevents it."""
    given = {name: source.flags.get(name) for name in names}
    try:
        return Proposal(Sources(given, source.options, silent), source.needs).mapping
    except InputError:
        return {}


def check(files: Sequence[StoredTable], options: Options) -> Content:
    """As the API gives it. Unless it `is_ready`, its `questions` stand in the way of any answer."""
    source = TableSource(None, read_arguments(files, options))
    history = _attempt(source, Reading.require_contract_prices)
    listed = _Attempt()
    for table in with_role(files, OPEN) if _has_prices(source) else ():
        listed = _attempt(source_of_list(table, source, options).for_dispatch(table.last))
    mapping = {**history.mapping, OPEN: listed.mapping.get("orders")}
    previews = {
        name: asdict(preview(name, own, options, mapping.get(name)))
        for name in FILES
        if (own := with_role(files, name))
    }
    left_out = {}
    if tables := history.tables:
        left_out["orders"] = tables.layout.selection.left_out
        left_out["rates"] = tables.layout.rates_selection.left_out
    if listed.tables:
        left_out[OPEN] = listed.tables.layout.selection.left_out
    questions = [_question_content(each, "all") for each in history.stopping]
    if not questions:  # or else the list would repeat those about the prices
        questions = [_question_content(about_open_list(q), "dispatch") for q in listed.stopping]
    asked = {each.finding for whole in history.stopping for each in whole.singles}
    cautions = [each for each in _cautions(tables) if each.finding not in asked] if tables else []
    questions += [_question_content(each, "none") for each in cautions]
    return {
        "is_ready": not history.stopping,
        "questions": [each | {"tables": _named_in(each["finding"], files)} for each in questions],
        "answers": list(map(asdict, given_answers(options, left_out))),
        "tables": previews,
        **(_understood(tables) if tables else _nothing_understood()),
    }


def saved_mapping(files: Sequence[StoredTable], options: Options) -> Options:
    """The content of a mapping's file, for a command that is given the set-up's files."""
    flags = with_sheets_stated(read_arguments(files, options))
    return mapping_content(with_guesses(TableSource(None, flags)))


def _named_in(finding: str, files: Sequence[StoredTable]) -> list[str]:
    """The tables whose files it names. A workbook's sheet tells its tables apart."""
    named = [each for each in files if each.file in finding]
    by_sheet = [each for each in named if any(f"'{sheet}'" in finding for sheet in each.sheets)]
    return list(dict.fromkeys(each.role for each in by_sheet or named if each.role))


_MAKING_FIT = {
    "split_oversize": "split them into full loads",
    "any_side_up": "let pieces lie on any side",
}


def _cautions(tables: Tables) -> list[Question]:
    questions = list(tables.questions)
    if tables.oversize:
        why = tables.why_oversize(sorted(tables.oversize))
        choices = [
            Choice(_MAKING_FIT[each.name], {each.name: each.value})
            for remedy in why.remedies
            for each in remedy.options
        ]
        questions.append(Question(why.finding, choices))
    return questions


def _understood(tables: Tables) -> Content:
    orders, layout = tables.orders, tables.layout
    members: dict[date, list[int]] = {}
    for at, day in enumerate(orders.date):
        members.setdefault(day, []).append(at)
    sizes = np.array(orders.size, float) * orders.quantity
    card = summary.card_rows(tables.card, summary.units_used(layout))
    next_date = date.fromordinal(min(orders.last_placed.toordinal() + 1, date.max.toordinal()))
    return {
        "suggestions": list(map(_choice_content, tables.suggestions)),
        "facts": summary.orders_seen(orders, members, layout, tables.card, "day"),
        "demand": {str(day): float(sizes[members[day]].sum()) for day in sorted(members)},
        "unit": summary.size_unit(layout),
        "left_out": {why: rows for why, rows in orders.left_out.items() if rows},
        "notes": [note for note in tables.notes if not _is_suggestion(note, tables.suggestions)],
        "card": table_content(table_of_rows("", card)),
        "offers": [offer.name for offer in tables.card.offers],
        "next_date": str(next_date),
    }


def _nothing_understood() -> Content:
    return {
        "suggestions": [],
        "facts": {},
        "demand": {},
        "unit": "",
        "left_out": {},
        "notes": [],
        "card": table_content(table_of_rows("", [])),
        "offers": [],
        "next_date": None,
    }


def _question_content(question: Question, stops: str) -> Content:
    """It `stops` all runs, a dispatch or none. The remedies of its finding are further choices.

    A remedy with `blanks` is shown as their fields, and not as a sentence.
    """
    choices = [_choice_content(each, each is question.kept) for each in question.choices]
    for button in Page().buttons(question.finding):
        choices.append(_choice_content(Choice(button.label, button.options["setup"])))
    said = question.message
    finding = Message(said.finding, *(each for each in said.remedies if not each.blanks))
    blanks = [asdict(blank) for remedy in said.remedies for blank in remedy.blanks]
    return {"finding": str(finding), "choices": choices, "blanks": blanks, "stops": stops}


def _choice_content(choice: Choice, is_current: bool = False) -> Content:
    label = capitalized(choice.label)
    return {"label": label, "options": choice.all_options, "is_current": is_current}


def _is_suggestion(note: str, suggestions: Sequence[Choice]) -> bool:
    """The page shows a suggestion as a button, and need not repeat it in a note."""
    buttons = Page().buttons(note)
    return any(
        each.options == button.options["setup"] for each in suggestions for button in buttons
    )
