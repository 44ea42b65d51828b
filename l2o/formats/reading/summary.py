"""A summary of how the tables were read, for a planner to check."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from l2o.core.messages import option, table_option
from l2o.core.model.instance import PALLETS, Instance, Offer, Spot
from l2o.core.model.tables import Row
from l2o.core.options import Request, declared
from l2o.formats.cells.units import UnitKind
from l2o.formats.further_tariffs import tariff_tables
from l2o.formats.layout.layout import Layout
from l2o.formats.layout.measures import Pair
from l2o.formats.mapping import (
    BASIS,
    CARD_ROLES,
    HANDLING_ROLES,
    PACK_SIZE,
    SIDES,
    TIMING_ROLES,
    ColumnMapping,
)
from l2o.formats.options import TableOptions, where_option
from l2o.formats.orders.lines import Orders
from l2o.formats.orders.row_filter import UNSELECTED
from l2o.formats.rates.card import RateCard

MOST_KINDS_SHOWN = 30
_IN_A_CUBIC_METRE = {"cm³": 1e6, "mm³": 1e9}
INSIDE = "load space"
OPTIONS = "Options"
_NO_OPTIONS = "none"
# The options that change which orders or prices a plan rests on.
_OPTIONS_SHOWN = (
    *("start", "end", "weekday", "depot", "unserved_cost", "fill_size", "fill_weight"),
    *("prices_on", "vehicle_cost", "carbon_price", "tariff_bands", "tariff_prices"),
    *("where", "rates_where", "tariff_where", "prices", "spot_prices", "scale_demand", "apart"),
    *("skip_bad_rows", "count_empty_days", "split_oversize", "keep_together"),
    *("loading", "inside", "usable_share", "any_side_up", "support", "crush_ratio"),
)


@dataclass(frozen=True)
class ReadingSummary:
    facts: dict[str, str] = field(default_factory=dict)  # by their titles
    card: list[Row] = field(default_factory=list)  # a row for each vehicle
    notes: list[str] = field(default_factory=list)  # all that was assumed or left out
    units: dict[str, str] = field(default_factory=dict)  # by dimension
    left_out: str = ""  # the rows that count for no group, and why


def figure(value: Any, unit: str = "") -> str:
    number = float(value)
    if unit in _IN_A_CUBIC_METRE and number >= _IN_A_CUBIC_METRE[unit] / 10:
        number, unit = number / _IN_A_CUBIC_METRE[unit], "m³"
    digits = f"{number:,.0f}" if abs(number) >= 10_000 else f"{number:,.5g}"
    return f"{digits} {unit}".rstrip()


def unit_name(pair: Pair | None) -> str:
    return pair.unit.name if pair and pair.unit else ""


def size_unit(layout: Layout) -> str:
    """Pallet places have no unit beside their name."""
    kinds = {layout.size.amount.kind, layout.size.limit.kind} - {None}
    return unit_name(layout.size) or (PALLETS if kinds == {UnitKind.PALLETS} else "")


def length_unit(layout: Layout) -> str:
    return layout.sides.unit.name if layout.sides and layout.sides.unit else ""


def units_used(layout: Layout) -> dict[str, str]:
    """By dimension. Without weights in the orders, the card's limit stays in its own unit."""
    card = layout.rates
    units = {name: unit_name(pair) for name, pair in layout.pairs.items()}
    units["size"] = size_unit(layout)
    if layout.sides:
        units[INSIDE] = length_unit(layout)
    if not layout.weight and "max_weight" in card.place_of:
        unit = card.unit_of("max_weight")
        units["weight"] = unit.name if unit else ""
    # A count of pallets needs no unit beside its name.
    return {name: "" if unit == name else unit for name, unit in units.items()}


