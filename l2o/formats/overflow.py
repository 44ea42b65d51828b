"""The orders' prices by a tariff."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from l2o.formats.classes import TableClasses, Tags
from l2o.formats.files import Note
from l2o.formats.layout.measures import Pair
from l2o.formats.layout.reading import Layout
from l2o.formats.orders import Orders
from l2o.formats.tariff import DECIMALS, Tariff
from l2o.formats.units import Kind
from l2o.model.errors import InputError
from l2o.model.numbers import Number
from l2o.runtime.arrays import Floats


def priced(
    orders: Orders, tariff: Tariff, layout: Layout, classes: TableClasses, note: Note
) -> Orders:
    """Each item is one consignment. A price that the orders give themselves stands."""
    kg = _weights(orders, tariff, layout, note)
    litres = _volumes(orders, tariff, layout)
    members = defaultdict(list)
    for at, tags in enumerate(orders.tags or [frozenset()] * len(kg)):
        members[tags].append(at)
    prices = np.full(len(kg), np.nan)
    for tags, positions in members.items():
        if names := _tariff_classes(tariff, classes, tags):
            by_class = [tariff.prices(name, kg[positions], litres[positions]) for name in names]
            prices[positions] = np.max(by_class, axis=0)  # NaN if any class has no price
    if orders.overflow:
        given = np.array(orders.overflow, float)
        prices = np.where(np.isnan(given), prices, given)
    if unpriced := np.flatnonzero(np.isnan(prices)).tolist():
        note(
            f"{tariff.source} has no price for {len(unpriced):,} of {len(prices):,} orders, such "
            f"as row {orders.row[unpriced[0]]}, so those must go in a vehicle."
        )
    overflow = [None if np.isnan(price) else price for price in prices.tolist()]
    return replace(orders, overflow=overflow)


def _tariff_classes(tariff: Tariff, classes: TableClasses, tags: Tags) -> list[str]:
    """The classes of which the dearest counts: those that name a tag, or else the rows with none.

    An order that was kept together has several tags in a column, and each of them needs a price.
    """
    named = {name: classes.named(name) & tags for name in tariff.bands if name}
    priced_tags = set().union(*named.values())
    columns = {tag.column for tag in priced_tags}
    names = [name for name, found in named.items() if found]
    if names and all(tag in priced_tags for tag in tags if tag.column in columns):
        return names
    return [*names, ""] if "" in tariff.bands else []


def _in_base_unit(values: list[Number], pair: Pair) -> Floats:
    factor = float(pair.unit.factor) if pair.unit else 1.0
    return np.round(np.array(values, float) * factor, DECIMALS)


def _weights(orders: Orders, tariff: Tariff, layout: Layout, note: Note) -> Floats:
    if orders.weight and layout.weight:
        values, pair = orders.weight, layout.weight
    elif Kind.MASS in (layout.size.amount.kind, layout.size.limit.kind):
        values, pair = orders.size, layout.size
    elif tariff.has_divisor:
        note(f"{orders.source} has no weights, so {tariff.source} goes by volumetric weight alone.")
        return np.zeros(len(orders.size))
    else:
        raise InputError(
            f"{tariff.source} goes by weight, and {orders.source} has none. Name the column with "
            "--weight-column, or give each order's price with --overflow-column."
        )
    if pair.unit is None:
        note(f"{orders.source}: the weights have no unit, so {tariff.source} takes them for kg.")
    return _in_base_unit(values, pair)


def _volumes(orders: Orders, tariff: Tariff, layout: Layout) -> Floats:
    if not tariff.has_divisor:
        return np.zeros(len(orders.size))
    unit = layout.size.unit
    if unit is None or unit.kind != Kind.VOLUME:
        raise InputError(
            f"{tariff.source} has a volumetric divisor, so the sizes in {orders.source} must be "
            "volumes in a known unit. Name it with --size-unit, or remove the divisor."
        )
    return _in_base_unit(orders.size, layout.size)
