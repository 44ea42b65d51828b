"""A carrier's tariff, and what it charges for a consignment."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import pairwise
from math import inf, isnan
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from l2o.core.model.dimensions import Dimension
from l2o.core.model.instance import Scenario
from l2o.core.runtime.arrays import Floats
from l2o.formats.cells.units import Unit, UnitKind
from l2o.formats.further_tariffs import TariffName
from l2o.formats.layout.zones import ZoneMatch
from l2o.formats.orders.classes import Tags
from l2o.formats.rates.terms import DECIMALS

Zones = tuple[str, ...]  # one for each of the orders' columns that prices go by
# By kind, in kg, litres, pallets or loading metres. Under None is what the bands measure.
Amounts = Mapping[UnitKind | None, Floats]
ByKind = tuple[tuple[UnitKind, float], ...]


class Band(NamedTuple):
    """Amounts are in kg, litres, pallets or loading metres.

    Attributes:
        price: NaN if the band is not offered.
        each: The price of each unit, or of each `step` that is begun above the `bottom`.
        bottom: Nothing below it has this price.
        share: Of the freight, for a surcharge.
        least_weights: The kg that are charged at least, for one unit of another measure.
        other_tops: Its tops in other measures.
        other_rates: The price of one unit of another measure.
        least_rates: Likewise, what it costs at least.
    """

    top: float
    holds_top: bool
    price: float
    each: float = 0.0
    minimum: float = 0.0
    bottom: float = 0.0
    step: float = 0.0
    share: float = 0.0
    maximum: float = inf
    least_weights: ByKind = ()
    other_tops: ByKind = ()
    other_rates: ByKind = ()
    least_rates: ByKind = ()

    def least_rate(self, most: float) -> float:
        """No amount up to `most` costs less for each unit. A step counts only for its used part."""
        units = max(most - self.bottom, 0) / self.step if self.step else most
        rate = (self.price + self.each * units) / most
        if self.step and self.bottom:
            rate = min(rate, self.price / self.bottom)
        return min(max(rate, self.minimum / most), self.maximum / most)


_FIGURES = Band._fields.index("least_weights")


@dataclass(frozen=True)
class Scale:
    """One carrier's bands for one zone, lowest first, and the tolls and surcharges on them."""

    carrier: str
    bands: Sequence[Band]
    extras: Sequence["Scale"] = ()
    transit: int | None = None  # in working days
    start: float = 0.0  # of a lowest band that goes by the unit, and has no minimum

    @cached_property
    def _columns(self) -> Any:
        """A band whose figures are arrays."""
        return Band(*np.array([band[:_FIGURES] for band in self.bands], float).T)

    def _by_kind(self, name: str, usual: float) -> dict[UnitKind, Floats]:
        found: dict[UnitKind, Floats] = {}
        for at, band in enumerate(self.bands if any(map(attrgetter(name), self.bands)) else ()):
            for kind, figure in getattr(band, name):
                found.setdefault(kind, np.full(len(self.bands), usual))[at] = figure
        return found

    @cached_property
    def _other_tops(self) -> dict[UnitKind, Floats]:
        return self._by_kind("other_tops", np.inf)

    @cached_property
    def _other_rates(self) -> dict[UnitKind, Floats]:
        return self._by_kind("other_rates", 0.0)

    @cached_property
    def _least_rates(self) -> dict[UnitKind, Floats]:
        return self._by_kind("least_rates", 0.0)

    @cached_property
    def _by_least_weights(self) -> dict[ByKind, list[int]]:
        found: dict[ByKind, list[int]] = {}
        for at, band in enumerate(self.bands):
            found.setdefault(band.least_weights, []).append(at)
        return found

    @property
    def kinds(self) -> set[UnitKind]:
        """The other measures that its prices go by."""
        own = {kind for weights in self._by_least_weights for kind, _ in weights}
        return own.union(
            self._other_tops, self._other_rates, self._least_rates, *(e.kinds for e in self.extras)
        )

    @property
    def last_hole(self) -> float:
        """The top of the highest band that has no price and is below one that has, or else 0."""
        pairs = pairwise(self.bands)
        return max(
            (low.top for low, high in pairs if isnan(low.price) and not isnan(high.price)),
            default=0.0,
        )

    def prices(self, amounts: Amounts) -> Floats:
        """It is NaN for a consignment that no band is offered for."""
        freight = self._prices(amounts, 0.0)
        return np.round(
            freight + sum(each._prices(amounts, freight) for each in self.extras), DECIMALS
        )

    def least_rate(self, most: Amounts) -> float:
        """No consignment of up to these amounts costs less for each unit that the bands measure."""
        bands = self._columns
        total = float(most[None])
        if not total or any(each._has_rebates for each in (self, *self.extras)):
            return 0.0
        least_weights = [pair for pairs in self._by_least_weights for pair in pairs]
        charged = max([total, *(kg * float(most.get(kind, 0)) for kind, kg in least_weights)])
        is_reached = np.append(0, bands.top[:-1]) <= round(charged, DECIMALS)
        rates = [inf]
        for band, reached in zip(self.bands, is_reached, strict=True):
            if (reached or self._other_tops) and band.top and not isnan(band.price):
                if band.step and self._other_tops:  # its steps may then count backwards
                    return 0.0
                rates.append(band.least_rate(min(band.top, total)))
        # Of the extras, only a share of the freight counts, and only as far as it has no cap.
        share = sum(
            min(min(band.share, 0) if band.maximum < inf else band.share for band in each.bands)
            for each in self.extras
        )
        return min(rates) * (1 + share) if share > -1 else 0.0

    @property
    def _has_rebates(self) -> bool:
        figures = (self._columns.price, self._columns.each, *self._other_rates.values())
        return any((each < 0).any() for each in figures)

    def _prices(self, amounts: Amounts, freight: Floats | float) -> Floats:
        bands = self._columns
        count = len(amounts[None])
        prices = np.full(count, np.nan)
        chosen = np.full(count, len(self.bands))
        limits = np.where(bands.holds_top, bands.top, np.nextafter(bands.top, 0))
        for least_weights, places in self._by_least_weights.items():
            charged = amounts[None]
            for kind, kg in least_weights:
                charged = np.maximum(charged, np.round(kg * amounts.get(kind, 0), DECIMALS))
            own = np.array(places)
            place = np.searchsorted(limits[own], charged)
            is_in_gap = charged < bands.bottom[own[np.minimum(place, len(own) - 1)]]
            for kind, tops in self._other_tops.items():
                lowest_tops = np.minimum.accumulate(tops[own][::-1])[::-1]
                place = np.maximum(place, np.searchsorted(lowest_tops, amounts.get(kind, 0)))
            band = own[np.minimum(place, len(own) - 1)]
            units = charged
            if bands.step.any():
                steps = (charged - bands.bottom[band]) / np.where(bands.step, bands.step, 1)[band]
                units = np.where(bands.step[band], np.ceil(steps.round(DECIMALS)), charged)
            price = bands.price[band] + bands.each[band] * units + bands.share[band] * freight
            for kind, rates in self._other_rates.items():
                price += np.where(rates[band], rates[band] * amounts.get(kind, np.nan), 0)
            price = np.where(bands.minimum[band], np.maximum(price, bands.minimum[band]), price)
            for kind, rates in self._least_rates.items():
                price = np.maximum(price, rates[band] * amounts.get(kind, 0))
            price = np.minimum(price, bands.maximum[band])
            price[is_in_gap] = np.nan
            is_lowest = (place < len(own)) & (band < chosen)
            prices[is_lowest] = price[is_lowest]
            chosen[is_lowest] = band[is_lowest]
        return prices


