"""The orders' columns, judged by name, unit and values together.

A column with one of the usual names is read as every release has read it, unless that is plainly
wrong. Whatever else could take its place is a doubt.
"""

from dataclasses import dataclass, field

import numpy as np

from l2o.core.messages import Message, table_option
from l2o.formats.cells.dates import date_keys
from l2o.formats.cells.profile import Column
from l2o.formats.cells.table import Table
from l2o.formats.cells.units import Kind
from l2o.formats.layout import signs, words
from l2o.formats.layout.measures import Measure, Pair, box, found_box, kind_of, single
from l2o.formats.layout.questions import choices, listed, missing, which
from l2o.formats.options import NONE, ORDER_ROLES, TableOptions
from l2o.formats.questions import Choice, Question, Stakes

# A column with no telling name could be a quantity if its usual value is at most this.
LARGEST_USUAL_COUNT = 200
# In the largest vehicle's loads: a typical line or day's row that is too large to believe, and the
# least that could be a line's total.
HUGE_LINE = 2
HUGE_DAY = 50
SMALLEST_TOTAL = 0.02


@dataclass
class OrderColumns:
    """Claims the columns that do not depend on the rate card, and lists those that do."""

    table: Table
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
        """Whether the user has left this column to us."""
        return getattr(self.options, f"{role}_column") is None

    def claim_date(self, is_needed: bool) -> None:
        table = self.table
        if not self.is_open("date"):
            if is_needed and "date" not in self.named:
                raise missing(table, "date", [])
            return
        dated = [c for c in table.free if c.is_dates or (c.could_be_dates and c.says(words.DATE))]
        dated = [column for column in dated if not column.says(words.VOID)]
        usual = table.usual("date", loosely=True)
        usual = [column for column in usual if column.could_be_dates] or ([] if dated else usual)
        pickups = [column for column in dated if signs.nearness(column) == signs.LEAVING]
        if len(pickups) == 1 and all(column.says(words.STAMP) for column in usual):
            usual = pickups
        pool = usual or dated
        if not pool:
            if is_needed:
                raise missing(table, "date", [c for c in table.free if c.could_be_dates])
            return
        leaving = [column for column in pool if signs.nearness(column) == signs.LEAVING]
        if len(pool) > 1 and len(leaving) != 1:
            raise which(table, "date", sorted(pool, key=signs.nearness, reverse=True))
        chosen = pool[0] if len(pool) == 1 else leaving[0]
        table.claim("date", chosen)
        days = date_keys(chosen.sample)
        others = [column for column in dated if date_keys(column.sample) != days]
        if rivals := [
            column for column in others if signs.nearness(column) >= signs.nearness(chosen)
        ]:
            finding = (
                f"{table.source}: the day on which an order travels is read from {chosen}, and "
                f"could be in {listed(rivals)}."
            )
            readings = choices("date", rivals)
            if self.is_open("due"):
                readings += [
                    Choice(f"let orders wait until '{column.title}'", {"due_column": column.title})
                    for column in rivals
                    if column.says(words.DUE)
                ]
            self.questions.append(Question(finding, readings, choices("date", [chosen])[0]))
        elif others:
            self.notes.append(f"{table.source}: the dates in {listed(others)} are not used.")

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

    def claim_overflow(self) -> None:
        found = self.table.usual("overflow") if self.is_open("overflow") else []
        if len(found) > 1:
            raise which(self.table, "overflow", found)
        if found:
            self.table.claim("overflow", found[0])

    def claim_depot(self) -> None:
        if "depot" not in self.named:
            found = self.table.usual("depot", loosely=True)
            found = found or [column for column in self.table.free if column.says(words.DEPOT)]
            if not (found and self.is_open("depot")):
                raise missing(self.table, "depot", [c for c in self.table.free if c.is_text])
            if len(found) > 1:
                raise which(self.table, "depot", found)
            self.table.claim("depot", found[0])

    def usual_sizes(self) -> list[Measure]:
        """What the user names, or else the columns with the first of the usual names."""
        table = self.table
        if sides := self.options.dimension_columns:
            sizes = [box([table.column(side, table_option("dimension_columns")) for side in sides])]
        elif "size" in self.named:
            sizes = [single(self.named["size"], table)]
        else:
            sizes = [single(column, table) for column in table.usual("size", loosely=True)]
            # A size of S, M or L is a label.
            if not any(len(size.column.numbers) for size in sizes) and self.other_sizes([]):
                sizes = []
        return [size.in_unit(self.options.size_unit, table_option("size_unit")) for size in sizes]

    def other_sizes(self, usual: list[Measure]) -> list[Measure]:
        """Other amounts that could be the size, and last the product of three sides."""
        if not self.is_open("size") or self.options.dimension_columns:
            return []
        taken = [size.column for size in usual]
        sizes = [
            single(column, self.table)
            for column in self.table.free
            if column not in taken and column.is_amount and signs.is_size(column)
        ]
        sizes += filter(None, [found_box(self.table)])
        return [size.in_unit(self.options.size_unit, table_option("size_unit")) for size in sizes]

    def weights(self) -> list[Measure]:
        """The columns that are the weight by the same right. Doubts about others are added."""
        table = self.table
        if not self.is_open("weight"):
            found = [self.named["weight"]] if "weight" in self.named else []
        else:
            masses = self._masses()
            usual = table.usual("weight", loosely=True)
            found = usual if len(usual) == 1 else signs.best_weights(usual or masses)
        measures = [single(column, table) for column in found]
        return [
            each.in_unit(self.options.weight_unit, table_option("weight_unit")) for each in measures
        ]

    def _masses(self) -> list[Column]:
        return [
            column
            for column in self.table.free
            if kind_of(column) == Kind.MASS and column.is_amount and not signs.is_price(column)
        ]

    def doubt_weight(self, weight: Measure | None, has_quantity: bool) -> None:
        """Where the vehicles have a weight limit. The chosen columns must have been claimed."""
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
                self.questions.append(Question(finding, choices("weight", possible), kept))
            return
        rivals = [
            column
            for column in self._masses()
            if signs.weight_rank(column) >= signs.weight_rank(weight.column)
            and not (has_quantity and column.says(words.LINE) != weight.is_line_total)
            and not signs.is_same(single(column), weight)
        ]
        if rivals:
            finding = (
                f"{source}: the weight is read from {weight.column}, and could be {listed(rivals)}."
            )
            kept = choices("weight", [weight.column])[0]
            self.questions.append(Question(finding, choices("weight", rivals), kept))

    def claim_quantity(self) -> Column | None:
        table = self.table
        if not self.is_open("quantity"):
            return self.named.get("quantity")
        # A column called Units may hold "kg".
        found = [c for c in table.usual("quantity", loosely=True) if not c.is_text]
        found = found or [c for c in table.free if c.says(words.QUANTITY) and c.is_whole]
        if len(found) > 1:
            raise which(table, "quantity", found)
        if found:
            table.claim("quantity", found[0])
        return found[0] if found else None

    def possible_quantities(self, quantity: Column | None, size: Measure) -> list[Column]:
        """Unused columns that may repeat a row, if they ever hold anything but one."""
        if not self.is_open("quantity") or (size.is_line_total and not quantity):
            return []
        whole = [c for c in self.table.free if c.is_whole and not c.is_dates]
        counts = [column for column in whole if signs.is_count(column)]
        if quantity:
            return [c for c in counts if c.numbers.tolist() != quantity.numbers.tolist()]
        return counts or [
            column
            for column in whole
            if signs.is_unexplained(column)
            and np.median(column.numbers) <= LARGEST_USUAL_COUNT
            and column.numbers.max() > 1
            and not signs.is_numbering(column)
        ]

    def quantity_doubt(self, quantity: Column | None, possible: list[Column]) -> Question:
        source = self.table.source
        others = choices("quantity", possible)
        if quantity:
            finding = (
                f"{source}: the quantity is read from {quantity}, and could be {listed(possible)}."
            )
            return Question(finding, others, choices("quantity", [quantity])[0], Stakes.SCALE)
        finding = (
            f"{source}: each row is read as one item, but the column {listed(possible)} could be "
            "a quantity."
        )
        return Question(
            finding,
            others,
            Choice("read each row as one item", {"quantity_column": NONE}),
            Stakes.SCALE,
        )

    def line_totals(
        self, measures: dict[str, Measure], quantity: Column | None, size: Pair
    ) -> set[str]:
        """Which of "size" and "weight" are given for the whole line, and not for one piece."""
        totals = set()
        unsure = {}
        for role, measure in measures.items():
            per = getattr(self.options, f"{role}_per") or (
                "line" if self.options.line_totals else None
            )
            if measure.column.index in self.per_order:
                continue
            if per == "line" or (per is None and measure.is_line_total):
                totals.add(role)
            elif per is None and not (measure.is_box or measure.column.says(words.PIECE)):
                unsure[role] = measure.column
        if not (quantity and (quantity.numbers > 1).any()):
            return totals if quantity else set()
        is_shipment = quantity.says(words.PARTS) or any(
            c.says(words.GROSS) for c in unsure.values()
        )
        rising = any(signs.rises_with(column, quantity, is_shipment) for column in unsure.values())
        is_huge = "size" in unsure and self._are_lines_huge(size, quantity)
        if unsure and (totals or rising or is_huge):
            finding = (
                f"{self.table.source}: {' and '.join(map(str, unsure.values()))} "
                f"{'are' if len(unsure) > 1 else 'is'} multiplied by {quantity}, but may already "
                "be the total of the line."
            )
            by_line, by_piece = (
                Choice(label, {f"{role}_per": per for role in unsure})
                for label, per in (("read totals", "line"), ("multiply", "piece"))
            )
            self.questions.append(Question(finding, [by_line], by_piece, Stakes.SCALE))
        return totals

    def _are_lines_huge(self, size: Pair, quantity: Column) -> bool:
        """Whether multiplying makes a typical line far larger than any vehicle."""
        amounts = size.amount.column.numbers * float(size.factor(size.amount.unit) or 1)
        sides = [column.numbers.max(initial=0) for column in size.limit.columns]
        room = np.prod(sides) * float(size.factor(size.limit.unit) or 1)
        if not len(amounts) or np.median(amounts) < SMALLEST_TOTAL * room:
            return False
        dates = self.table.columns[self.table.place_of.get("date", quantity.index)].filled
        # A row for each day may well be a day's count of like pieces.
        is_export = size.amount.unit and len(set(date_keys(dates))) < len(dates)
        vehicles = np.median(amounts) * np.median(quantity.numbers) / (room or 1)
        return bool(vehicles > (HUGE_LINE if is_export else HUGE_DAY))

    def claim_identifier(self) -> None:
        """It changes no booking, so the likeliest column is taken without a question."""
        if not self.is_open("id"):
            return
        ranked = [
            (column.says(words.IDENTIFIER) + 2 * column.says(words.ORDER), -column.index, column)
            for column in self.table.free
            if signs.is_identifier(column)
        ]
        if ranked:
            self.table.claim("id", max(ranked)[2])
