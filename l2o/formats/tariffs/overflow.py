"""The orders' prices by a tariff."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from math import isnan

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, table_option
from l2o.core.model.dimensions import BY_SIZE, BY_WEIGHT, Dimension, by_name
from l2o.core.model.numbers import Number
from l2o.core.runtime.arrays import Floats
from l2o.formats.cells.figures import number
from l2o.formats.cells.units import UnitKind, base_unit
from l2o.formats.files.access import OnNote
from l2o.formats.layout.class_values import is_about_goods
from l2o.formats.layout.layout import Layout
from l2o.formats.layout.measures import Pair
from l2o.formats.layout.zones import BRITISH_POSTCODE, zone_key
from l2o.formats.orders.classes import TableClasses
from l2o.formats.orders.lines import Orders
from l2o.formats.phrases import first_few
from l2o.formats.rates.terms import DECIMALS
from l2o.formats.tariffs.groups import Group, by_class, by_zone
from l2o.formats.tariffs.tariff import (
    Amounts,
    Consignments,
    Tariff,
)

SAMPLES = 3
CARRIERS_NOTED = 5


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
    others = _other_measures(orders, layout)
    amounts: Amounts = {None: amount} | {kind: values for kind, (_, values) in others.items()}
    prices = np.full(len(amount), np.nan)
    carriers = np.full(len(amount), "", object)
    groups = list(
        by_zone(orders, tariff, layout) if layout.zones else by_class(orders, tariff, classes)
    )
    _require_measures(orders, tariff, groups, amounts)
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
        own_amounts = {kind: values[own] for kind, values in amounts.items()}
        for scales in group.scales:
            quotes = np.array([scale.prices(own_amounts) for scale in scales])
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
    _question_unpriced(orders, tariff, layout, groups, amount, prices)
    overflow = [None if isnan(price) else price for price in prices.tolist()]
    if consignees:
        dimensions = {kind: dimension for kind, (dimension, _) in others.items()}
        for kind, dimension in ({None: _dimension(orders, tariff, layout)} | dimensions).items():
            written = np.array(orders.by_dimension()[dimension], float)
            consignments.measures[kind] = (
                dimension,
                float(amounts[kind].sum() / (written.sum() or 1)),
            )
    named = carriers.tolist() if carriers.any() else None
    return replace(orders, overflow=overflow, carrier=named, consignee=consignees)


def _dimension(orders: Orders, tariff: Tariff, layout: Layout) -> Dimension:
    """The one that the bands measure."""
    if tariff.measure.kind == UnitKind.MASS:
        return BY_WEIGHT if orders.weight and layout.weight else BY_SIZE
    return BY_SIZE if tariff.measure.name == "size" else by_name(tariff.measure.name)


def _question_unpriced(
    orders: Orders,
    tariff: Tariff,
    layout: Layout,
    groups: list[Group],
    amount: Floats,
    prices: Floats,
) -> None:
    """A zone that the tariff lacks may be spelt otherwise there. A heavy order is no surprise."""
    unpriced = np.isnan(prices)
    outside = [
        at for g in groups if not g.scales for at in g.positions[unpriced[g.positions]].tolist()
    ]
    if any(unpriced[group.positions].any() for group in groups if group.is_listed):
        for topic, finding in tariff.gaps.items():
            tariff.ask(finding, topic)
    tops = [s.bands[-1].top for group in groups for scales in group.scales for s in scales]
    # That a class of goods has no prices is no surprise either.
    is_by_place = layout.zones or not is_about_goods(
        z for each in tariff.freight.zones for z in each
    )
    is_usual = 2 * len(outside) <= len(prices) and _are_beyond_ranges(orders, layout, groups)
    if is_by_place and outside and not is_usual:
        fields = [orders.labels[each.field] for each in layout.zones]
        tags = orders.tags or [frozenset()] * len(prices)
        places = dict.fromkeys(
            " ".join([texts[at] for texts in fields] or sorted(tag.key for tag in tags[at]))
            for at in sorted(outside)
        )
        titles = " and ".join(f"'{each.column.title}'" for each in layout.zones) or "classes"
        tariff.ask(
            f"{tariff.source} has no zone for {len(outside):,} of {len(prices):,} orders, with the "
            f"{titles} {first_few(list(map(repr, places)), SAMPLES)}, so those must go in a "
            "vehicle. Check that both tables spell them alike.",
            "some zones are not served",
        )
    elif unpriced.all() and tops and (amount > max(tops)).all():
        tariff.ask(
            f"{tariff.source} has a price for none of the {len(prices):,} orders. Check that its "
            "bands are in the unit that they are read in.",
            "no order has a price",
        )


def _are_beyond_ranges(orders: Orders, layout: Layout, groups: list[Group]) -> bool:
    """Whether all orders with no zone have a well-formed postcode or distance that none holds."""
    outside = [at for group in groups if not group.scales for at in group.positions.tolist()]
    if not outside or any(group.is_listed and not group.scales for group in groups):
        return False
    inside = [at for group in groups if group.scales for at in group.positions.tolist()]
    for match in layout.zones:
        texts = orders.labels[match.field]
        keys = set(map(zone_key, {texts[at] for at in outside}))
        if match.match_by == "postcode":
            forms = {_form(zone_key(text)) for text in {texts[at] for at in inside}} - {""}
            is_clear = all(_form(key) in forms for key in keys)
        elif match.match_by == "number":
            is_clear = all(number(key, ".") is not None for key in keys)
        else:
            is_clear = all(any(match.zones_of(key)) for key in keys)
        if not is_clear:
            return False
    return any(match.match_by in ("postcode", "number") for match in layout.zones)


def _form(postcode: str) -> str:
    """The same for all postcodes of one country."""
    if BRITISH_POSTCODE.fullmatch(postcode):
        return "British"
    return re.sub("[0-9]", "9", re.sub("[a-z]", "a", postcode))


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


def _other_measures(orders: Orders, layout: Layout) -> dict[UnitKind, tuple[Dimension, Floats]]:
    """By kind, the amounts that are in a known unit."""
    found = {}
    for dimension, values in orders.by_dimension().items():
        pair = layout.pairs.get(dimension.name)
        kind = pair and (pair.amount.kind or pair.limit.kind)
        if pair and kind and kind not in found and (pair.unit or kind != UnitKind.VOLUME):
            found[kind] = dimension, _in_base_unit(values, pair)
    return found


def _require_measures(
    orders: Orders, tariff: Tariff, groups: list[Group], amounts: Amounts
) -> None:
    kinds = {kind for g in groups for scales in g.scales for s in scales for kind in s.kinds}
    lacking = sorted(kinds - amounts.keys())
    if lacking:
        tariff.ask(
            f"{tariff.source} also goes by {' and '.join(lacking)}, which is left out of its "
            f"prices. To count that, give both {orders.source} and the rate card a column for it, "
            "with its unit in the title.",
            f"no {' or '.join(lacking)}",
        )
