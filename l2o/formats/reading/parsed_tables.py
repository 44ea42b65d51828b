"""A planner's tables, read once: the rate card, and the orders as the items that they become."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property, partial
from typing import Any

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Remedy, table_option
from l2o.core.model.instance import Apart
from l2o.formats.cells.columns import plain
from l2o.formats.files.access import OnNote, silent
from l2o.formats.layout.detection import detect_layout
from l2o.formats.layout.reading import Layout, ReadingNeeds
from l2o.formats.options import TableOptions, checked_options, merged
from l2o.formats.orders import oversize
from l2o.formats.orders.checks import question_merged_cells
from l2o.formats.orders.classes import TableClasses
from l2o.formats.orders.items import as_items
from l2o.formats.orders.lines import Orders
from l2o.formats.orders.reading import read_orders
from l2o.formats.orders.row_filter import DateRange
from l2o.formats.questions import OpenQuestionsError, Question, most_serious_first
from l2o.formats.rates.card import read_rates
from l2o.formats.rates.dated import read_delivered, read_spot
from l2o.formats.rates.lane_rates import LanePrices
from l2o.formats.rates.market import VehicleMarket
from l2o.formats.rates.trips import Trips
from l2o.formats.rates.validity import PriceDate, day_of_prices
from l2o.formats.reading import summary
from l2o.formats.reading.roles import ROLES, in_one_workbook
from l2o.formats.reading.side_tables import SideTables
from l2o.formats.sheets.several_files import expanded
from l2o.formats.tariffs.overflow import with_tariff_prices
from l2o.formats.tariffs.tariff import Consignments

MOST_ROUNDS = 5


class ParsedTables:
    """What every history of these tables is made from.

    Attributes:
        layout: Which column is which.
        card: The rate card. Its vehicles' `accepts` are still as the user listed them.
        market: The vehicles that can be had on each date, with all their prices.
        orders: An entry for each item.
        consignments: What the tariff charges for several orders of one consignee.
        questions: The guesses that could change the booking.
        notes: All that was assumed or left out.
    """

    def __init__(
        self,
        sources: dict[str, Any],
        options: TableOptions,
        needs: ReadingNeeds,
        note: OnNote,
        rounds: int = MOST_ROUNDS,
    ) -> None:
        """An error asks all open questions at once, which takes up to so many more `rounds`."""
        sources = in_one_workbook(sources, options)
        for role in ("orders", "rates"):
            if sources.get(role) is None:
                raise InputError(
                    f"The {role} table is missing.",
                    Remedy("Give both {} and {}.", table_option("orders"), table_option("rates")),
                )
        spot = sources.get("spot")
        delivered = sources.get("delivered")
        if options.period != "day" and (spot is not None or delivered is not None):
            raise InputError(
                "Spot prices and delivered capacity by date need a scenario to be a day.",
                Remedy(
                    "Remove {}, or {} and {}.", *map(table_option, ("period", "spot", "delivered"))
                ),
            )
        others = [source for role, source in sources.items() if role != "orders"]
        self.options = options
        self.needs = needs
        self.sources = sources | {"orders": expanded(sources["orders"], others)}
        self.on_note = note
        self._rounds = rounds
        self.notes: list[str] = []
        self.questions: list[Question] = []
        try:
            self._read()
        except OpenQuestionsError as error:
            further = self._further_questions(error.questions[0]) if rounds else []
            raise OpenQuestionsError(*error.questions, *further) from None
        self._require_no_questions()

    def _further_questions(self, question: Question) -> list[Question]:
        """The questions that would follow if the user gave the likeliest answer to this one."""
        if not question.choices:
            return []
        given = merged(self.options.model_dump(exclude_unset=True), question.choices[0].options)
        try:
            options = checked_options(given | {"strict": False})
            found = ParsedTables(
                self.sources, options, self.needs, silent, self._rounds - 1
            ).questions
        except OpenQuestionsError as error:
            found = list(error.questions)
        except InputError:  # it may be caused by the answer that was assumed
            found = []
        return [each for each in found if each.finding != question.finding]

    def _require_no_questions(self) -> None:
        self.questions = most_serious_first(self.questions)
        if self.options.strict and self.questions:
            raise OpenQuestionsError(*self.questions)

    def _read(self) -> None:
        options = self.options
        self.consignments = Consignments()
        self._side_tables = SideTables(self.sources, options, self.note)
        self.layout = self._detect_layout(self.sources["orders"], options)
        self._require_ignored_columns()
        self.classes = TableClasses(self.layout.classes, options.apart)
        self._read_prices()
        dates = DateRange(
            options.start or date.min, options.end or date.max, options.weekday, self.needs.before
        )
        self.orders = self._orders(self.layout, options, dates)
        self._note_unknown_classes()
        self.questions += self.market.questions(bool(self.orders.overflow), self.note)
        self.market.note_dates_without_orders(self.orders.listed_dates, self.note)
        for vehicle in self.market.vehicles:
            self.classes.accepts(vehicle.accepts)  # this finds the classes that are in question
        self.questions += self.classes.questions()

    def _read_prices(self) -> None:
        options = self.options
        layout = self.layout
        side_tables = self._side_tables
        spot = self.sources.get("spot")
        delivered = self.sources.get("delivered")
        day = PriceDate(partial(day_of_prices, layout, side_tables.terms, options, self.needs))
        self._price_date = day
        self.card = read_rates(layout, options, spot is not None, day, self.note)
        self._tariff = side_tables.tariff and side_tables.tariff.tariff(layout, day)
        lanes = LanePrices()
        if side_tables.lanes:
            vehicles = [*self.card.kinds, *sorted(self.card.lapsed)]
            lanes = side_tables.lanes.read(layout.lanes, vehicles, day)
        if options.prices_on or not self.needs.is_priced_by_date:
            day.note_lapsed_rows(self.note)
        if not (options.prices_on or self.needs.is_priced_by_date):
            day.question_early_changes(self.note)
        self.questions += [question for table in side_tables.tables for question in table.questions]
        self.market = VehicleMarket(
            Trips(layout, self.card, self.classes, lanes), options.carbon_price
        )
        if spot is not None:
            self.market.spot = read_spot(spot, self.card, options, self.note, self.questions)
        if delivered is not None:
            self.market.delivered = read_delivered(
                delivered, self.card, layout.size, options, self.note
            )
        self.on_note(f"{layout.rates.source}: {summary.card_columns_used(layout)}.")

    def _note_unknown_classes(self) -> None:
        named: list[str] = []
        # A lane sheet lists many lanes that no order has, and those are no misspellings.
        if not self.layout.contract_lanes:
            named += [name for vehicle in self.market.vehicles for name in vehicle.accepts or ()]
        if self._side_tables.tariff:
            named += self._side_tables.tariff.classes
        self.classes.note_unknown(named, self.note)

    def _require_ignored_columns(self) -> None:
        tables = [self.layout.orders, self.layout.rates, *self._side_tables.tables]
        titles = [title for table in tables for title in table.all_titles]
        titles += self._side_tables.products.titles if self._side_tables.products else []
        is_elsewhere = any(self.sources.get(role) is not None for role in ("spot", "delivered"))
        for title in self.options.ignore_columns:
            if plain(title) not in map(plain, titles) and not is_elsewhere:
                raise InputError(
                    f"{table_option('ignore_columns')}: no table has a column '{title}'. "
                    f"{suggest(title, titles)}"
                )

    def note(self, text: str) -> None:
        """Tell the user, and keep it for the report."""
        self.notes.append(text)
        self.on_note(text)

    def _detect_layout(self, orders: Any, options: TableOptions) -> Layout:
        layout = detect_layout(
            orders, self.sources["rates"], options, self.needs, self._side_tables, self.note
        )
        question_merged_cells(layout)
        return layout

    def _orders(self, layout: Layout, options: TableOptions, dates: DateRange | None) -> Orders:
        self.on_note(f"{layout.orders.source}: {summary.columns_used(layout)}.")
        unmatched = self._side_tables.products and self._side_tables.products.finding()
        try:
            orders = read_orders(layout, options, self.classes, dates, self.note)
        except InputError as error:
            if not unmatched or isinstance(error, OpenQuestionsError):
                raise
            raise InputError(
                f"{unmatched}\n{error.message.finding}", *error.message.remedies
            ) from None
        if unmatched:
            self.note(unmatched)
        self.questions += layout.questions
        layout.orders.cells.clear()  # the text of a million rows outweighs their numbers
        orders = as_items(orders, layout, options, self.market.vehicles, self.classes, self.note)
        if self._tariff:
            orders = with_tariff_prices(
                orders, self._tariff, layout, self.classes, self.note, self.consignments
            )
        elif orders.consignee:
            raise InputError(
                f"{table_option('consignee_column')} joins orders for a tariff, and there is none.",
                Remedy("Give {} too.", table_option("tariff")),
            )
        orders.withdraw_cancelled()
        return orders

    def read_more_orders(self, source: Any, **changes: Any) -> Orders:
        """Another table of orders, against the same limits and in the same units.

        `changes` are options for that table alone.
        """
        settled = self.layout.explicit_options()
        changes = {"sheet": None, "rates_columns": settled["rates_columns"]} | changes
        options = self.options.model_copy(update=changes | {"class_columns": self.layout.classes})
        layout = self._detect_layout(source, options)
        layout.rates.questions.clear()  # they have been raised with the history
        layout.require_due_column()
        layout.require_like(self.layout)
        orders = self._orders(layout, options, None)
        self._require_no_questions()
        return orders

    @cached_property
    def apart(self) -> Apart:
        """Ask only once all orders, and so all classes, have been read."""
        return self.classes.apart()

    @cached_property
    def oversize(self) -> set[int]:
        """The positions of the orders that fit no vehicle, and cannot be sent by tariff."""
        prices = self.orders.overflow
        found = oversize.VehicleLimits(
            self.orders, self.market.vehicles, self.classes
        ).oversize_orders()
        return {at for at in found if not prices or prices[at] is None}


def first_questions(
    sources: Mapping[str, Any], options: TableOptions, needs: ReadingNeeds
) -> list[Question]:
    """The questions about the columns of the orders and the rate card, from a sample of rows."""
    others = [sources.get(role) for role in ROLES if role != "orders"]
    orders = expanded(sources["orders"], others)
    try:
        side_tables = SideTables(sources, options, silent)
        return detect_layout(
            orders, sources["rates"], options, needs, side_tables, silent, False
        ).questions
    except OpenQuestionsError as error:
        return list(error.questions)
