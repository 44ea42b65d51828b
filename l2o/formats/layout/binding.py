"""Gives each role of the mapping its column in the orders and the rate card."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option, table_option
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind, unit_meant
from l2o.formats.layout.class_values import class_field
from l2o.formats.layout.export_date import export_date
from l2o.formats.layout.layout import (
    PLATE,
    PRODUCT_CODE,
    QUANTITY_UNIT,
    Distance,
    Layout,
    ReadingNeeds,
    handling_field,
    lane_field,
    shipping_field,
)
from l2o.formats.layout.measures import FurtherLimit, Measure, Pair, box_of
from l2o.formats.layout.named_limits import LIMITS_IN_NAME, add_named_limits
from l2o.formats.layout.sides import side_units
from l2o.formats.layout.standard_sizes import add_load_spaces, add_pallet_sides
from l2o.formats.layout.terms import PriceTerms, in_km
from l2o.formats.layout.written_sides import add_written_sides, attach_units
from l2o.formats.layout.zones import ZoneMatch, mapped_zones
from l2o.formats.mapping import (
    ALL_SIDES,
    CARD_ROLES,
    HANDLING_NOTES,
    HANDLING_ROLES,
    ORDER_ROLES,
    PACK_SIZE,
    SHIPPING_ROLES,
    SIDES,
    STANDARD,
)
from l2o.formats.options import DEPOT, WEEKDAY, TableOptions
from l2o.formats.sheets.selection import IS, Condition, Selection, conditions_on
from l2o.formats.sheets.table import Table

ONE_A_PIECE = "size of a piece"  # the title of the size, where the orders only count pieces


@dataclass(frozen=True)
class PricedBy:
    """What the tariff and the lane rates need of the orders."""

    zones: list[ZoneMatch] = field(default_factory=list)  # of a tariff
    lanes: list[ZoneMatch] = field(default_factory=list)  # of the lane rates
    has_tariff: bool = False  # which may go by weight, even if no vehicle has a limit on it
    has_lane_prices: bool = False
    has_card: bool = True


class Binding:
    """Making it claims the columns. Load the orders, and then ask for the `layout`."""

    def __init__(
        self,
        orders: Table,
        card: Table,
        priced_by: PricedBy,
        needs: ReadingNeeds,
        options: TableOptions,
    ) -> None:
        self._orders = orders
        self._card = card
        self._priced_by = priced_by
        for column in card.with_role(LIMITS_IN_NAME):
            add_named_limits(card, column)
        for table in (orders, card):
            _add_written_sides(table)
        for column in orders.with_role(STANDARD):
            add_pallet_sides(orders, column, _sides_of(orders))
        for column in card.with_role(STANDARD):
            limits = [*card.with_role("max_weight"), *card.with_role("capacity")]
            weights = [each for each in limits if _measure(card, each).kind == UnitKind.MASS]
            payloads = next(iter(card.with_role("max_weight") or weights), None)
            add_load_spaces(card, column, _sides_of(card), options.inside, payloads)
        for column in orders.with_role(HANDLING_NOTES):
            orders.claim(handling_field(column), column)
        for role in HANDLING_ROLES:  # the orders and the products may each have such a column
            for at, column in enumerate(orders.with_role(role)):
                orders.claim(handling_field(column) if at else role, column)
        orders.claim_roles((*ORDER_ROLES, *SIDES, PACK_SIZE))
        _claim_packs(orders)
        card.claim_roles((*CARD_ROLES, *SIDES))
        has_sides = all(side in table.place_of for table in (orders, card) for side in SIDES)
        self._sides = side_units(orders, card) if has_sides and options.loading != "sums" else None
        for column in orders.with_role("sku")[:1] if self._sides else ():
            orders.claim(PRODUCT_CODE, column)
        if not {"size", *SIDES} & orders.place_of.keys():
            orders.derive([ONE_A_PIECE], lambda _: [1])
            orders.claim("size", orders.columns[-1])
        self._size = Pair(_claimed_measure(orders, "size"), _claimed_measure(card, "capacity"))
        self._weight = self._weight_pair()
        self._limits = [self._further_limit(column) for column in card.with_role("limit")]
        self._terms = PriceTerms(card)
        self._contract_lanes = [self._contract_lane(column) for column in card.with_role("lane")]
        for column in card.with_role("plate")[:1]:
            card.claim(PLATE, column)
        for column in orders.with_role("class"):
            orders.claim(class_field(column.title), column)
        roles = SHIPPING_ROLES if needs.is_audit else ()
        self._shipping = {role: orders.with_role(role) for role in roles}
        self._labels = self._claimed_labels(needs.groups)
        self._selection = _order_selection(orders, options.depot)
        self._rates_selection = Selection(card)

    def _weight_pair(self) -> Pair | None:
        orders = self._orders
        if "weight" not in orders.place_of:
            return None
        amount = _claimed_measure(orders, "weight")
        if "max_weight" in self._card.place_of:
            return Pair(amount, _claimed_measure(self._card, "max_weight"))
        is_the_size = amount.column is self._size.amount.column
        is_needed = self._priced_by.has_tariff or self._sides
        return Pair(amount, amount) if is_needed and not is_the_size else None

    def _further_limit(self, limit: Column) -> FurtherLimit:
        orders, card = self._orders, self._card
        name = card.of(limit).limit or limit.title
        amounts = [each for each in orders.with_role("amount") if orders.of(each).limit == name]
        pair = Pair(_measure(orders, amounts[0]), _measure(card, limit)) if amounts else None
        further = FurtherLimit(name, limit, pair)
        card.claim(further.limit_field, limit)
        for column in amounts[:1]:
            orders.claim(further.amount_field, column)
        return further

    def _contract_lane(self, column: Column) -> ZoneMatch:
        found = mapped_zones(self._card, column, map(str, column.filled), self._orders)
        self._card.claim(lane_field(found), column)
        return found

    def _claimed_labels(self, groups: Sequence[str]) -> dict[str, str]:
        orders = self._orders
        labels = {}
        for name in dict.fromkeys(groups):
            if name == DEPOT:
                labels[name] = DEPOT
            elif name != WEEKDAY:
                labels[name] = f"label {name}"
                orders.claim(labels[name], orders.column(name, option("by")))
        for zone_match in self._priced_by.zones:
            labels[zone_match.field] = zone_match.field
            orders.claim(zone_match.field, zone_match.column)
        for column in (each for found in self._shipping.values() for each in found):
            labels[shipping_field(column)] = shipping_field(column)
            orders.claim(shipping_field(column), column)
        return labels

    def layout(self) -> Layout:
        orders = self._orders
        fields = {limit.name: limit.amount_field for limit in self._limits}
        fields |= {role: role for role in ("size", "weight", "overflow")}
        if self._size.amount.is_box:
            fields["size"] = SIDES[0]
        columns = {name: orders.place_of[f] for name, f in fields.items() if f in orders.place_of}
        per = {name: orders.described[at].per for name, at in columns.items()}
        for name in (
            name for name in per if per[name] not in (None, "piece", "line", "order", "pallet")
        ):
            raise InputError(
                f"{orders.place(fields[name])} is given as being per '{per[name]}'. Write piece, "
                "line, order or pallet."
            )
        return Layout(
            orders=orders,
            rates=self._card,
            size=self._size,
            weight=self._weight,
            line_totals={name for name in per if per[name] == "line"},
            labels=self._labels,
            selection=self._selection,
            rates_selection=self._rates_selection,
            per_order={at for at, each in orders.described.items() if each.per == "order"},
            per_pallet={name for name in per if per[name] == "pallet"},
            limits=self._limits,
            sides=self._sides,
            classes=[column.title for column in orders.with_role("class")],
            terms=self._terms,
            zones=self._priced_by.zones,
            lanes=self._priced_by.lanes,
            contract_lanes=self._contract_lanes,
            distance=self._distance(),
            has_trip_prices=self._priced_by.has_lane_prices or "cost_per_km" in self._terms,
            exported_on=export_date(orders),
            has_card=self._priced_by.has_card,
            shipping=self._shipping,
        )

    def _distance(self) -> Distance | None:
        orders = self._orders
        for column in orders.with_role("distance"):
            mapped = orders.of(column)
            if class_field(column.title) in orders.place_of:
                distance = Distance(
                    column, in_km(orders, column, mapped.unit) * (mapped.scale or 1)
                )
                return distance.with_mark_of(orders, class_field(column.title))
        return None


def _add_written_sides(table: Table) -> None:
    for column in table.with_role(ALL_SIDES):
        add_written_sides(table, column, column.unit_by(table.of(column)))
    sides = list(filter(None, _sides_of(table)))
    for column in table.with_role("unit"):
        if table.of(column).matches in [side.title for side in sides]:
            attach_units(table, column, sides)


def _claim_packs(orders: Table) -> None:
    quantity = orders.titles.get("quantity")
    for column in orders.with_role("unit"):
        if quantity and orders.of(column).matches == quantity:
            orders.claim(QUANTITY_UNIT, column)
    if PACK_SIZE in orders.place_of and not quantity:
        raise InputError(
            f"{orders.place(PACK_SIZE)} gives the pieces in a pack, and nothing counts the packs.",
            Remedy("Name one with {}.", table_option("quantity_column")),
        )


def _sides_of(table: Table) -> list[Column | None]:
    return [next(iter(table.with_role(side)), None) for side in SIDES]


def _measure(table: Table, column: Column) -> Measure:
    mapped = table.of(column)
    kind = UnitKind(mapped.measures) if mapped.measures else None
    unit = column.unit_by(mapped)
    units = [each for each in table.with_role("unit") if table.of(each).matches == column.title]
    if units:
        unit = unit_meant(table.of(units[0]).unit or "")
    return Measure((column,), unit.kind if unit else kind, unit, next(iter(units), None))


def _claimed_measure(table: Table, role: str) -> Measure:
    if role not in table.place_of:
        sides = [table.columns[table.place_of[side]] for side in SIDES]
        return box_of(sides, [side.unit_by(table.of(side)) for side in sides])
    measure = _measure(table, table.columns[table.place_of[role]])
    if measure.unit_column:
        table.claim(f"unit of {role}", measure.unit_column)
    return measure


def _order_selection(orders: Table, depot: str | None) -> Selection:
    selection = Selection(orders)
    if depot is not None:
        if any(each.title == DEPOT and each.sign == IS for each in conditions_on(orders)):
            raise InputError(
                f"{table_option('depot')} and {table_option('where')} both choose a depot. Give "
                "only one of them."
            )
        selection.add(Condition(DEPOT, IS, depot))
    return selection
