"""Which rows of the orders count, and why the others do not."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, option, table_option
from l2o.core.model.dates import WEEKDAYS
from l2o.formats.cells.figures import is_blank
from l2o.formats.cells.totals import SummedColumn, totals_among
from l2o.formats.cells.units import is_positive
from l2o.formats.files.access import OnNote
from l2o.formats.mapping import SIDES
from l2o.formats.orders.checks import is_count
from l2o.formats.orders.repeats import repeated_rows
from l2o.formats.phrases import counted
from l2o.formats.questions import Stakes
from l2o.formats.sheets.selection import Selection
from l2o.formats.sheets.table import Table

FIGURES = ("size", "weight", "quantity", *SIDES)
UNSELECTED = "outside this selection"
_BOOK_FROM = "{} only chooses the past orders. To book from that date on, use {} instead."
_GIVE_KNOWN = Remedy("Give orders that are already known with {}.", option("known"))


@dataclass(frozen=True)
class DateRange:
    """Which dates count. Known orders have none of these limits."""

    first: date = date.min
    last: date = date.max
    weekday: str | None = None
    before: date | None = None  # a schedule's first date

    def keeps(self, day: date) -> bool:
        return self.first <= day <= self.last and self.weekday in (None, WEEKDAYS[day.weekday()])


class RowFilter:
    """Attributes:
    dropped: The positions of the rows that do not count.
    left_out: How many they are, by reason.
    unselected: The positions of those that a filter leaves out.
    later: The positions of those from a schedule's first date on.
    listed_dates: Every date that the export covers before that.
    """

    def __init__(self, table: Table, dates: list[date | None], note: OnNote) -> None:
        self._table = table
        self._dates = dates
        self._note = note
        self.dropped: set[int] = set()
        self.left_out: dict[str, int] = {}
        self.unselected: set[int] = set()
        self.later: set[int] = set()
        self.listed_dates: set[date] = set()

    @property
    def kept(self) -> list[int]:
        return [at for at in range(len(self._dates)) if at not in self.dropped]

    def leave(self, positions: Iterable[int], why: str) -> None:
        new = set(positions) - self.dropped
        self.dropped |= new
        self.left_out[why] = self.left_out.get(why, 0) + len(new)

    def leave_totals(self, values: dict[str, list[Any]]) -> None:
        """Undated rows that go on with an order take its date instead."""
        table = self._table
        sizes = values["size" if "size" in table.place_of else "length"]
        totals = _totals(table, self._dates, sizes, values.get("quantity"))
        # A row that equals the one above may be its total, or a second piece like it.
        unsure = {at for at in totals - table.says_total if at and sizes[at] == sizes[at - 1]}
        further = self._further_lines()
        if further.keys() - (totals - unsure):
            for at, first in further.items():
                self._dates[at] = self._dates[first]
            totals -= further.keys()
            self._note(
                f"{table.place('date')}: empty in {table.listed(list(further))}, so the date of "
                "that order's first line is used."
            )
        self.leave(totals, "of totals")
        if totals:
            self._note(f"{table.source}: left out {table.listed(sorted(totals))} of totals.")
        if totals - table.says_total and totals - table.says_total <= unsure:
            finding = (
                f"{table.source}: {table.listed(sorted(unsure & totals))} with no date are left "
                "out as totals of the row above. If they are orders, give their dates."
            )
            remedy = Remedy(
                "Or name the column of order numbers with {}.", table_option("id_column")
            )
            table.add_question(Message(finding, remedy), "undated totals", Stakes.ROWS)
        if stays := sorted(table.says_total - totals):
            self._note(
                f"{table.source}: {table.listed(stays)} may say total but sum nothing, so they "
                "stay."
            )

    def _further_lines(self) -> dict[int, int]:
        """For each row with no date, the dated line of the same order that it follows."""
        table = self._table
        if not ({"date", "id"} <= table.place_of.keys() and None in self._dates):
            return {}
        names = table.text("id")
        further: dict[int, int] = {}
        for at, cell in enumerate(table.cells["date"]):
            follows = at and names[at] and names[at] == names[at - 1]
            if follows and is_blank(cell) and at not in table.says_total:
                further[at] = further.get(at - 1, at - 1)
        return {at: first for at, first in further.items() if self._dates[first]}

    def select(
        self,
        selection: Selection,
        wanted: DateRange | None,
        skips_bad: bool,
        known_from: list[date | None],
    ) -> None:
        """`known_from` has each row's date, or the date on which it was placed."""
        table = self._table
        limits = wanted or DateRange()
        before = set(self.dropped)
        listed = set(filter(None, self._dates))
        later = {day for day in listed if limits.before and day >= limits.before}
        self.listed_dates = listed - later
        self.leave(self._on({day for day in listed if not limits.keeps(day)}), UNSELECTED)
        if cutoff := limits.before:
            self.later = {at for at, day in enumerate(known_from) if day and day >= cutoff}
        is_order_book = "placed" in table.place_of
        how = "placed" if is_order_book else "dated"
        note = self._note if wanted else None
        self.leave(selection.rejected(self.dropped, skips_bad, note), UNSELECTED)
        self.unselected = self.dropped - before
        if wanted and self.left_out[UNSELECTED] and not self.kept:
            span = f" The orders run from {min(listed)} to {max(listed)}." if listed else ""
            remedies = [
                Remedy("Check {}, {} and {}.", *map(table_option, ("start", "end", "where")))
            ]
            if listed and limits.first > max(listed):
                first = option("start", str(limits.first))
                remedies.append(Remedy(_BOOK_FROM, table_option("start"), first))
            raise InputError(
                f"{table.source}: no order matches all the chosen dates and filters.{span}",
                *remedies,
            )
        if unused := len(self.later - self.dropped):
            self.leave(self.later, f"{how} {limits.before} or later")
            if not self.kept:
                raise InputError(
                    f"{table.source}: no order is {how} before {limits.before}.",
                    Remedy("Choose a later {}.", option("start")),
                )
            finding = (
                f"{table.source}: {counted(unused, 'row')} {how} {limits.before} or later "
                f"{'are' if unused > 1 else 'is'} not used."
            )
            self._note(finding if is_order_book else Message(finding, _GIVE_KNOWN))

    def _on(self, days: set[date]) -> set[int]:
        return {at for at, day in enumerate(self._dates) if day in days} if days else set()

    def leave_repeats(self, values: dict[str, list[Any]], overlap: str | None) -> None:
        table = self._table
        if table.mapping.repeated_rows == "leave":
            self.leave(table.exact_repeats(), "exactly like an earlier one")
        if len(table.files) > 1 and overlap != "keep":
            questions = len(table.questions)
            figures = list(values.values())
            is_latest = overlap == "latest"
            repeated = repeated_rows(table, self._dates, figures, self.kept, is_latest)
            why = "that a later file replaces" if is_latest else "that are in two files"
            self.leave(repeated, why)
            if overlap:
                del table.questions[questions:]


def _totals(
    table: Table, dates: list[date | None], sizes: list[Any], quantities: list[Any] | None
) -> set[int]:
    """Rows that sum others: those that say so and have no date, or whose size is such a sum.

    A dated row that merely holds the word, as for a customer called Total, is an order.
    """
    is_dated = "date" in table.place_of
    undated = [at for at, day in enumerate(dates) if day is None] if is_dated else []
    certain = table.says_total.intersection(undated)
    last = len(dates) - 1
    if last in table.says_total and _is_bare(table, last):
        certain.add(last)
    suspects = table.says_total.union(at for at in undated if is_blank(table.cells["date"][at]))
    if not suspects - certain:
        return certain
    figures = SummedColumn(
        amounts=[float(size) if is_positive(size) else 0.0 for size in sizes],
        quantities=quantities and [float(n) if is_count(n) else 0.0 for n in quantities],
        groups=dates,
    )
    return totals_among(figures, suspects - certain, certain)


def _is_bare(table: Table, at: int) -> bool:
    """Whether the word stands where a number should."""
    return any(
        "total" in table.text_at(field, at).lower()
        for field in table.place_of
        if field in ("date", *FIGURES)
    )
