"""The rows of a small table of rates, in which every cell must be what its column needs."""

from collections.abc import Callable, Container
from difflib import get_close_matches
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.core.model.numbers import LARGEST, MOST_UNITS
from l2o.formats.cells import columns
from l2o.formats.cells.figures import is_nothing, says_no_figure, says_no_limit
from l2o.formats.cells.totals import is_name_of_totals
from l2o.formats.files.access import OnNote
from l2o.formats.layout import words
from l2o.formats.layout.class_values import listed_values
from l2o.formats.layout.measures import SIDES
from l2o.formats.layout.rate_columns import is_extra_charge
from l2o.formats.layout.void_rows import question_void_rows
from l2o.formats.options import NONE
from l2o.formats.questions import Choice, Question
from l2o.formats.sheets.selection import Selection
from l2o.formats.sheets.table import Table

# An unknown column stops the run if its name is this like that of a field that is missing. Cards
# often have columns such as "fuel cost", so the fields for freight rules need a closer match.
LIKENESS = 0.72
FREIGHT_LIKENESS = 0.86
_WHOLE = ("count", "spot_count", "min_count", "min_if_booked", "unit")
POSITION = "position"  # of a record's row in its table
NOT_OFFERED = "not offered"
FilledCells = dict[str, Any]  # of one row, by field


def records(
    table: Table, required: tuple[str, ...], note: OnNote, questions: list[Question] | None = None
) -> list[tuple[str, FilledCells]]:
    """Each row's place and filled cells.

    Anything that is not what its column needs stops the run.
    Without a list for `questions`, they are notes.
    """
    for field in required:
        table.require(field)
    for field in table.vocabulary:
        if field not in required:
            table.find(field)
    found = assigned_records(table, required, note)
    for _, record in found:
        del record[POSITION]
    for question in table.questions:
        if questions is None:
            note(question.finding)
        else:
            questions.append(question)
    return found


def assigned_records(
    table: Table,
    required: tuple[str, ...],
    note: OnNote,
    dismissed: Container[str] = (),
    selection: Selection | None = None,
) -> list[tuple[str, FilledCells]]:
    absent = [f for f in table.vocabulary if f not in table.place_of and f not in dismissed]
    for title in (column.title for column in table.free if not is_extra_charge(column)):
        spelling = columns.plain(title).replace(" ", "_")
        near = [
            field
            for field in get_close_matches(spelling, absent, len(absent) or 1, LIKENESS)
            if field not in columns.FREIGHT
            or get_close_matches(spelling, [field], 1, FREIGHT_LIKENESS)
        ]
        if near:
            raise InputError(
                f"{table.source}: the column '{title}' is not known. Did you mean '{near[0]}'? "
                "Rename it.",
                *_naming_remedies(table, near[0], title),
            )
    table.load()
    kept = _rows_that_count(table, required, selection, note)
    table.note_unused()
    for field in {"name", "accepts"} & table.place_of.keys():
        table.question_error_cells(field, kept)
    readers: dict[str, Callable[[], list[Any]]] = {
        "name": lambda: table.text("name"),
        "accepts": lambda: table.text("accepts"),
        "date": table.dates,
    }
    values: dict[str, Any] = {
        f: readers[f]() if f in readers else table.numbers(f)
        for f in table.place_of
        if not f.startswith("label ")
    }
    found = []
    for at in kept:
        row = table.rows[at]
        if at in table.says_total and is_name_of_totals(values["name"][at]):
            note(f"{table.source}: left out row {row}, of totals.")
            continue
        record: FilledCells = {POSITION: at}
        for field, column in values.items():
            text = table.text_at(field, at)
            value = column[at]
            if field == "accepts" and text.lower() == NONE:
                record[field] = []
                continue
            if field == "count" and value is None and (said := _yes_or_no(text)) is not None:
                record[field] = said
                continue
            is_price = field.endswith("cost")
            if (
                field not in required
                and is_nothing(text)
                and not (is_price and says_no_limit(text))
            ):
                record |= _without_figure(table, field, at, note)
                continue
            if expected := _expected_value(field, value):
                raise InputError(
                    f"{table.place(field)}, row {row}: {text[:40]!r} is not {expected}. "
                    "Correct it there.",
                    *_filter_remedies(table, field, text),
                )
            record[field] = _typed(field, value)
        found.append((f"{table.source}, row {row}", record))
    return found