@dataclass(frozen=True)
class BandMeasure:
    """What a tariff's bands measure. Without a kind it is the dimension of this name."""

    name: str
    kind: UnitKind | None = None
    unit: Unit | None = None


class PriceList(NamedTuple):
    """The `zones` that have prices, and the scales of each, which are made when they are needed."""

    zones: Sequence[Zones] | Mapping[Zones, Any]
    scales: Callable[[Zones], list[Scale]]


@dataclass(frozen=True)
class Tariff:
    """Attributes:
    extras: The tolls and surcharges. Each is added to the `freight`.
    ask: Like a table's `add_question`, for one that only the orders raise.
    gaps: By their topics, findings that matter only if an order is left with no price.
    zones: The orders' columns that it goes by.
    carrier: What it is called beside other tariffs.
    name: That of its table.
    """

    source: str
    freight: PriceList
    extras: Sequence[PriceList]
    measure: BandMeasure
    has_divisor: bool
    ask: Callable[..., None]
    gaps: Mapping[str, str]
    zones: Sequence[ZoneMatch]
    carrier: str
    name: TariffName


Scales = list[list[Scale]]  # the price is the highest of each list's lowest


class Scaled(NamedTuple):
    """One of the orders' dimensions, and the factor from its unit to the tariff's."""

    dimension: Dimension
    factor: float


