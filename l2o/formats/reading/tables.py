"""Orders and rates, made into scenarios."""

import logging
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Message
from l2o.core.model.dates import WEEKDAYS
from l2o.core.model.instance import Instance, Origin, Scenario
from l2o.core.model.timing import left_out_note
from l2o.core.model.validation import validate
from l2o.formats.files.access import OnNote, silent
from l2o.formats.layout.layout import ReadingNeeds
from l2o.formats.options import WEEKDAY, TableOptions
from l2o.formats.orders.lines import Orders
from l2o.formats.orders.periods import (
    Members,
    PeriodSpan,
    period_name,
    period_start,
    scaled_quantities,
)
from l2o.formats.questions import Question, most_serious_first
from l2o.formats.reading import summary
from l2o.formats.reading.open_questions import Outcome, Readings, Trial, stopping_at, texts_for
from l2o.formats.reading.parsed_tables import ParsedTables
from l2o.formats.reading.summary import ReadingSummary

_log = logging.getLogger(__name__)

# With more groups than this, what was understood is said of all of them together.
MOST_GROUPS_DESCRIBED = 8
# With more rows, the user is asked at once, since each other reading would take seconds.
MOST_ROWS_READ_AGAIN = 100_000


@dataclass(frozen=True)
class History:
    """An instance, and where it came from a table, the order behind each entry of `sizes`."""

    instance: Instance
    rows: list[list[int]] = field(default_factory=list)
    period: str = "day"
    identifiers: list[list[str]] = field(default_factory=list)
    basis: ReadingSummary = field(default_factory=ReadingSummary)
    carriers: list[list[str]] = field(default_factory=list)  # that quote each tariff price
    notes: list[str] = field(default_factory=list)  # that belong beside the answer
    products: list[list[str]] = field(default_factory=list)  # their codes, for the dock


