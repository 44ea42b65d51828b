"""The orders' prices by a tariff."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isnan

import numpy as np
from numpy.typing import NDArray

from l2o.core.messages import Message, Remedy, table_option
from l2o.core.runtime.arrays import Floats
from l2o.formats.cells.figures import number
from l2o.formats.cells.units import base_unit
from l2o.formats.files.access import OnNote
from l2o.formats.layout.class_values import is_about_goods
from l2o.formats.layout.layout import Layout
from l2o.formats.layout.zones import BRITISH_POSTCODE, zone_key
from l2o.formats.orders.classes import TableClasses
from l2o.formats.orders.lines import Orders
from l2o.formats.phrases import first_few
from l2o.formats.tariffs.band_edges import question_band_edges
from l2o.formats.tariffs.groups import Group, groups_of, members
from l2o.formats.tariffs.measures import amounts_of, measures_of
from l2o.formats.tariffs.tariff import (
    Amounts,
    Consignments,
    Measures,
    Quote,
    Tariff,
    ZoneQuotes,
    measured,
)

SAMPLES = 3
CARRIERS_NOTED = 5


@dataclass(frozen=True)
class Quoted:
    """What one tariff charges for each order alone. It is NaN where it has no price."""

    tariff: Tariff
    measures: Measures
    groups: list[Group]
    amount: Floats  # in the tariff's measure
    prices: Floats
    carriers: NDArray[np.object_]


def quoted_by(
    orders: Orders, tariff: Tariff, layout: Layout, classes: TableClasses, note: OnNote
) -> Quoted:
    measures = measures_of(orders, tariff, layout, note)
    amounts = measured(amounts_of(orders), measures)
    prices = np.full(len(orders.row), np.nan)
    carriers = np.full(len(prices), "", object)
    groups = groups_of(orders, tariff, classes)
    _require_measures(orders, tariff, groups, amounts, layout.has_card)
    for group in groups:
        own = group.positions
        cheapest = []
        own_amounts = {kind: values[own] for kind, values in amounts.items()}
        for scales in group.scales:
            quotes = np.array([scale.prices(own_amounts) for scale in scales])
            best = np.where(np.isnan(quotes), np.inf, quotes).argmin(axis=0)
            cheapest.append(quotes[best, np.arange(len(own))])
            carriers[own] = np.array([scale.carrier for scale in scales], object)[best]
        prices[own] = np.max(cheapest, axis=0) if cheapest else np.nan  # NaN if any has no price
    carriers[np.isnan(prices)] = ""
    quoted = Quoted(tariff, measures, groups, amounts[None], prices, carriers)
    _note_samples(orders, quoted, note)
    return quoted


def with_tariff_prices(
    orders: Orders,
    tariffs: Sequence[Tariff],
    layout: Layout,
    classes: TableClasses,
    note: OnNote,
    consignments: Consignments,
) -> Orders:
    """Each item is one consignment, by the cheapest. A price in the orders takes precedence."""
    quoted = [quoted_by(orders, tariff, layout, classes, note) for tariff in tariffs]
    prices = np.fmin.reduce([each.prices for each in quoted])
    carriers = quoted[0].carriers
    if len(quoted) > 1:
        carriers = np.full(len(prices), "", object)
        for each in reversed(quoted):
            own = np.flatnonzero(each.prices == prices)
            carriers[own] = [f"{each.tariff.carrier} {name}".strip() for name in each.carriers[own]]
    if orders.overflow:
        given = np.array(orders.overflow, float)
        prices = np.where(np.isnan(given), prices, given)
        carriers[~np.isnan(given)] = ""
    fate = "must go in a vehicle" if layout.has_card else "cannot be sent"
    if unpriced := np.flatnonzero(np.isnan(prices)).tolist():
        has = "has" if len(tariffs) == 1 else "have"
        note(
            f"{' and '.join(each.source for each in tariffs)} {has} no price for "
            f"{len(unpriced):,} of {len(prices):,} orders, such as row "
            f"{orders.row[unpriced[0]]}, so those {fate}."
        )
    for each in quoted:
        question_unpriced(orders, each, prices, fate)
    overflow = [None if isnan(price) else price for price in prices.tolist()]
    named = carriers.tolist() if carriers.any() else None
    consignees = orders.consignee and _consignees(orders, quoted, classes, consignments)
    return replace(orders, overflow=overflow, carrier=named, consignee=consignees)


def _consignees(
    orders: Orders, quoted: list[Quoted], classes: TableClasses, consignments: Consignments
) -> list[str]:
    """Their names in `consignments`. An order with a price of its own has none."""
    assert orders.consignee
    places = np.zeros((len(quoted), len(orders.row)), np.int64)
    for own, each in zip(places, quoted, strict=True):
        for place, group in enumerate(each.groups):
            own[group.positions] = place
    names = [""] * len(orders.row)
    are_apart = classes.must_travel_apart
    for numbers, positions in members(zip(*places.tolist(), strict=True)).items():
        found = ((each.groups[n].scales, each) for each, n in zip(quoted, numbers, strict=True))
        quotes = [
            Quote(scales, each.measures, each.tariff.carrier if len(quoted) > 1 else "")
            for scales, each in found
            if scales
        ]
        zone = ZoneQuotes(quotes)
        for at in positions.tolist():
            if orders.consignee[at] and not (orders.overflow and orders.overflow[at] is not None):
                tags = orders.tags[at] if orders.tags else frozenset()
                names[at] = consignments.name_for(orders.consignee[at], zone, tags, are_apart)
    return names


def question_unpriced(orders: Orders, quoted: Quoted, prices: Floats, fate: str) -> None:
    """A zone that the tariff lacks may be spelt otherwise there. A heavy order is no surprise.

    `prices` are those by any tariff, and `fate` says what becomes of the orders with none.
    """
    tariff, groups, amount = quoted.tariff, quoted.groups, quoted.amount
    if np.isnan(quoted.prices).all() and not np.isnan(prices).all():
        prices, fate = quoted.prices, "go by other prices"
    unpriced = np.isnan(prices)
    outside = [
        at for g in groups if not g.scales for at in g.positions[unpriced[g.positions]].tolist()
    ]
    if any(unpriced[group.positions].any() for group in groups if group.is_listed):
        for topic, finding in tariff.gaps.items():
            tariff.ask(finding, topic)
    question_band_edges(tariff, groups, amount, unpriced)
    tops = [s.bands[-1].top for group in groups for scales in group.scales for s in scales]
    # That a class of goods has no prices is no surprise either.
    is_by_place = tariff.zones or not is_about_goods(
        z for each in tariff.freight.zones for z in each
    )
    is_usual = 2 * len(outside) <= len(prices) and _are_beyond_ranges(orders, tariff, groups)
    if is_by_place and outside and not is_usual:
        fields = [orders.labels[each.field] for each in tariff.zones]
        tags = orders.tags or [frozenset()] * len(prices)
        places = dict.fromkeys(
            " ".join([texts[at] for texts in fields] or sorted(tag.key for tag in tags[at]))
            for at in sorted(outside)
        )
        titles = " and ".join(f"'{each.column.title}'" for each in tariff.zones) or "classes"
        tariff.ask(
            f"{tariff.source} has no zone for {len(outside):,} of {len(prices):,} orders, with the "
            f"{titles} {first_few(list(map(repr, places)), SAMPLES)}, so those {fate}. "
            "Check that both tables spell them alike.",
            "some zones are not served",
        )
    elif unpriced.all() and tops and (amount > max(tops)).all():
        tariff.ask(
            f"{tariff.source} has a price for none of the {len(prices):,} orders. Check that its "
            "bands are in the unit that they are read in.",
            "no order has a price",
        )


def _are_beyond_ranges(orders: Orders, tariff: Tariff, groups: list[Group]) -> bool:
    """Whether all orders with no zone have a well-formed postcode or distance that none holds."""
    outside = [at for group in groups if not group.scales for at in group.positions.tolist()]
    if not outside or any(group.is_listed and not group.scales for group in groups):
        return False
    inside = [at for group in groups if group.scales for at in group.positions.tolist()]
    for match in tariff.zones:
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
    return any(match.match_by in ("postcode", "number") for match in tariff.zones)


def _form(postcode: str) -> str:
    """The same for all postcodes of one country."""
    if BRITISH_POSTCODE.fullmatch(postcode):
        return "British"
    return re.sub("[0-9]", "9", re.sub("[a-z]", "a", postcode))


def _note_samples(orders: Orders, quoted: Quoted, note: OnNote) -> None:
    """The cheapest order, the median one and the most expensive, to check against an invoice."""
    by_price = np.argsort(quoted.prices)[: np.count_nonzero(~np.isnan(quoted.prices))]
    if not len(by_price):
        return
    tariff = quoted.tariff
    measure = tariff.measure
    unit = base_unit(measure.unit).name if measure.unit else measure.kind or measure.name
    samples = []
    by_price = by_price[np.unique(quoted.prices[by_price], return_index=True)[1]]
    for at in np.unique(by_price[np.linspace(0, len(by_price) - 1, SAMPLES).astype(int)]).tolist():
        zones = [orders.labels[each.field][at] for each in tariff.zones]
        what = ", ".join([*filter(None, zones), f"{quoted.amount[at]:g} {unit}"])
        by = f" by {quoted.carriers[at]}" if quoted.carriers[at] else ""
        samples.append(f"row {orders.row[at]} ({what}) costs {quoted.prices[at]:,.2f}{by}")
    note(f"{tariff.source}, to check against an invoice: {'; '.join(samples)}.")
    if len(counts := Counter(filter(None, quoted.carriers))) > 1:
        listed = ", ".join(f"{name} for {n:,}" for name, n in counts.most_common(CARRIERS_NOTED))
        remedy = Remedy("To choose among them, use {}.", table_option("tariff_where"))
        finding = f"{tariff.source}: the cheapest is {listed} orders."
        note(tariff.name.message(Message(finding, remedy)))


def _require_measures(
    orders: Orders, tariff: Tariff, groups: list[Group], amounts: Amounts, has_card: bool
) -> None:
    kinds = {kind for g in groups for scales in g.scales for s in scales for kind in s.kinds}
    lacking = sorted(kinds - amounts.keys())
    if lacking:
        tables = f"both {orders.source} and the rate card" if has_card else orders.source
        tariff.ask(
            f"{tariff.source} also goes by {' and '.join(lacking)}, which is left out of its "
            f"prices. To count that, give {tables} a column for it, "
            "with its unit in the title.",
            f"no {' or '.join(lacking)}",
        )
