"""The orders' prices by a tariff."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count, product
from typing import Any

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, table_option
from l2o.core.model.dimensions import BY_SIZE, BY_WEIGHT, Dimension, by_name
from l2o.core.model.numbers import Number
from l2o.core.runtime.arrays import Floats, Ints
from l2o.formats.cells.units import UnitKind, base_unit
from l2o.formats.files.access import OnNote
from l2o.formats.layout.layout import Layout
from l2o.formats.layout.measures import Pair
from l2o.formats.layout.zones import zone_key
from l2o.formats.orders.classes import TableClasses, Tags
from l2o.formats.orders.lines import Orders
from l2o.formats.rates.terms import DECIMALS
from l2o.formats.tariffs.tariff import Consignments, Scale, Scales, Tariff, Zones

SAMPLES = 3
CARRIERS_NOTED = 5


@dataclass(frozen=True)
class _Group:
    """Orders that the same scales price."""

    positions: Ints
    scales: Scales


def with_tariff_prices(
    orders: Orders,
    tariff: Tariff,
    layout: Layout,
    classes: TableClasses,
    note: OnNote,
    consignments: Consignments,
) -> Orders:
    """Each item is one consignment. A price in the orders takes precedence."""
    amount = _amounts(orders, tariff, layout, note)
    litres = _volumes(orders, tariff, layout)
    prices = np.full(len(amount), np.nan)
    carriers = np.full(len(amount), "", object)
    groups = (
        _by_zone(orders, tariff, layout) if layout.zones else _by_class(orders, tariff, classes)
    )
    consignees = orders.consignee and list(orders.consignee)
    for group in groups:
        own = group.positions
        for at in own.tolist() if consignees else ():
            assert consignees
            is_by_tariff = consignees[at] and not (
                orders.overflow and orders.overflow[at] is not None
            )
            consignees[at] = (
                consignments.name_for(consignees[at], group.scales) if is_by_tariff else ""
            )
        cheapest = []
        for scales in group.scales:
            quotes = np.array([scale.prices(amount[own], litres[own]) for scale in scales])
            best = np.where(np.isnan(quotes), np.inf, quotes).argmin(axis=0)
            cheapest.append(quotes[best, np.arange(len(own))])
            carriers[own] = np.array([scale.carrier for scale in scales], object)[best]
        prices[own] = np.max(cheapest, axis=0) if cheapest else np.nan  # NaN if any has no price
    carriers[np.isnan(prices)] = ""
    _note_samples(orders, tariff, layout, Quoted(amount, prices, carriers.tolist()), note)
    if orders.overflow:
        given = np.array(orders.overflow, float)
        prices = np.where(np.isnan(given), prices, given)
        carriers[~np.isnan(given)] = ""
    if unpriced := np.flatnonzero(np.isnan(prices)).tolist():
        note(
            f"{tariff.source} has no price for {len(unpriced):,} of {len(prices):,} orders, such "
            f"as row {orders.row[unpriced[0]]}, so those must go in a vehicle."
        )
    overflow = np.where(np.isnan(prices), None, prices).tolist()  # type: ignore[call-overload]
    if consignees:
        consignments.dimension = _dimension(orders, tariff, layout)
        written = np.array(orders.by_dimension()[consignments.dimension], float)
        consignments.factor = float(amount.sum() / (written.sum() or 1))
        consignments.litres = float(litres.sum() / np.array(orders.size, float).sum())
    named = carriers.tolist() if carriers.any() else None
    return replace(orders, overflow=overflow, carrier=named, consignee=consignees)


def _dimension(orders: Orders, tariff: Tariff, layout: Layout) -> Dimension:
    """The one that the bands measure."""
    if tariff.measure.kind == UnitKind.MASS:
        return BY_WEIGHT if orders.weight and layout.weight else BY_SIZE
    return BY_SIZE if tariff.measure.name == "size" else by_name(tariff.measure.name)


@dataclass(frozen=True)
class Quoted:
    amount: Floats  # in the tariff's measure
    prices: Floats
    carriers: list[str]


def _note_samples(
    orders: Orders, tariff: Tariff, layout: Layout, quoted: Quoted, note: OnNote
) -> None:
    """The cheapest order, the median one and the most expensive, to check against an invoice."""
    by_price = np.argsort(quoted.prices)[: np.count_nonzero(~np.isnan(quoted.prices))]
    if not len(by_price):
        return
    measure = tariff.measure
    unit = base_unit(measure.unit).name if measure.unit else measure.kind or measure.name
    samples = []
    by_price = by_price[np.unique(quoted.prices[by_price], return_index=True)[1]]
    for at in np.unique(by_price[np.linspace(0, len(by_price) - 1, SAMPLES).astype(int)]).tolist():
        zones = [orders.labels[each.field][at] for each in layout.zones]
        what = ", ".join([*filter(None, zones), f"{quoted.amount[at]:g} {unit}"])
        by = f" by {quoted.carriers[at]}" if quoted.carriers[at] else ""
        samples.append(f"row {orders.row[at]} ({what}) costs {quoted.prices[at]:,.2f}{by}")
    note(f"{tariff.source}, to check against an invoice: {'; '.join(samples)}.")
    if len(counts := Counter(filter(None, quoted.carriers))) > 1:
        listed = ", ".join(f"{name} for {n:,}" for name, n in counts.most_common(CARRIERS_NOTED))
        remedy = Remedy("To choose among them, use {}.", table_option("tariff_where"))
        note(Message(f"{tariff.source}: the cheapest is {listed} orders.", remedy))


def _members(keys: Iterable[Hashable]) -> dict[Any, Ints]:
    numbers: dict[Hashable, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(numbers.__getitem__, keys), np.int64)
    parts = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum())
    return dict(zip(numbers, parts[:-1], strict=True))


def _by_zone(orders: Orders, tariff: Tariff, layout: Layout) -> Iterator[_Group]:
    """Each carrier quotes for the narrowest of its zones that holds an order."""
    zone_matches = layout.zones
    by_zones: dict[tuple[Zones, ...], list[Ints]] = defaultdict(list)
    values = zip(*(orders.labels[each.field] for each in zone_matches), strict=True)
    for texts, positions in _members(values).items():
        pairs = zip(zone_matches, texts, strict=True)
        possible = product(*(each.zones_of(text, texts) for each, text in pairs))
        by_zones[tuple(zones for zones in possible if zones in tariff.scales)].append(positions)
    for found, parts in by_zones.items():
        scales: list[Scale] = []
        for zones in found:
            quoting = {scale.carrier for scale in scales}
            scales += [scale for scale in tariff.scales[zones] if scale.carrier not in quoting]
        yield _Group(np.concatenate(parts), [scales] if scales else [])


def _by_class(orders: Orders, tariff: Tariff, classes: TableClasses) -> Iterator[_Group]:
    """The highest price counts, of the classes that name a tag or else of the rows with none.

    An order that was kept together has several tags in a column, and each of them needs a price.
    """
    others = [scales for zones, scales in tariff.scales.items() if not any(zones)]
    by_key = {zones[0]: scales for zones, scales in tariff.scales.items() if any(zones)}
    by_tag = {tag: scales for key, scales in by_key.items() for tag in classes.named(key)}
    tags: Tags
    for tags, positions in _members(orders.tags or [frozenset()] * len(orders.row)).items():
        named = {
            tag: found
            for tag in tags
            if (found := by_tag.get(tag) or by_key.get(zone_key(tag.key)))
        }
        columns = {tag.column for tag in named}
        is_priced = bool(named) and all(tag in named for tag in tags if tag.column in columns)
        if is_priced:
            yield _Group(positions, list(named.values()))
        else:
            yield _Group(positions, [*named.values(), *others] if others else [])


def _amounts(orders: Orders, tariff: Tariff, layout: Layout, note: OnNote) -> Floats:
    """In what the bands measure: in its base unit, or in the orders' own if the tariff has none."""
    measure = tariff.measure
    if measure.kind == UnitKind.MASS:
        return _weights(orders, tariff, layout, note)
    pair = layout.pairs[measure.name]
    values = orders.size if measure.name == "size" else orders.amounts[measure.name]
    if measure.unit:
        return _in_base_unit(values, pair)
    return np.round(np.array(values, float) / float(pair.factor(pair.amount.unit) or 1), DECIMALS)


