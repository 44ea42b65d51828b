"""The orders' columns, judged by name, unit and values together.

A column with one of the usual names is used, unless that is plainly wrong. Any other column that
could take its place raises a question.
"""

from collections import defaultdict
from dataclasses import dataclass, field

from l2o.core.messages import Message, table_option
from l2o.formats.cells.dates import date_keys
from l2o.formats.cells.figures import is_nothing
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind
from l2o.formats.guessing import signs, words
from l2o.formats.guessing.column_questions import (
    ambiguous_column,
    column_choices,
    listed,
    missing_column,
)
from l2o.formats.guessing.measures import box_measure, find_box, is_line_total, kind_of, measure_of
from l2o.formats.guessing.subjects import is_not_of_the_goods
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.unread import filtering_columns
from l2o.formats.layout.measures import Measure
from l2o.formats.mapping import NONE, ORDER_ROLES
from l2o.formats.options import TableOptions
from l2o.formats.questions import ALL_UNKNOWN, Choice, Question
from l2o.formats.sheets.rows import SAMPLE_ROWS

FEWEST_ORDERS = 3  # that must agree before a repeat is taken for a sign
_ARRIVING = words.any_of("delivery")


def _distinct_dates(columns: list[Column]) -> list[Column]:
    """Without a stamp of the last change, and without those that repeat a likelier one's days."""
    columns = [column for column in columns if not column.says(words.CHANGED)] or columns
    by_days: dict[tuple[object, ...], Column] = {}
    for column in sorted(columns, key=signs.date_rank, reverse=True):
        # Beyond the sample they could differ.
        is_whole = len(column.sample) < SAMPLE_ROWS
        by_days.setdefault(tuple(date_keys(column.sample)) if is_whole else (column,), column)
    return [column for column in columns if column in by_days.values()]