def sources_used(sources: Mapping[str, Any], layout: Layout) -> dict[str, str]:
    tables = {"Orders": ", ".join(layout.orders.files), "Rate card": layout.rates.source}
    if not layout.has_card:
        tables["Rate card"] = "none"
    tariffs = tariff_tables(sources.get("tariff"))
    sources = {**sources, "tariff": None, **tariffs}
    for role in ("spot", "delivered", *tariffs, "lane_rates", "products"):
        if (source := sources.get(role)) is not None:
            is_frame = hasattr(source, "itertuples")
            tables[f"{role.capitalize().replace('_', ' ')} table"] = (
                "a DataFrame" if is_frame else str(source)
            )
    return tables


def period_used(
    members: Mapping[date, list[int]], orders: Orders, period: str, counts_empty: bool
) -> str:
    busy = sum(map(bool, members.values()))
    span = f"{min(members)} to {max(members)}, " if orders.is_dated else ""
    empty = "count as empty" if counts_empty else "are left out"
    return f"{span}{busy:,} {period}s with orders. Those with none {empty}"


def columns_used(layout: Layout) -> str:
    titles = layout.orders.titles

    def per(role: str) -> str:
        if role in layout.per_pallet:
            return ", for each pallet"
        if role in layout.line_totals and "quantity" in titles:
            return f", for the whole line of '{titles['quantity']}'"
        return f", multiplied by '{titles['quantity']}'" if "quantity" in titles else ""

    parts = [
        f"{name} from {pair.amount.title}{_conversion(pair, pair.amount.unit)}{per(name)}"
        for name, pair in layout.pairs.items()
    ]
    if layout.sides and not layout.size.amount.is_box:
        parts.append("sides from " + " x ".join(f"'{titles[side]}'" for side in SIDES))
    if "overflow" in titles:
        parts.append(f"tariff price from '{titles['overflow']}'{per('overflow')}")
    if layout.classes:
        parts.append("class from " + " and ".join(f"'{title}'" for title in layout.classes))
    roles = [
        role
        for role in ("date", "quantity", PACK_SIZE, "depot", "id", *TIMING_ROLES, *HANDLING_ROLES)
        if role in titles
    ]
    roles += [role for role in ("paid", "delivery") if role in titles and layout.shipping]
    for role, found in layout.shipping.items():
        if found:
            parts.append(f"{role} from " + " and ".join(f"'{each.title}'" for each in found))
    return "; ".join([*parts, *(f"{role} from '{titles[role]}'" for role in roles)])


def card_columns_used(layout: Layout) -> str:
    if not layout.has_card:
        return "none"
    limits = {"capacity": layout.size, "max_weight": layout.weight}
    limits |= {limit.limit_field: limit.pair for limit in layout.limits}
    titles = {role: f"'{title}'" for role, title in layout.rates.titles.items()}
    titles["capacity"] = layout.size.limit.title
    titles = {role: titles[role] for role in (*CARD_ROLES, *limits) if role in titles}
    card = layout.rates
    for role in titles.keys() & set(card.place_of):
        titles[role] += _scale(card.described[card.place_of[role]])
    for role, found in layout.terms.columns.items():
        titles[role] = " + ".join(f"'{each.title}'{_scale(card.of(each))}" for each in found)
    if found := card.with_role(BASIS):
        titles[BASIS] = " and ".join(f"'{each.title}'{_scale(card.of(each))}" for each in found)
    return "; ".join(
        f"{role} from {title}"
        + (_conversion(pair, pair.limit.unit) if (pair := limits.get(role)) else "")
        for role, title in titles.items()
    )


def _scale(column: ColumnMapping) -> str:
    per = f", per {column.per}" if column.per not in (None, "km") else ""
    scales = [f", times {each:.4g} for '{t}'" for t, each in column.scales.items() if each != 1]
    scale = f", times {column.scale:.4g}" if column.scale not in (None, 1) else ""
    return "".join([per, scale, *scales])


