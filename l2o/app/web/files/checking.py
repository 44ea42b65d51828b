"""The check of a set-up: what its columns were taken for, open questions, and demand by day."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import date, datetime, time
from typing import Any

import numpy as np

from l2o.app.service.reading import Reading, TableSource
from l2o.app.web.wording import Page, capitalized
from l2o.core.errors import InputError
from l2o.formats.cells import columns
from l2o.formats.cells.figures import Percent
from l2o.formats.files.access import silent
from l2o.formats.guessing import words
from l2o.formats.guessing.opening import open_table
from l2o.formats.guessing.roles import in_one_workbook
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.layout.layout import Layout
from l2o.formats.mapping import ORDER_ROLES, SIDES
from l2o.formats.options import TableOptions
from l2o.formats.orders import oversize
from l2o.formats.questions import Choice, OpenQuestionsError, Question
from l2o.formats.reading import summary
from l2o.report.media.page import table_content
from l2o.report.views.sections import table_of_rows

ROWS_SHOWN = 5
LONGEST_CELL = 200
IGNORED = "ignored"
APART = "apart"
# By table, the option that holds each role's unit.
UNITS = {
    "orders": {"size": "size_unit", "weight": "weight_unit"},
    "rates": {"capacity": "capacity_unit", "max_weight": "max_weight_unit"},
}
ROLES = {"orders": (*ORDER_ROLES, APART), "rates": tuple(columns.RATES)}


@dataclass(frozen=True)
class ColumnUse:
    title: str
    role: str  # "" if it is not used
    unit: str
    under_title: str  # its cell in a row of units


@dataclass(frozen=True)
class Preview:
    columns: list[ColumnUse]
    rows: list[list[str]]
    is_whole: bool  # whether these are all of its rows
    is_read: bool  # whether all tables could be read, so that the columns' uses are final
    roles: Sequence[str]  # that a column can be given
    units: Mapping[str, str]  # by role, the option that holds its unit


def check(source: TableSource) -> dict[str, Any]:
    """As the API gives it. Unless it `is_ready`, its `questions` stand in the way of any answer."""
    try:
        tables = source.tables()
        Reading(source, tables).require_contract_prices()
    except OpenQuestionsError as error:
        return _unread(source, error.questions)
    except InputError as error:
        return _unread(source, [Question(error.message, [])])
    orders, layout = tables.orders, tables.layout
    members: dict[date, list[int]] = {}
    for at, day in enumerate(orders.date):
        members.setdefault(day, []).append(at)
    sizes = np.array(orders.size, float) * orders.quantity
    questions = list(tables.questions)
    if tables.oversize:
        split = Choice("split them into full loads", {"split_oversize": True})
        finding = f"{oversize.described(orders, sorted(tables.oversize))}."
        questions.append(Question(finding, [split]))
    card = summary.card_rows(tables.card, summary.units_used(layout))
    next_date = date.fromordinal(min(orders.last_placed.toordinal() + 1, date.max.toordinal()))
    return {
        "is_ready": True,
        "questions": list(map(_question_content, questions)),
        "suggestions": list(map(_choice_content, tables.suggestions)),
        "tables": _previews(source, layout),
        "facts": summary.orders_seen(orders, members, layout, tables.card, "day"),
        "demand": {str(day): float(sizes[members[day]].sum()) for day in sorted(members)},
        "unit": summary.size_unit(layout),
        "left_out": {why: rows for why, rows in orders.left_out.items() if rows},
        "notes": [note for note in tables.notes if not _is_suggestion(note, tables.suggestions)],
        "card": table_content(table_of_rows("", card)),
        "offers": [offer.name for offer in tables.card.offers],
        "next_date": str(next_date),
    }


def _unread(source: TableSource, questions: Sequence[Question]) -> dict[str, Any]:
    return {
        "is_ready": False,
        "questions": list(map(_question_content, questions)),
        "suggestions": [],
        "tables": _previews(source, None),
        "facts": {},
        "demand": {},
        "unit": "",
        "left_out": {},
        "notes": [],
        "card": table_content(table_of_rows("", [])),
        "offers": [],
        "next_date": None,
    }


def _question_content(question: Question) -> dict[str, Any]:
    """The remedies of its finding are further choices."""
    choices = [_choice_content(each, each is question.kept) for each in question.choices]
    for button in Page().buttons(question.finding):
        choices.append(_choice_content(Choice(button.label, button.options["setup"])))
    return {"finding": str(question.finding), "choices": choices}


def _choice_content(choice: Choice, is_current: bool = False) -> dict[str, Any]:
    return {"label": capitalized(choice.label), "options": choice.options, "is_current": is_current}


def _is_suggestion(note: str, suggestions: Sequence[Choice]) -> bool:
    """The page shows a suggestion as a button, and need not repeat it in a note."""
    buttons = Page().buttons(note)
    return any(
        each.options == button.options["setup"] for each in suggestions for button in buttons
    )


def with_column(options: TableOptions, table: str, title: str, role: str) -> dict[str, Any]:
    """The options once this column has this role, and no other. With "" it is left to l2o."""
    if role not in ("", IGNORED, *ROLES[table]):
        raise InputError(f"'{role}' is no use of a column. Choose from: {', '.join(ROLES[table])}.")
    given = options.model_dump(mode="json", exclude_defaults=True)
    lists = {IGNORED: "ignore_columns"} | ({APART: "apart"} if table == "orders" else {})
    for own, name in lists.items():
        given[name] = [each for each in given.get(name, ()) if each != title]
        if role == own:
            given[name].append(title)
    if table == "rates":
        named = {key: each for key, each in options.rates_columns.items() if each != title}
        return given | {"rates_columns": named | ({role: title} if role in ROLES[table] else {})}
    for own in (own for own in ORDER_ROLES if given.get(f"{own}_column") == title):
        del given[f"{own}_column"]
    if role == "size":
        given.pop("dimension_columns", None)
    return given | ({f"{role}_column": title} if role in ORDER_ROLES else {})


def _previews(source: TableSource, layout: Layout | None) -> dict[str, Any]:
    """Even where the tables cannot be read, their first rows may be."""
    previews = {}
    with suppress(InputError):
        options = source.options
        sources = in_one_workbook(source.flags, options)
        wanted = {
            "orders": (columns.ORDERS, options.sheet),
            "rates": (columns.RATES, options.rates_sheet),
        }
        for name, (vocabulary, sheet) in wanted.items():
            with suppress(InputError):
                if given := sources.get(name):
                    table = open_table(
                        given, name, vocabulary, options, silent, sheet, (), words.ANY
                    )
                    previews[name] = asdict(_preview(name, table, options, layout))
    return previews


def _preview(
    name: str, table: GuessedTable, options: TableOptions, layout: Layout | None
) -> Preview:
    roles = _roles(name, options, layout)
    uses = []
    for column in table.columns:
        role = IGNORED if column.index in table.ignored else roles.get(column.title, "")
        given = getattr(options, UNITS[name][role]) if role in UNITS[name] else None
        unit = given or (column.unit.name if column.unit else "")
        uses.append(ColumnUse(column.title, role, unit, column.under_title))
    rows = list(zip(*(column.sample for column in table.columns), strict=True))
    shown = rows[: ROWS_SHOWN if name == "orders" else summary.MOST_KINDS_SHOWN]
    return Preview(
        columns=uses,
        rows=[list(map(shown_text, row)) for row in shown],
        is_whole=len(shown) == len(rows),
        is_read=layout is not None,
        roles=ROLES[name],
        units=UNITS[name],
    )


def _roles(name: str, options: TableOptions, layout: Layout | None) -> Mapping[str, str]:
    """By title. A role that cannot be chosen by hand gets a general name."""
    if layout is None:
        named = {role: getattr(options, f"{role}_column") for role in ORDER_ROLES}
        fields: Mapping[str, str] = options.rates_columns if name == "rates" else named
    else:
        fields = getattr(layout, name).titles
    roles = {}
    for role, title in sorted(fields.items(), key=lambda pair: pair[0] in ROLES[name]):
        is_side = role in SIDES
        roles[title] = role if role in ROLES[name] or is_side else "rule"
    return roles | dict.fromkeys(options.apart if name == "orders" else (), APART)


def shown_text(cell: Any) -> str:
    """A cell as the page shows it."""
    if isinstance(cell, datetime) and cell.time() == time.min:
        cell = cell.date()
    is_whole = isinstance(cell, float) and not isinstance(cell, Percent) and cell.is_integer()
    return "" if cell is None else str(int(cell) if is_whole else cell)[:LONGEST_CELL]
