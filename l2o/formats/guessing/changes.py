"""Answers in a saved mapping that were given for other data than this week's."""

from collections.abc import Iterator

from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.figures import is_nothing
from l2o.formats.cells.profile import Column
from l2o.formats.edits import merged
from l2o.formats.guessing.statuses import MOST_STATES, is_void, leaving_out
from l2o.formats.guessing.surroundings import LEFT
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.phrases import first_few
from l2o.formats.questions import MOST_CHOICES, Choice, Question, Stakes, accepting, few_names
from l2o.formats.sheets.rows import status_field
from l2o.formats.sheets.selection import IS, conditions_on, keeping, lapsed_conditions
from l2o.formats.sheets.table import Table

_WHILE_ZERO = f"{LEFT} while it was empty or 0"
_WITH = f"{LEFT} with "
_LEFT_OUT = "is left out by your condition"


def lost_filters(table: GuessedTable) -> Iterator[Question]:
    for text in lapsed_conditions(table):
        finding = (
            f"{table.source}: the mapping chooses rows by '{text}', and that column is missing. If "
            "it has a new title, give the condition again."
        )
        yield Question(finding, [], accepting(f"{table.name}: without {text}", "drop it"))


def changed_unused_columns(table: GuessedTable) -> Iterator[Question]:
    """It records what each column was like that the user left unused."""
    for column in (table.columns[at] for at in sorted(table.ignored)):
        void = sorted({str(c).strip() for c in column.filled if column.is_text and is_void(str(c))})
        is_zero = not column.filled or (column.is_numeric and not column.numbers.any())
        now = _WHILE_ZERO if is_zero else _WITH + " | ".join(void) if void else LEFT
        before = table.mapping.harmless.get(column.title, now)
        seen = set(map(label_key, before.removeprefix(_WITH).split(" | ")))
        new = [text for text in void if label_key(text) not in seen]
        has_figures = before == _WHILE_ZERO and column.is_amount
        name = f"{table.name}: {few_names([column.title, *new])} stays unused"
        if not (new or has_figures) or not before.startswith(LEFT) or name in table.accepted:
            table.harmless[column.title] = before if is_zero else now
            continue
        table.harmless[column.title] = before
        change = first_few(list(map(repr, new)), MOST_CHOICES) or "figures"
        finding = f"{table.source}: you left {column} unused, and it now has {change}."
        kept = accepting(name, "leave it unused")
        without = leaving_out(table.name, column, new, ())
        others = [Choice(without.label, merged(without.options, kept.options))] if new else []
        yield Question(finding, others, kept, Stakes.UNKNOWN)


def newly_left_out(table: Table, guessed: GuessedTable, column: Column) -> Iterator[Question]:
    """With only "Shipped" kept, next week's "Delivered" must not be dropped unasked."""
    wanted = [
        each.value
        for each in conditions_on(table)
        if each.sign == IS and plain(each.title) == plain(column.title)
    ]
    keys = set(map(label_key, wanted))
    texts = set(table.text(status_field(column))) if wanted else set()
    dropped = sorted(t for t in texts if label_key(t) not in keys and not is_nothing(t))
    if len(dropped) > MOST_STATES:
        return
    places = {text: f"{column.title}={label_key(text)}" for text in dropped}
    recorded = {place for place, why in guessed.mapping.harmless.items() if why == _LEFT_OUT}
    new = [text for text in dropped if places[text] not in recorded and not is_void(text)]
    name = f"{table.name}: without {few_names(new)}"
    is_open = guessed.mapping.titles and new and name not in table.accepted
    known = recorded | {places[text] for text in dropped if not (is_open and text in new)}
    guessed.harmless |= dict.fromkeys(sorted(known), _LEFT_OUT)
    if is_open:
        finding = (
            f"{table.source}: the mapping keeps only some values of '{column.title}', so the rows "
            f"with {first_few(list(map(repr, new)), MOST_CHOICES)} are left out. That is new."
        )
        conditions = [f"{column.title}={value}" for value in (*wanted, *new)]
        too = Choice("count them too", keeping(table.name, conditions))
        yield Question(finding, [too], accepting(name, "leave them out"), Stakes.UNKNOWN)
