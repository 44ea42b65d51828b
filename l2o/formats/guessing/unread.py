"""The question about the columns that nothing reads, and that are not known to be harmless."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, zip_longest

from l2o.core.messages import Message, Remedy
from l2o.formats.cells.columns import plain
from l2o.formats.cells.figures import is_nothing
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import qualifiers, words
from l2o.formats.guessing.column_questions import ignoring
from l2o.formats.guessing.statuses import is_status, leaving_out
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.titles import Patterns, unread_words
from l2o.formats.mapping import STATUS, UNUSED, of_column, of_table, stating
from l2o.formats.questions import Choice, Question, Stakes, accepting
from l2o.formats.sheets.selection import conditions_on, where_named

UsesFor = Callable[[Column], list[Choice]]
FEW_VALUES = 12  # a column with no more could be a status
VALUES_SHOWN = 4
MOST_WITH_VALUES = 12
FILTERS = "chooses or groups the rows"


def topic_of(column: Column, topics: Mapping[str, Patterns]) -> str | None:
    """The first of the topics that its title names, if they explain all its words."""
    named = [topic for topic, hints in topics.items() if any(map(column.says, hints))]
    known = [*chain.from_iterable(topics.values()), qualifiers.GENERIC, words.IDENTIFIER]
    return named[0] if named and not unread_words(column.name, known) else None


def filtering_columns(table: GuessedTable) -> list[Column]:
    titles = {plain(each.title) for each in conditions_on(table)}
    return [column for column in table.columns if plain(column.title) in titles]


def assign_statuses(table: GuessedTable) -> None:
    """A column that chooses rows is a status too, so that a new value in it is noticed."""
    filters = filtering_columns(table)
    excluding = {plain(each.title) for each in conditions_on(table) if each.sign == "!="}
    for column in table.unassigned:
        has_states = plain(column.title) in excluding and len(column.values) <= FEW_VALUES
        if column.stated.counted or has_states or is_status(column, table.columns):
            table.describe(column, STATUS)
        elif column in filters:
            table.claim(f"label where {column.index}", column)
            table.harmless[column.title] = FILTERS


def states_in(column: Column) -> list[str]:
    """Its values, the rarest first, if there are a few. An empty cell among them is one too."""
    texts = ["" if is_nothing(cell) else str(cell).strip() for cell in column.sample]
    counts = Counter(texts)
    return sorted(counts, key=counts.__getitem__) if 1 < len(counts) <= FEW_VALUES else []


def ask_about(
    table: GuessedTable,
    unread: Sequence[Column],
    danger: str,
    uses_for: UsesFor,
    may_filter: bool = True,
) -> None:
    """One question for them all, since most often one answer settles them. `danger` says why."""
    if not unread:
        return
    choices = []
    for column in unread:
        states = [] if column.is_amount and column.numbers.max() > 1 else states_in(column)
        offered = states if len(unread) == 1 else states[:1]  # or else the list grows too long
        own = [leaving_out(table.name, column, [state], states) for state in offered]
        choices.append([*uses_for(column), *own])
    others = [choice for each in zip_longest(*choices) for choice in each if choice]
    shown = [column.with_values(VALUES_SHOWN) for column in unread[:MOST_WITH_VALUES]]
    listed = ", ".join([*shown, *(f"'{column.title}'" for column in unread[MOST_WITH_VALUES:])])
    columns, they = ("columns", "are") if len(unread) > 1 else ("column", "is")
    filtering = where_named(table.name)
    if table.name not in ("orders", "rates", "tariff"):
        filtering = stating(of_table(table.name, where=["TITLE=VALUE"]))
    finding = Message(
        f"{table.source}: the {columns} {listed} {they} not used, and could {danger}.",
        *([Remedy("Rows can be chosen with {}.", filtering)] if may_filter else ()),
        Remedy("A use can be given with {}.", stating(of_column(table.name, "TITLE", role="ROLE"))),
    )
    unused = ignoring(*unread).options
    if table.name not in ("orders", "rates"):  # a bare title would leave the orders' unused too
        unused = of_table(table.name, columns={each.title: {"role": UNUSED} for each in unread})
    kept = Choice(f"leave {'them' if len(unread) > 1 else 'it'} unused", unused)
    table.questions.append(Question(finding, others, kept, Stakes.UNKNOWN, unread_in=table.name))


def require_stated_columns(table: GuessedTable) -> None:
    """A statement about a column that is not there would have no effect."""
    here = {plain(column.title) for column in table.columns}
    for title, stated in table.mapping.columns.items():
        if plain(title) in here or stated.role in (UNUSED, STATUS) or stated.counted:
            continue
        if title not in table.mapping.titles:
            table.column(
                title,
                stating(of_column(table.name, title, **stated.model_dump(exclude_defaults=True))),
            )
        elif stated.scale or set(stated.roles) - {"zone", "sku"}:
            finding = (
                f"{table.source}: the mapping reads a column '{title}', which is missing. If it "
                "has a new title, say again what it means."
            )
            table.questions.append(Question(finding, [], accepting(f"{table.name}: no {title}")))
