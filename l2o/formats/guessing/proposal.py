"""A whole mapping for the tables, from what the user has stated and what the files show."""

from collections.abc import Iterator
from copy import copy
from typing import TYPE_CHECKING

from l2o.core.errors import suggest
from l2o.core.messages import table_option
from l2o.formats.cells import columns
from l2o.formats.cells.columns import plain
from l2o.formats.cells.dates import date_keys, year_in
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind
from l2o.formats.further_tariffs import TariffName
from l2o.formats.guessing import signs, words
from l2o.formats.guessing.card_conventions import offer_conventions
from l2o.formats.guessing.changes import (
    changed_prices,
    changed_unused_columns,
    lost_filters,
    unscaling,
)
from l2o.formats.guessing.column_questions import missing_column
from l2o.formats.guessing.common_sense import currency_question
from l2o.formats.guessing.conventions import let_conventions_hold
from l2o.formats.guessing.describing import describe_card, describe_orders
from l2o.formats.guessing.detection import SideTableNeeds, detect_columns
from l2o.formats.guessing.measures import DOOR, kind_of, measure_of
from l2o.formats.guessing.no_card import stand_in, without_card
from l2o.formats.guessing.opening import find_table
from l2o.formats.guessing.outside import Outside, sheets_read
from l2o.formats.guessing.price_tables import account_for_columns
from l2o.formats.guessing.products import ask_about_handling, guess_products, name_product_codes
from l2o.formats.guessing.rate_columns import is_extra_charge
from l2o.formats.guessing.subjects import is_not_of_the_goods
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.terms import TERMS
from l2o.formats.guessing.unread import require_stated_columns
from l2o.formats.guessing.unread_orders import UnreadOrders
from l2o.formats.guessing.unused import unused_column_questions
from l2o.formats.guessing.usual_names import guess_delivered, guess_spot, require_no_misspelling
from l2o.formats.layout.layout import ReadingNeeds
from l2o.formats.mapping import NONE, TARIFF, TableMapping, of_column
from l2o.formats.questions import Choice, OpenQuestionsError, Question
from l2o.formats.rates.card import ONE_PRICE_FOR_ALL
from l2o.formats.sheets.sources import Sources

# Most runs have neither table, and these are slow to import.
if TYPE_CHECKING:
    from l2o.formats.guessing.lanes import GuessedLanes
    from l2o.formats.guessing.tariffs.proposal import GuessedTariff


def _card(sources: Sources) -> GuessedTable:
    options = sources.options
    named = [*options.rates_columns.values(), *options.limits.values()]
    return find_table(sources, "rates", columns.RATES, named, words.ANY)


