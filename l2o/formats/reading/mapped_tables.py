"""The tables, opened as a whole mapping says. Nothing here is guessed."""

from collections.abc import Mapping

from l2o.formats.layout.binding import Binding, PricedBy
from l2o.formats.layout.layout import ReadingNeeds
from l2o.formats.layout.terms import PriceTerms
from l2o.formats.mapping import TableMapping
from l2o.formats.orders.products import Products
from l2o.formats.rates.lane_rates import LaneRates
from l2o.formats.sheets.sources import Sources
from l2o.formats.sheets.table import Table
from l2o.formats.tariffs.tables import TariffTables


class MappedTables:
    """Each of the optional tables is None unless the mapping has it.

    Attributes:
        binding: It gives the `Layout` once the `orders` have been loaded.
    """

    def __init__(
        self, sources: Sources, mapping: Mapping[str, TableMapping], needs: ReadingNeeds
    ) -> None:
        self._opened = {
            name: sources.table(name, each) for name, each in mapping.items() if name != "tariff"
        }
        self.orders = orders = self._opened["orders"]
        self.spot = self._opened.get("spot")
        self.delivered = self._opened.get("delivered")
        self.products = (
            Products(self._opened["products"], orders) if "products" in mapping else None
        )
        self.lanes = LaneRates(self._opened["lane_rates"]) if "lane_rates" in mapping else None
        self.tariff = (
            TariffTables(sources, mapping["tariff"], orders) if "tariff" in mapping else None
        )
        priced_by = PricedBy(
            zones=self.tariff.zone_matches if self.tariff else [],
            lanes=self.lanes.zone_matches(orders) if self.lanes else [],
            has_tariff=self.tariff is not None,
            has_lane_prices=bool(self.lanes and self.lanes.has_prices),
        )
        self.binding = Binding(orders, self._opened["rates"], priced_by, needs, sources.options)

    @property
    def tables(self) -> list[Table]:
        return [*self._opened.values(), *(self.tariff.tables if self.tariff else ())]

    @property
    def terms(self) -> list[PriceTerms]:
        """Of the tariff and the lane rates."""
        return [
            *(self.tariff.terms if self.tariff else ()),
            *([self.lanes.terms] if self.lanes else ()),
        ]