def _conversion(pair: Pair, unit: Any) -> str:
    is_converted = unit and pair.unit and unit.factor != pair.unit.factor
    return f", converted from {unit.name} to {unit_name(pair)}" if is_converted else ""


def options_used(options: TableOptions, with_statements: bool = False) -> str:
    """The statements are those about single tables. A saved mapping has too many to show."""
    given = options.model_dump(mode="json", exclude_defaults=True)
    for table in options.tables:
        if where_option(table) in _OPTIONS_SHOWN and (where := options.stated(table).where):
            given[where_option(table)] = list(dict.fromkeys(where))
    shown = [table_option(name, given[name]) for name in _OPTIONS_SHOWN if name in given]
    stated = {
        table: own
        for table, fields in given.get("tables", {}).items()
        if "titles" not in fields and (own := {k: v for k, v in fields.items() if k != "where"})
    }
    if stated and with_statements:
        shown.append(table_option("tables", stated))
    return ", ".join(map(str, shown)) or _NO_OPTIONS


def with_options_of(request: Request, summary: ReadingSummary) -> ReadingSummary:
    """With the options that the user gave a command, before those of the tables."""
    if OPTIONS not in summary.facts:
        return summary
    kind: type = type(request)
    shown = []
    for name, each in declared(kind).items():
        value = getattr(request, name)
        is_input = each.command_line_type is not None and not each.about.is_output
        if is_input and value is not None and value != each.default:
            # Bookings by date are too long to spell out.
            is_by_date = isinstance(value, Mapping) and any(isinstance(key, date) for key in value)
            shown.append(str(option(name, None if is_by_date else value)))
    if summary.facts[OPTIONS] != _NO_OPTIONS:
        shown.append(summary.facts[OPTIONS])
    return replace(summary, facts=summary.facts | {OPTIONS: ", ".join(shown) or _NO_OPTIONS})


def _reasons(left_out: Mapping[str, int]) -> str:
    reasons = sorted(left_out, key=UNSELECTED.__eq__)
    return ", ".join(f"{left_out[why]:,} {why}" for why in reasons if left_out[why])


def rows_left_out(orders: Orders) -> str:
    reasons = _reasons(orders.left_out)
    return reasons and f"Of {orders.rows_read:,} rows, these are left out: {reasons}."


def _rows_used(orders: Orders, positions: Sequence[int]) -> str:
    used = len(positions)
    if orders.has_parts or orders.joined_rows:
        rows = set(map(orders.row.__getitem__, positions))
        used = sum(orders.joined_rows.get(row, 1) for row in rows)
    kept = orders.rows_read - sum(orders.left_out.values())
    left_out = _reasons(orders.left_out | {UNSELECTED: orders.left_out[UNSELECTED] + kept - used})
    return f"{used:,} of {orders.rows_read:,} used" + (
        f"; left out: {left_out}" if left_out else ""
    )


def _typical(totals: np.ndarray) -> float:
    """The median, but whole items and pallets stay whole."""
    return float(np.median(totals) if (totals % 1).any() else np.ceil(np.median(totals)))