class Tables(ParsedTables):
    """Parsed tables whose questions are settled, and which make histories.

    A history has a scenario for each day, week or month.

    Args:
        answer: What the command makes of some tables, by group. Without it, two readings only
            count as the same if they give the same orders and prices.

    Raises:
        OpenQuestionsError: Unless guesses are accepted, or every reading gives the same answer.
    """

    def __init__(
        self,
        sources: dict[str, Any],
        options: TableOptions,
        needs: ReadingNeeds,
        note: OnNote,
        answer: "Callable[[Tables], Mapping[str, Outcome]] | None" = None,
    ) -> None:
        super().__init__(sources, options, needs, note)
        self._answer = answer
        self._outcomes: dict[str, Mapping[str, Outcome]] = {}
        self.idle_questions: list[Question] = []  # open, but of no effect on this answer
        self._settle()

    def _settle(self) -> None:
        options = self.options
        stopping = [each for each in self.questions if each.stops or options.strict]
        stopping = [] if options.accept_guesses else stopping
        can_try = self.orders.rows_read <= MOST_ROWS_READ_AGAIN
        readings = Readings(stopping or self.questions, self._trial)
        if stopping and can_try and readings.all_agree():
            for question in stopping:
                self.note(f"{question.message.finding} Every reading gives the same answer.")
            self.idle_questions = stopping
            self.questions = [each for each in self.questions if each not in stopping]
            return
        if self._answer and can_try:
            self._outcomes = readings.outcomes(with_usual=bool(stopping))
        if stopping:
            raise stopping_at(stopping, texts_for(self._outcomes, ""), options)

    def _trial(self, changes: Mapping[str, Any]) -> Trial:
        options = self.options.changed({**changes, "accept_guesses": True, "strict": False})
        other = Tables(self.sources, options, self.needs, silent)
        outcomes = self._answer(other) if self._answer else {}
        return Trial(other._content(), outcomes)

    def _content(self) -> object:
        """All that the solver gets. It is None if more prices are looked up later."""
        orders = self.orders
        if self.needs.is_audit:
            return None
        if orders.consignee or (self.needs.is_priced_by_date and self.price_changes):
            return None
        # Orders that are known ahead may pay prices that the history does not.
        if self.needs.is_priced_by_date and self._answer:
            return None
        read = replace(
            orders, source="", row=[], left_out={}, rows_read=0, unselected=set(), carrier=None
        )
        return read, self.market.offers, self.market.quotes, self.apart

    def _require_no_new_questions(self, idle_too: bool = False) -> None:
        """For questions that came up after the first reading."""
        idle = set() if idle_too else {question.finding for question in self.idle_questions}
        self.questions = [each for each in self.questions if each.finding not in idle]
        stopping = [each for each in self.questions if each.stops or self.options.strict]
        if stopping and not self.options.accept_guesses:
            raise stopping_at(stopping, {}, self.options)

    def read_more_orders(self, source: Any) -> Orders:
        """Another table of orders, against the same limits and in the same units."""
        orders = self._more_orders(source)
        self._require_no_new_questions(idle_too=self._answer is None)
        return orders

    def read_settled_orders(self, source: Any, options: TableOptions) -> Orders:
        """Like `read_more_orders`, for a table whose questions were settled with these options."""
        before = list(self.questions)
        orders = self._more_orders(source, options)
        self.questions = before
        return orders

    def warnings(self, group: str = "") -> list[Message]:
        """The questions that the run goes on with, and what their other readings come to."""
        return [question.warning(texts_for(self._outcomes, group)) for question in self.questions]

    @property
    def price_changes(self) -> list[date]:
        """The dates on which a price of the card, the tariff or the lane rates begins or lapses.

        There are none with `prices_on`, which asks for one date's prices throughout.
        """
        return [] if self.options.prices_on else self._price_date.changes

    @property
    def price_window(self) -> dict[str, date | None]:
        """An instance's `prices_from` and `prices_until`, between which these prices hold."""
        changes = self.price_changes
        period = bisect_right(changes, self._price_date.day) if changes else 0
        return {
            "prices_from": changes[period - 1] if period else None,
            "prices_until": changes[period] - timedelta(1) if period < len(changes) else None,
        }

    def priced_on(self, day: date) -> "Tables":
        """The same orders under the prices of this date. New questions are added to `questions`.

        Dates between the same two `price_changes` get the same object.

        Raises:
            NoPriceError: If one of the tables has no price for the date.
        """
        changes = self.price_changes
        period = bisect_right(changes, day)
        if not changes or period == bisect_right(changes, self._price_date.day):
            return self
        if period not in self._by_price_period:
            needs = replace(self.needs, is_priced_by_date=True, prices_of=day)
            options = self.options.model_copy(update={"accept_guesses": True, "strict": False})
            other = Tables(self.sources, options, needs, silent)
            self._by_price_period[period] = other
            self.questions = most_serious_first([*self.questions, *other.questions])
            self._require_no_new_questions()
        return self._by_price_period[period]

    @cached_property
    def _by_price_period(self) -> dict[int, "Tables"]:
        return {}

    def group_of(self, orders: Orders, at: int) -> str:
        """The name of an order's group, which is "" if there are no groups."""
        if not self.needs.groups:
            return ""
        return " / ".join(
            WEEKDAYS[orders.date[at].weekday()]
            if name == WEEKDAY
            else orders.labels[name][at] or f"(no {name})"
            for name in self.needs.groups
        )

    def histories(self, only_complete: bool = False) -> Iterator[tuple[str, History]]:
        """A history for each group, or one under the name "".

        With `only_complete`, it has none of the dates after an order book's export. Otherwise its
        instance knows that date, for `complete_days`.
        """
        orders = self.orders
        # Weeks and months have no use as an order book, and are not named by a date.
        last = self._last_complete_date() if only_complete or self.options.period != "day" else None
        left_out = {day for day in orders.date if day > (last or date.max)}
        exported_on = self.layout.exported_on
        notes = [left_out_note(exported_on, len(left_out))] if exported_on and left_out else []
        notes += self.unplaced_notes
        chosen = [at for at, day in enumerate(orders.date) if day not in left_out]
        groups: dict[str, list[int]] = defaultdict(list)
        for at in chosen if self.needs.groups else ():
            groups[self.group_of(orders, at)].append(at)
        names = sorted(groups, key=lambda name: _in_order(name.split(" / ")))
        if len(names) > MOST_GROUPS_DESCRIBED:
            self.describe(self._by_period(chosen), "")
        for name, positions in [(name, groups[name]) for name in names] or [("", chosen)]:
            members = self._by_period(positions)
            basis = self.describe(members, name, len(names) <= MOST_GROUPS_DESCRIBED)
            history = self.assembled(self._with_empty_periods(members, name, last), name)
            instance = history.instance
            _log.debug("Read %d order rows as %d periods.", len(positions), len(instance.scenarios))
            instance.set_origin(replace(instance.origin, exported_on=exported_on))
            basis = replace(basis, notes=[*self.notes])
            yield name, replace(history, basis=basis, notes=notes)

    def _last_complete_date(self) -> date | None:
        """None unless some orders are for dates after the export."""
        last = self.layout.exported_on
        if last is None or max(self.orders.date) <= last:
            return None
        complete = period_start(last + timedelta(1), self.options.period) - timedelta(1)
        if min(self.orders.date) > complete:
            raise InputError(
                f"{self.orders.source}: no order was placed after {last}, so all these dates have "
                "more orders to come. Give earlier orders too, or book them with a schedule."
            )
        return complete

    def _by_period(self, positions: list[int]) -> dict[date, list[int]]:
        dates = self.orders.date
        period_of = {
            day: period_start(day, self.options.period) for day in self.orders.listed_dates
        }
        members: dict[date, list[int]] = defaultdict(list)
        for at in positions:
            members[period_of[dates[at]]].append(at)
        return members

    def _label(self, group: str) -> str:
        options = self.options
        parts = [Path(self.layout.orders.files[0]).stem, options.depot, group, options.weekday]
        return " ".join(dict.fromkeys(filter(None, parts)))

    def _with_empty_periods(
        self, members: Members, group: str, last_complete: date | None
    ) -> Members:
        options = self.options
        listed = self.orders.listed_dates
        if WEEKDAY in self.needs.groups:
            weekday = self.orders.date[next(iter(members.values()))[0]].weekday()
            options = options.model_copy(update={"weekday": WEEKDAYS[weekday]})
        first = options.start or min(listed)
        last = min(options.end or max(listed), last_complete or date.max)
        span = PeriodSpan(first, last, options, self._label(group))
        members = span.with_empty_periods(members, self.on_note)
        span.note_incomplete_ends(self.note)
        return members

    def describe(
        self, members: Members, group: str, is_said: bool = True, counts_empty: bool = False
    ) -> ReadingSummary:
        """What was understood of these orders."""
        seen = summary.orders_seen(
            self.orders, members, self.layout, self.card, self.options.period
        )
        if is_said:
            lines = (f"  {title + ':':<17}{text}" for title, text in seen.items())
            self.on_note("\n".join([f"{self._label(group)}, as understood:", *lines]))
        counts_empty = counts_empty or self.options.count_empty_days
        facts = summary.sources_used(self.sources, self.layout) | {
            "Period": summary.period_used(members, self.orders, self.options.period, counts_empty),
            "Order columns": summary.columns_used(self.layout),
            "Rate columns": summary.card_columns_used(self.layout),
            summary.OPTIONS: summary.options_used(self.options),
        }
        units = summary.units_used(self.layout)
        card = summary.card_rows(self.card, units)
        return ReadingSummary(
            facts | seen, card, [*self.notes], units, summary.rows_left_out(self.orders)
        )

    def assembled(self, members: Members, group: str, has_known_orders: bool = False) -> History:
        """A scenario for each period, from the orders at these positions.

        With `has_known_orders`, the column of due dates may be in their table alone.
        """
        if not has_known_orders:
            self.require_due_column()
        orders = self.orders
        options = self.options
        periods = sorted(members)
        quantity = scaled_quantities(
            orders, [members[period] for period in periods], options.scale_demand
        )
        scenarios = [self.scenario(orders, period, members[period], quantity) for period in periods]
        content = {
            "name": self._label(group),
            "offers": self.market.offers,
            "apart": self.apart,
            "support": options.support,
            "crushing": self.crushing,
            "unserved_cost": self._unserved_cost(),
            "scenarios": scenarios,
            **self.price_window,
        }
        instance = validate(Instance, content, orders.source)
        positions = (at for each in members.values() for at in each)
        found = sorted(self.oversize.intersection(positions)) if self.oversize else []

        def by_period(column: list[Any]) -> list[list[Any]]:
            return [list(map(column.__getitem__, members[period])) for period in periods]

        names = [scenario.name or "" for scenario in scenarios]
        rows = by_period(orders.row)
        identifiers = by_period(orders.identifier) if orders.identifier else []
        has_dated_table = any(self.sources.get(role) is not None for role in ("spot", "delivered"))
        unread_due = (choice.options.get("due_column") for choice in self.suggestions)
        instance.set_origin(
            Origin(
                is_from_tables=True,
                warnings=tuple(self.warnings(group)),
                unit=summary.size_unit(self.layout),
                length_unit=summary.length_unit(self.layout),
                date_column=self.layout.orders.titles.get("date")
                if options.period == "day"
                else None,
                has_class_rules=self.classes.has_rules,
                classes=frozenset(filter(None, map(self.classes.name, self.classes.seen))),
                consignment_price=self.consignments if orders.consignee else None,
                oversize=self.why_oversize(found) if found else None,
                quotes=self.market.quotes if has_dated_table else None,
                demand_scale=options.scale_demand,
                unread_due_column=next(filter(None, unread_due), None),
                order_names=dict(zip(names, identifiers, strict=False)),
                order_rows=dict(zip(names, rows, strict=True)),
            )
        )
        carriers = by_period(orders.carrier) if orders.carrier else []
        products = by_period(orders.product) if orders.product else []
        return History(
            instance, rows, options.period, identifiers, carriers=carriers, products=products
        )

    def scenario(
        self, orders: Orders, start: date, members: list[int], quantity: Sequence[int]
    ) -> Scenario:
        """The period from `start` on, with the orders at these positions."""
        name = period_name(start, self.options.period)
        content = orders.scenario_fields(members, quantity, self.classes) | {
            "name": name if orders.is_dated else None,
            "spot": self.market.spot_on(start),
            "delivered": self.market.delivered.get(start, {}),
        }
        return validate(Scenario, content, f"{orders.source}, {name}")

    def _unserved_cost(self) -> float | None:
        """It is given for the rate card's unit, which need not be the instance's."""
        cost = self.options.unserved_cost
        size = self.layout.size
        return None if cost is None else cost / float(size.factor(size.limit.unit) or 1)


def _in_order(parts: list[str]) -> list[tuple[int, str]]:
    return [(WEEKDAYS.index(part) if part in WEEKDAYS else len(WEEKDAYS), part) for part in parts]
