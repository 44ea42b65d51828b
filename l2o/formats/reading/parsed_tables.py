"""A planner's tables, read once: the rate card, and the orders as the items that they become."""

from __future__ import annotations

from datetime import date
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, table_option
from l2o.core.model.instance import Apart
from l2o.core.model.shapes import Crushing
from l2o.formats.edits import for_open_orders
from l2o.formats.files.access import OnNote, silent
from l2o.formats.further_tariffs import OF_THE_FIRST, tariff_tables
from l2o.formats.layout.layout import Layout, ReadingNeeds
from l2o.formats.mapping import CARD_ROLES, NONE, TABLES, TableMapping
from l2o.formats.options import TableOptions, checked_options
from l2o.formats.orders.addresses import UnusedColumn
from l2o.formats.orders.checks import question_merged_cells
from l2o.formats.orders.classes import TableClasses
from l2o.formats.orders.further_lines import fill_further_lines
from l2o.formats.orders.items import as_consignments, as_items
from l2o.formats.orders.lines import Orders
from l2o.formats.orders.oversize import VehicleLimits
from l2o.formats.orders.pieces import to_pieces
from l2o.formats.orders.reading import read_orders
from l2o.formats.orders.row_filter import DateRange
from l2o.formats.orders.shapes import crushing_rule
from l2o.formats.orders.shipped import shipped, shipping_columns
from l2o.formats.questions import Choice, OpenQuestionsError, Question
from l2o.formats.rates.card import NoCostError, RateCard, read_rates
from l2o.formats.rates.dated import read_delivered, read_spot
from l2o.formats.rates.lane_rates import LanePrices
from l2o.formats.rates.market import VehicleMarket
from l2o.formats.rates.trips import Trips
from l2o.formats.rates.validity import NoPriceError, PriceDate, day_of_prices
from l2o.formats.reading import summary
from l2o.formats.reading.mapped_tables import MappedTables
from l2o.formats.reading.open_questions import still_open
from l2o.formats.reading.summary import length_unit
from l2o.formats.sheets.several_files import expanded
from l2o.formats.sheets.sources import Sources
from l2o.formats.sheets.table import Table
from l2o.formats.tariffs.overflow import with_tariff_prices
from l2o.formats.tariffs.quotes import TariffQuotes
from l2o.formats.tariffs.tariff import Consignments, Tariff

# The guesser takes a tenth of a short command to import, and an instance file has no use for it.
if TYPE_CHECKING:
    from l2o.formats.guessing.proposal import Proposal

MOST_ROUNDS = 5
# Whatever a saved mapping says, its loads go by their sums and its prices by the tariffs.
_IN_AN_AUDIT = {"loading": "sums", "overflow_column": NONE}


def _require_orders_and_prices(sources: dict[str, Any]) -> None:
    orders, rates, tariff = map(table_option, ("orders", "rates", "tariff"))
    if sources["orders"] is None:
        raise InputError(
            "The orders table is missing.", Remedy("Give both {} and {}.", orders, rates)
        )
    if sources["rates"] is not None:
        return
    if sources["lane_rates"] is not None:
        raise InputError(
            "The rates table is missing, and the lane rates need each vehicle's name and capacity.",
            Remedy("Give those as {}. If the lane sheet has capacities, give that.", rates),
        )
    if any(sources[role] is not None for role in ("spot", "delivered")):
        raise InputError("The rates table is missing.", Remedy("Give it as {}.", rates))
    if not tariff_tables(sources["tariff"]):
        raise InputError(
            "The rates table is missing.",
            Remedy("Give both {} and {}.", orders, rates),
            Remedy("If all orders go by a carrier's tariff, give that as {}.", tariff),
        )


