"""Rows that a column marks as cancelled or inactive, and that would count all the same."""

import re
from collections import Counter
from collections.abc import Sequence

from l2o.formats.cells.columns import plain
from l2o.formats.cells.profile import Column
from l2o.formats.layout import words
from l2o.formats.layout.column_questions import ignoring
from l2o.formats.questions import MOST_CHOICES, Choice, Question, Stakes
from l2o.formats.sheets.rows import STATUS_FIELD
from l2o.formats.sheets.table import Table

MOST_WORDS = 3  # in a status; more are a remark
MOST_STATES = 25


def could_mark_void(column: Column) -> bool:
    """By its title or its first values. All its rows are then looked at."""
    is_flag = column.says(words.VOID) or column.says(words.IN_FORCE)
    has_few = column.is_text and len(column.values) <= MOST_STATES
    has_void = has_few and any(_is_void(plain(value)) for value in column.values)
    return (is_flag and not column.says(words.MONEY)) or column.says(words.STATUS) or has_void


def _is_void(value: str) -> bool:
    is_denied = re.match(r"(?:not|no|non|nicht) (?!available|active)", value)
    return bool(words.VOID.search(value)) and len(value.split()) <= MOST_WORDS and not is_denied


def question_void_rows(table: Table, used: Sequence[int], option: str) -> None:
    """`used` are the positions of the rows that count, and `option` is the table's filter."""
    for field in [field for field in table.place_of if field.startswith(STATUS_FIELD)]:
        texts = table.text(field)
        column = table.columns[table.place_of.pop(field)]
        table.questions += _void_rows(table, column, [texts[at] for at in used], option)
        del table.cells[field]


def _void_rows(table: Table, column: Column, texts: Sequence[str], option: str) -> list[Question]:
    counts = Counter(texts)
    plains = {text: plain(text) for text in counts if text}
    is_switch = all(words.YES.match(each) or words.NO.match(each) for each in plains.values())
    void = [text for text, each in plains.items() if _is_void(each)]
    if is_switch and column.says(words.VOID):
        void = [text for text, each in plains.items() if words.YES.match(each)]
    elif is_switch and (column.says(words.IN_FORCE) or not column.is_numeric):
        void = [text for text, each in plains.items() if words.NO.match(each)]
    conditions = [f"{column.title}!={text}" for text in void[:MOST_CHOICES]]
    marked = " or ".join(map(repr, void[:MOST_CHOICES]))
    if not void and column.says(words.VOID) and column.could_be_dates:
        void = list(plains)
        conditions = [f"{column.title}="]
        marked = "a date"
    if not (rows := sum(counts[text] for text in void)):
        return []
    finding = (
        f"{table.source}: {rows:,} of {len(texts):,} rows have {marked} in '{column.title}', and "
        "count like the others."
    )
    return [
        Question(
            finding, [Choice("leave them out", {option: conditions})], ignoring(column), Stakes.ROWS
        )
    ]
