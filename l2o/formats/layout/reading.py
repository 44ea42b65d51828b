"""What a command needs of the tables, and the columns that were found for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import table_option
from l2o.formats.cells import columns
from l2o.formats.layout.card_shapes import Distance
from l2o.formats.layout.further_limits import FurtherLimit
from l2o.formats.layout.measures import SIDES, Pair
from l2o.formats.layout.quantities import ONE_A_PIECE
from l2o.formats.layout.terms import PriceTerms
from l2o.formats.layout.zones import ZoneMatch
from l2o.formats.options import ORDER_ROLES
from l2o.formats.questions import Choice, Question, most_serious_first
from l2o.formats.sheets.selection import Selection
from l2o.formats.sheets.table import Table


@dataclass(frozen=True)
class ReadingNeeds:
    """What a command needs of the orders, other than their sizes."""

    dates: bool = True
    groups: Sequence[str] = ()  # columns to plan apart by, or "weekday" or "depot"
    before: date | None = None  # orders from this date on must have no part in the answer
    is_priced_by_date: bool = False  # each date pays its own prices, from `Tables.priced_on`
    prices_of: date | None = None  # in place of the date that follows from all this
    may_be_empty: bool = False  # as the open orders are, once all have left


@dataclass(frozen=True)
class SideTableNeeds:
    """What the tariff and the lane rates need of the orders."""

    has_tariff: bool  # which may go by weight, even if no vehicle has a limit on it
    classes: Sequence[str]  # that a tariff names
    zones: list[ZoneMatch]  # of a tariff
    lanes: list[ZoneMatch]  # of the lane rates
    has_lane_prices: bool
    has_distances: bool


@dataclass(frozen=True)
class Layout:
    orders: Table
    rates: Table
    size: Pair
    weight: Pair | None
    line_totals: set[str]  # of the names in `pairs`, and "overflow"
    labels: dict[str, str]  # for each name to group by, its field in `orders`
    selection: Selection
    rates_selection: Selection
    per_order: set[int]  # the orders' columns whose figures are for a whole order
    limits: list[FurtherLimit]
    classes: list[str]  # the titles of the class columns
    terms: PriceTerms  # of the rate card
    zones: list[ZoneMatch]  # that the tariff goes by
    lanes: list[ZoneMatch]  # that the lane rates go by
    contract_lanes: list[ZoneMatch]  # that the rate card's own rows go by
    distance: Distance | None  # if some figure of the card goes by it
    has_trip_prices: bool  # by lane or by distance
    suggestions: list[Choice]  # unused columns that could save money
    exported_on: date | None  # of an order book; later dates have more orders to come
    absent_due_column: str | None  # a title that was named, and that these orders do not have

    @property
    def questions(self) -> list[Question]:
        return most_serious_first([*self.orders.questions, *self.rates.questions])

    @property
    def pairs(self) -> dict[str, Pair]:
        """By the name of its dimension, each that has amounts in the orders."""
        pairs = {"size": self.size, "weight": self.weight}
        pairs |= {limit.name: limit.pair for limit in self.limits}
        return {name: pair for name, pair in pairs.items() if pair}

    def require_due_column(self) -> None:
        """Raise the usual error about a missing column, if the due dates are not here."""
        if self.absent_due_column:
            self.orders.column(self.absent_due_column, table_option("due_column"))

    def require_like(self, history: "Layout") -> None:
        """Further orders must have the history's limits, in the same units."""
        expected = history.pairs
        for name, pair in self.pairs.items():
            if name in expected and pair.factor(pair.limit.unit) != expected[name].factor(
                expected[name].limit.unit
            ):
                raise InputError(
                    f"{self.orders.source}: {pair.amount.title} is not in the unit of the "
                    "history's orders. Export both alike."
                )
        names = [{limit.name for limit in each.limits} for each in (history, self)]
        if differing := names[0] ^ names[1]:
            raise InputError(
                f"{self.orders.source}: only one of it and the history's orders has a column "
                f"for {min(differing)}. Export both alike."
            )

    def explicit_options(self) -> dict[str, Any]:
        """The options that name each column in use, so that another export is read alike."""
        titles = self.orders.titles
        options: dict[str, Any] = {
            f"{role}_column": titles[role]
            for role in ORDER_ROLES
            if titles.get(role, ONE_A_PIECE) != ONE_A_PIECE
        }
        if self.size.amount.is_box:
            options["dimension_columns"] = [titles[side] for side in SIDES]
        if self.classes:
            options["class_columns"] = self.classes
        if self.limits:
            options["limits"] = {
                each.pair.amount.column.title if each.pair else each.name: each.limit.title
                for each in self.limits
            }
        rates = {
            role: title
            for role, title in self.rates.titles.items()
            if role in columns.RATES and title in self.rates.all_titles
        }
        return options | {"rates_columns": rates}
