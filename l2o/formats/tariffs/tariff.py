"""A carrier's tariff, and what it charges for a consignment."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from l2o.core.model.dimensions import BY_SIZE, Dimension
from l2o.core.model.instance import Scenario
from l2o.core.runtime.arrays import Floats
from l2o.formats.cells.units import Unit, UnitKind
from l2o.formats.rates.terms import DECIMALS

Zones = tuple[str, ...]  # one for each column that says which orders a row is for
# Bands such as 0 to 99 and 100 to 249 leave no gap.
ROUNDING_GAP = 1.0


class Band(NamedTuple):
    """Weights are in kg, and the divisor is in cm³ per kg."""

    top: float
    holds_top: bool
    price: float  # NaN if the band is not offered
    each: float = 0.0  # the price of each unit
    minimum: float = 0.0
    divisor: float = 0.0  # none if it is zero
    bottom: float = 0.0  # if there is a gap below it


@dataclass(frozen=True)
class Scale:
    """One carrier's bands for one zone, lowest first."""

    carrier: str
    bands: Sequence[Band]

    @cached_property
    def _columns(self) -> Any:
        """A band whose every field is an array."""
        return Band(*np.array(self.bands, float).T)

    def prices(self, amount: Floats, litres: Floats) -> Floats:
        """It is NaN for a consignment that no band is offered for."""
        bands = self._columns
        prices = np.full(len(amount), np.nan)
        chosen = np.full(len(amount), len(self.bands))
        limits = np.where(bands.holds_top, bands.top, np.nextafter(bands.top, 0))
        for divisor in np.unique(bands.divisor).tolist():
            volumetric = np.round(1000 * litres / (divisor or np.inf), DECIMALS)
            chargeable = np.maximum(amount, volumetric)
            own = np.flatnonzero(bands.divisor == divisor)
            place = np.searchsorted(limits[own], chargeable)
            band = own[np.minimum(place, len(own) - 1)]
            is_lowest = (place < len(own)) & (band < chosen)
            price = np.maximum(
                bands.price[band] + bands.each[band] * chargeable, bands.minimum[band]
            )
            price[chargeable < bands.bottom[band] - ROUNDING_GAP] = np.nan
            prices[is_lowest] = price[is_lowest]
            chosen[is_lowest] = band[is_lowest]
        return np.round(prices, DECIMALS)


@dataclass(frozen=True)
class BandMeasure:
    """What a tariff's bands measure. Without a kind it is the dimension of this name."""

    name: str
    kind: UnitKind | None = None
    unit: Unit | None = None


@dataclass(frozen=True)
class Tariff:
    source: str
    scales: dict[Zones, list[Scale]]
    measure: BandMeasure

    @cached_property
    def has_divisor(self) -> bool:
        scales = (scale for each in self.scales.values() for scale in each)
        return any(band.divisor for scale in scales for band in scale.bands)


Scales = list[list[Scale]]  # the price is the highest of each list's lowest


@dataclass
class Consignments:
    """What a tariff charges for several orders of one consignee that leave together.

    A consignee whose orders are in several zones gets a name for each.
    """

    scales: dict[str, Scales] = field(default_factory=dict)
    dimension: Dimension = BY_SIZE  # that the bands measure
    factor: float = 0.0  # from its unit to the tariff's
    litres: float = 0.0  # in a unit of size

    def name_for(self, consignee: str, scales: Scales) -> str:
        name = consignee
        number = 1
        while self.scales.setdefault(name, scales) != scales:
            number += 1
            name = f"{consignee} ({number})"
        return name

    def __call__(self, orders: Scenario) -> float | None:
        """None if no band takes them together."""
        names = set(orders.consignees or ())
        scales = self.scales.get(names.pop() or "") if len(names) == 1 else None
        if not scales:
            return None
        copies = np.array(orders.copies, float)
        amount = np.array([self.dimension.all_amounts([orders])], float) @ copies * self.factor
        litres = np.array([orders.sizes], float) @ copies * self.litres
        quotes = [
            [each.prices(amount.round(9), litres)[0] for each in carriers] for carriers in scales
        ]
        price = float(np.max([np.fmin.reduce(each) for each in quotes]))
        return None if np.isnan(price) else price