def orders_seen(
    orders: Orders, members: Mapping[date, list[int]], layout: Layout, card: RateCard, period: str
) -> dict[str, str]:
    """The rows used, and a typical and the busiest day, beside the largest vehicle."""
    days = {day: positions for day, positions in members.items() if positions}
    positions = np.concatenate(list(days.values()))
    day_of = np.repeat(np.arange(len(days)), [len(each) for each in days.values()])
    items = np.array(orders.quantity, float)[positions]
    totals = {"items": np.bincount(day_of, items)}
    columns = orders.by_dimension()
    for dimension, values in columns.items():
        totals[dimension.name] = np.bincount(day_of, items * np.array(values, float)[positions])
    units = units_used(layout)

    def amount(role: str, value: Any) -> str:
        if role == "items":
            return figure(value, "item" if value == 1 else role)
        text = figure(value, units.get(role, ""))
        return text if role == "size" and units[role] == PALLETS else f"{role} {text}"

    def amounts(figures: Mapping[str, Any]) -> str:
        return ", ".join(amount(role, value) for role, value in figures.items())

    largest = max(card.kinds.values(), key=lambda kind: kind.capacity, default=None)
    limits: dict[str, Any] = {"size": 1}
    if largest:
        limits = {each.name: limit for each in columns if (limit := each.limit(largest))}
    busiest = int(
        np.argmax(np.max([totals[role] / float(limits[role]) for role in limits], axis=0))
    )
    when = f", on {list(days)[busiest]}" if orders.is_dated else ""
    seen = {
        "Rows": _rows_used(orders, positions.tolist()),
        f"Typical {period}": amounts({role: _typical(each) for role, each in totals.items()}),
        f"Busiest {period}": amounts({role: each[busiest] for role, each in totals.items()}) + when,
    }
    return seen | ({"Largest vehicle": f"{amounts(limits)} ({largest.name})"} if largest else {})


def basis_of(instance: Instance) -> ReadingSummary:
    """For an instance file, where nothing is guessed. The spot prices are the first day's."""
    spot = {kind.name: kind for kind in instance.scenarios[0].spot[:MOST_KINDS_SHOWN]}
    offers = list(instance.offers[:MOST_KINDS_SHOWN])
    kinds: dict[str, Spot] = spot | {offer.name: offer for offer in offers}
    facts = {
        "Instance": f"{len(instance.scenarios):,} scenarios and {len(instance.offers):,} offers",
        "Shown below": f"up to {MOST_KINDS_SHOWN} offers, and the first scenario's spot market",
    }
    return ReadingSummary(facts, card_rows(RateCard(offers, spot, kinds), {}))


def _discounts(offer: Offer) -> str | None:
    return ", ".join(f"{price:g} from {units}" for units, price in offer.discounts or ()) or None


def _by_lane(kind: Spot) -> str | None:
    prices = sorted(set((kind.class_costs or {}).values()))
    return " to ".join(f"{price:g}" for price in dict.fromkeys(prices[:1] + prices[-1:])) or None


def card_rows(card: RateCard, units: Mapping[str, str]) -> list[Row]:
    offers = {offer.name: offer for offer in card.offers}
    further = sorted({name for kind in card.kinds.values() for name in kind.limits or ()})
    rows = []
    for name, kind in card.kinds.items():
        offer = offers.get(name)
        spot = card.spot.get(name)
        row = {
            "vehicle": name,
            "capacity": figure(kind.capacity, units.get("size", "")),
            INSIDE: kind.inside
            and f"{' x '.join(map(figure, kind.inside))} {units.get(INSIDE, '')}".rstrip(),
            "max weight": kind.max_weight and figure(kind.max_weight, units.get("weight", "")),
            **{
                f"max {each}": figure(kind.limits[each], units.get(each, ""))
                if kind.limits and each in kind.limits
                else None
                for each in further
            },
            "accepts": None if kind.accepts is None else ", ".join(kind.accepts) or "no class",
            "contract price": offer and offer.cost,
            "cost of use": offer and (offer.use_cost or None),
            "discounts": offer and _discounts(offer),
            "a trip by lane": offer and _by_lane(offer),
            "available": offer and offer.count,
            "minimum": offer and (offer.min_count or None),
            "minimum if booked": offer and (offer.min_if_booked or None),
            "cost of lost capacity": offer and (offer.loss_cost or None),
            "spot price": spot and spot.cost,
            "spot by lane": spot and _by_lane(spot),
            "kg of CO2 a trip": (offer or spot or kind).co2,
            "spot available": spot and spot.count,
        }
        rows.append(row)
    used = [
        name for name in (rows[0] if rows else ()) if any(row[name] is not None for row in rows)
    ]
    return [{name: row[name] for name in used} for row in rows]
