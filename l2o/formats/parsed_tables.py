"""A planner's tables, read once: the rate card, and the orders as the items that they become."""

from collections.abc import Mapping
from datetime import date, timedelta
from functools import cached_property
from typing import Any, TypeVar

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Message, Remedy, table_option
from l2o.core.model.dimensions import BY_SIZE, Dimension, by_name
from l2o.core.model.emissions import with_carbon_in_price
from l2o.core.model.instance import Apart, Offer, Spot
from l2o.core.model.numbers import Number
from l2o.formats import reading_summary
from l2o.formats.cells.columns import plain
from l2o.formats.cells.units import Kind
from l2o.formats.files.access import OnNote, silent
from l2o.formats.files.several import expanded
from l2o.formats.layout.reading import Layout, ReadingNeeds, lay_out
from l2o.formats.options import TableOptions, checked_options, merged
from l2o.formats.orders import oversize
from l2o.formats.orders.classes import TableClasses
from l2o.formats.orders.lines import Orders, read_orders
from l2o.formats.orders.row_choice import Dates
from l2o.formats.orders.whole_orders import kept_together
from l2o.formats.questions import OpenQuestionsError, Question, Stakes, gravest_first
from l2o.formats.rates.card import read_rates
from l2o.formats.rates.dated import read_delivered, read_spot
from l2o.formats.rates.lane_rates import LanePrices
from l2o.formats.rates.trips import Trips
from l2o.formats.rates.validity import PriceDate
from l2o.formats.side_tables import SideTables
from l2o.formats.tariffs.consignments import Consignments
from l2o.formats.tariffs.overflow import priced
from l2o.formats.workbook_roles import ROLES, in_one_workbook

Vehicle = TypeVar("Vehicle", bound=Spot)
MOST_ROUNDS = 5