def _in_base_unit(values: list[Number], pair: Pair) -> Floats:
    factor = float(pair.unit.factor) if pair.unit else 1.0
    return np.round(np.array(values, float) * factor, DECIMALS)


def _weights(orders: Orders, tariff: Tariff, layout: Layout, note: OnNote) -> Floats:
    if orders.weight and layout.weight:
        values, pair = orders.weight, layout.weight
    elif UnitKind.MASS in (layout.size.amount.kind, layout.size.limit.kind):
        values, pair = orders.size, layout.size
    elif tariff.has_divisor:
        note(f"{orders.source} has no weights, so {tariff.source} goes by volumetric weight alone.")
        return np.zeros(len(orders.size))
    else:
        raise InputError(
            f"{tariff.source} goes by weight, and {orders.source} has none.",
            Remedy("Name the column with {}.", table_option("weight_column")),
            Remedy("Or give each order's price with {}.", table_option("overflow_column")),
        )
    if pair.unit is None:
        note(f"{orders.source}: the weights have no unit, so {tariff.source} takes them for kg.")
    return _in_base_unit(values, pair)


def _volumes(orders: Orders, tariff: Tariff, layout: Layout) -> Floats:
    if not tariff.has_divisor:
        return np.zeros(len(orders.size))
    unit = layout.size.unit
    if unit is None or unit.kind != UnitKind.VOLUME:
        raise InputError(
            f"{tariff.source} has a volumetric divisor, so the sizes in {orders.source} must be "
            "volumes in a known unit. Give it in their title, or remove the divisor.",
            Remedy("The unit can also be set with {}.", table_option("size_unit")),
        )
    return _in_base_unit(orders.size, layout.size)
