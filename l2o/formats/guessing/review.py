"""The guesses of a `Proposal`, checked against all the rows once the readers have loaded them."""

from collections.abc import Iterable, Iterator

from l2o.core.messages import Message, table_option
from l2o.formats.cells.figures import is_blank
from l2o.formats.guessing.changes import more_bad_rows, newly_left_out
from l2o.formats.guessing.conventions import is_export
from l2o.formats.guessing.order_book import is_order_book
from l2o.formats.guessing.proposal import Proposal
from l2o.formats.guessing.quantities import changing_quantities, quantity_question
from l2o.formats.guessing.remarks import Remark, remarks_question, speaks_of_units
from l2o.formats.guessing.statuses import MOST_STATES, StatusCheck, is_void
from l2o.formats.mapping import NONE, STATUS, of_table
from l2o.formats.orders.row_filter import FIGURES
from l2o.formats.phrases import first_few
from l2o.formats.questions import MOST_CHOICES, Choice, Question, Stakes, accepting
from l2o.formats.sheets.selection import keeping
from l2o.formats.sheets.table import Table

FEWEST_FOR_AN_ODD_ONE = 4  # rows
SHORTEST_WORD = 3
_PERHAPS_PLACED = "label perhaps placed"


def load_orders(proposal: Proposal, orders: Table, may_be_empty: bool) -> None:
    """Load them for the reader, with the further columns that the guesses need to see.

    Dates of placing become part of the mapping if they show an order book.
    """
    found = proposal.detected
    suggestions = found.orders.suggestions
    choice = next((each for each in suggestions if "placed_column" in each.options), None)
    if choice:
        orders.claim(
            _PERHAPS_PLACED,
            orders.column(choice.options["placed_column"], table_option("placed_column")),
        )
    orders.seen = {column.index: set() for column in proposal.orders.watched}
    orders.compares_rows |= is_export(proposal.orders) and not orders.mapping.repeated_rows
    orders.load(may_be_empty)
    if choice and is_order_book(orders, _PERHAPS_PLACED):
        column = orders.columns[orders.place_of[_PERHAPS_PLACED]]
        orders.claim("placed", column)
        proposal.orders.describe(column, "placed")
        proposal.orders.harmless.pop(column.title, None)
        suggestions.remove(choice)
        found.orders.notes.remove(found.orders.suggestion_note(choice))
        finding = (
            f"{orders.source} is read as an order book, since by '{column.title}' its last dates "
            "lie after its export and have few orders."
        )
        complete = Choice("read all dates as complete", {"placed_column": NONE})
        found.orders.notes.append(Message(finding, complete.remedy("If they are complete")))
    if choice:
        del orders.place_of[_PERHAPS_PLACED], orders.cells[_PERHAPS_PLACED]
    for text in found.orders.notes:
        orders.note(text)
    if possible := changing_quantities(
        found.possible_quantities, orders.seen, bool(found.quantity)
    ):
        proposal.orders.questions.append(quantity_question(found.orders, found.quantity, possible))
        for column in possible:
            proposal.orders.harmless.pop(column.title, None)
    proposal.unread_orders.ask(orders.seen)


def odd_order_numbers(orders: Table) -> Iterator[Question]:
    """Rows that count, with a word in place of a number, as in a subtotal, or "A2 (cancelled)"."""
    cells = orders.cells.get("id", ())
    worded = [at for at, c in enumerate(cells) if isinstance(c, str) and (" " in c or c.isalpha())]
    if not worded or len(worded) * FEWEST_FOR_AN_ODD_ONE > len(cells):
        return
    texts = [cells[at].strip() for at in sorted(set(worded).intersection(orders.kept))]
    odd = list(dict.fromkeys(t for t in texts if is_void(t) or _is_a_word(t)))
    if not odd:
        return
    title = orders.titles["id"]
    finding = (
        f"{orders.source}: '{title}' holds {first_few(list(map(repr, odd)), MOST_CHOICES)} among "
        "its numbers. Those rows count like the others, and could be totals or cancelled orders."
    )
    without = Choice("leave them out", keeping("orders", [f"{title}!={text}" for text in odd]))
    kept = accepting(f"orders: words in {title}", "count them")
    yield Question(finding, [without] if len(odd) <= MOST_STATES else [], kept, Stakes.UNKNOWN)


def _is_a_word(text: str) -> bool:
    """Random letters, as in "EsxsznGvNq", are a number like any other."""
    is_written = text.isupper() or all(word[1:] == word[1:].lower() for word in text.split())
    return len(text) >= SHORTEST_WORD and text.replace(" ", "").isalpha() and is_written


def repeated_rows(orders: Table) -> Iterator[Question]:
    """In an export, they could be like pieces, or one row that a query has doubled."""
    repeats = set() if orders.mapping.repeated_rows else orders.exact_repeats()
    if repeats and (counted := sorted(repeats.intersection(orders.kept) - orders.skipped)):
        finding = (
            f"{orders.source}: every cell is the same as in an earlier row in "
            f"{orders.listed(counted)}, and those count too."
        )
        kept, once = (
            Choice(label, of_table("orders", repeated_rows=fate))
            for label, fate in (("count them", "count"), ("leave out repeated rows", "leave"))
        )
        yield Question(finding, [once], kept, Stakes.UNKNOWN, unread_in=orders.name)


def remarks_among_rows(orders: Table, has_bare_amounts: bool) -> Iterator[Question]:
    """A line of text far down, such as "Weights are in pounds", that was skipped as a bad row."""
    figures = [orders.cells[field] for field in FIGURES if field in orders.cells]
    first = orders.cells[min(orders.place_of, key=orders.place_of.__getitem__)]
    remarks = [
        Remark(text, "", f"row {orders.rows[at]}", orders.source)
        for at in orders.skipped
        if all(is_blank(cells[at]) for cells in figures if cells is not first)
        and speaks_of_units(text := str(first[at]), has_bare_amounts)
    ]
    if remarks:
        yield remarks_question(orders.name, remarks)


def status_questions(
    proposal: Proposal, tables: Iterable[Table], are_open_orders: bool
) -> Iterator[Question]:
    """For tables that have been read. The values that raise none are put in the mapping."""
    for table in tables:
        if table.name == "orders":
            yield from odd_order_numbers(table)
            yield from repeated_rows(table)
            yield from more_bad_rows(table, proposal.orders)
            yield from remarks_among_rows(table, proposal.has_bare_amounts)
        for column in table.with_role(STATUS):
            guessed = next(
                t
                for t in proposal.tables
                if t.name == table.name and (t.source, t.header) == (table.source, table.header)
            )
            yield from newly_left_out(table, guessed, column)
            own = guessed.columns[column.index]
            is_stated = bool(own.stated.role or (own.stated.counted and guessed.mapping.titles))
            check = StatusCheck(
                table, column, is_stated, are_open_orders and table.name == "orders"
            )
            if question := check.question():
                yield question
            elif len(check.values) <= MOST_STATES and not column.could_be_dates:
                counted = dict.fromkeys([*own.stated.counted, *check.unusual])
                guessed.describe(own, counted=tuple(counted))
