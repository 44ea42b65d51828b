"""What a plan rests on: how the tables were understood, in a planner's words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from l2o.formats import columns
from l2o.formats.layout.matching import Pair
from l2o.formats.layout.reading import Layout
from l2o.formats.options import TableOptions
from l2o.formats.orders import Orders
from l2o.formats.rates import RateCard
from l2o.model.instance import Instance
from l2o.model.tables import Row

MOST_KINDS_SHOWN = 30
_FILTERS = ("start", "end", "weekday", "depot", "unserved_cost", "fill_size", "fill_weight")


@dataclass(frozen=True)
class Basis:
    facts: dict[str, str] = field(default_factory=dict)  # by their titles
    card: list[Row] = field(default_factory=list)  # a row for each vehicle
    notes: list[str] = field(default_factory=list)  # all that was assumed or left out
    units: dict[str, str] = field(default_factory=dict)  # by dimension


def figure(value: Any, unit: str = "") -> str:
    number = float(value)
    digits = f"{number:,.0f}" if abs(number) >= 10_000 else f"{number:,.5g}"
    return f"{digits} {unit}".rstrip()


def unit_name(pair: Pair | None) -> str:
    return pair.unit.name if pair and pair.unit else ""


def weight_unit_name(layout: Layout) -> str:
    """Without weights in the orders, the rate card's limit stays in its own unit."""
    card = layout.rates
    if layout.weight or "max_weight" not in card.place_of:
        return unit_name(layout.weight)
    unit = card.columns[card.place_of["max_weight"]].unit
    return unit.name if unit else ""


def columns_used(layout: Layout) -> str:
    titles = layout.orders.titles
    parts = []
    for role, pair in (("size", layout.size), ("weight", layout.weight)):
        if pair:
            text = f"{role} from {pair.amount.title}" + _conversion(pair, pair.amount.unit)
            if role in layout.line_totals:
                text += f", for the whole line of '{titles['quantity']}'"
            elif "quantity" in titles:
                text += f", multiplied by '{titles['quantity']}'"
            parts.append(text)
    roles = [role for role in ("date", "quantity", "depot", "id") if role in titles]
    return "; ".join([*parts, *(f"{role} from '{titles[role]}'" for role in roles)])


def card_columns_used(layout: Layout) -> str:
    limits = {"capacity": layout.size, "max_weight": layout.weight}
    titles = {role: f"'{title}'" for role, title in layout.rates.titles.items()}
    titles["capacity"] = layout.size.limit.title
    titles = {role: titles[role] for role in columns.RATES if role in titles}
    return "; ".join(
        f"{role} from {title}"
        + (_conversion(pair, pair.limit.unit) if (pair := limits.get(role)) else "")
        for role, title in titles.items()
    )


def _conversion(pair: Pair, unit: Any) -> str:
    is_converted = unit and pair.unit and unit.factor != pair.unit.factor
    return f", converted from {unit.name} to {unit_name(pair)}" if is_converted else ""


def filters_used(options: TableOptions) -> str:
    flags = [
        f"--{name.replace('_', '-')} {value}"
        for name in _FILTERS
        if (value := getattr(options, name)) is not None
    ]
    flags += [f"--where {name}={','.join(values)}" for name, values in options.where.items()]
    flags += [f"--scale-demand {options.scale_demand:g}"] * (options.scale_demand != 1)
    switches = ("skip_bad_rows", "count_empty_days", "split_oversize")
    flags += [f"--{name.replace('_', '-')}" for name in switches if getattr(options, name)]
    return ", ".join(flags) or "none"


def rows_used(orders: Orders, positions: Sequence[int]) -> str:
    used = len(set(map(orders.row.__getitem__, positions))) if orders.has_parts else len(positions)
    kept = orders.rows_read - sum(orders.left_out.values())
    reasons = orders.left_out | {"outside this selection": kept - used}
    left_out = ", ".join(f"{count:,} {why}" for why, count in reasons.items() if count)
    return f"{used:,} of {orders.rows_read:,} used" + (
        f"; left out: {left_out}" if left_out else ""
    )


def days_seen(
    orders: Orders, members: Mapping[date, list[int]], layout: Layout, card: RateCard, period: str
) -> dict[str, str]:
    """A typical and the busiest day, beside the largest vehicle."""
    days = {day: positions for day, positions in members.items() if positions}
    positions = np.concatenate(list(days.values()))
    day_of = np.repeat(np.arange(len(days)), [len(each) for each in days.values()])
    items = np.array(orders.quantity, float)[positions]
    totals = {"items": np.bincount(day_of, items)}
    for role, values in (("size", orders.size), ("weight", orders.weight)):
        if values:
            totals[role] = np.bincount(day_of, items * np.array(values, float)[positions])
    units = {"size": unit_name(layout.size), "weight": unit_name(layout.weight)}

    def amounts(figures: Mapping[str, Any]) -> str:
        return ", ".join(
            figure(value, "item" if value == 1 else role)
            if role == "items"
            else f"{role} {figure(value, units[role])}"
            for role, value in figures.items()
        )

    largest = max(card.kinds.values(), key=lambda kind: kind["capacity"])
    limits = {"size": largest["capacity"]}
    if "max_weight" in largest and "weight" in totals:
        limits["weight"] = largest["max_weight"]
    busiest = int(
        np.argmax(np.max([totals[role] / float(limits[role]) for role in limits], axis=0))
    )
    when = f", on {list(days)[busiest]}" if orders.is_dated else ""
    return {
        f"Typical {period}": amounts({role: np.median(each) for role, each in totals.items()}),
        f"Busiest {period}": amounts({role: each[busiest] for role, each in totals.items()}) + when,
        "Largest vehicle": f"{amounts(limits)} ({largest['name']})",
    }


def basis_of(instance: Instance) -> Basis:
    """For an instance file, which needs no understanding. The spot prices are the first day's."""
    spot = {kind.name: kind for kind in instance.scenarios[0].spot[:MOST_KINDS_SHOWN]}
    offers = list(instance.offers[:MOST_KINDS_SHOWN])
    limits = {"name", "capacity", "max_weight"}
    kinds = {kind.name: kind.model_dump(include=limits) for kind in (*spot.values(), *offers)}
    facts = {
        "Instance": f"{len(instance.scenarios):,} scenarios and {len(instance.offers):,} offers",
        "Shown below": f"up to {MOST_KINDS_SHOWN} offers, and the first scenario's spot market",
    }
    return Basis(facts, card_rows(RateCard(offers, spot, kinds), "", ""))


def card_rows(card: RateCard, size_unit: str, weight_unit: str) -> list[Row]:
    offers = {offer.name: offer for offer in card.offers}
    rows = []
    for name, kind in card.kinds.items():
        offer = offers.get(name)
        spot = card.spot.get(name)
        limit = kind.get("max_weight")
        row = {
            "vehicle": name,
            "capacity": figure(kind["capacity"], size_unit),
            "max weight": limit and figure(limit, weight_unit),
            "contract price": offer and offer.cost,
            "available": offer and offer.count,
            "minimum": offer and (offer.min_count or None),
            "minimum if booked": offer and (offer.min_if_booked or None),
            "cost of lost capacity": offer and (offer.loss_cost or None),
            "spot price": spot and spot.cost,
            "spot available": spot and spot.count,
        }
        rows.append(row)
    used = [
        name for name in (rows[0] if rows else ()) if any(row[name] is not None for row in rows)
    ]
    return [{name: row[name] for name in used} for row in rows]
