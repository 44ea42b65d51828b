"""The optional tables that depend on the orders' columns: products, tariff and lane rates."""

from collections.abc import Mapping
from typing import Any

from l2o.formats.files.access import OnNote
from l2o.formats.layout.reading import SideTableNeeds
from l2o.formats.layout.terms import PriceTerms
from l2o.formats.layout.zones import match_zones
from l2o.formats.options import TableOptions
from l2o.formats.orders.products import Products
from l2o.formats.rates.lane_rates import LaneRates
from l2o.formats.sheets.table import Table
from l2o.formats.tariffs.zoning import ZonedTariff


class SideTables:
    """The products, the tariff and the lane rates. Each is None unless it is given."""

    def __init__(self, sources: Mapping[str, Any], options: TableOptions, note: OnNote) -> None:
        tariff = sources.get("tariff")
        lanes = sources.get("lane_rates")
        self._products = sources.get("products")
        self._options = options
        self._note = note
        self.products: Products | None = None
        self.tariff = None
        self.lanes = None
        if tariff is not None:
            self.tariff = ZonedTariff(tariff, options, lanes is not None, note)
        if lanes is not None:
            self.lanes = LaneRates(lanes, options, tariff is not None, note)

    @property
    def tables(self) -> list[Table]:
        return [
            *(self.tariff.tables if self.tariff else ()),
            *([self.lanes.table] if self.lanes else ()),
        ]

    @property
    def terms(self) -> list[PriceTerms]:
        """Of each of `tables`."""
        return [
            *(self.tariff.terms if self.tariff else ()),
            *([self.lanes.terms] if self.lanes else ()),
        ]

    def __call__(self, orders: Table) -> SideTableNeeds:
        """Join the products to these orders, and find the columns that prices go by."""
        if not orders.has_rows:  # there is nothing to measure or to price
            self._products = self.tariff = self.lanes = None
        if self._products is not None:
            self.products = Products(self._products, orders, self._options, self._note)
        lanes = match_zones(self.lanes.keys, orders) if self.lanes else []
        if self.lanes:
            self.lanes.require_lanes(lanes, orders)
        if self.tariff:
            self.tariff.match(orders)
        return SideTableNeeds(
            has_tariff=self.tariff is not None,
            classes=self.tariff.classes if self.tariff else [],
            zones=self.tariff.zone_matches if self.tariff else [],
            lanes=lanes,
            has_lane_prices=bool(self.lanes and self.lanes.has_prices),
            has_distances=bool(self.lanes and "distance" in self.lanes.terms),
        )