def _filter_remedies(table: Table, field: str, text: str) -> list[Remedy]:
    if table.vocabulary is not columns.RATES or field not in ("capacity", "max_weight"):
        return []
    leave_out = Choice(
        "leave such rows out", {"rates_where": [f"{table.titles[field]}!={text[:40]}"]}
    )
    return [leave_out.remedy()]


def _yes_or_no(text: str) -> int | None:
    """A fleet list says so whether its one vehicle is available."""
    return (
        1 if words.YES.match(plain := columns.plain(text)) else 0 if words.NO.match(plain) else None
    )


def _rows_that_count(
    table: Table, required: tuple[str, ...], selection: Selection | None, note: OnNote
) -> list[int]:
    """Their positions. A row that only has a filled-down cell is no vehicle."""
    essential = {*required, "cost", "spot_cost", "spot_count"} & table.place_of.keys()
    positions = range(len(table.rows))
    if bare := [at for at in positions if not any(table.text_at(f, at) for f in essential)]:
        note(f"{table.source}: left out {table.listed(bare)} with no name, capacity or price.")
    left_out = set(bare) | (selection.rejected(bare, False, note) if selection else set())
    if not (kept := [at for at in positions if at not in left_out]):
        raise InputError(
            f"{table.source}: no row is left. Check the table.",
            Remedy("Check {} too.", table_option("rates_where")),
        )
    question_void_rows(table, kept, "rates_where")
    return kept


def _without_figure(table: Table, field: str, at: int, note: OnNote) -> FilledCells:
    """What stands for a cell that is empty, or that has a word or a dash for its figure."""
    if not (text := table.text_at(field, at)):
        return {}
    place = f"{table.place(field)}, row {table.rows[at]}: {text!r} is read as"
    if table.vocabulary is columns.SPOT_BY_DATE and says_no_figure(text):
        table.add_question(
            f"{place} none available on that date. To keep the rate card's figure, empty the cell."
        )
        return {NOT_OFFERED: True}
    if field in ("cost", "spot_cost"):
        note(f"{place} not offered.")
    elif says_no_figure(text) and field not in ("min_count", "min_if_booked", "unit"):
        meaning = "free of charge" if field.endswith("cost") else "no limit"
        table.add_question(
            f"{place} {meaning}. If so, empty the cell, and otherwise give a figure."
        )
    else:
        note(f"{place} an empty cell.")
    return {}


def _typed(field: str, value: Any) -> Any:
    if field == "accepts":
        return listed_values(value) or None
    return (
        int(value)
        if field in _WHOLE
        else float(value)
        if field.endswith("_cost") or field == "cost"
        else value
    )


def _naming_remedies(table: Table, field: str, title: str) -> list[Remedy]:
    if table.vocabulary is not columns.RATES:
        return []
    used = Choice(f"read the {field} from '{title}'", {"rates_columns": {field: title}})
    unused = Choice(f"leave '{title}' unused", {"rates_columns": {field: NONE}})
    return [used.remedy("To read it as that"), unused.remedy("To leave it unused")]


def _expected_value(field: str, value: Any) -> str | None:
    """What the field's value should be, if it is not."""
    if field in ("name", "date", "accepts"):
        return None if value else f"a {field}"
    if field in _WHOLE:
        is_whole = value is not None and 0 <= value <= MOST_UNITS and value == int(value)
        return None if is_whole else f"a whole number from 0 to {MOST_UNITS:,}"
    if field in ("capacity", "max_weight", *SIDES):
        return None if value is not None and 0 < value <= LARGEST else "a number above 0"
    return None if value is not None and 0 <= value <= LARGEST else "a number from 0 up"
