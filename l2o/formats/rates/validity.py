"""Prices that hold only between dates: which rows hold on a date, and when that changes."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, table_option
from l2o.formats.cells.dates import says_no_end
from l2o.formats.files.access import OnNote
from l2o.formats.layout.layout import Layout, ReadingNeeds
from l2o.formats.layout.terms import PriceTerms, term_field
from l2o.formats.mapping import DATED
from l2o.formats.options import TableOptions
from l2o.formats.questions import Choice, Question, Stakes
from l2o.formats.sheets.table import Table

# A standing booking is kept for weeks, so it matters if prices change within this many days.
NOTICE_DAYS = 62
_OTHER_DATE = Remedy("To use another date's prices, set {}.", table_option("prices_on"))


class NoPriceError(InputError):
    """A table of prices has none that is valid on the date."""


@dataclass(frozen=True)
class Validity:
    """The dates between which a price holds, both included."""

    first: date
    last: date

    def holds_on(self, day: date) -> bool:
        return self.first <= day <= self.last


@dataclass(frozen=True)
class _DatedRows:
    table: Table
    by_position: dict[int, Validity]

    @property
    def changes(self) -> set[date]:
        """The dates on which a row begins to hold, or no longer does."""
        spans = self.by_position.values()
        starts = {span.first for span in spans if span.first > date.min}
        return starts | {span.last + timedelta(1) for span in spans if span.last < date.max}

    def valid_on(self, day: date) -> set[int]:
        return {at for at, span in self.by_position.items() if span.holds_on(day)}


class PriceDate:
    """The date that prices are read for. It is only worked out if some price has dates."""

    def __init__(self, find_day: Callable[[], date]) -> None:
        self._find_day = find_day
        self._tables: list[_DatedRows] = []

    @cached_property
    def day(self) -> date:
        return self._find_day()

    @property
    def changes(self) -> list[date]:
        """The dates on which a price of any table that was read begins or no longer holds."""
        return sorted({change for rows in self._tables for change in rows.changes})

    def lapsed(self, terms: PriceTerms, subjects: Mapping[int, Hashable]) -> set[int]:
        """The positions of those rows whose price does not hold on the date.

        `subjects` says by position what each row prices. A price with no end of its own holds
        until the next one for the same subject begins.
        """
        spans = row_validity(terms)
        rows = _DatedRows(terms.table, _until_replaced(spans, subjects) if spans else {})
        if not rows.changes:
            return set()
        self._tables.append(rows)
        valid = rows.valid_on(self.day)
        if not valid:
            raise NoPriceError(
                f"{rows.table.source}: no price is valid on {self.day}. Add the new prices.",
                _OTHER_DATE,
            )
        return rows.by_position.keys() - valid

    def note_lapsed_rows(self, note: OnNote) -> None:
        for rows in self._tables:
            if lapsed := sorted(rows.by_position.keys() - rows.valid_on(self.day)):
                finding = (
                    f"{rows.table.source}: the prices of {self.day} are used, which leaves out "
                    f"{rows.table.listed(lapsed)}."
                )
                note(Message(finding, _OTHER_DATE))

    def question_early_changes(self, note: OnNote) -> None:
        """For an answer that has one set of prices, when these will soon no longer hold."""
        for rows in self._tables:
            change = min((each for each in rows.changes if each > self.day), default=None)
            if change is None or (change - self.day).days >= NOTICE_DAYS:
                continue
            source = rows.table.source
            if not rows.valid_on(change):
                note(f"{source}: its prices end on {change - timedelta(1)}.")
                continue
            rows.table.questions.append(
                Question(
                    f"{source}: the prices of {self.day} are used for all dates, but others hold "
                    f"from {change} on. A schedule gives each date its own.",
                    [Choice(f"plan for the dates from {change}", {"prices_on": str(change)})],
                    Choice(f"plan for the dates before {change}", {"prices_on": str(self.day)}),
                    Stakes.PRICES,
                    stops=False,
                )
            )


def _until_replaced(spans: list[Validity], subjects: Mapping[int, Hashable]) -> dict[int, Validity]:
    starts: dict[Hashable, set[date]] = defaultdict(set)
    for at, subject in subjects.items():
        if spans[at].last == date.max:
            starts[subject].add(spans[at].first)
    ended = {}
    for at, subject in subjects.items():
        span = spans[at]
        later = [day for day in starts[subject] if day > span.first and span.last == date.max]
        ended[at] = Validity(span.first, min(later) - timedelta(1)) if later else span
    return ended


def row_validity(terms: PriceTerms) -> list[Validity] | None:
    """Per row, when its price holds. It is None if the table has no such dates."""
    if not any(role in terms for role in DATED):
        return None
    first = _dates(terms, "valid_from", date.min)
    last = _dates(terms, "valid_to", date.max)
    return list(map(Validity, first, last))


def has_price_on(terms: PriceTerms, day: date) -> bool:
    spans = row_validity(terms)
    return spans is None or any(span.holds_on(day) for span in spans)


def _dates(terms: PriceTerms, role: str, if_empty: date) -> list[date]:
    table = terms.table
    if role not in terms:
        return [if_empty] * len(table.rows)
    field = term_field(terms.columns[role][0])
    dates = table.dates(field)
    cells = table.cells[field]
    is_open = list(map(says_no_end, cells))
    if bad := [at for at, day in enumerate(dates) if day is None and not is_open[at]]:
        raise InputError(
            f"{table.place(field)}: not a date in {table.listed(bad, field)}. Correct it there."
        )
    return [day or if_empty for day in dates]


def day_of_prices(
    layout: Layout, other_terms: Sequence[PriceTerms], options: TableOptions, needs: ReadingNeeds
) -> date:
    """The first date that is booked for. By default that follows the last order."""
    if day := options.prices_on or needs.prices_of or needs.before:
        return day
    table = layout.orders
    dates = list(filter(None, table.dates())) if "date" in table.place_of else []
    if not dates:
        raise InputError(
            "Some prices hold only between dates, and the orders have none.",
            Remedy("Name one with {}.", table_option("prices_on")),
        )
    last = min(layout.exported_on or max(dates), options.end or date.max)
    if not needs.dates or last == date.max:
        return last
    following = last + timedelta(1)
    if not needs.is_priced_by_date:
        return following
    # Each date gets its own prices later, so any date that has some will do.
    terms = [layout.terms, *other_terms]
    possible = (following, last, min(dates))
    return next((day for day in possible if all(has_price_on(t, day) for t in terms)), following)