class Proposal:
    """It sees only the orders' first rows. `review` checks its guesses against all of them.

    Attributes:
        absent_due_column: A title that was named, and that these orders do not have.
    """

    def __init__(self, sources: Sources, needs: ReadingNeeds) -> None:
        if sources.has_card:
            self.card = _card(sources)
        else:
            sources.options = without_card(sources.options)
        options = sources.options
        named = [*options.order_titles, *options.limits]
        orders = self.orders = find_table(sources, "orders", columns.ORDERS, named, words.ANY)
        # A schedule's due dates may be in its known orders alone, which are read after the history.
        due = options.due_column if needs.is_priced_by_date else None
        is_absent = due and plain(due) not in {NONE, *map(plain, orders.header)}
        self.absent_due_column = due if is_absent else None
        if is_absent:
            options = options.model_copy(update={"due_column": None})
        self._others: dict[str, GuessedTable] = {}
        self._tariffs: dict[TariffName, GuessedTariff] = {}
        self._lanes: GuessedLanes | None = None
        side_needs = self._match_side_tables(sources)
        if not sources.has_card:
            made = stand_in(orders, options)
            sources.given["rates"] = made.table
            options = sources.options = made.options
            self.card = _card(sources)
        if (needs.is_audit or not sources.has_card) and not options.apart:
            options = options.model_copy(update={"apart": (NONE,)})  # no note of shared vehicles
        found = self.detected = detect_columns(orders, self.card, options, needs, side_needs)
        found.shapes.has_loads = sources.has_card and not needs.is_audit
        describe_orders(found)
        describe_card(found)
        size = found.pairs["size"]
        if self._lanes:
            names = [str(cell).strip() for c in self.card.with_role("name") for cell in c.filled]
            self._lanes.assign_prices(list(dict.fromkeys(names)))
        for name, tariff in self._tariffs.items():
            with name.in_errors():
                tariff.finish(found.pairs)
        if needs.is_audit:
            from l2o.formats.guessing.shipping import assign_shipping_columns, assign_transit

            for tariff in self._tariffs.values() if options.delivery_column else ():
                assign_transit(tariff.tables)
            assign_shipping_columns(orders, options)
        if "spot" in sources:
            self._others["spot"] = guess_spot(sources)
        if "delivered" in sources:
            self._others["delivered"] = guess_delivered(sources, has_unit=size.unit is not None)
        self._account_for_columns(sources)
        self._outside = self._account_for_the_rest(sources)

    def _match_side_tables(self, sources: Sources) -> SideTableNeeds:
        """Join the products to the orders, and find the columns that prices go by."""
        orders = self.orders
        if orders.has_rows:  # or else there is nothing to measure or to price
            if "products" in sources:
                self._others["products"] = guess_products(sources, orders)
            if "lane_rates" in sources:
                from l2o.formats.guessing.lanes import GuessedLanes

                self._lanes = GuessedLanes(sources, orders)
                self._others["lane_rates"] = self._lanes.table
            for name in sources.tariffs:
                from l2o.formats.guessing.tariffs.proposal import GuessedTariff

                with name.in_errors():
                    self._tariffs[name] = GuessedTariff(sources.of_tariff(name), orders)
        tariffs = self._tariffs.values()
        return SideTableNeeds(
            has_tariff=bool(tariffs),
            classes=[each for tariff in tariffs for each in tariff.classes],
            zones=[each for tariff in tariffs for each in tariff.zone_matches],
            lanes=self._lanes.zone_matches if self._lanes else [],
            has_distances=bool(self._lanes and "distance" in self._lanes.terms),
        )

    def _account_for_columns(self, sources: Sources) -> None:
        found, card, orders = self.detected, self.card, self.orders
        options = sources.options
        require_no_misspelling(card, {"capacity", *options.rates_columns})
        card.questions += unused_column_questions(orders, card, found.pairs["size"], options)
        account_for_columns(
            card, self._why_harmless_on_card, self._uses_on_card, orders.questions, options.period
        )
        limited = {pair.amount.kind or pair.limit.kind for pair in found.pairs.values()}
        if "max_weight" in card.place_of:
            limited.add(UnitKind.MASS)
        self.unread_orders = UnreadOrders(found.orders, found.pairs, limited, found.shapes)
        self.unread_orders.account(card.questions)
        if found.shapes.has_places and "products" in self._others:
            ask_about_handling(self._others["products"])
        if found.shapes.has_places:
            name_product_codes(orders)
        card.questions += offer_conventions(card, options)
        let_conventions_hold([orders, card])
        orders.watched += [each for each in found.possible_quantities if each not in orders.watched]
        for table in (orders, card, *self._others.values()):
            require_stated_columns(table)
            table.questions += [*lost_filters(table), *changed_unused_columns(table)]
            if table is not orders and (others := unscaling(table)):
                table.questions += changed_prices(table, others)
        titles = [title for table in self.tables for title in (*table.all_titles, *table.header)]
        for title in options.ignore_columns:
            if plain(title) not in map(plain, titles):
                absent = f"{table_option('ignore_columns')}: no table has a column '{title}'."
                sources.note(f"{absent} {suggest(title, titles)}")

    def _uses_on_card(self, column: Column) -> list[Choice]:
        is_limit = column.is_amount and column.says(words.LIMIT)
        amounts = [c for c in self.orders.free if is_limit and c.is_amount and not signs.is_code(c)]
        limits = [
            Choice(f"let it limit '{each.title}'", {"limits": {each.title: column.title}})
            for each in amounts
        ]
        if kind_of(column) == UnitKind.PALLETS and self.detected.shapes.has_piece_sides:
            limits.insert(
                0, Choice("count each piece as a pallet", {"limits": {"pieces": column.title}})
            )
        sides = [
            Choice(
                f"let '{column.title}' be the {side}", of_column("rates", column.title, role=side)
            )
            for side, hint in (("width", words.WIDTH), ("height", words.HEIGHT))
            if column.says(DOOR) and column.says(hint)
        ]
        return [*sides, *self.detected.rates.uses_for(column), *limits]

    def _why_harmless_on_card(self, column: Column) -> str | None:
        found = self.detected
        if reason := found.rates.why_harmless(column, found.has_weights):
            return reason
        if TERMS["co2_per_km"](column):
            return "gives CO2 by distance, and no table has distances"
        if not column.is_amount or signs.is_price(column):
            return None
        if column.says(words.VEHICLE_WEIGHT) and "max_weight" in self.card.place_of:
            return "is the vehicle's own weight, and the payload is given"
        kind = kind_of(column)
        if kind == UnitKind.LENGTH or any(
            map(column.says, (words.LENGTH, words.WIDTH, words.HEIGHT))
        ):
            is_door = found.shapes.has_places and column.says(DOOR)
            return None if is_door else "gives a side, and no volume is made from it"
        if kind == UnitKind.PALLETS and found.shapes.has_piece_sides:
            return None  # the pieces may be pallets
        for pair in found.pairs.values():
            if kind and kind == pair.limit.kind:
                is_same = not pair.limit.is_box and signs.is_same(measure_of(column), pair.limit)
                return f"says the same as {pair.limit.title}" if is_same else None
        if (
            column.name in columns.RATES["capacity"]
            and found.pairs["size"].limit.kind == UnitKind.MASS
        ):
            return "limits a size, and the orders give only their weight"
        amounts = [c for c in self.orders.free if c.is_amount and not is_not_of_the_goods(c)]
        kinds = set(map(kind_of, amounts))
        return (
            f"limits {kind}, which the orders do not give" if kind and kind not in kinds else None
        )

    def _account_for_the_rest(self, sources: Sources) -> dict[str, Outside]:
        mappings = self._of_columns()
        read = sheets_read(sources, mappings)
        dates = [c for column in self.orders.with_role("date") for c in column.sample]
        year = max(filter(None, map(year_in, set(date_keys(dates)))), default=None)
        views = {name.table: sources.of_tariff(name) for name in self._tariffs}
        found = {}
        for name, mapping in mappings.items():
            own, kind = (views[name], TARIFF) if name in views else (sources, name)
            found[name] = Outside(own, kind, mapping, read, year, self.has_bare_amounts)
            found[name].account()
        for name, table in self._named_tables():
            table.currencies = found[name].currencies
        return found

    @property
    def has_bare_amounts(self) -> bool:
        """Whether the orders' size or weight has no unit."""
        pairs = self.detected.pairs
        return any(pairs[name].amount.unit is None for name in ("size", "weight") if name in pairs)

    @property
    def tables(self) -> list[GuessedTable]:
        return [table for _, table in self._named_tables()]

    def _named_tables(self) -> Iterator[tuple[str, GuessedTable]]:
        """Each with its name in the mapping. A tariff has a table for each block."""
        for table in (self.orders, self.card, *self._others.values()):
            yield table.name, table
        for name, tariff in self._tariffs.items():
            yield from ((name.table, table) for table in tariff.tables)

    def _of_columns(self) -> dict[str, TableMapping]:
        tables = {"orders": self.orders, "rates": self.card, **self._others}
        mappings = {name: table.proposed() for name, table in tables.items()}
        return mappings | {name.table: each.proposed() for name, each in self._tariffs.items()}

    @property
    def mapping(self) -> dict[str, TableMapping]:
        """By table. It says all that the readers need."""
        return {
            name: each.model_copy(update={"harmless": each.harmless | self._outside[name].harmless})
            for name, each in self._of_columns().items()
        }

    @property
    def questions(self) -> Iterator[Question]:
        named = []
        for name, table in self._named_tables():
            yield from self._named_in(name, table.questions)
            named.append(copy(table))
            named[-1].name = name
        for name, outside in self._outside.items():
            yield from self._named_in(name, outside.questions)
        yield from filter(None, [currency_question(named)])

    def _named_in(self, table: str, questions: list[Question]) -> list[Question]:
        name = TariffName(table)
        return list(map(name.question, questions)) if name in self._tariffs else questions

    def no_cost(self, more: str = "") -> OpenQuestionsError:
        """For a rate card in which no column was found for the contract price."""
        card = self.card
        unused = [column for column in card.columns if not card.of(column).role]
        if any(map(is_extra_charge, unused)):
            more += " A price by distance or time is not that of a vehicle's day."
        possible = list(filter(signs.could_be_day_price, unused))
        return missing_column(card, "cost", possible, ONE_PRICE_FOR_ALL, is_rates=True, more=more)