class ParsedTables:
    """What every history of these tables is made from.

    Attributes:
        layout: Which column is which.
        card: The rate card. Its vehicles' `accepts` are still as the user listed them.
        orders: An entry for each item.
        consignments: What the tariff charges for several orders of one consignee.
        doubts: Readings that are not sure, and could change the booking.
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
        self.sources = sources | {"orders": expanded(sources["orders"], others)}
        self.say = note
        self._rounds = rounds
        self.notes: list[str] = []
        self.questions: list[Question] = []
        try:
            self._read(needs)
        except OpenQuestionsError as error:
            further = self._further_questions(error.questions[0], needs) if rounds else []
            raise OpenQuestionsError(*error.questions, *further) from None
        self._require_settled()

    @property
    def doubts(self) -> list[Question]:
        return self.questions

    def _further_questions(self, question: Question, needs: ReadingNeeds) -> list[Question]:
        """Those that would come up next, had the user given the likeliest answer to this one."""
        if not question.choices:
            return []
        given = merged(self.options.model_dump(exclude_unset=True), question.choices[0].options)
        try:
            options = checked_options(given | {"strict": False})
            found = ParsedTables(self.sources, options, needs, silent, self._rounds - 1).questions
        except OpenQuestionsError as error:
            found = list(error.questions)
        except InputError:  # it may be owed to the answer that was assumed
            found = []
        return [each for each in found if each.finding != question.finding]

    def _require_settled(self) -> None:
        self.questions = gravest_first(self.questions)
        if self.options.strict and self.questions:
            raise OpenQuestionsError(*self.questions)

    def _read(self, needs: ReadingNeeds) -> None:
        options = self.options
        sources = self.sources
        spot = sources.get("spot")
        delivered = sources.get("delivered")
        self.needs = needs
        self.consignments = Consignments()
        self._sides = sides = SideTables(sources, options, self.note)
        self.layout = self._laid_out(sources["orders"], options)
        self._require_ignored_columns()
        self._price_date = day = PriceDate(self._day_of_prices)
        self.card = read_rates(self.layout, options, spot is not None, day, self.note)
        self._tariff = sides.tariff and sides.tariff.tariff(self.layout, day)
        lanes = LanePrices()
        if sides.lanes:
            vehicles = [*self.card.kinds, *sorted(self.card.lapsed)]
            lanes = sides.lanes.read(self.layout.lanes, vehicles, day)
        if options.prices_on or not needs.is_priced_by_date:
            day.note_lapsed_rows(self.note)
        if not (options.prices_on or needs.is_priced_by_date):
            day.question_early_changes(self.note)
        self.questions += [question for table in sides.tables for question in table.questions]
        self._spot = {}
        if spot is not None:
            self._spot = read_spot(spot, self.card, options, self.note, self.questions)
        self._delivered = {}
        if delivered is not None:
            size = self.layout.size
            self._delivered = read_delivered(delivered, self.card, size, options, self.note)
        self.say(f"{self.layout.rates.source}: {reading_summary.card_columns_used(self.layout)}.")
        self.classes = TableClasses(self.layout.classes, options.apart)
        dates = Dates(
            options.start or date.min, options.end or date.max, options.weekday, needs.before
        )
        self.orders = self._orders(self.layout, options, dates)
        listed = [name for vehicle in self._vehicles for name in vehicle.accepts or ()]
        priced = sides.tariff.classes if sides.tariff else ()
        # A lane sheet lists many lanes that no order has, and so its rules are no misspellings.
        if self.layout.contract_lanes:
            listed = []
        self.classes.note_unknown([*listed, *priced], self.note)
        self._trips = Trips(self.layout, self.card, self.classes, lanes)
        self.questions += self._trips.questions() + self._carbon_doubts()
        self._note_dates_without_orders()
        for vehicle in self._vehicles:
            self.classes.accepts(vehicle.accepts)
        self.questions += self.classes.questions()

    def _day_of_prices(self) -> date:
        """The first date that is booked for. By default that follows the last order."""
        if day := self.options.prices_on or self.needs.prices_of or self.needs.before:
            return day
        table = self.layout.orders
        dates = list(filter(None, table.dates())) if "date" in table.place_of else []
        if not dates:
            raise InputError(
                "Some prices hold only between dates, and the orders have none.",
                Remedy("Name one with {}.", table_option("prices_on")),
            )
        last = min(self.layout.exported_on or max(dates), self.options.end or date.max)
        if not self.needs.dates or last == date.max:
            return last
        following = last + timedelta(1)
        if not self.needs.is_priced_by_date:
            return following
        # Each date gets its own prices later, so any date that has some will do.
        terms = [self.layout.terms, *self._sides.terms]
        possible = (following, last, min(dates))
        return next((day for day in possible if all(t.has_price_on(day) for t in terms)), following)

    def _carbon_doubts(self) -> list[Question]:
        card = self.card
        has_km = {name for name, rates in card.by_km.items() if rates.co2}
        lacking = [n for n, kind in card.kinds.items() if kind.co2 is None and n not in has_km]
        price = self.options.carbon_price
        if price and len(lacking) == len(card.kinds):
            raise InputError(
                f"{table_option('carbon_price')} needs your own factors. Give "
                f"{self.layout.rates.source} a column co2 (kg a trip), or co2 per km and a "
                "distance."
            )
        if len(lacking) == len(card.kinds):
            return []
        if self.orders.overflow:
            self.note("The CO2 of overflow is not counted, since no factor is given for it.")
        source = self.layout.rates.source
        findings = [f"{source}: '{name}' has no CO2, so it counts as none." for name in lacking[:1]]
        return [Question(f"{finding} Give it.", [], stakes=Stakes.PRICES) for finding in findings]

    def _require_ignored_columns(self) -> None:
        tables = [self.layout.orders, self.layout.rates, *self._sides.tables]
        titles = [title for table in tables for title in table.all_titles]
        titles += self._sides.products.titles if self._sides.products else []
        is_elsewhere = any(self.sources.get(role) is not None for role in ("spot", "delivered"))
        for title in self.options.ignore_columns:
            if plain(title) not in map(plain, titles) and not is_elsewhere:
                raise InputError(
                    f"{table_option('ignore_columns')}: no table has a column '{title}'. "
                    f"{suggest(title, titles)}"
                )

    def note(self, text: str) -> None:
        """Say it, and keep it for the report."""
        self.notes.append(text)
        self.say(text)

    def _note_dates_without_orders(self) -> None:
        listed = self.orders.listed_dates
        last = max(listed)
        for role, dates in (("spot", self._spot), ("delivered", self._delivered)):
            if unmatched := sorted(day for day in dates.keys() - listed if day < last):
                self.note(
                    f"The {role} table has {len(unmatched)} dates without orders, from "
                    f"{unmatched[0]} on."
                )

    def _laid_out(self, orders: Any, options: TableOptions) -> Layout:
        layout = lay_out(orders, self.sources["rates"], options, self.needs, self._sides, self.note)
        table = layout.orders
        roles = ["size", "weight", "overflow", *(limit.amount_field for limit in layout.limits)]
        for role in roles:
            if role in table.place_of and (merged := table.merged_rows(role)):
                finding = (
                    f"{table.place(role)}: the cell is merged with the one above in "
                    f"{table.listed(merged)}, so each of them counts that {role} again. If it is "
                    "for all those rows together, keep only the first of them."
                )
                table.add_question(finding)
        return layout

    def _orders(self, layout: Layout, options: TableOptions, dates: Dates | None) -> Orders:
        self.say(f"{layout.orders.source}: {reading_summary.columns_used(layout)}.")
        unmatched = self._sides.products and self._sides.products.finding()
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
        if options.keep_together:
            orders = kept_together(orders, self.classes, self.note)
        self.classes.seen.update(orders.tags or ())
        if options.split_oversize:
            vehicles = oversize.Vehicles(orders, self._vehicles, self.classes)
            if found := vehicles.oversize_orders():
                self.note(
                    f"{oversize.described(orders, found)}, and split into full loads and a rest."
                )
                orders = vehicles.split(found, _in_pallets(layout))
        for limit in (limit for limit in layout.limits if limit.pair is None):
            orders.amounts[limit.name] = [1] * len(orders.row)
            place = layout.rates.place(limit.limit_field)
            if options.keep_together:
                self.note(f"{place}: each order counts as one.")
            else:
                remedy = Remedy(
                    "To count orders, use {}.",
                    table_option("keep_together", True),
                    label="Count whole orders",
                )
                self.note(Message(f"{place}: each piece counts as one.", remedy))
        if self._tariff:
            orders = priced(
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
        settled = self.layout.settled_options()
        changes = {"sheet": None, "rates_columns": settled["rates_columns"]} | changes
        options = self.options.model_copy(update=changes | {"class_columns": self.layout.classes})
        layout = self._laid_out(source, options)
        layout.rates.questions.clear()  # they have been raised with the history
        ours = self.layout.pairs
        for name, pair in layout.pairs.items():
            if name in ours and pair.factor(pair.limit.unit) != ours[name].factor(
                ours[name].limit.unit
            ):
                raise InputError(
                    f"{layout.orders.source}: {pair.amount.title} is not in the unit of the "
                    "history's orders. Export both alike."
                )
        names = [{limit.name for limit in each.limits} for each in (self.layout, layout)]
        if differing := names[0] ^ names[1]:
            raise InputError(
                f"{layout.orders.source}: only one of it and the history's orders has a column "
                f"for {min(differing)}. Export both alike."
            )
        orders = self._orders(layout, options, None)
        self._require_settled()
        return orders

    @cached_property
    def _vehicles(self) -> list[Spot]:
        """Every kind that can be had on some day."""
        dated = (kind for market in self._spot.values() for kind in market.values())
        kinds = (*self.card.offers, *self.card.spot.values(), *dated)
        return list({kind.name: kind for kind in kinds if kind.count != 0}.values())

    @cached_property
    def oversize(self) -> set[int]:
        """The positions of the orders that fit no vehicle, and cannot go as overflow."""
        prices = self.orders.overflow
        found = oversize.Vehicles(self.orders, self._vehicles, self.classes).oversize_orders()
        return {at for at in found if not prices or prices[at] is None}

    def has_spot_quote(self, day: date) -> bool:
        return day in self._spot

    # The instance's parts. They are asked for once all orders, and so all classes, have been read.

    @cached_property
    def offers(self) -> list[Offer]:
        return list(map(self._with_classes, self.card.offers))

    @cached_property
    def apart(self) -> Apart:
        return self.classes.apart()

    def spot_on(self, day: date) -> list[Spot]:
        quoted = {name: self._with_classes(kind) for name, kind in self._spot.get(day, {}).items()}
        return list((self._usual_spot | quoted).values())

    def delivered_on(self, day: date) -> dict[str, list[Number]]:
        return self._delivered.get(day, {})

    @cached_property
    def _usual_spot(self) -> dict[str, Spot]:
        return {name: self._with_classes(kind) for name, kind in self.card.spot.items()}

    def _with_classes(self, vehicle: Vehicle) -> Vehicle:
        if vehicle.accepts is not None:
            vehicle = vehicle.model_copy(update={"accepts": self.classes.accepts(vehicle.accepts)})
        vehicle = self._trips.priced(vehicle)
        price = self.options.carbon_price
        return with_carbon_in_price(vehicle, price) if price else vehicle


def first_questions(
    sources: Mapping[str, Any], options: TableOptions, needs: ReadingNeeds
) -> list[Question]:
    """Those about the columns of the orders and the rate card, mostly from their first rows."""
    others = [sources.get(role) for role in ROLES if role != "orders"]
    orders = expanded(sources["orders"], others)
    try:
        sides = SideTables(sources, options, silent)
        return lay_out(orders, sources["rates"], options, needs, sides, silent, False).questions
    except OpenQuestionsError as error:
        return list(error.questions)


def _in_pallets(layout: Layout) -> Dimension | None:
    if layout.size.amount.kind == Kind.PALLETS:
        return BY_SIZE
    pallets = (
        each for each in layout.limits if each.pair and each.pair.amount.kind == Kind.PALLETS
    )
    return next((by_name(each.name) for each in pallets), None)