@dataclass
class OrderColumns:
    """Assigns the columns that do not depend on the rate card, and lists those that do."""

    table: GuessedTable
    options: TableOptions
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    suggestions: list[Choice] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.named: dict[str, Column] = {}
        for role in ORDER_ROLES:
            if (title := getattr(self.options, f"{role}_column")) and title.lower() != NONE:
                self.named[role] = self.table.column(title, table_option(f"{role}_column"))
                self.table.claim(role, self.named[role])
        titles = (title for title in self.options.per_order if title.lower() != NONE)
        self.per_order = {
            self.table.column(title, table_option("per_order")).index for title in titles
        }

    def is_open(self, role: str) -> bool:
        """Whether the user has not named this column, so that it is to be guessed."""
        return getattr(self.options, f"{role}_column") is None

    def claim_date(self, is_needed: bool) -> None:
        table = self.table
        if not self.is_open("date"):
            if is_needed and "date" not in self.named:
                raise missing_column(table, "date", [])
            return
        dated = [c for c in table.free if c.is_dates or (c.could_be_dates and c.says(words.DATE))]
        dated = [column for column in dated if not column.says(words.VOID)]
        usual = table.usual("date", loosely=True)
        usual = [column for column in usual if column.could_be_dates] or ([] if dated else usual)
        pickups = [column for column in dated if signs.date_rank(column) == signs.LEAVING]
        if len(pickups) == 1 and all(c.says(words.STAMP) or c.says(_ARRIVING) for c in usual):
            usual = pickups
        pool = _distinct_dates(usual or dated)
        if not pool:
            if is_needed:
                raise missing_column(table, "date", [c for c in table.free if c.could_be_dates])
            return
        leaving = [column for column in pool if signs.date_rank(column) == signs.LEAVING]
        if len(pool) > 1 and len(leaving) != 1:
            likeliest = sorted(pool, key=signs.date_rank, reverse=True)
            raise ambiguous_column(table, "date", list(dict.fromkeys([*likeliest, *dated])))
        chosen = pool[0] if len(pool) == 1 else leaving[0]
        table.claim("date", chosen)
        days = date_keys(chosen.sample)
        others = [column for column in dated if date_keys(column.sample) != days]
        if alternatives := [column for column in others if signs.could_replace(column, chosen)]:
            finding = (
                f"{table.source}: the day on which an order travels is read from {chosen}, and "
                f"could be in {listed(alternatives)}."
            )
            readings = column_choices("date", alternatives)
            if self.is_open("due"):
                readings += [
                    Choice(f"let orders wait until '{column.title}'", {"due_column": column.title})
                    for column in alternatives
                    if column.says(words.DUE)
                ]
            self.questions.append(Question(finding, readings, column_choices("date", [chosen])[0]))
        elif others:
            self.notes.append(f"{table.source}: the dates in {listed(others)} are not used.")

    def claim_cancellations(self) -> None:
        """An order with a date of cancellation does not travel."""
        table = self.table
        if not self.is_open("cancelled") or "date" not in table.place_of:
            return
        if ALL_UNKNOWN in self.options.accepted:  # that mapping's answers must not change unasked
            return
        filters = filtering_columns(table)
        found = [c for c in table.free if signs.is_cancellation(c) and c not in filters]
        if len(found) == 1:
            table.claim("cancelled", found[0])

    def note_timing(self) -> None:
        """Columns of dates that could serve as an order book, or let orders wait."""
        uses = {
            "placed": (words.PLACED, "forecast from the orders in hand"),
            "cancelled": (words.VOID, "leave cancelled orders out from that date on"),
            "due": (words.DUE, "let orders wait until then"),
        }
        for role, (hint, use) in uses.items():
            found = [c for c in self.table.free if c.could_be_dates and c.says(hint)]
            if found and self.is_open(role) and "date" in self.table.place_of:
                choice = Choice(use, {f"{role}_column": found[0].title})
                self.suggestions.append(choice)
                self.notes.append(self.suggestion_note(choice))

    def suggestion_note(self, choice: Choice) -> Message:
        (title,) = choice.options.values()
        remedy = choice.remedy(f"For a schedule to {choice.label}")
        return Message(f"{self.table.source}: '{title}' is not used.", remedy)

    def assign_overflow(self) -> None:
        found = self.table.usual("overflow") if self.is_open("overflow") else []
        if len(found) > 1:
            raise ambiguous_column(self.table, "overflow", found)
        if found:
            self.table.claim("overflow", found[0])

    def assign_depot(self) -> None:
        if "depot" not in self.named:
            found = self.table.usual("depot", loosely=True)
            found = found or [column for column in self.table.free if column.says(words.DEPOT)]
            if not (found and self.is_open("depot")):
                raise missing_column(self.table, "depot", [c for c in self.table.free if c.is_text])
            if len(found) > 1:
                raise ambiguous_column(self.table, "depot", found)
            self.table.claim("depot", found[0])

    def usual_sizes(self) -> list[Measure]:
        """What the user names, or else the columns with the first of the usual names."""
        table = self.table
        if sides := self.options.dimension_columns:
            sizes = [
                box_measure(
                    [table.column(side, table_option("dimension_columns")) for side in sides]
                )
            ]
        elif "size" in self.named:
            sizes = [measure_of(self.named["size"], table)]
            if self._is_weight_unit_of(sizes[0]):
                return [sizes[0].in_unit(self.options.weight_unit, table_option("weight_unit"))]
        else:
            sizes = [measure_of(column, table) for column in table.usual("size", loosely=True)]
            # A size of S, M or L is a label.
            if not any(len(size.column.numbers) for size in sizes) and self.other_sizes([]):
                sizes = []
        return [size.in_unit(self.options.size_unit, table_option("size_unit")) for size in sizes]

    def _is_weight_unit_of(self, size: Measure) -> bool:
        """Whether the user's unit of weight is for the size, which is then the only weight."""
        if not self.options.weight_unit or self.options.size_unit:
            return False
        return size.kind == UnitKind.MASS or (size.kind is None and not self.weights())

    def other_sizes(self, usual: list[Measure]) -> list[Measure]:
        """Other amounts that could be the size, and last the product of three sides."""
        if not self.is_open("size") or self.options.dimension_columns:
            return []
        taken = [size.column for size in usual]
        sizes = [
            measure_of(column, self.table)
            for column in self.table.free
            if column not in taken and column.is_amount and signs.is_size(column)
        ]
        sizes += filter(None, [find_box(self.table)])
        return [size.in_unit(self.options.size_unit, table_option("size_unit")) for size in sizes]

    def given_per(self, name: str, measure: Measure) -> str | None:
        """What the user says that an amount is for. A weight may be the size too."""
        per: str | None = getattr(self.options, f"{name}_per", None)
        return per or (self.options.weight_per if measure.kind == UnitKind.MASS else None)

    def weights(self) -> list[Measure]:
        """The columns that are equally likely to be the weight."""
        table = self.table
        if not self.is_open("weight"):
            found = [self.named["weight"]] if "weight" in self.named else []
        else:
            masses = self._weight_columns()
            usual = [c for c in table.usual("weight", loosely=True) if not is_not_of_the_goods(c)]
            found = usual if len(usual) == 1 else signs.best_weights(usual or masses)
        measures = [measure_of(column, table) for column in found]
        if len(measures) > 1 and all(signs.is_same(each, measures[0]) for each in measures):
            measures = [max(measures, key=lambda each: each.unit is not None)]
        return [
            each.in_unit(self.options.weight_unit, table_option("weight_unit")) for each in measures
        ]

    def _weight_columns(self) -> list[Column]:
        return [
            column
            for column in self.table.free
            if kind_of(column) == UnitKind.MASS and column.is_amount
            if not (signs.is_price(column) or is_not_of_the_goods(column))
        ]

    def question_weight(self, weight: Measure | None, has_quantity: bool) -> None:
        """Where the vehicles have a weight limit. The chosen columns must have been assigned."""
        if not self.is_open("weight"):
            return
        source = self.table.source
        if weight is None:
            if possible := [column for column in self.table.free if signs.is_unexplained(column)]:
                finding = (
                    f"{source}: the vehicles have a weight limit, and no column is read as the "
                    f"weight. It could be {listed(possible)}."
                )
                kept = Choice("plan without weights", {"weight_column": NONE})
                self.questions.append(Question(finding, column_choices("weight", possible), kept))
            return
        alternatives = [
            column
            for column in self._weight_columns()
            if signs.weight_rank(column) >= signs.weight_rank(weight.column)
            and not (has_quantity and column.says(words.LINE) != is_line_total(weight))
            and not signs.is_same(measure_of(column), weight)
        ]
        if alternatives:
            finding = (
                f"{source}: the weight is read from {weight.column}, and could be "
                f"{listed(alternatives)}."
            )
            kept = column_choices("weight", [weight.column])[0]
            self.questions.append(Question(finding, column_choices("weight", alternatives), kept))

    def claim_identifier(self) -> None:
        """It changes no booking, so the likeliest column is taken without a question."""
        if not self.is_open("id"):
            return
        free = self.table.free
        # Where each order is one consignment, its number stands for the consignee too.
        consignees = filter(None, [self.named.get("consignee")])
        named = list(filter(signs.is_identifier, [*free, *consignees]))
        varied = [column for column in named if len(column.values) > 1]
        # Rows that repeat an order would otherwise all count, under a title in any language.
        found = list(filter(self._repeats_orders, named)) or varied
        found = (
            found or [c for c in free if signs.is_number(c) and self._repeats_orders(c)] or named
        )

        def rank(column: Column) -> int:
            return column.says(words.IDENTIFIER) + 2 * column.says(words.ORDER)

        if found:
            self.table.claim("id", max(found, key=rank))

    def _repeats_orders(self, column: Column) -> bool:
        """Whether the rows that share one of its values always share their date and size too."""
        table = self.table
        same = [table.columns[table.place_of[f]] for f in ("date", "size") if f in table.place_of]
        groups = defaultdict(list)
        for cell, *others in zip(*(c.sample for c in (column, *same)), strict=True):
            groups[cell].append(tuple(others))
        several = [rows for cell, rows in groups.items() if len(rows) > 1 and not is_nothing(cell)]
        is_varied = len({rows[0][-1:] for rows in several}) >= FEWEST_ORDERS
        return len(same) == 2 and is_varied and all(len(set(rows)) == 1 for rows in several)