class ParsedTables:
    """What every history of these tables is made from.

    Attributes:
        proposal: The guesses that complete what the user has stated.
        mapping: By table, all that the readers followed.
        layout: The orders' and the rate card's columns, by their roles.
        card: The rate card. Its vehicles' `accepts` are still as the user listed them.
        market: The vehicles that can be had on each date, with all their prices.
        orders: An entry for each item.
        consignments: What the tariff charges for several orders of one consignee.
        shipped: For an audit, an entry for each consignment.
        quotes: For an audit, the tariffs' services for each of those.
        questions: What is open, and could change the answer.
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
        """An error asks all open questions at once, which takes up to so many more `rounds`.

        A question that has a usual reading raises none. It is for `Tables` to stop at it.
        """
        from l2o.formats.guessing.roles import in_one_workbook

        sources = {name: sources.get(name) for name in TABLES}
        sources = in_one_workbook(sources, options, needs_card=not needs.is_audit)
        _require_orders_and_prices(sources)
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
        others += tariff_tables(sources["tariff"]).values()
        self.options = options
        self.needs = needs
        self.sources = sources | {"orders": expanded(sources["orders"], others)}
        self.on_note = note
        self._rounds = rounds
        self._unused: list[UnusedColumn] = []
        self.notes: list[str] = []
        self.questions: list[Question] = []
        try:
            self._read()
        except OpenQuestionsError as error:
            further = self._further_questions(error.questions[0]) if rounds else []
            raise OpenQuestionsError(*still_open([*error.questions, *further], options)) from None
        self.questions = still_open(self.questions, options)

    def _further_questions(self, question: Question) -> list[Question]:
        """The questions that would follow if the user gave the likeliest answer to this one."""
        if not question.choices:
            return []
        try:
            options = self.options.changed(question.choices[0].options)
            found = ParsedTables(
                self.sources, options, self.needs, silent, self._rounds - 1
            ).questions
        except OpenQuestionsError as error:
            found = list(error.questions)
        except InputError:  # it may be caused by the answer that was assumed
            found = []
        is_wanted = not self.options.accept_guesses
        return [each for each in found if (each.stops and is_wanted) or not each.kept]

    def _read(self) -> None:
        from l2o.formats.guessing.load_spaces import load_space_questions, unplaced_notes
        from l2o.formats.guessing.proposal import Proposal

        options = self.options
        self.consignments = Consignments()
        read_as = options.model_copy(update=_IN_AN_AUDIT) if self.needs.is_audit else options
        sources = Sources(self.sources, read_as, self.note)
        self.proposal = Proposal(sources, self.needs)
        mapped = self.mapped = MappedTables(sources, self.proposal.mapping, self.needs)
        del sources  # so that a file's text is freed once its rows are loaded
        self.layout = self._loaded(self.proposal, mapped)
        self.classes = TableClasses(self.layout.classes, options.apart)
        try:
            self._read_prices()
        except NoCostError:
            raise self.proposal.no_cost() from None
        dates = DateRange(
            options.start or date.min, options.end or date.max, options.weekday, self.needs.before
        )
        self.orders = self._orders(self.proposal, mapped, self.layout, dates)
        self._note_unknown_classes()
        self.questions += self.market.questions(bool(self.orders.overflow), self.note)
        self.market.note_dates_without_orders(self.orders.listed_dates, self.note)
        for vehicle in self.market.vehicles:
            self.classes.accepts(vehicle.accepts)  # this finds the classes that are in question
        self.questions += self.classes.questions()
        has_sides = self.proposal.detected.shapes.has_piece_sides
        self.unplaced_notes: list[str] = []
        if self.layout.has_card and not self.needs.is_audit:
            self.questions += load_space_questions(has_sides, self.layout, self.card, options)
            self.unplaced_notes = unplaced_notes(self.proposal.detected.shapes, options)
        for text in self.unplaced_notes:  # a schedule and a dispatch show only these notes
            self.note(text)
        self.questions += self._questions_about(mapped.others)
        for tariff in mapped.tariffs:
            self.questions += map(tariff.name.question, self._questions_about(tariff.tables))
        self.questions += self.proposal.questions
        self.mapping: dict[str, TableMapping] = self.proposal.mapping

    def _questions_about(self, tables: list[Table]) -> list[Question]:
        from l2o.formats.guessing.review import status_questions

        statuses = list(status_questions(self.proposal, tables, are_open_orders=False))
        return statuses + [question for table in tables for question in table.questions]

    def _loaded(self, proposal: Proposal, mapped: MappedTables) -> Layout:
        from l2o.formats.guessing.load_spaces import claim_unread_sides
        from l2o.formats.guessing.review import load_orders

        if self.needs.is_audit:
            from l2o.formats.guessing.shipping import possible_addresses

            self._unused = possible_addresses(proposal.orders)
        for each in self._unused:
            mapped.orders.claim(each.field, mapped.orders.columns[each.column.index])
        claim_unread_sides(proposal.detected.shapes, mapped.orders, self.options)
        load_orders(proposal, mapped.orders, self.needs.may_be_empty)
        layout = mapped.binding.layout()
        question_merged_cells(layout)
        return layout

    def _read_prices(self) -> None:
        options = self.options
        layout = self.layout
        mapped = self.mapped
        day = PriceDate(partial(day_of_prices, layout, mapped.terms, options, self.needs))
        self._price_date = day
        self.card = RateCard([], {}, {})
        if layout.has_card:
            self.card = read_rates(layout, options, mapped.spot is not None, day, self.note)
        # An audit reads them for each date's own prices.
        self._tariffs = [] if self.needs.is_audit else self._valid_tariffs(day)
        given = [name for name in OF_THE_FIRST if getattr(options, name)]
        if given and len(mapped.tariffs) > 1:
            first = mapped.tariffs[0].tables[0].source
            self.note(f"{table_option(given[0])} holds for the first tariff, which is {first}.")
        lanes = LanePrices()
        if mapped.lanes:
            vehicles = [*self.card.kinds, *sorted(self.card.lapsed)]
            lanes = mapped.lanes.read(layout.lanes, vehicles, day)
        if options.prices_on or not self.needs.is_priced_by_date:
            day.note_lapsed_rows(self.note)
        if not (options.prices_on or self.needs.is_priced_by_date):
            day.question_early_changes(self.note)
        trips = Trips(layout, self.card, self.classes, lanes)
        if lanes.origins:
            self.classes.origins_of = cache(trips.origins)
            self.note(f"{lanes.source}: lanes that start in different places share no vehicle.")
        self.market = VehicleMarket(trips, options.carbon_price)
        if mapped.spot:
            self.market.spot = read_spot(mapped.spot, self.card, options, self.note)
        if mapped.delivered:
            self.market.delivered = read_delivered(
                mapped.delivered, self.card, layout.size, self.note
            )
        if layout.has_card:
            self.on_note(f"{layout.rates.source}: {summary.card_columns_used(layout)}.")

    def _valid_tariffs(self, day: PriceDate) -> list[Tariff]:
        """One whose prices do not hold on the date is left out, as long as another's do."""
        found = []
        lapsed = []
        for tables in self.mapped.tariffs:
            try:
                found.append(tables.tariff(self.layout, day))
            except NoPriceError as error:
                lapsed.append(error)
        if lapsed and not found:
            raise lapsed[0]
        return found

    def _note_unknown_classes(self) -> None:
        named: list[str] = []
        # A lane sheet lists many lanes that no order has, and those are no misspellings.
        if not self.layout.contract_lanes:
            named += [name for vehicle in self.market.vehicles for name in vehicle.accepts or ()]
        named += [name for tariff in self.mapped.tariffs for name in tariff.classes]
        self.classes.note_unknown(named, self.note)

    @property
    def suggestions(self) -> list[Choice]:
        """Uses for unused columns that could save money."""
        return self.proposal.detected.orders.suggestions

    def note(self, text: str) -> None:
        """Tell the user, and keep it for the report."""
        self.notes.append(text)
        self.on_note(text)

    def _orders(
        self, proposal: Proposal, mapped: MappedTables, layout: Layout, dates: DateRange | None
    ) -> Orders:
        """`dates` is None for orders that are known ahead."""
        from l2o.formats.guessing.common_sense import doubts
        from l2o.formats.guessing.handling_notes import note_questions
        from l2o.formats.guessing.load_spaces import usable_share_questions
        from l2o.formats.guessing.quantities import order_totals_question
        from l2o.formats.guessing.review import status_questions

        options = self.options
        self.on_note(f"{layout.orders.source}: {summary.columns_used(layout)}.")
        unmatched = mapped.products and mapped.products.finding()
        try:
            orders = read_orders(layout, options, self.classes, dates, self.note)
        except InputError as error:
            if isinstance(error, OpenQuestionsError):
                raise
            self._ask_about_cause(error, proposal)
            if not unmatched:
                raise
            raise InputError(
                f"{unmatched}\n{error.message.finding}", *error.message.remedies
            ) from None
        if unmatched:
            self.note(unmatched)
        if not options.per_order:
            self.questions += filter(None, [order_totals_question(layout, orders)])
        to_pieces(orders, layout)
        are_open = self.needs.may_be_empty
        self.questions += status_questions(proposal, [layout.orders], are_open)
        self.questions += [*layout.orders.questions, *doubts(layout, self.card, orders)]
        if layout.has_card and not self.needs.is_audit:
            shapes = proposal.detected.shapes
            self.questions += note_questions(layout.orders, orders)
            self.questions += usable_share_questions(shapes, layout, self.card, orders, options)
        columns = shipping_columns(orders, layout, self._unused) if self.needs.is_audit else None
        layout.orders.cells.clear()  # the text of a million rows outweighs their numbers
        if columns:
            fill_further_lines(orders)
            self.classes.seen.update(orders.tags or ())
            orders.withdraw_cancelled()
            self.shipped = shipped(orders, columns, layout, self.classes, self.note)
            self.quotes = TariffQuotes(
                self.shipped, mapped.tariffs, layout, self.classes, options, self.note
            )
            self.questions += self.shipped.questions
            return orders
        if not layout.has_card:
            orders = as_consignments(orders, self.classes, self.note)
            options = options.model_copy(update={"keep_together": False, "split_oversize": False})
        orders = as_items(orders, layout, options, self.market.vehicles, self.classes, self.note)
        if self._tariffs:
            orders = with_tariff_prices(
                orders, self._tariffs, layout, self.classes, self.note, self.consignments
            )
        elif orders.consignee:
            raise InputError(
                f"{table_option('consignee_column')} joins orders for a tariff, and there is none.",
                Remedy("Give {} too.", table_option("tariff")),
            )
        orders.withdraw_cancelled()
        return orders

    def _ask_about_cause(self, error: InputError, proposal: Proposal) -> None:
        """A column with bad cells may be the wrong one, if its choice is still in question."""
        titles = [title for title in proposal.orders.header if f"column '{title}'" in str(error)]
        for question in still_open(proposal.orders.questions, self.options):
            keys = (key for choice in question.others for key in choice.options)
            offers_another = any(key.endswith("_column") for key in keys)
            if offers_another and any(f"'{title}'" in question.finding for title in titles):
                said = error.message
                finding = Message(f"{said.finding}\n{question.message.finding}", *said.remedies)
                raise OpenQuestionsError(Question(finding, question.others)) from None

    def require_due_column(self) -> None:
        """Raise the usual error about a missing column, if the due dates are not in the orders."""
        if title := self.proposal.absent_due_column:
            self.layout.orders.column(title, table_option("due_column"))

    def _more_orders(self, source: Any, options: TableOptions | None = None) -> Orders:
        """Another table of orders, against the same limits and in the same units."""
        from l2o.formats.guessing.proposal import Proposal

        if options is None:
            options = checked_options(
                for_open_orders(self.options.model_dump(exclude_defaults=True))
            )
        card = {role: t for role, t in self.layout.rates.titles.items() if role in CARD_ROLES}
        card = {role: t for role, t in card.items() if t in self.layout.rates.all_titles}
        options = options.model_copy(
            update={
                "rates_columns": options.rates_columns | card,
                "class_columns": self.layout.classes,
            }
        )
        sources = Sources(self.sources | {"orders": expanded(source)}, options, self.note)
        proposal = Proposal(sources, self.needs)
        mapped = MappedTables(sources, proposal.mapping, self.needs)
        layout = self._loaded(proposal, mapped)
        if title := proposal.absent_due_column:
            layout.orders.column(title, table_option("due_column"))
        layout.require_like(self.layout)
        orders = self._orders(proposal, mapped, layout, None)
        self.questions = still_open([*self.questions, *proposal.questions], self.options)
        return orders

    @cached_property
    def apart(self) -> Apart:
        """Ask only once all orders, and so all classes, have been read."""
        return self.classes.apart()

    @property
    def crushing(self) -> Crushing | None:
        return crushing_rule(self.layout, self.market.vehicles, self.options.crush_ratio)

    @cached_property
    def oversize(self) -> set[int]:
        """The positions of the orders that fit no vehicle, and cannot be sent by tariff."""
        prices = self.orders.overflow
        found = self._vehicle_limits().oversize_orders()
        return {at for at in found if not prices or prices[at] is None}

    def why_oversize(self, positions: list[int]) -> Message:
        """For some of `oversize`."""
        return self._vehicle_limits().explained(positions, length_unit(self.layout))

    def _vehicle_limits(self) -> VehicleLimits:
        return VehicleLimits(self.orders, self.market.vehicles, self.classes)