Measures = Mapping[UnitKind | None, Scaled]  # for each of a tariff's `Amounts`


def measured(amounts: Mapping[Dimension, Floats], measures: Measures) -> Amounts:
    return {
        kind: np.round(amounts[dimension] * factor, DECIMALS)
        for kind, (dimension, factor) in measures.items()
    }


@dataclass(frozen=True)
class Quote:
    """One tariff's prices for the orders of one zone or class."""

    scales: Scales
    measures: Measures
    carrier: str = ""  # what the tariff is called, if there are several

    def prices(self, amounts: Mapping[Dimension, Floats]) -> Floats:
        """It is NaN for a consignment that is not offered."""
        own = measured(amounts, self.measures)
        lowest = [reduce(np.fmin, (scale.prices(own) for scale in each)) for each in self.scales]
        prices: Floats = reduce(np.maximum, lowest)
        return prices

    def least_prices(
        self, amounts: Mapping[Dimension, Floats], total: Mapping[Dimension, Floats]
    ) -> Floats:
        """No consignment of up to `total` costs less than these prices of its pieces."""
        most = measured(total, self.measures)
        rate = max(min(scale.least_rate(most) for scale in each) for each in self.scales)
        dimension, factor = self.measures[None]
        return np.where(amounts[dimension] > 0, rate * factor, 0) * amounts[dimension]


@dataclass(frozen=True, eq=False)
class ZoneQuotes:
    """Every tariff's prices for one zone, as the `ZoneRates` that the solver asks for."""

    quotes: list[Quote]

    @cached_property
    def dimensions(self) -> list[Dimension]:
        measures = (each for quote in self.quotes for each in quote.measures.values())
        return list(dict.fromkeys(each.dimension for each in measures))

    def prices(self, amounts: Floats) -> Floats:
        own = self._named(amounts)
        nothing = np.full(len(amounts), inf)
        return reduce(np.fmin, (quote.prices(own) for quote in self.quotes), nothing)

    def least_prices(self, amounts: Floats, total: Floats) -> Floats:
        own, most = self._named(amounts), self._named(total)
        return reduce(np.minimum, (quote.least_prices(own, most) for quote in self.quotes))

    def carrier_of(self, amounts: Floats) -> str:
        """Who is cheapest for the one consignment in `amounts`."""
        own = self._named(amounts)
        quote = self.quotes[np.nanargmin([each.prices(own) for each in self.quotes])]
        scales = quote.scales[-1]
        cheapest = np.nanargmin([each.prices(measured(own, quote.measures)) for each in scales])
        return f"{quote.carrier} {scales[cheapest].carrier}".strip()

    def total_of(self, orders: Scenario) -> Floats:
        """Their amounts together, as one row."""
        amounts = np.array([each.all_amounts([orders]) for each in self.dimensions], float)
        return np.array([orders.copies], float) @ amounts.T

    def _named(self, amounts: Floats) -> dict[Dimension, Floats]:
        return dict(zip(self.dimensions, amounts.T, strict=True))


@dataclass
class Consignments:
    """What the cheapest tariff charges for several orders of one consignee that leave together.

    A consignee whose orders are in several zones, or must travel apart, gets a name for each part.
    """

    rates: dict[str, ZoneQuotes] = field(default_factory=dict)
    _tags: dict[str, set[Tags]] = field(default_factory=dict)  # by name, those of its orders

    def name_for(
        self, consignee: str, zone: ZoneQuotes, tags: Tags, are_apart: Callable[[Tags, Tags], bool]
    ) -> str:
        """The first of the consignee's names that suits an order in this zone, with these tags."""
        name = consignee
        number = 1
        while True:
            if self.rates.setdefault(name, zone).quotes == zone.quotes:
                known = self._tags.setdefault(name, set())
                if tags in known or not any(are_apart(tags, others) for others in known):
                    known.add(tags)
                    return name
            number += 1
            name = f"{consignee} ({number})"

    def __call__(self, orders: Scenario) -> float | None:
        """None if no band takes them together."""
        zone = self._zone_of(orders)
        price = float(zone.prices(zone.total_of(orders))[0]) if zone else inf
        return price if price < inf else None

    def carrier_of(self, orders: Scenario) -> str:
        """For orders that have a price together."""
        zone = self._zone_of(orders)
        return zone.carrier_of(zone.total_of(orders)) if zone else ""

    def _zone_of(self, orders: Scenario) -> ZoneQuotes | None:
        names = set(orders.consignees or ())
        zone = self.rates.get(names.pop() or "") if len(names) == 1 else None
        return zone if zone and zone.quotes else None
